"""Repeated runs over thread counts, heuristics and seeds."""

from __future__ import annotations

import itertools
import os
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from . import _files, _flags, _native, _running, _tables
from ._document import Document, Field
from ._instance import Instance, counted, instance_of
from ._native import Error
from ._reading import entries

if TYPE_CHECKING:
    from typing_extensions import Unpack

_MOST_SEEDS = 1_000_000


class Flags(_flags.Reading, _flags.Tuning, total=False):
    """The flags that `sweep` shares with `read` and `solve`."""


class Sweep(Document):
    """The runs of `sweep`. `print` shows their medians, and a notebook draws the speed-up."""

    rows = Field[list[dict[str, Any]]]("The medians for each instance, heuristic and thread count.")
    runs = Field[list[dict[str, Any]]]("Every run, with its status, cost, bound and stats.")
    skipped = Field[list[str]]("What could not be run, and why.")

    def to_records(self) -> list[dict[str, Any]]:
        """A dict for each run, with its stats among its fields, for a data frame."""
        runs = self.to_dict()["runs"]
        for run in runs:
            run |= {name: it for name, it in run.pop("stats").items() if name not in run}
        return list(runs)

    def __repr__(self) -> str:
        instances = counted(len({run["instance"] for run in self.runs}), "instance", "instances")
        return f"<carseq.Sweep: {counted(len(self.runs), 'run', 'runs')} of {instances}>"


def sweep(
    instances: Instance
    | _files.PathLike
    | Iterable[Instance | _files.PathLike]
    | Mapping[str, Instance],
    *,
    threads: int | Iterable[int] | None = None,
    heuristic: str | Iterable[str] = "priced",
    seeds: int | Iterable[int] = 3,
    on_event: _running.Observer | None = None,
    cancel: _running.Cancel | None = None,
    report: _files.PathLike | None = None,
    **flags: Unpack[Flags],
) -> Sweep:
    """Repeats runs over thread counts, heuristics and seeds: medians, spread and speed-up.

    Each run has the full time limit. Ctrl-C, or an exception in `on_event`, is raised with the
    sweep of the finished runs as its attribute `result`.

    Args:
        instances: An `Instance` or a file, a list of them, or instances by name. Every instance in
            a file is run.
        threads: Thread counts. By default 1 and all cores.
        heuristic: Value orders.
        seeds: How many seeds, counting up from `seed`; or the seeds.
        on_event: Is called with each `Event` of each run.
        cancel: A `threading.Event`. Once it is set, the finished runs are returned.
        report: Also writes the page there.
        **flags: Those of `read`, and those of `solve` that tune the solver, such as `time_limit`.
    """
    given: dict[str, Any] = dict(flags)
    _flags.refuse_unknown("sweep", given, _flags.READING + _flags.TUNING, locals())
    _running.refuse_unusable(on_event, cancel)
    tuning = {flag: given.pop(flag) for flag in _flags.TUNING if flag in given}
    words = _flags.words(tuning | {"events": on_event is not None})
    _native.Sweep.admit(words)
    axes = [
        _axis("heuristic", heuristic),
        _axis("seed", _seeds(seeds, int(words.get("seed", "0")[0]))),
        # Thread counts alternate, so that a slow spell of the machine hits them all alike.
        _axis("threads", sorted({1, _native.cores()}) if threads is None else threads),
    ]

    runs = _native.Sweep()
    named = _named(instances, given, tuning.get("objective"), runs)
    inputs = [path for instance in named.values() for path in instance._inputs]
    page = None if report is None else _files.destination(report, "report", inputs)
    _native.admit(next(iter(named.values()))._native, None, page)
    result = Sweep(runs, inputs)
    try:
        for (name, instance), *own in itertools.product(named.items(), *axes):
            run = _native.Run(instance._native, words | dict(own), None, 0, 0)
            _running.follow(run, on_event, cancel)
            if cancel is not None and cancel.is_set():
                runs.skip("the remaining runs, because the sweep was cancelled")
                break
            runs.record(name, run)
    except BaseException as error:
        runs.skip(f"the remaining runs, because of {type(error).__name__}")
        _running.attach(error, result)
        raise
    finally:
        if page is not None:
            _native.write(page, result.to_html())
    return result


def _axis(flag: str, values: object) -> list[Any]:
    """The flag with each of its values. A wrong one fails now, not hours later."""
    axis = [(flag, [_flags.word(value)]) for value in _flags.items(values)]
    if not axis:
        raise Error(f"a sweep needs at least one value for {flag}")
    for pair in axis:
        _native.Sweep.admit(dict([pair]))
    return axis


def _seeds(seeds: object, first: int) -> list[object]:
    listed = _flags.items(seeds)
    if _tables.is_list(seeds) or len(listed) > 1:
        return listed
    count = _flags.word(seeds)
    if not (count.isdecimal() and 1 <= int(count) <= _MOST_SEEDS):
        raise Error(f"seeds counts 1 to {_MOST_SEEDS} seeds; seed sets the first")
    return [(first + number) % 2**64 for number in range(int(count))]


def _named(
    instances: Any,
    reading: dict[str, object],
    objective: object,
    runs: _native.Sweep,
) -> dict[str, Instance]:
    """Every usable instance, under a name of its own."""
    named: dict[str, Instance] = {}
    if isinstance(instances, Mapping):
        named = {str(key): instance_of(it, reading, objective) for key, it in instances.items()}
        instances = []
    is_many = _tables.is_list(instances) and not _files.is_file(instances)
    for given in instances if is_many else [instances]:
        if not isinstance(given, str | os.PathLike):
            instance = instance_of(given, reading, objective)
            named[_tables.unused(instance.name, named)] = instance
            continue
        usable, faults = entries(given, reading | {"as_line": _flags.is_for_lines(objective)})
        for name, instance in usable:
            named[_tables.unused(f"{name} ({given})" if name in named else name, named)] = instance
        for fault in faults:
            runs.skip(fault)
    if not named:
        raise Error("a sweep needs at least one instance")
    return named
