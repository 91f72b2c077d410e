#!/usr/bin/env python3
"""Measures carseq as a whole process on public and generated lines, and checks each answer."""

from __future__ import annotations

import random
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from runner import CSPLIB, Carseq, Row, Run, run_measures, table

DECIDED = ("set", "decided", "infeasible", "price proofs", "slowest s", "total s")
PROVED = ("objective", "proved optimal", "slowest of those s", "their total s")


def decided(name: str, runs: list[Run]) -> Row:
    statuses = [run.result["status"] for run in runs]
    proofs = sum((run.result["proof"] or {}).get("kind") == "prices" for run in runs)
    times = [run.seconds for run in runs]
    count = f"{len(runs) - statuses.count('unknown')} of {len(runs)}"
    return name, count, statuses.count("infeasible"), proofs, max(times), sum(times)


def proved(name: str, runs: list[tuple[int, int, float]]) -> Row:
    """The totals of runs given as cost, bound and seconds."""
    times = [seconds for cost, bound, seconds in runs if cost == bound]
    return name, f"{len(times)} of {len(runs)}", max(times, default=0.0), sum(times)


def agree(path: Path, run: Run, known: str) -> None:
    """Ends the script if a known optimum lies outside the run's bound and cost."""
    cost, bound = run.result["cost"], run.result["lower_bound"]
    if known.isdigit() and not bound <= int(known) <= cost:
        sys.exit(f"{path.stem}: {bound} to {cost} contradicts the known {known}")


def rounds(carseq: Carseq, limit: float | None) -> None:
    """The 2005 scheme alone on the easy files and the feasible hard ones."""
    flags = ("--method", "rounds", "--heuristic", "most-options", "--time-limit", limit or 10)
    runs = [carseq.solve(path, *flags) for path in carseq.with_status("feasible", *CSPLIB[:2])]
    table(DECIDED, [decided("easy and feasible hard", runs)])


def decide(carseq: Carseq, limit: float | None) -> None:
    """--strict on CSPLib: as published, shuffled, with other seeds, and on fresh instances."""
    paths, flags = carseq.paths(*CSPLIB), ("--strict", "--time-limit", limit or 10)

    def rows(scratch: Path) -> Iterator[Row]:
        def solved(text: str) -> Run:
            scratch.write_text(text)
            return carseq.solve(scratch, *flags)

        yield decided("as published", [carseq.solve(path, *flags) for path in paths])
        yield decided("seed 1", [carseq.solve(path, *flags, "--seed", 1) for path in paths])
        yield decided(
            "--deterministic", [carseq.solve(path, *flags, "--deterministic") for path in paths]
        )
        rng = random.Random(1)
        yield decided("shuffled", [solved(carseq.line(p).shuffled(rng).text()) for p in paths])
        recipes = [
            ("--cars", 100 * (1 + seed % 4), "--classes", 22, "--seed", seed)
            + ("--utilisation", (0.95, 0.97, 0.99)[seed % 3])
            for seed in range(108)
        ]
        yield decided("generated", [solved(carseq.output("generate", *r)) for r in recipes])

    with tempfile.TemporaryDirectory() as folder:
        table(DECIDED, rows(Path(folder) / "line.txt"))


def optimise(carseq: Carseq, limit: float | None) -> None:
    """The infeasible CSPLib files under each objective."""
    expected, objectives = carseq.reference("csplib/expected.csv"), ("excess", "windows", "slots")

    def cells(path: Path, objective: str) -> Row:
        run = carseq.solve(path, "--objective", objective, "--time-limit", limit or 10)
        cost, bound = run.result["cost"], run.result["lower_bound"]
        agree(path, run, expected.get(path.stem, {}).get(objective, ""))
        return cost, bound, run.seconds

    paths = carseq.with_status("infeasible", *CSPLIB[1:])
    header = ["file", *(f"{o}{end}" for o in objectives for end in ("", "_bound", "_seconds"))]
    rows = ([p.stem, *(cell for o in objectives for cell in cells(p, o))] for p in paths)
    kept = carseq.record("least_cost", header, rows)
    table(
        PROVED,
        (proved(o, [(r[o], r[f"{o}_bound"], r[f"{o}_seconds"]) for r in kept]) for o in objectives),
    )


def local(carseq: Carseq, limit: float | None) -> None:
    """How often local search alone misses the least excess, which the whole solver proves."""

    def row(name: str, paths: list[Path], seconds: float) -> Row:
        flags = ("--method", "local", "--time-limit", limit or seconds)
        least = [carseq.solve(path).result["lower_bound"] for path in paths]
        found = [carseq.solve(path, *flags).result["cost"] for path in paths]
        misses = sum(ours > best for ours, best in zip(found, least, strict=True))
        return name, f"{misses} of {len(paths)}", sum(found), sum(least)

    with tempfile.TemporaryDirectory() as folder:
        short = [Path(folder) / f"{seed}.txt" for seed in range(100)]
        for seed, path in enumerate(short):
            carseq.output(
                "generate", "--cars", 20, "--utilisation", 1.1, "--seed", seed, "--output", path
            )
        hard = carseq.with_status("infeasible", *CSPLIB[1:])
        rows = [row("20 cars", short, 0.05), row("infeasible CSPLib", hard, 0.5)]
        table(("lines", "misses", "excess found", "least excess"), rows)


