"""Finds the best sequence."""

from __future__ import annotations

import os
import time
from collections.abc import Iterable
from contextlib import suppress
from typing import TYPE_CHECKING

from . import _files, _flags, _native, _notes, _running
from ._instance import Instance, instance_of
from ._outputs import Outputs
from ._result import Result
from ._stored import Stored

if TYPE_CHECKING:
    from typing_extensions import Unpack


def solve(
    instance: Instance | _files.File,
    *,
    time_limit: float | None = 60,
    objective: _flags.Objective | None = None,
    threads: int | None = None,
    start: _flags.Plan | None = None,
    on_event: _running.Observer | None = None,
    cancel: _running.Cancel | None = None,
    output: _files.PathLike | None = None,
    report: _files.PathLike | None = None,
    save_every: float | None = None,
    strict: bool = False,
    method: _flags.Method = "auto",
    heuristic: str = "priced",
    work_limit: float | None = None,
    memory_limit: str | float = "2G",
    seed: int = 0,
    deterministic: bool = False,
    budget: int | None = None,
    prefix_length: int = 2,
    laggards: str | None = None,
    nogoods: str | bool | None = None,
    kernel: str | None = None,
    project: Iterable[int] | None = None,
    shard: tuple[int, int] | str | None = None,
    **flags: Unpack[_flags.Reading],
) -> Result:
    """Finds a sequence without violations where possible, else the cheapest, with a bound.

    Other Python threads run meanwhile. Reaching a limit is no error: the result holds the best so
    far. Ctrl-C, or an exception in `on_event`, stops the run and is raised with that result as its
    attribute `result`, after `output` and `report` are written:

        try:
            result = carseq.solve(day, time_limit=None)
        except KeyboardInterrupt as stop:
            result = stop.result

    Args:
        instance: An `Instance`, or a file as for `read`.
        time_limit: Wall-clock seconds from the call, or `None`.
        objective: excess, windows, slots or held. By default excess, or a day's own ranking. The
            first three switch off the guess of a colour or of previous cars.
        threads: By default all cores that the process may use.
        start: A result to go on from, in any form that `check` takes.
        on_event: Is called with each `Event`, on the calling thread. The solver waits for a
            slow one.
        cancel: A `threading.Event`. Once it is set, the best result so far is returned.
        output: Writes the plan there, as xlsx, csv, tsv, json or txt.
        report: Writes the page there.
        save_every: Replaces `output` with the best result so far, every so many seconds.
        strict: Only decides: a sequence without violations, or a proof that none exists.
        method: Which solvers run: auto, rounds, single or local.
        heuristic: Which class the search tries first; `carseq solve --help` lists the names.
        work_limit: A limit on effort, in units of about one node, the same on every machine.
        memory_limit: For automata, tables, paused tasks and nogoods. A bare number is in M.
        seed: Seeds every random choice.
        deterministic: The same result at any thread count, unless the clock ends the run.
        budget: Backtracks in a task's turn. By default 60 for priced, else 10000.
        prefix_length: Cars in a task's prefix.
        laggards: What woken laggards do: resume or restart.
        nogoods: What the search remembers about dead ends: off, patterns or shared.
        kernel: scalar, avx2 or avx512. By default the fastest that the processor has.
        project: Thread counts to project the run onto, for `stats["projection"]`.
        shard: This process's share of the work, as `(I, N)` with I from 0.
        **flags: How to read the instance, as for `read`: `rules`, `replan`, `freeze` and so on.
            They add to those that an `Instance` was read with.

    Raises:
        Error: Bad input, arguments that contradict each other, or an output that cannot be
            written. If that shows only after the run, the error has the `result`.
    """
    given, began = dict(locals()), time.monotonic()
    _flags.refuse_unknown("solve", flags, _flags.READING, given)
    _running.refuse_unusable(on_event, cancel)
    tuning = {flag: given[flag] for flag in [*_flags.TUNING, "threads", "heuristic", "shard"]}
    tuning |= {"events": on_event is not None, "snapshots": save_every is not None}
    words = _flags.words(tuning)

    instance = instance_of(instance, flags, objective)
    earlier = [start, flags.get("replan")]
    paths = [_files.path_of(it, "") for it in earlier if isinstance(it, str | os.PathLike)]
    outputs = Outputs(instance, output, report, save_every, paths)
    saved = None if start is None else Stored(start, "start").read(instance)
    _notes.warn(saved.notes if saved else [])

    run = _native.Run(instance._native, words, saved, time.monotonic() - began, outputs.seconds)
    try:
        try:
            _running.follow(run, on_event, cancel, lambda: outputs.keep_up(run))
        finally:
            if run.is_over:
                outputs.deliver(run.report())
        return Result(instance, run.report())
    except BaseException as error:
        with suppress(_native.Error, _native.InternalError):
            _running.attach(error, Result(instance, run.report()))
        raise
