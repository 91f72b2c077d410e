#!/usr/bin/env python3
"""Measures plans and proofs on factory days, and the reading and writing of a long order book."""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from runner import Carseq, Row, run_measures, table


def numbers(text: str) -> list[int]:
    return [int(word) for word in text.split()]


def renault(carseq: Carseq, limit: float | None) -> None:
    """Sets A and B: how many criteria are proved, also by Benoist's measure."""
    known = carseq.reference("renault/known.csv")

    def row(path: Path) -> Row:
        run = carseq.solve(path, "--time-limit", limit or 60)
        result, ranking = run.result, json.loads(carseq.output("info", path, "--json"))["ranking"]
        plan, bounds = (
            [result[f][c] for c in ranking] for f in ("criteria", "criteria_bounds_given")
        )
        words = (" ".join(map(str, part)) for part in (ranking, plan, bounds))
        scores = result["given_order"]["cost"], result["cost"], result["lower_bound"]
        proof = result["criteria_proved"], result["optimal"]
        return path.parent.name, path.name, *words, *scores, *proof, run.seconds, run.megabytes

    header = ("set", "day", "ranking", "criteria", "bounds_given", "given_order", "score")
    rest = ("lower_bound", "criteria_proved", "optimal", "seconds", "megabytes")
    days = carseq.record("renault", header + rest, map(row, carseq.paths("renault/[AB]/*")))

    def first_positive(criteria: str) -> int:
        return next((rank for rank, cost in enumerate(numbers(criteria)) if cost), 0)

    def meets_reference(day: dict[str, str]) -> bool:
        theirs = known[day["day"]]
        ours, joint = numbers(day["bounds_given"]), numbers(theirs["joint_bounds"])
        earlier = slice(len(joint) - 1)
        better = numbers(day["criteria"])[earlier] < numbers(theirs["released"])[earlier]
        return better or all(bound >= least for bound, least in zip(ours, joint, strict=False))

    counts = {
        "days": len(days),
        "first criterion proved": sum(day["criteria_proved"] >= 1 for day in days),
        "first two proved": sum(day["criteria_proved"] >= 2 for day in days),
        "whole score proved": sum(day["optimal"] for day in days),
        "proved as far as the first criterion above 0": sum(
            day["criteria_proved"] > first_positive(day["criteria"]) for day in days
        ),
        "most MB": max(day["megabytes"] for day in days),
    }
    if known:
        counts["bounds at least the reference's"] = sum(map(meets_reference, days))
    table(("measure", "value"), counts.items())


def small(carseq: Carseq, limit: float | None) -> None:
    """Generated days of 20 and 30 cars, 16 seeds each."""

    def row(scratch: Path, cars: int) -> Row:
        runs = []
        for seed in range(16):
            recipe = ("--colours", 4, "--low", 1, "--cars", cars, "--seed", seed)
            carseq.output("generate", *recipe, "--format", "json", "--output", scratch)
            runs.append(carseq.solve(scratch, "--time-limit", limit or 3))
        times = [run.seconds for run in runs]
        return cars, f"{sum(run.result['optimal'] for run in runs)} of 16", max(times), sum(times)

    with tempfile.TemporaryDirectory() as folder:
        rows = (row(Path(folder) / "day.json", cars) for cars in (20, 30))
        table(("cars", "proved optimal", "slowest s", "total s"), rows)


def books(carseq: Carseq, _: float | None) -> None:
    """Processor seconds to read a book, and what writing its plan adds to a run without search."""

    def usage(*words: object) -> tuple[float, int]:
        command = [str(word) for word in (carseq.binary, *words)]
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _, status, used = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            sys.exit(f"{' '.join(command)} ended with status {process.returncode}")
        return used.ru_utime + used.ru_stime, used.ru_maxrss // 1024

    def row(folder: Path, rows: int, form: str) -> Row:
        recipe = ("--cars", rows, "--colours", 12, "--low", 1, "--format", "csv")
        carseq.output("generate", *recipe, "--output", folder / "book.csv")
        book, idle = folder / f"first.{form}", ("--work-limit", 1, "--threads", 1)
        usage("solve", folder / "book.csv", *idle, "--output", book)
        (reading, _), (solving, _) = usage("info", book), usage("solve", book, *idle)
        whole, megabytes = usage("solve", book, *idle, "--output", folder / f"plan.{form}")
        return rows, form, reading, max(whole - solving, 0.0), megabytes

    with tempfile.TemporaryDirectory() as folder:
        sizes = [(rows, form) for form in ("csv", "xlsx") for rows in (50_000, 500_000)]
        table(("rows", "form", "read s", "write s", "MB"), (row(Path(folder), *s) for s in sizes))


if __name__ == "__main__":
    run_measures(__doc__, {"renault": renault, "small": small, "books": books})