def held(carseq: Carseq, limit: float | None) -> None:
    """The fewest cars held back, on the files for which a reference table has the value."""
    known = {
        name: row for name, row in carseq.reference("most_cars.csv", "file").items() if row["held"]
    }
    paths = carseq.paths(*(known or [*CSPLIB[1:], "shifts/*"]))

    def row(path: Path) -> tuple[str, int, int, float]:
        run = carseq.solve(path, "--objective", "held", "--time-limit", limit or 5)
        agree(path, run, known.get(str(path.relative_to(carseq.data)), {}).get("held", ""))
        return path.stem, run.result["cost"], run.result["lower_bound"], run.seconds

    kept = carseq.record("held", ("file", "held", "bound", "seconds"), map(row, paths))
    table(PROVED, [proved("held", [(r["held"], r["bound"], r["seconds"]) for r in kept])])


def varied(carseq: Carseq, limit: float | None) -> None:
    """Instances with other ratios, beside Gurobi's published hour."""
    gurobi = carseq.reference("varied/gurobi.csv")

    def row(path: Path) -> Row:
        run, theirs = carseq.solve(path, "--time-limit", limit or 10), gurobi.get(path.stem, {})
        ours = run.result["cost"], run.result["lower_bound"], run.seconds
        return path.stem, *ours, theirs.get("best_excess", "-"), theirs.get("lower_bound", "-")

    header = ("file", "excess", "bound", "seconds", "gurobi_excess", "gurobi_bound")
    carseq.record("varied", header, map(row, carseq.paths("varied/*.txt")))


def scale(carseq: Carseq, limit: float | None) -> None:
    """Planted lines of growing length: the slowest of five seeds."""

    def row(scratch: Path, cars: int, utilisation: float) -> Row:
        runs = []
        for seed in range(5):
            recipe = ("--cars", cars, "--utilisation", utilisation, "--seed", seed)
            carseq.output("generate", "--plant", *recipe, "--output", scratch)
            runs.append(carseq.solve(scratch, "--time-limit", limit or 10))
        solved = f"{sum(run.result['cost'] == 0 for run in runs)} of {len(runs)}"
        return (
            cars,
            str(utilisation),
            solved,
            max(r.seconds for r in runs),
            max(r.megabytes for r in runs),
        )

    with tempfile.TemporaryDirectory() as folder:
        sizes = [(cars, load) for load in (0.9, 0.98) for cars in (500, 5000, 50000, 500000)]
        rows = (row(Path(folder) / "line.txt", *size) for size in sizes)
        table(("cars", "utilisation asked", "solved", "s", "MB"), rows)


def limits(carseq: Carseq, limit: float | None) -> None:
    """How far whole processes run past --time-limit, on the largest inputs too."""
    recipes: dict[str, Row] = {
        "400 cars, 10 options": ("--cars", 400, "--options", 10, "--utilisation", 1),
        "1,000,000 cars": ("--cars", 1000000, "--utilisation", 1.02),
        "1,000,000 cars, 128 options, 10,000 classes": (
            *("--cars", 1000000, "--options", 128, "--classes", 10000),
            *("--ratios", "1/2,2/3,3/50,300/1000"),
        ),
        "a day of 200,000 cars": ("--cars", 200000, "--colours", 20, "--low", 2, "--previous", 9),
    }
    modes: list[Row] = [
        (),
        ("--objective", "slots"),
        ("--deterministic",),
        ("--method", "rounds", "--heuristic", "ratio"),
    ]
    waits = [limit] if limit else [0.02, 0.1, 0.3, 1.0, 2.5]

    def row(scratch: Path, name: str) -> Row:
        form = "csv" if "day" in name else "csplib"
        carseq.output("generate", *recipes[name], "--format", form, "--output", scratch)
        fitting = [mode for mode in modes if "day" not in name or "slots" not in mode]
        runs = [(carseq.solve(scratch, *m, "--time-limit", w), w) for m in fitting for w in waits]
        return name, len(runs), round(1000 * max(run.seconds - wait for run, wait in runs))

    with tempfile.TemporaryDirectory() as folder:
        rows = (row(Path(folder) / "instance", name) for name in recipes)
        table(("instance", "runs", "longest overrun ms"), rows)


MEASURES = {
    "rounds": rounds,
    "decide": decide,
    "optimise": optimise,
    "local": local,
    "varied": varied,
    "scale": scale,
    "held": held,
    "limits": limits,
}

if __name__ == "__main__":
    run_measures(__doc__, MEASURES)
