"""Scores a sequence and checks a proof."""

from __future__ import annotations

import json
from typing import TYPE_CHECKING

from . import _files, _flags, _native, _notes
from ._document import Field
from ._instance import Instance, instance_of
from ._result import Scored
from ._stored import Stored

if TYPE_CHECKING:
    from typing_extensions import Unpack

_DAY_FLAGS = [*_flags.TABLES, "batch_limit", "ranking"]


class Verdict(Scored):
    """What `check` found. Status, bounds and optimality are those that it confirmed.

    Its attributes are the fields of `carseq check --json`. It is true if it is `valid`; with
    `require_proof`, only if it is `confirmed`. `print` shows the summary, and a notebook the page.
    """

    valid = Field[bool]("Whether the sequence is valid, and no claim is false or unsupported.")
    confirmed = Field[bool]("Whether it is valid, and no claim rests on a search.")
    faults = Field[list[str]]("The false or unsupported claims.", is_list=True)
    unchecked = Field[list[str]]("The claims that rest on an exhausted search.", is_list=True)

    def __init__(
        self, report: _native.Report, inputs: list[str], notes: list[str], require_proof: bool
    ) -> None:
        """`check` makes verdicts."""
        super().__init__(report, inputs)
        self._notes = notes
        self._require_proof = require_proof

    def to_json(self) -> str:
        """What `carseq check --json` prints."""
        document = json.loads(super().to_json()) | ({"notes": self._notes} if self._notes else {})
        return json.dumps(document, indent=2, ensure_ascii=False) + "\n"

    def __bool__(self) -> bool:
        return self.confirmed if self._require_proof else self.valid

    def __repr__(self) -> str:
        word = "valid" if self.confirmed else "unconfirmed" if self.valid else "invalid"
        detail = self._brief() if self.valid else _notes.inert(self.faults[0])
        return f"<carseq.Verdict: {word}: {detail[:70]}{'...' * (len(detail) > 70)}>"


def check(
    instance: Instance | _files.File,
    result: _flags.Plan,
    *,
    objective: _flags.Objective | None = None,
    require_proof: bool = False,
    report: _files.PathLike | None = None,
    **flags: Unpack[_flags.Reading],
) -> Verdict:
    """Scores a sequence and checks a proof, with code that no solver uses.

    >>> line = Instance(ratios=[(1, 2)], classes=[(2, [0]), (1, [])])
    >>> check(line, [0, 0, 1]).cost, check(line, [0, 1]).valid
    (1, False)

    Args:
        instance: An `Instance`, or a file as for `read`.
        result: A `Result`; a file that `carseq check` takes; a dict like `Result.to_dict`; a plan
            as dicts or a data frame; a list of class numbers; or a list of identifiers as strings.
        objective: The objective for a result that names none. By default excess.
        require_proof: The verdict is true only if no claim rests on a search.
        report: Also writes the page there.
        **flags: How to read the instance, as for `read`.

    Raises:
        Error: The instance or the result cannot be read. A wrong result is no error, but a
            verdict that is not `valid`.
    """
    _flags.refuse_unknown("check", flags, _flags.READING)
    stored = Stored(result, "result")
    asks_for_day = any(flags.get(flag) is not None for flag in _DAY_FLAGS)
    instance = instance_of(instance, flags, objective or (not asks_for_day and stored.objective()))
    inputs = instance._inputs + stored.inputs
    page = None if report is None else _files.destination(report, "report", inputs)

    saved = stored.read(instance)
    if objective == "held" and saved.is_literal:
        # No release that guessed nothing held cars back, and a short plan might fit its reading.
        saved = stored.read(instance_of(instance.to_json().encode(), {}, None))
    _notes.warn(saved.notes)
    checked = saved.check(_flags.words({"objective": objective}))
    notes = saved.notes if saved.is_literal else instance.notes + saved.notes
    verdict = Verdict(checked, inputs, notes, require_proof)
    if page is not None:
        _native.write(page, verdict.to_html())
    return verdict
