"""Seeded instances."""

from collections.abc import Iterable

from . import _files, _flags, _native
from ._instance import Instance


def generate(
    *,
    cars: int = 100,
    ratios: Iterable[_flags.Ratio] | None = None,
    options: int | None = None,
    utilisation: float = 0.9,
    classes: int = 32,
    plant: bool = False,
    seed: int = 0,
    colours: int = 0,
    low: int = 0,
    previous: int = 0,
    batch_limit: int | None = None,
    ranking: Iterable[str] | None = None,
    output: _files.PathLike | None = None,
    format: str | None = None,
) -> Instance:
    """Makes an instance. The same arguments give the same one as `carseq generate`, anywhere.

    >>> generate(cars=300, plant=True, seed=7).cars
    300

    Args:
        cars: Cars to sequence.
        ratios: One for each option. By default CSPLib's: 1/2, 2/3, 1/3, 2/5 and 1/5.
        options: Repeats or cuts the ratios to this many options.
        utilisation: Each option's share of its capacity.
        classes: The most combinations of options.
        plant: Plants a sequence without violations.
        seed: Seeds every random choice.
        colours: Paint colours. This or either of the next two makes a factory day.
        low: How many of the last ratios have low priority.
        previous: Cars that are already on the line.
        batch_limit: The longest run of one colour. By default 10.
        ranking: The criteria by rank. By default high, low, paint.
        output: Also writes it there; see `Instance.save`.
        format: The format of `output`. By default the extension decides.
    """
    # Elsewhere `previous` is a table, which has no word.
    words = _flags.words(locals()) | {"previous": [_flags.word(previous)]}
    instance = Instance._of(_native.Instance.generate(words))
    if output is not None:
        instance.save(output, format=format, lossy=True)
    return instance
