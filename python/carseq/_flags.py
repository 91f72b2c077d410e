"""Keyword arguments: their names and types, and their spelling on a command line."""

import difflib
import re
from collections.abc import Iterable, Mapping
from typing import Any, Literal, Protocol, TypeAlias, TypedDict, runtime_checkable

from . import _tables
from ._files import File
from ._native import Error

#: The words of each flag that was given.
Words: TypeAlias = dict[str, list[str]]
Ratio: TypeAlias = tuple[int, int] | str
Objective: TypeAlias = Literal["excess", "windows", "slots", "held", "day"]
Method: TypeAlias = Literal["auto", "rounds", "single", "local"]


@runtime_checkable
class Planned(Protocol):
    """A `Result`."""

    def _rows(self) -> _tables.Rows: ...


Table: TypeAlias = File | _tables.Records
Plan: TypeAlias = Planned | Table


class Reading(TypedDict, total=False):
    """The flags that say how to read an instance; see `read`."""

    rules: Table | None
    previous: Plan | None
    replan: Plan | None
    freeze: int | None
    max_shift: int | None
    column: Mapping[str, str | None] | Iterable[str] | None
    name: str | None
    ratio: Mapping[str, Ratio] | Mapping[int, Ratio] | Iterable[str] | None
    ratios: Iterable[Ratio] | None
    batch_limit: int | None
    ranking: Iterable[str] | None
    encoding: str | None


class Tuning(TypedDict, total=False):
    """The flags that `solve` and `sweep` share; see `solve`."""

    time_limit: float | None
    objective: Objective | None
    strict: bool
    method: Method
    work_limit: float | None
    memory_limit: str | float
    seed: int
    deterministic: bool
    budget: int | None
    prefix_length: int
    laggards: str | None
    nogoods: str | bool | None
    kernel: str | None
    project: Iterable[int] | None


READING = list(Reading.__annotations__)
TUNING = list(Tuning.__annotations__)
#: The reading flags that are tables, not words.
TABLES = ["rules", "previous", "replan"]
#: The flags whose words are KEY=VALUE.
PAIRS = ["ratio", "column"]

_SWITCHES = ["strict", "deterministic", "plant", "as_line", "events", "snapshots"]
_LISTS = ["ratios", "ranking", "project"]


def is_for_lines(objective: object) -> bool:
    """Whether a factory day would refuse it, so that nothing may be guessed that makes one."""
    return isinstance(objective, str) and objective in ("excess", "windows", "slots")


def refuse_unknown(
    function: str, flags: Mapping[str, object], known: list[str], named: Iterable[str] = ()
) -> None:
    """Does for `**flags` what Python does for the `named` arguments."""
    for flag in flags.keys() - known:
        near = difflib.get_close_matches(flag, [*known, *named], 1)
        hint = f". Did you mean {near[0]!r}?" if near else ""
        raise TypeError(f"{function}() got an unexpected keyword argument {flag!r}{hint}")


def words(flags: Mapping[str, object]) -> Words:
    """Spells all flags but the tables. `None` leaves a flag out, but lifts the time limit."""
    spelt = {flag: _spell(flag, value) for flag, value in flags.items() if flag not in TABLES}
    return {flag: it for flag, it in spelt.items() if it is not None}


def _spell(flag: str, value: Any) -> list[str] | None:
    if flag == "time_limit" and str(value).lower() == "none":
        return ["inf"]
    if value is None:
        return None
    if flag in _SWITCHES:
        if value not in (True, False):
            raise Error(f"invalid value {value!r} for {flag}: give True or False")
        return [] if value else None
    if flag in _LISTS:
        return [word(item) for item in items(value)]
    if flag in PAIRS and isinstance(value, Mapping):
        return [f"{word(key)}={'none' if it is None else word(it)}" for key, it in value.items()]
    if flag in PAIRS and _tables.is_list(value):
        return [word(item) for item in value]
    if flag == "nogoods" and isinstance(value, bool):
        return ["shared" if value else "off"]
    return [_bytes(word(value)) if flag == "memory_limit" else word(value)]


def items(value: Any) -> list[Any]:
    """The items of a list, of text with commas, or a single one."""
    if isinstance(value, str):
        return [item.strip() for item in value.split(",")]
    return list(value) if _tables.is_list(value) else [value]


def word(value: Any) -> str:
    """A number or a name as text. A pair is a ratio or a shard."""
    if _tables.is_list(value):
        return "/".join(map(word, value))
    text = value if isinstance(value, str) else _tables.text(_tables.cell(value)) or str(value)
    return text.encode(errors="replace").decode()


def _bytes(size: str) -> str:
    found = re.fullmatch(r"(\d*\.?\d+) *(b|([kmgt])(i?b)?)?", size.strip().lower())
    if not found or not 0 < float(found[1]) < 1e19:
        raise Error(f"invalid value {size!r} for memory_limit: give a size, as in 512M or 2G")
    unit = found[3] or found[2] or "m"
    return str(min(int(float(found[1]) * 1024 ** "bkmgt".index(unit)), 2**64 - 1))
