#!/usr/bin/env python3
"""The 2005 table of value orders, measured again: how many easy files one search solves."""

from __future__ import annotations

from collections.abc import Sequence

from runner import Carseq, parser, table

# Of 70, at 900 s a file (Boivin, 2005). That figure for slack is from ILOG Solver.
SOLVED_IN_2005 = {
    "input": 9,
    "max-utilisation": 12,
    "min-utilisation": 0,
    "most-options": 60,
    "fewest-options": 0,
    "ratio": 48,
    "spacing": 5,
    "most-demand": 0,
    "least-demand": 7,
    "random": 8,
    "slack": 34,
}


def row(carseq: Carseq, heuristic: str, limit: float) -> Sequence[object]:
    def solved(method: str) -> int:
        flags = ("--method", method, "--heuristic", heuristic, "--strict", "--time-limit", limit)
        runs = (carseq.solve(path, *flags) for path in carseq.paths("csplib/easy/*"))
        return sum(run.result["status"] == "feasible" for run in runs)

    return f"`{heuristic}`", SOLVED_IN_2005.get(heuristic, "-"), solved("single"), solved("rounds")


if __name__ == "__main__":
    flags = parser(__doc__)
    flags.add_argument("--time-limit", type=float, default=0.1, help="seconds a file")
    arguments = flags.parse_args()
    names = [*SOLVED_IN_2005, "priced"]
    rows = (row(Carseq(arguments), name, arguments.time_limit) for name in names)
    table(("heuristic", "2005, one search", "one search", "rounds"), rows)
