#!/usr/bin/env python3
"""Measures plans, bounds, replans and memory on a real plant's days."""

from __future__ import annotations

import csv
import random
import tempfile
from collections import Counter
from itertools import pairwise
from pathlib import Path

from runner import Carseq, Row, Run, run_measures, table

Record = dict[str, str]
SWAPPED, FIRST_CANCELLED = 20, 200


def days(carseq: Carseq) -> list[Path]:
    return carseq.paths("plant/*/")


def read(path: Path) -> list[Record]:
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def write(path: Path, records: list[Record]) -> Path:
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, list(records[0]))
        writer.writeheader()
        writer.writerows(records)
    return path


def solve(carseq: Carseq, day: Path, seconds: float) -> Run:
    rules = ("--rules", day / "rules.csv")
    return carseq.solve(day / "orders.csv", "--time-limit", seconds, reading=rules)


def plans(carseq: Carseq, limit: float | None) -> None:
    """Hard breaches after 2 s, colour changes after 10 s and their bound after 30 s."""
    known = carseq.reference("plant/targets.csv")
    theirs = ("annealer", "flow_bound", "gurobi_best", "gurobi_bound")

    def row(day: Path) -> Row:
        short, usual, long = (solve(carseq, day, s) for s in (2, 10, limit or 30))
        plans = short.result["criteria"]["hard"], usual.result["criteria"]["paint"]
        last = long.result["criteria"]["paint"], long.result["criteria_bounds_given"]["paint"]
        references = (known.get(day.name, {}).get(column, "-") for column in theirs)
        return day.name, *plans, *last, long.seconds, long.megabytes, *references

    ours = ("hard_2s", "changes_10s", "changes", "bound", "seconds", "megabytes")
    carseq.record("plant", ("day", *ours, *theirs), map(row, days(carseq)))


def changed_book(day: Path, folder: Path, are_copies: bool) -> tuple[Path, Path]:
    """The day's book and plan with an id for each car. Some combustion cars are cancelled, and as
    many are added: their copies, or other combustion cars drawn from the day."""
    orders, rng = {order["id"]: order for order in read(day / "orders.csv")}, random.Random(1)
    seen: Counter[str] = Counter()
    cars = []
    for line in (day / "plan.txt").read_text().split():
        order = orders[line.split(";")[1]]
        seen[order["id"]] += 1
        cars.append(order | {"id": f"{order['id']}-{seen[order['id']]}", "quantity": "1"})
    plan = [{"position": str(at + 1), "id": car["id"]} for at, car in enumerate(cars)]
    late = [car for car in cars[FIRST_CANCELLED:] if car["drive"] == "combustion"]
    cancelled = rng.sample(late, SWAPPED)
    models = cancelled if are_copies else rng.sample(late, SWAPPED)
    added = [car | {"id": f"new-{number}"} for number, car in enumerate(models)]
    book = sorted([car for car in cars if car not in cancelled] + added, key=lambda c: c["id"])
    return write(folder / "book.csv", book), write(folder / "plan.csv", plan)


def replans(carseq: Carseq, limit: float | None) -> None:
    """Twenty cars cancelled and twenty added, under --freeze 150 --max-shift 40."""

    def row(folder: Path, day: Path, are_copies: bool) -> Row:
        book, plan = changed_book(day, folder, are_copies)
        colours = {order["id"]: order["colour"] for order in read(day / "orders.csv")}
        line = [colours[car["id"].rsplit("-", 1)[0]] for car in read(plan)]
        before = sum(a != b for a, b in pairwise(line))
        reading = ("--rules", day / "rules.csv", "--replan", plan)
        limits = ("--freeze", 150, "--max-shift", 40)
        run = carseq.solve(book, "--time-limit", limit or 15, reading=(*reading, *limits))
        criteria, added = run.result["criteria"], "copies" if are_copies else "others"
        after = criteria["hard"], criteria["paint"], f"{criteria['paint'] / before - 1:+.1%}"
        return day.name, added, before, *after, run.result["moved"], run.megabytes

    header = ("day", "added", "old_changes", "hard", "changes", "rise", "moved", "megabytes")
    with tempfile.TemporaryDirectory() as folder:
        cases = [(day, are_copies) for are_copies in (True, False) for day in days(carseq)]
        carseq.record("replans", header, (row(Path(folder), *case) for case in cases))


def memory(carseq: Carseq, limit: float | None) -> None:
    """The first day, and one with every order and every stretch ten times as large."""

    def scaled(record: Record, times: int, *columns: str) -> Record:
        return record | {c: str(int(record[c]) * times) for c in columns if record[c]}

    def row(folder: Path, day: Path, times: int) -> Row:
        orders = [scaled(order, times, "quantity") for order in read(day / "orders.csv")]
        rules = [
            scaled(rule, times, "from", "to", *("min", "max") * (rule["kind"] == "total"))
            for rule in read(day / "rules.csv")
        ]
        write(folder / "orders.csv", orders)
        write(folder / "rules.csv", rules)
        run = solve(carseq, folder, limit or 10)
        return len(run.result["sequence"]), run.megabytes

    with tempfile.TemporaryDirectory() as folder:
        table(("cars", "MB"), (row(Path(folder), days(carseq)[0], times) for times in (1, 10)))


if __name__ == "__main__":
    run_measures(__doc__, {"plans": plans, "replans": replans, "memory": memory})
