"""Instances from files, records and data frames."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

from . import _files, _flags, _native, _notes, _tables
from ._flags import Ratio
from ._instance import Instance, instance_of
from ._native import Error
from ._origin import Origin

if TYPE_CHECKING:
    from typing_extensions import Unpack


def read(
    file: _files.File,
    *,
    rules: _flags.Table | None = None,
    previous: _flags.Plan | None = None,
    replan: _flags.Plan | None = None,
    freeze: int | None = None,
    max_shift: int | None = None,
    column: Mapping[str, str | None] | Iterable[str] | None = None,
    name: str | None = None,
    ratio: Mapping[str, Ratio] | Mapping[int, Ratio] | Iterable[str] | None = None,
    ratios: Iterable[Ratio] | None = None,
    batch_limit: int | None = None,
    ranking: Iterable[str] | None = None,
    encoding: str | None = None,
) -> Instance:
    """Reads an instance in any format that the command line takes.

    Each guess, and each thing that is set aside, is a `Note` warning and stays in `notes`.
    `from_records`, `solve`, `check` and `sweep` take the same keyword arguments.

    Args:
        file: A path, a Renault folder, an open file, or a file's content as bytes.
        rules: The plant's rule table: a file, dicts or a data frame.
        previous: Yesterday's plan, whose end becomes the previous cars: a `Result`, a file,
            dicts or a data frame.
        replan: A plan for an earlier version of this order book, to stay close to. It may also
            be a list of identifiers.
        freeze: With `replan`, the cars in this many first old places stay there.
        max_shift: With `replan`, no car ends further than this from its old place.
        column: The id, quantity, colour or previous column, as in `{"quantity": "Units"}`.
            `{"colour": None}` stops a guess.
        name: Picks one instance from a file of several.
        ratio: Sets or overrides options' ratios, as in `{"Sunroof": "1/3", "Tow bar": "1/5 low"}`.
        ratios: All ratios, for an instance that lacks them, as in `[(1, 2), (2, 3)]`.
        batch_limit: A factory day's longest run of one colour.
        ranking: A factory day's criteria by rank, as in `["high", "paint", "low"]`.
        encoding: The code page of text that is not Unicode. By default windows-1252.

    Raises:
        Error: The input is wrong or ambiguous, or cannot be read.
    """
    given = locals()
    return instance_of(file, {flag: given[flag] for flag in _flags.READING}, None)


def from_records(records: _tables.Records, **flags: Unpack[_flags.Reading]) -> Instance:
    """Reads an order book from memory, as from a sheet with the same cells.

    >>> from_records([{"id": "A", "quantity": 2, "Sunroof 1/3": True}, {"id": "B", "quantity": 4}])
    <carseq.Instance 'records': 6 cars, 1 option, 2 classes>

    `None`, NaN, `pandas.NA`, `NaT` and a missing key are empty cells. Messages count rows as a
    sheet does: the header is row 1, and the first record row 2.

    Args:
        records: Dicts, a pandas or polars frame, a dict of columns, or lists with the header
            first. A pandas index counts as a column if it has a name.
        **flags: As for `read`, except that `name` names the instance.
    """
    _flags.refuse_unknown("from_records", flags, _flags.READING)
    name = _flags.word(flags.pop("name", None) or "records")
    return Instance._read(Origin(_tables.rows_of(records, name), name).with_flags(flags))


def read_all(file: _files.PathLike, **flags: Unpack[_flags.Reading]) -> dict[str, Instance]:
    """Reads a file that may hold several instances, such as CSPLib's, and gives them by name.

    An unusable instance is left out with a `Note`; a file without a usable one is an `Error`.
    """
    _flags.refuse_unknown("read_all", flags, _flags.READING)
    instances: dict[str, Instance] = {}
    for name, instance in entries(file, flags)[0]:
        instances[_tables.unused(name, instances)] = instance
    return instances


def entries(
    file: object, flags: Mapping[str, object]
) -> tuple[list[tuple[str, Instance]], list[str]]:
    """The usable instances of a file with their names, and why the others are not."""
    path = _files.path_of(file, "file")
    origin = Origin(*_files.opened(path, "file")).with_flags(flags)
    found = _native.Instance.read_all(path, origin.words, origin.tables)
    faults = [fault for _, _, fault in found if fault]
    if len(faults) == len(found):
        raise Error(faults[0] if faults else f"{path}: it holds no instance")
    # Read again, a file of several would have to pick by a name that need not be unique.
    usable = [
        (name, Instance._of(native, origin if len(found) == 1 else None))
        for name, native, _ in found
        if native
    ]
    for _, instance in usable:
        instance._inputs = origin.inputs()
        _notes.warn(instance.notes)
    _notes.warn(f"skipped: {fault}" for fault in faults)
    return usable, faults
