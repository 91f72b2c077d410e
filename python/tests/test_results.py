"""Results, verdicts and instances as Python objects."""

import doctest
import io
import pickle
import shutil
from html.parser import HTMLParser
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import polars as pl
import pytest
from support import PLANT, REPEAT, RULES, overloaded

import carseq

pytestmark = pytest.mark.filterwarnings("ignore::carseq.Note")

SOLVES: dict[str, Any] = {
    "classes": lambda: (carseq.Instance([(1, 2)], [(3, [0]), (1, [])]), {"objective": "slots"}),
    "generated": lambda: (carseq.generate(cars=20, colours=3, previous=2), {}),
    "folder": lambda: (carseq.read("day"), {}),
    "file of a folder": lambda: (carseq.read("day/vehicles.txt"), {}),
    "files": lambda: (carseq.read("plant.csv", rules="rules.csv"), {}),
    "records": lambda: (carseq.from_records(PLANT, rules=RULES), {}),
    "held": lambda: (carseq.read("orders.csv", ratio="Sunroof=1/9"), {"objective": "held"}),
    "strict": lambda: (carseq.read("example_a.txt"), {"strict": True}),
    "replan": lambda: (
        carseq.from_records(PLANT, replan=[car["id"] for car in PLANT], freeze=2),
        {},
    ),
}


@pytest.mark.parametrize("case", SOLVES)
def test_pickles_need_no_file(case: str, folder: Path) -> None:
    instance, flags = SOLVES[case]()
    result = carseq.solve(instance, **flags, **REPEAT)
    verdict = carseq.check(instance, result)
    for path in folder.iterdir():
        shutil.rmtree(path) if path.is_dir() else path.unlink()

    again = pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(result))))
    assert again.instance == instance and again.instance.info() == instance.info()
    assert hash(again.instance) == hash(instance) and instance != carseq.generate()
    for form in [repr, str, *(getattr(carseq.Result, f"to_{it}") for it in FORMS)]:
        assert form(again) == form(result)
    again.save("plan.xlsx")
    assert carseq.check(again.instance, "plan.xlsx", **objective(flags)).cost == result.cost
    assert carseq.solve(again.instance, **flags, **REPEAT).sequence == result.sequence
    assert pickle.loads(pickle.dumps(verdict)).to_dict() == verdict.to_dict()
    assert max(map(len, map(repr, [instance, result, verdict]))) < 110


FORMS = ["json", "html", "records"]


def objective(flags: dict[str, Any]) -> dict[str, Any]:
    return {"objective": flags.get("objective")}


def test_errors_and_sweeps_pickle() -> None:
    assert type(pickle.loads(pickle.dumps(carseq.Error("x")))) is carseq.Error
    sweep = carseq.sweep("example_b.txt", seeds=1, report="sweep.html", **REPEAT)
    again = pickle.loads(pickle.dumps(sweep))
    assert (again.runs, str(again)) == (sweep.runs, str(sweep))
    assert again.to_html() == Path("sweep.html").read_text(encoding="utf-8")


class Tags(HTMLParser):
    def __init__(self, html: str) -> None:
        super().__init__()
        self.found: list[tuple[str, dict[str, str | None]]] = []
        self.feed(html)

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self.found.append((tag, dict(attrs)))


def test_the_notebook_gets_the_page_in_a_frame_of_its_own() -> None:
    text = "\"'></iframe><script>alert(1)</script>&amp;\x1b[2J"
    book = carseq.from_records([{"id": text, f"{text} 1/2": 1}], name=text)
    result = carseq.solve(book, **REPEAT)
    for shown in result, carseq.check(book, result), carseq.sweep(book, seeds=1, **REPEAT):
        (outer, _), (inner, frame) = Tags(shown._repr_html_()).found
        assert (outer, inner, frame["sandbox"]) == ("div", "iframe", "")
        assert frame["srcdoc"] == shown.to_html() and "alert(1)" in shown.to_html()
        assert "script" not in dict(Tags(shown.to_html()).found)
        assert "\x1b" not in f"{shown} {shown!r} {book} {book!r}"


def test_check_and_start_take_every_form_of_a_result() -> None:
    day = carseq.read("orders.csv")
    result = carseq.solve(day, **REPEAT)
    records = result.to_records()
    assert [row["id"] for row in records] == result.idents
    assert [row["position"] for row in records] == list(range(1, 19))
    forms: list[Any] = [result, result.to_dict(), io.StringIO(result.to_json()), result.idents]
    forms += [records, pd.DataFrame(records), pl.DataFrame(records), pd.DataFrame(records)["id"]]
    forms += [result.sequence, np.array(result.sequence), {"sequence": np.array(result.sequence)}]
    for form in forms:
        verdict = carseq.check(day, form)
        assert verdict and (verdict.cost, verdict.criteria) == (result.cost, result.criteria)
    assert carseq.solve(day, start=records, time_limit=None, work_limit=1).cost == result.cost


