"""Car sequencing models for CP-SAT and CaDiCaL."""

from __future__ import annotations

import itertools
import math
import subprocess
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass

from runner import Line


@dataclass(frozen=True)
class Answer:
    status: str
    seconds: float
    sequence: list[int] | None = None
    bound: int = 0


def option_demand(line: Line, option: int) -> int:
    return sum(d for d, bits in zip(line.demands, line.bits, strict=True) if bits[option])


def cp_sat(line: Line, limit: float, threads: int, soft: bool = False) -> Answer:
    """A Boolean for each class and each option at each position, with the implied totals."""
    from ortools.sat.python import cp_model

    cars, classes, model = sum(line.demands), range(len(line.demands)), cp_model.CpModel()
    placed = [[model.new_bool_var("") for _ in classes] for _ in range(cars)]
    for position in placed:
        model.add_exactly_one(position)
    for c in classes:
        model.add(sum(position[c] for position in placed) == line.demands[c])
    excesses = []
    for option, (most, window) in enumerate(line.ratios):
        fitted, demand = [model.new_bool_var("") for _ in placed], option_demand(line, option)
        for has, position in zip(fitted, placed, strict=True):
            model.add_exactly_one([~has, *(position[c] for c in classes if line.bits[c][option])])
        model.add(sum(fitted) == demand)
        for start in range(max(1, cars - window + 1)):
            if soft:
                excesses.append(model.new_int_var(0, window, ""))
            model.add(sum(fitted[start : start + window]) <= most + (excesses[-1] if soft else 0))
        # What the other windows cannot hold must lie before them, and likewise after.
        for windows in range(1, 0 if soft else cars // window):
            if demand > windows * most:
                model.add(sum(fitted[: cars - windows * window]) >= demand - windows * most)
                model.add(sum(fitted[windows * window :]) >= demand - windows * most)
    if soft:
        model.minimize(sum(excesses))

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = limit
    solver.parameters.num_workers = threads
    status = solver.solve(model)
    bound = max(0, math.ceil(solver.best_objective_bound - 1e-6)) if soft else 0
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        sequence = [next(c for c in classes if solver.value(position[c])) for position in placed]
        return Answer("feasible", solver.wall_time, sequence, bound)
    word = "infeasible" if status == cp_model.INFEASIBLE else "unknown"
    return Answer(word, solver.wall_time, None, bound)


class Formula:
    """Clauses in DIMACS numbering. Variable 1 is true."""

    TRUE = 1

    def __init__(self) -> None:
        self.variables = 1
        self.clauses = ["1 0"]

    def new(self) -> int:
        self.variables += 1
        return self.variables

    def add(self, *literals: int) -> None:
        if self.TRUE not in literals:
            self.clauses.append(" ".join(str(x) for x in (*literals, 0) if x != -self.TRUE))

    def count(self, bits: Sequence[int], total: int, ratio: tuple[int, int] | None = None) -> None:
        """A sequential counter for exactly `total` of `bits`, with `ratio` folded into it."""
        cars = len(bits)
        cells = {
            (i, j): self.new()
            for i in range(1, cars)
            for j in range(max(1, total - (cars - i) + 1), min(i, total) + 1)
        }

        def at_least(i: int, j: int) -> int:
            """Whether at least j of the first i bits are set."""
            if j > min(i, total):
                return -self.TRUE
            return cells.get((i, j), self.TRUE)

        for i, j in itertools.product(range(1, cars + 1), range(total + 2)):
            here, same, less = at_least(i, j), at_least(i - 1, j), at_least(i - 1, j - 1)
            self.add(-same, here)
            self.add(-here, less)
            self.add(-bits[i - 1], -less, here)
            self.add(bits[i - 1], -here, same)
            if ratio:
                self.add(-here, at_least(max(0, i - ratio[1]), j - ratio[0]))


def cadical(line: Line, limit: float, _threads: int) -> Answer:
    """Sequential counters for classes and options. CaDiCaL has one thread."""
    cars, classes, formula = sum(line.demands), range(len(line.demands)), Formula()
    placed = [[formula.new() for _ in classes] for _ in range(cars)]
    for position in placed:
        formula.add(*position)
        for one, other in itertools.combinations(position, 2):
            formula.add(-one, -other)
    for c in classes:
        formula.count([position[c] for position in placed], line.demands[c])
    for option, ratio in enumerate(line.ratios):
        fitted = [formula.new() for _ in placed]
        for has, position in zip(fitted, placed, strict=True):
            formula.add(-has, *(position[c] for c in classes if line.bits[c][option]))
            for c in classes:
                formula.add(-position[c], has if line.bits[c][option] else -has)
        formula.count(fitted, option_demand(line, option), ratio)
        for start in range(cars - ratio[1] + 1 if ratio[1] <= 5 else 0):
            for too_many in itertools.combinations(fitted[start : start + ratio[1]], ratio[0] + 1):
                formula.add(*(-has for has in too_many))

    with tempfile.NamedTemporaryFile("w", suffix=".cnf") as file:
        print("p cnf", formula.variables, len(formula.clauses), file=file)
        print("\n".join(formula.clauses), file=file, flush=True)
        started = time.perf_counter()
        try:
            command = ["cadical", "-q", file.name]
            done = subprocess.run(
                command, capture_output=True, text=True, timeout=limit, check=False
            )
        except subprocess.TimeoutExpired:
            return Answer("unknown", limit)
        seconds = time.perf_counter() - started
    if done.returncode == 20:
        return Answer("infeasible", seconds)
    if done.returncode != 10:
        raise RuntimeError(f"cadical failed: {done.stdout}{done.stderr}")
    true = set(done.stdout.split())
    sequence = [next(c for c in classes if str(position[c]) in true) for position in placed]
    return Answer("feasible", seconds, sequence)
