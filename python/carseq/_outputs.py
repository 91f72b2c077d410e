"""The files that a solve writes: checked before the run, and kept up to date during it."""

import time

from . import _files, _flags, _native, _notes
from ._instance import Instance
from ._native import Error


class Outputs:
    """`output`, `report` and `save_every`. The plan may replace one of `earlier`, the page not."""

    def __init__(
        self, instance: Instance, plan: object, page: object, every: object, earlier: list[str]
    ) -> None:
        inputs = instance._inputs
        self._plan = None if plan is None else _files.destination(plan, "output", inputs)
        self._page = None if page is None else _files.destination(page, "report", inputs + earlier)
        if self._plan and self._page and _files.is_same(self._plan, self._page):
            raise Error("output and report name the same file")
        if every is not None and self._plan is None:
            raise Error("save_every needs output, the file to keep up to date")
        self._renews = any(_files.is_same(self._plan or "", path) for path in earlier)
        self._period = None if every is None else _period(every)
        self._due = time.monotonic() + (self._period or 0)
        self._has_failed = False
        once = _native.admit(instance._native, self._plan, self._page)
        #: About how long writing takes. A save may have just begun when the run ends.
        self.seconds = once if every is None else 2 * once

    def keep_up(self, run: _native.Run) -> None:
        """Saves the best so far if that is due. A failure does not end the run."""
        began = time.monotonic()
        if self._period is None or began < self._due or not (best := run.take_snapshot()):
            return
        try:
            self._write_plan(best)
        except Error as error:
            _notes.warn([] if self._has_failed else [f"{error}; trying again"])
            self._has_failed = True
        # However short the period, saving leaves half of a core to the solver.
        self._due = began + max(self._period, 2 * (time.monotonic() - began))

    def deliver(self, report: _native.Report) -> None:
        """A file that fails does not cost the other."""
        try:
            if not self._write_plan(report) and self._plan:
                _notes.warn([f"{self._plan}: not written: there is no sequence"])
        finally:
            if self._page:
                _native.write(self._page, report.html())

    def _write_plan(self, report: _native.Report) -> bool:
        if self._plan is None:
            return False
        is_record = _files.extension(self._plan) == "json" and not self._renews
        if report.has_sequence or is_record:
            report.save(self._plan)
        return report.has_sequence or is_record


def _period(every: object) -> float:
    word = _flags.word(every)
    try:
        if float(word) > 0:
            return float(word)
    except ValueError:
        pass
    raise Error(f"invalid value {word!r} for save_every: give seconds above 0, as in 30 or 0.5")
