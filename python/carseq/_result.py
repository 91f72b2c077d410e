"""What a solve delivers."""

from typing import Any

from . import _files, _native, _tables
from ._document import Document, Field
from ._instance import Instance


class Scored(Document):
    """The fields that a result and a verdict share."""

    status = Field[str](
        "Whether a sequence without violations exists: feasible, infeasible or unknown."
    )
    objective = Field[str]("What the cost measures: excess, windows, slots, held or day.")
    cost = Field[int | None]("The sequence's cost, if there is a sequence.")
    lower_bound = Field[int]("A cost that no sequence is below, if it breaks no hard rule.")
    optimal = Field[bool]("Whether cost and bound meet, and no hard rule is broken.")
    criteria = Field[dict[str, int] | None]("A day's high, low and paint; with rules, hard too.")
    criteria_bounds = Field[dict[str, int] | None]("A bound on each criterion alone.")
    criteria_bounds_given = Field[dict[str, int] | None]("A bound on each, given those before.")
    criteria_proved = Field[int | None]("How many criteria, in rank order, are proved the least.")
    breaches = Field[list[dict[str, Any]]](
        "Where the sequence breaks which rule: rule, from, to and cost.", is_list=True
    )
    explanation = Field[list[str]]("Why no sequence is free of violations.", is_list=True)
    reasons = Field[list[str]]("What is proved of a day's criteria, and why.", is_list=True)
    added = Field[int | None]("On a replan, the cars that the old plan lacks.")
    cancelled = Field[int | None]("On a replan, the old plan's cars that are gone.")
    moved = Field[int | None]("On a replan, the cars that left their old place.")
    notes = Field[list[str]]("What was guessed or set aside while reading.", is_list=True)

    @property
    def breaks_hard_rule(self) -> bool:
        """Whether the sequence breaks a hard rule, which on the command line is exit status 5."""
        return bool(self.criteria and self.criteria.get("hard"))

    def _brief(self) -> str:
        parts = [self.status, "no sequence" if self.cost is None else f"cost {self.cost}"]
        parts.append("optimal" if self.optimal else f"lower bound {self.lower_bound}")
        return ", ".join(parts + ["breaks a hard rule"] * self.breaks_hard_rule)


class Result(Scored):
    """The best sequence that `solve` found, with its bound and proof.

    Its attributes are the fields of `carseq solve --json`. `print` shows the summary, and a
    notebook the page. It pickles, together with its instance.
    """

    sequence = Field[list[int | None] | None](
        "Class positions from 0, and None for an empty slot. None if there is no sequence."
    )
    idents = Field[list[str] | None]("The cars' identifiers in line order, where they have them.")
    held = Field[list[int] | None]("Under the objective held, the classes of the cars not built.")
    held_idents = Field[list[str] | None]("The identifiers of those cars.")
    final = Field[bool]("Whether the run ended by itself, so that more time would change nothing.")
    proof = Field[dict[str, Any] | None]("The evidence for the bound.")
    stats = Field[dict[str, Any]]("Counters and timings.")

    def __init__(self, instance: Instance, report: _native.Report) -> None:
        """`solve` makes results."""
        super().__init__(report, instance._inputs)
        self._instance = instance

    @property
    def instance(self) -> Instance:
        """The instance as it was solved, with the reading flags that `solve` was given."""
        return self._instance

    def to_records(self) -> list[dict[str, Any]]:
        """The rows of the plan as dicts, for `pandas.DataFrame` or `polars.DataFrame`.

        They are what the plan's sheet holds: `position`, the order book's columns, `class` and
        `breaks`. Previous cars come first without a position, and held cars last with the
        position "held". An empty cell is `None`.

        Raises:
            Error: There is no sequence.
        """
        header, rows = self._report().records()
        keys: dict[str, None] = {}
        for heading in header:
            keys[_tables.unused(heading, keys)] = None
        return [dict(zip(keys, map(_tables.value_of, row), strict=True)) for row in rows]

    def save(self, path: _files.PathLike) -> None:
        """Writes the plan as xlsx, csv, tsv or txt, the whole result as json, or the page as html.

        The file is replaced only when the new one is complete, and never if it is an input.
        """
        super().save(path)

    def _save_otherwise(self, path: str) -> None:
        self._report().save(path)

    def _rows(self) -> _tables.Rows:
        header, rows = self._report().records()
        return [list(header), *rows]

    def _report(self) -> _native.Report:
        if isinstance(self._forms, _native.Report):
            return self._forms
        return _native.Saved(self._instance._native, self.to_json().encode(), "result").restore()

    def __repr__(self) -> str:
        return f"<carseq.Result: {self._brief()}>"
