"""Records and frames read as the same cells of a sheet do."""

import dataclasses
import datetime
import decimal
import io
import sqlite3
import subprocess
import sys
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import polars as pl
import pytest
from support import PATIENCE, PLANT, REPEAT, RULES

import carseq

SHEET = b"id,quantity,Roof 1/2\n7,2,true\n8,1,\n9,3,false\n"
COLUMNS: dict[str, Any] = {"id": [7, 8, 9], "quantity": [2, 1, 3], "Roof 1/2": [True, None, False]}
ROWS = [dict(zip(COLUMNS, row, strict=True)) for row in zip(*COLUMNS.values(), strict=True)]


def from_sqlite() -> Any:
    database = sqlite3.connect(":memory:")
    database.row_factory = sqlite3.Row
    query = 'select 7 id, 2 quantity, 1 "Roof 1/2" union select 8, 1, null union select 9, 3, 0'
    rows = database.execute(query).fetchall()
    database.close()
    return rows


BOOKS: dict[str, Any] = {
    "dicts": ROWS,
    "missing keys": [{key: it for key, it in row.items() if it is not None} for row in ROWS],
    "an iterator": iter(ROWS),
    "columns": COLUMNS,
    "lists": [list(COLUMNS), *(list(row.values()) for row in ROWS)],
    "sqlite": from_sqlite(),
    "pandas": pd.DataFrame(COLUMNS),
    "pandas from the sheet": pd.read_csv(io.BytesIO(SHEET)),
    "pandas with NA": pd.DataFrame(COLUMNS).convert_dtypes(),
    "pandas with floats": pd.DataFrame(COLUMNS).astype(float),
    "pandas with float32": pd.DataFrame(COLUMNS).astype("Float32"),
    "pandas with categories": pd.DataFrame(COLUMNS).astype("category"),
    "pandas with an index": pd.DataFrame(COLUMNS).set_index("id"),
    "pandas rows": [row for _, row in pd.DataFrame(COLUMNS).iterrows()],
    "pandas with two header rows": pd.DataFrame(
        {("id", ""): [7, 8, 9], ("quantity", ""): [2, 1, 3], ("Roof", "1/2"): [1, None, 0]}
    ),
    "polars": pl.DataFrame(COLUMNS),
    "polars with float32": pl.DataFrame(COLUMNS).cast(pl.Float32),
    "lazy polars": pl.LazyFrame(COLUMNS),
    "numpy": {
        "id": np.array([7, 8, 9], np.uint8),
        "quantity": np.array([2, 1, 3], np.float32),
        "Roof 1/2": np.ma.masked_array([True, True, False], mask=[False, True, False]),
    },
    "numpy records": pd.DataFrame(COLUMNS).to_records(index=False),
}


@pytest.mark.parametrize("form", BOOKS)
def test_every_form_of_a_book(form: str) -> None:
    book = carseq.from_records(BOOKS[form])
    assert book.classes == carseq.read(SHEET).classes == [(2, [0]), (4, [])]
    assert sorted(carseq.solve(book, **REPEAT).idents or []) == list("778999")


DAY, MOMENT = datetime.date(2027, 1, 15), datetime.datetime(2027, 1, 15, 6, 30)
MISSING = [None, np.nan, np.float32("nan"), pd.NA, pd.NaT, np.datetime64("NaT")]
CELLS = [
    *((value, None) for value in [*MISSING, np.timedelta64("NaT"), decimal.Decimal("NaN"), " "]),
    (np.int64(5), 5),
    (np.float64(5), 5),
    (np.float32(0.1), 0.1),
    (np.longdouble(0.5), 0.5),
    (np.bool_(True), True),
    (np.str_("text"), "text"),
    (decimal.Decimal("2.50"), 2.5),
    (10**30 + 1, str(10**30 + 1)),
    ("007", "007"),
    ("é".encode(), "é"),
    (DAY, DAY),
    (np.datetime64("2027-01-15"), DAY),
    (np.datetime64("2027-01-15T06:30", "ns"), MOMENT),
    (pd.Timestamp(MOMENT, tz="Europe/Paris"), MOMENT),
    (MOMENT.time(), MOMENT.time()),
]


@pytest.mark.filterwarnings("ignore:.*has marks:carseq.Note")
@pytest.mark.parametrize(("given", "expected"), CELLS, ids=repr)
def test_a_cell_comes_back_as_from_a_sheet(given: object, expected: object) -> None:
    book = carseq.from_records([{"id": "A", "Roof 1/2": 1, "remark": given}])
    cell = carseq.solve(book, **REPEAT).to_records()[0]["remark"]
    assert (cell, type(cell)) == (expected, type(expected))


@pytest.mark.parametrize(
    "frame",
    [
        pd.DataFrame({"Roof 1/2": [1], "remark": np.float32(0.1)}),
        pl.DataFrame({"Roof 1/2": [1], "remark": pl.Series([0.1], dtype=pl.Float32)}),
    ],
)
def test_a_narrow_float_keeps_its_digits(frame: Any) -> None:
    assert carseq.solve(carseq.from_records(frame), **REPEAT).to_records()[0]["remark"] == 0.1


@dataclasses.dataclass
class Rule:
    name: str = "SUVs"
    kind: str = "run"
    cars: str = "model = SUV"
    max: int = 2
    size: int | None = None
    priority: str = "hard"


@pytest.mark.parametrize(
    "rules", [RULES, [Rule()], pd.DataFrame([Rule()]), pl.DataFrame(RULES), Path("rules.csv")]
)
def test_every_form_of_rules(rules: Any) -> None:
    expected = carseq.read("plant.csv", rules="rules.csv").info()
    assert expected["rules"][0]["matching"] == 8
    assert carseq.from_records(PLANT, rules=rules, name="plant").info() == expected


def test_no_rules_are_an_empty_table() -> None:
    assert "rules" not in carseq.from_records(ROWS, rules=[]).info()


@pytest.mark.parametrize(
    ("records", "message"),
    [
        ([{"id": "A", "Roof 1/2": 1}, {"id": "B", "Roof 1/2": "maybe"}], "row 3.*maybe"),
        ([{"quantity": 1.5, "Roof 1/2": 1}], "row 2.*1.5"),
        ([{"id": "\ud800", "Roof 1/2": 1}], "row 2, column 1"),
        ([{"id": b"\xff", "Roof 1/2": 1}], "not UTF-8"),
        ({"id": [1, 2], "Roof 1/2": [1]}, "'Roof 1/2' has 1 cells"),
        ({"id": "A"}, "put a single record in a list"),
        ([{"id": "A"}, 5], "give a dict for every row"),
        ("orders.csv", "`read` takes a file"),
        (None, "not NoneType"),
        ([], "records"),
    ],
)
def test_bad_records(records: Any, message: str) -> None:
    with pytest.raises(carseq.Error, match=message):
        carseq.from_records(records)


def test_a_guess_is_a_warning_at_the_callers_line() -> None:
    with pytest.warns(carseq.Note, match="Qty") as caught:
        book = carseq.from_records([{"Qty": 3, "Roof 1/2": 1}])
    assert (caught[0].filename, book.cars) == (__file__, 3)
    assert [str(warning.message) for warning in caught] == book.notes


def test_no_frame_library_is_needed() -> None:
    program = (
        "import sys, carseq; carseq.solve(carseq.from_records([{'Roof 1/2': 1}])).to_records();"
        "sys.exit(len(sys.modules.keys() & {'numpy', 'pandas', 'polars', 'typing_extensions'}))"
    )
    subprocess.run([sys.executable, "-c", program], check=True, timeout=PATIENCE)
