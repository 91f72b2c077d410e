#!/usr/bin/env python3
"""Measures carseq as a whole process on public and generated instances, and checks each answer."""

from __future__ import annotations

import json
import random
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from runner import Carseq, Line, Run, parser, table

Row = Sequence[object]
CSPLIB = ("csplib/easy/*", "csplib/hard/*", "csplib/large/*")
DECIDED = ("set", "decided", "infeasible", "price proofs", "slowest s", "total s")


def decided(name: str, runs: list[Run]) -> Row:
    statuses = [run.result["status"] for run in runs]
    proofs = sum((run.result["proof"] or {}).get("kind") == "prices" for run in runs)
    times = [run.seconds for run in runs]
    count = f"{len(runs) - statuses.count('unknown')} of {len(runs)}"
    return name, count, statuses.count("infeasible"), proofs, max(times), sum(times)


def with_status(carseq: Carseq, status: str, *patterns: str) -> list[Path]:
    paths = carseq.paths(*patterns)
    return [path for path in paths if carseq.solve(path, "--strict").result["status"] == status]


def rounds(carseq: Carseq, limit: float | None) -> None:
    """The 2005 scheme alone on the easy files and the feasible hard ones."""
    flags = ("--method", "rounds", "--heuristic", "most-options", "--time-limit", limit or 10)
    runs = [carseq.solve(path, *flags) for path in with_status(carseq, "feasible", *CSPLIB[:2])]
    table(DECIDED, [decided("easy and feasible hard", runs)])


def shuffled(line: Line, rng: random.Random) -> Line:
    classes = rng.sample(range(len(line.demands)), len(line.demands))
    options = rng.sample(range(len(line.ratios)), len(line.ratios))
    bits = [[line.bits[c][o] for o in options] for c in classes]
    return Line([line.ratios[o] for o in options], [line.demands[c] for c in classes], bits)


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
        yield decided("shuffled", [solved(shuffled(carseq.line(p), rng).text()) for p in paths])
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
    totals = dict.fromkeys(objectives, 0.0)

    def cells(path: Path, objective: str) -> Row:
        run = carseq.solve(path, "--objective", objective, "--time-limit", limit or 30)
        cost, bound = run.result["cost"], run.result["lower_bound"]
        known = expected.get(path.stem, {}).get(objective, "")
        if known.isdigit() and not bound <= int(known) <= cost:
            sys.exit(f"{path.stem}: {objective} {bound} to {cost} contradicts the known {known}")
        totals[objective] += run.seconds
        return (cost if cost == bound else f"{bound} to {cost}"), run.seconds

    def rows() -> Iterator[Row]:
        for path in with_status(carseq, "infeasible", *CSPLIB[1:]):
            yield path.stem, *(cell for objective in objectives for cell in cells(path, objective))
        yield "total", *(cell for objective in objectives for cell in ("", totals[objective]))

    table(("file", "excess", "s", "windows", "s", "slots", "s"), rows())


def varied(carseq: Carseq, limit: float | None) -> None:
    """Instances with other ratios, beside Gurobi's published hour."""
    gurobi = carseq.reference("varied/gurobi.csv")

    def row(path: Path) -> Row:
        run, theirs = carseq.solve(path, "--time-limit", limit or 10), gurobi.get(path.stem, {})
        ours = run.result["cost"], run.result["lower_bound"], run.seconds
        return path.stem, *ours, theirs.get("best_excess", "-"), theirs.get("lower_bound", "-")

    header = ("file", "excess", "bound", "s", "Gurobi's excess", "Gurobi's bound")
    table(header, map(row, carseq.paths("varied/*.txt")))


def scale(carseq: Carseq, limit: float | None) -> None:
    """Planted lines of growing length: the slowest of five seeds."""

    def row(scratch: Path, cars: int, utilisation: float) -> Row:
        runs, megabytes = [], 0
        for seed in range(5):
            recipe = ("--cars", cars, "--utilisation", utilisation, "--seed", seed)
            carseq.output("generate", "--plant", *recipe, "--output", scratch)
            runs.append(carseq.solve(scratch, "--time-limit", limit or 10))
            megabytes = max(megabytes, carseq.megabytes(scratch, "--time-limit", limit or 10))
        solved = f"{sum(run.result['cost'] == 0 for run in runs)} of {len(runs)}"
        return cars, str(utilisation), solved, max(run.seconds for run in runs), megabytes

    with tempfile.TemporaryDirectory() as folder:
        sizes = [(cars, load) for load in (0.9, 0.98) for cars in (500, 5000, 50000, 500000)]
        rows = (row(Path(folder) / "line.txt", *size) for size in sizes)
        table(("cars", "utilisation asked", "solved", "s", "MB"), rows)


def days(folder: str) -> Callable[[Carseq, float | None], None]:
    def measure(carseq: Carseq, limit: float | None) -> None:
        def row(path: Path) -> Row:
            result = carseq.solve(path, "--time-limit", limit or 60).result
            bound, given = result["lower_bound"], result.get("given_order", {}).get("cost", "-")
            first = json.loads(carseq.output("info", path, "--json"))["ranking"][0]
            proved = result["criteria"][first] == result["criteria_bounds"][first]
            return path.name, given, result["cost"], bound, "yes" if proved else "no"

        header = ("day", "given order", "score", "lower bound", "first criterion proved")
        table(header, map(row, carseq.paths(f"renault/{folder}/*")))

    return measure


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
    "varied": varied,
    "scale": scale,
    "renault-a": days("A"),
    "renault-b": days("B"),
    "limits": limits,
}

if __name__ == "__main__":
    flags = parser(__doc__)
    flags.add_argument("measures", nargs="+", choices=MEASURES)
    flags.add_argument("--time-limit", type=float, help="seconds a run, in place of the usual")
    arguments = flags.parse_args()
    for name in arguments.measures:
        MEASURES[name](Carseq(arguments), arguments.time_limit)