def test_a_false_claim_is_a_verdict_not_an_error() -> None:
    result = carseq.solve(overloaded(), **REPEAT)
    verdict = carseq.check(overloaded(), result.to_dict() | {"cost": 0})
    assert not verdict and not verdict.valid and "claims cost 0" in verdict.faults[0]
    with pytest.raises(carseq.Error, match="about excess, not windows"):
        carseq.check(overloaded(), result, objective="windows")


def test_require_proof() -> None:
    line = carseq.Instance([(1, 2)], [(2, [0])])
    claim = {"status": "infeasible", "proof": {"kind": "search"}}
    verdict = carseq.check(line, claim)
    assert verdict and verdict.unchecked and "unconfirmed" in repr(verdict)
    assert not carseq.check(line, claim, require_proof=True)


def test_a_result_without_a_sequence() -> None:
    line = carseq.Instance([(1, 2)], [(2, [0])])
    with pytest.warns(carseq.Note, match="not written"):
        result = carseq.solve(line, strict=True, output="plan.csv")
    assert (result.status, result.sequence, result.breaches) == ("infeasible", None, [])
    assert not Path("plan.csv").exists()
    for each in result, pickle.loads(pickle.dumps(result)):
        with pytest.raises(carseq.Error, match="no sequence"):
            each.to_records()


def test_no_input_is_replaced() -> None:
    day = carseq.read("plant.csv", rules="rules.csv")
    result = carseq.solve(day, batch_limit=4, **REPEAT)
    for name in "plant.csv", "./rules.csv":
        before = Path(name).read_bytes()
        with pytest.raises(carseq.Error, match="it is the input"):
            result.save(name)
        assert Path(name).read_bytes() == before


def test_instances_are_saved_without_silent_loss() -> None:
    day = carseq.generate(cars=20, colours=3, output="made")
    assert carseq.read("made").classes == day.classes
    with pytest.raises(carseq.Error, match="would drop"):
        day.save("line.txt")
    with pytest.warns(carseq.Note, match="dropped"):
        day.save("line.txt", lossy=True)
    assert carseq.read("line.txt").cars == 20


def test_a_file_of_several_instances() -> None:
    texts = [Path(f"example_{it}.txt").read_text().split("\n", 1)[1] for it in "ab"]
    Path("both.txt").write_text(f"# Problem one\n{texts[0]}\n# Problem two\n{texts[1]}")
    instances = carseq.read_all("both.txt")
    assert [instance.cars for instance in instances.values()] == [25, 7]
    for name, instance in instances.items():
        assert pickle.loads(pickle.dumps(instance)) == carseq.read("both.txt", name=name)
    assert len(carseq.sweep("both.txt", seeds=1, **REPEAT).runs) == 2


@pytest.mark.parametrize(
    "flags",
    [
        {"threads": -1},
        {"threads": True},
        {"threads": 1.5},
        {"seed": 2**64},
        {"time_limit": -1},
        {"time_limit": float("nan")},
        {"method": "fast"},
        {"strict": "no"},
        {"memory_limit": "lots"},
        {"shard": (2, 2)},
        {"ranking": ["colour"]},
        {"ratios": [(1, 0)]},
        {"rules": 5},
        {"output": 5},
        {"save_every": 1},
    ],
    ids=repr,
)
def test_a_bad_argument_is_named(flags: dict[str, Any]) -> None:
    with pytest.raises(carseq.Error, match=next(iter(flags))):
        carseq.solve("example_b.txt", **flags)


def test_arguments_in_other_spellings() -> None:
    flags: dict[str, Any] = {"threads": np.int8(2), "work_limit": 1e6, "time_limit": np.float32(99)}
    line = carseq.Instance(np.array([[1, 2]]), [(np.int64(1), {0}), (1, ())])
    assert (line.ratios, line.classes) == ([(1, 2)], [(1, [0]), (1, [])])
    assert carseq.solve(line, memory_limit=64, nogoods=True, **flags).stats["threads"] == 2
    with pytest.raises(TypeError, match="Did you mean 'time_limit'"):
        carseq.solve(line, timelimit=1)  # type: ignore[call-arg]
    for classes in [(-1, [0])], [(1, [1])], [5]:
        with pytest.raises(carseq.Error, match="class 0"):
            carseq.Instance([(1, 2)], classes)  # type: ignore[arg-type]


def test_every_public_name_has_a_docstring_whose_examples_run() -> None:
    runner = doctest.DocTestRunner()
    for name in ["", *carseq.__all__]:
        item = getattr(carseq, name, carseq)
        own = [it for it in vars(item) if isinstance(item, type) and not it.startswith("_")]
        assert item.__doc__ and all(
            getattr(item, it) is None or getattr(item, it).__doc__ for it in own
        )
        runner.run(doctest.DocTestParser().get_doctest(item.__doc__, vars(carseq), name, name, 0))
    assert runner.tries > 5 and runner.failures == 0
