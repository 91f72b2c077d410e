"""The package answers as the command line does."""

import inspect
import re
from pathlib import Path
from typing import Any

import pytest
from support import PLANT, REPEAT, RULES, command, printed, untimed, write_csv

import carseq
from carseq._flags import READING, TUNING

pytestmark = pytest.mark.filterwarnings("ignore::carseq.Note")

RUNS: list[tuple[str, dict[str, Any]]] = [
    ("example_a.txt", {}),
    ("example_b.txt", {"objective": "slots"}),
    ("conflict.txt", {"objective": "windows", "seed": 5}),
    ("conflict.txt", {"objective": "held", "memory_limit": "64M"}),
    ("example_a.txt", {"method": "rounds", "heuristic": "most-options", "nogoods": "off"}),
    ("example_a.txt", {"strict": True, "shard": "1/2", "prefix_length": 1, "budget": 50}),
    ("day", {"ranking": "paint,high,low", "batch_limit": 6}),
    ("orders.csv", {"ratio": "Sunroof=1/4", "column": "colour=none"}),
    ("orders.csv", {"objective": "held"}),
    ("plant.csv", {"rules": "rules.csv"}),
]


@pytest.mark.parametrize(("file", "flags"), RUNS)
def test_solve_and_check(file: str, flags: dict[str, Any]) -> None:
    expected = printed("solve", file, output="stored.json", **flags, **REPEAT)
    reading = {flag: value for flag, value in flags.items() if flag in READING}
    tuning = {flag: value for flag, value in flags.items() if flag not in READING}
    instance = carseq.read(file, **reading)
    result = carseq.solve(instance, **tuning, **REPEAT)
    assert untimed(result.to_dict()) == untimed(expected)
    assert untimed(carseq.solve(file, **flags, **REPEAT).to_dict()) == untimed(expected)
    for field in ["status", "cost", "lower_bound", "optimal", "sequence", "idents", "held"]:
        assert getattr(result, field) == expected.get(field)

    verdict = printed("check", file, "stored.json", **reading)
    assert verdict["valid"]
    assert carseq.check(instance, result).to_dict() == verdict
    assert carseq.check(file, "stored.json", **reading).to_dict() == verdict
    assert instance.info() == printed("info", file, **reading)


@pytest.mark.parametrize("flags", [{"replan": "old.xlsx", "freeze": 4}, {"previous": "old.xlsx"}])
def test_an_earlier_plan_in_every_form(flags: dict[str, Any]) -> None:
    old = carseq.solve("plant.csv", rules="rules.csv", output="old.xlsx", **REPEAT)
    flag = next(iter(flags))
    rush = {"id": "rush", "colour": "red", "model": "Van", "Roof 1/3": None}
    kept = [car for car in PLANT if old.idents and car["id"] != old.idents[-1]]
    book = [*kept, rush] if flag == "replan" else [car | {"id": "n" + car["id"]} for car in PLANT]
    write_csv("new.csv", book)
    expected = printed("solve", "new.csv", rules="rules.csv", **flags, **REPEAT)

    forms: list[Any] = ["old.xlsx", Path("old.xlsx").read_bytes(), old, old.to_records()]
    for form in forms + [old.idents, old.to_dict()] * (flag == "replan"):
        given = flags | {flag: form}
        early = carseq.solve(carseq.from_records(book, rules=RULES, **given), **REPEAT)
        late = carseq.solve(carseq.read("new.csv", rules="rules.csv"), **given, **REPEAT)
        for result in early, late:
            assert result.to_dict()["fingerprint"] == expected["fingerprint"]
            assert (result.idents, result.moved) == (expected["idents"], expected.get("moved"))
    if flag == "replan":
        assert (late.added, late.cancelled) == (1, 1)
        assert old.idents and expected["idents"][:4] == old.idents[:4]
        assert carseq.check(late.instance, late).moved == late.moved


