"""Records and data frames as the rows of a sheet, and back.

Neither NumPy, pandas nor polars is imported: a caller who has their values has them loaded.
"""

import csv
import dataclasses
import datetime
import decimal
import enum
import io
import json
import numbers
import os
import sys
from collections.abc import Iterable, Mapping
from typing import Any, Protocol, TypeAlias

from ._native import Error

#: A date is a tuple of its ISO 8601 text.
Cell: TypeAlias = bool | int | float | str | tuple[str] | None
#: The header comes first.
Rows: TypeAlias = list[list[Cell]]


class Frame(Protocol):
    """A data frame."""

    @property
    def columns(self) -> Any: ...


Records: TypeAlias = Frame | Iterable[object]

_PLAIN = frozenset([str, int, float, bool, type(None)])


def rows_of(records: object, name: str) -> Rows:
    """The header and rows of a frame, of a dict of columns, or of dicts, tuples or lists."""
    try:
        header, rows = _split(records, name)
        return [[_heading(it) for it in header], *([cell(it) for it in row] for row in rows)]
    except UnicodeDecodeError as error:
        raise Error(f"{name}: the cell {error.object[:40]!r} is not UTF-8: decode it") from None


def _split(records: Any, name: str) -> tuple[Iterable[object], Iterable[Iterable[object]]]:
    if _is(records, "polars", "LazyFrame"):
        records = records.collect()
    if _is(records, "polars", "DataFrame"):
        return records.columns, zip(*map(_polars_values, records.get_columns()), strict=True)
    if _is(records, "pandas", "DataFrame"):
        return _split_pandas(records)
    if _is(records, "numpy", "ndarray") and records.dtype.names:
        return records.dtype.names, records
    if hasattr(records, "to_pydict"):
        records = records.to_pydict()
    if isinstance(records, Mapping):
        return _split_columns(records, name)
    if not is_list(records):
        hint = "; `read` takes a file" if isinstance(records, str | os.PathLike) else ""
        raise Error(f"{name}: give dicts or a data frame, not {type(records).__name__}{hint}")
    rows = [_as_dict(row) for row in records]
    if all(isinstance(row, Mapping) for row in rows):
        header = list({key: None for row in rows for key in row})
        return header, ([row.get(key) for key in header] for row in rows)
    for number, row in enumerate(rows):
        if isinstance(row, Mapping) or not is_list(row):
            raise Error(
                f"{name}: give a dict for every row, or a list for every row with the header "
                f"first; record {number} is {type(row).__name__}"
            )
    return rows[0], rows[1:]


def _split_pandas(frame: Any) -> tuple[list[object], Iterable[Iterable[object]]]:
    # An index with a name was a column once, and is often the identifier.
    levels = [it for it in frame.index.names if it is not None and it not in frame.columns]
    columns = [frame.index.get_level_values(level) for level in levels]
    columns += [column for _, column in frame.items()]
    # `tolist` would widen the float32 0.1 to 0.10000000149.
    values = (it.array if str(it.dtype).lower() in _NARROW else it.tolist() for it in columns)
    return [*levels, *frame.columns], zip(*values, strict=True)


_NARROW = ("float16", "float32")


def _polars_values(column: Any) -> Iterable[object]:
    if str(column.dtype).lower() in _NARROW:
        return [text and float(text) for text in column.cast(str)]
    return list(column.to_list())


def _split_columns(
    columns: Mapping[Any, Any], name: str
) -> tuple[Iterable[object], Iterable[Iterable[object]]]:
    lists = []
    for heading, column in columns.items():
        if isinstance(column, Mapping) or not is_list(column):
            raise Error(f"{name}: column {heading!r} is no list; put a single record in a list")
        lists.append(list(column))
        if len(lists[-1]) != len(lists[0]):
            counts = f"{len(lists[-1])} cells, and the first has {len(lists[0])}"
            raise Error(f"{name}: column {heading!r} has {counts}")
    return columns, zip(*lists, strict=True)