def test_a_line_objective_switches_off_the_guess_of_a_colour() -> None:
    Path("paint.csv").write_text("id,Paint,Roof 1/2\nA,red,x\nB,blue,x\nC,red,x\nD,blue,\n")
    expected = printed("solve", "paint.csv", objective="windows", **REPEAT)
    day = carseq.read("paint.csv")
    Path("paint.csv").unlink()
    assert carseq.solve(day, **REPEAT).objective == "day"
    result = carseq.solve(day, objective="windows", **REPEAT)
    assert untimed(result.to_dict()) == untimed(expected)
    assert carseq.check(day, result).valid


def test_later_flags_add_to_earlier_ones() -> None:
    day = carseq.read("orders.csv", ratio={"Sunroof": (1, 4), "Tow bar": "1/6 low"})
    result = carseq.solve(day, ratio={"Tow bar": "1/7 low"}, **REPEAT)
    assert result.instance.ratios == [(1, 4), (2, 3), (1, 7)]
    assert day.ratios[2] == (1, 6)


@pytest.mark.parametrize("name", ["plan.csv", "plan.tsv", "plan.txt"])
def test_saved_plans(name: str) -> None:
    command("solve", "orders.csv", output=name, **REPEAT)
    carseq.solve("orders.csv", **REPEAT).save("own_" + name)
    assert Path("own_" + name).read_bytes() == Path(name).read_bytes()


@pytest.mark.parametrize(
    "flags",
    [
        {},
        {"cars": 40, "options": 7, "utilisation": 0.8, "classes": 9, "plant": True, "seed": 3},
        {"ratios": "1/2,1/4", "colours": 3, "low": 1, "previous": 4, "ranking": "paint,high"},
    ],
)
def test_generate(flags: dict[str, Any]) -> None:
    assert carseq.generate(**flags).to_json() == command("generate", format="json", **flags).stdout


def test_sweep() -> None:
    flags: dict[str, Any] = {"threads": "1,2", "heuristic": "priced,ratio", "seeds": 2, "seed": 7}
    flags = REPEAT | flags
    expected = printed("sweep", "example_a.txt", "example_b.txt", **flags)
    flags |= {"threads": [1, 2], "heuristic": ["priced", "ratio"]}
    sweep = carseq.sweep(["example_a.txt", carseq.read("example_b.txt")], **flags)
    assert list(map(untimed, sweep.runs)) == list(map(untimed, expected["runs"]))
    assert repr(sweep) == "<carseq.Sweep: 16 runs of 2 instances>"
    assert [row["runs"] for row in sweep.rows] == [2] * 8
    assert [run["work"] for run in sweep.to_records()] == [r["stats"]["work"] for r in sweep.runs]


FAULTS: list[tuple[str, dict[str, Any]]] = [
    ("absent.txt", {}),
    ("rules.csv", {}),
    ("plant.csv", {"rules": "orders.csv"}),
    ("plant.csv", {"rules": "absent.csv"}),
    ("plant.csv", {"freeze": 3}),
    ("day", {"objective": "slots"}),
    ("example_a.txt", {"threads": 0}),
    ("example_a.txt", {"start": "example_b.txt"}),
    ("example_a.txt", {"output": "plan.pdf"}),
    ("example_a.txt", {"output": "absent/plan.csv"}),
    ("orders.csv", {"output": "orders.csv"}),
    ("day", {"output": "day/ratios.txt"}),
]


@pytest.mark.parametrize(("file", "flags"), FAULTS)
def test_bad_input_has_the_same_message(file: str, flags: dict[str, Any]) -> None:
    with pytest.raises(carseq.Error) as raised:
        carseq.solve(file, **flags)
    assert isinstance(raised.value, ValueError)
    assert command("solve", file, **flags).stderr.splitlines()[-1] == f"carseq: {raised.value}"


@pytest.mark.parametrize(
    ("name", "shared"),
    [("solve", READING), ("check", READING), ("sweep", READING + TUNING), ("generate", [])],
)
def test_every_flag_is_a_keyword(name: str, shared: list[str]) -> None:
    flags = re.findall(r"^ {2,6}(?:-\w, )?--([\w-]+)", command(name, "--help").stdout, re.MULTILINE)
    keywords = {*inspect.signature(getattr(carseq, name)).parameters, *shared}
    assert {flag.replace("-", "_") for flag in flags} - keywords <= {"help", "json", "verbose"}
    assert set(shared) <= {flag.replace("-", "_") for flag in flags} and flags