def _as_dict(row: Any) -> Any:
    if isinstance(row, Mapping):
        return row
    if dataclasses.is_dataclass(row):
        return {field.name: getattr(row, field.name) for field in dataclasses.fields(row)}
    if hasattr(row, "_asdict"):
        return row._asdict()
    # A row of pandas or sqlite3 has keys, but iterates over its values.
    return dict(zip(row.keys(), row, strict=True)) if hasattr(row, "keys") else row


def is_list(value: object) -> bool:
    """Whether it has items, and is no text."""
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | bytearray)


def _is(value: object, module: str, name: str) -> bool:
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


def _heading(value: object) -> Cell:
    """A header of several levels, as in ("Sunroof", "1/3"), is one line."""
    if isinstance(value, tuple):
        return " ".join(filter(None, (text(cell(part)) for part in value)))
    return cell(value)


def cell(value: Any) -> Cell:
    """The cell that a sheet would have for `value`."""
    if type(value) in _PLAIN:
        plain: Cell = value
        return plain
    pandas, masked = sys.modules.get("pandas"), sys.modules.get("numpy.ma")
    if (pandas and (value is pandas.NA or value is pandas.NaT)) or (
        masked and value is masked.masked
    ):
        return None
    if _is(value, "numpy", "generic"):
        return _numpy_cell(value)
    if isinstance(value, enum.Enum):
        return cell(value.value)
    if isinstance(value, datetime.datetime | datetime.time):
        return (value.replace(tzinfo=None).isoformat(),)
    if isinstance(value, datetime.date):
        return (value.isoformat(),)
    if isinstance(value, decimal.Decimal) and value.is_nan():
        return None
    if isinstance(value, decimal.Decimal) and value.is_finite() and value == int(value):
        return int(value)
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, float | decimal.Decimal):
        return float(value)
    return value.decode() if isinstance(value, bytes | bytearray) else str(value)


def _numpy_cell(value: Any) -> Cell:
    kind = value.dtype.kind
    if kind == "f":
        # The shortest digits that give the value at its own precision.
        return float(sys.modules["numpy"].format_float_scientific(value))
    if kind in "mM":
        # In nanoseconds, `item` gives a bare number.
        return cell(value.astype(f"{kind}8[us]").item())
    return cell(value.item()) if kind in "biuSU" else str(value)


def value_of(own: Cell) -> object:
    """A cell as Python has it."""
    if not isinstance(own, tuple):
        return own
    for kind in (datetime.date, datetime.datetime, datetime.time):
        try:
            return kind.fromisoformat(own[0])
        except ValueError:
            continue
    return own[0]


def text(own: Cell) -> str:
    """A cell as a CSV file has it."""
    if own is None or own != own:  # noqa: PLR0124
        return ""
    if isinstance(own, tuple):
        return own[0].replace("T", " ").removesuffix(" 00:00:00")
    if isinstance(own, bool):
        return str(own).lower()
    return str(int(own) if isinstance(own, float) and own.is_integer() else own)


def as_csv(rows: Rows) -> bytes:
    """The content of a file with these rows."""
    content = io.StringIO()
    csv.writer(content, quoting=csv.QUOTE_ALL).writerows(map(text, row) for row in rows)
    return content.getvalue().encode(errors="replace")


def listed_cars(plan: Any) -> tuple[Any, list[Cell] | None]:
    """The plan, which may now be iterated again, and its cells if it is a plain list of cars."""
    has_fields = getattr(getattr(plan, "dtype", None), "names", None)
    if hasattr(type(plan), "columns") or isinstance(plan, Mapping) or has_fields:
        return plan, None
    if not is_list(plan):
        return plan, None
    items = list(plan)
    is_table = any(is_list(item) or dataclasses.is_dataclass(item) for item in items)
    return items, None if is_table else [cell(item) for item in items]


def as_json(document: object) -> bytes:
    """The content of a file with this document, which may hold NumPy's arrays and numbers."""
    return json.dumps(document, default=lambda it: list(it) if is_list(it) else cell(it)).encode()


def unused(name: str, taken: Mapping[str, object]) -> str:
    """`name`, with a number if it is taken."""
    names = (f"{name} ({number})" if number > 1 else name for number in range(1, len(taken) + 2))
    return next(it for it in names if it not in taken)
