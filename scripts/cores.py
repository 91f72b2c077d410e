#!/usr/bin/env python3
"""Measures how much of a solve is serial, and sets projections beside measurements."""

from __future__ import annotations

import statistics
from pathlib import Path

from runner import CSPLIB, Carseq, Row, Run, run_measures, table

HEADER = (
    "file",
    "one_thread_seconds",
    "chain_seconds",
    "projected_2",
    "measured_2",
    "projected_64",
)
TOTALS = ("one thread s", "longest chain s", "its share", "2 projected s", "2 measured s")


def outside(run: Run) -> float:
    """Starting the process, reading and writing, all of which is serial."""
    return run.seconds - float(run.result["stats"]["seconds"])


def chains(carseq: Carseq, name: str, paths: list[Path], limit: float, least: float) -> None:
    rounds = [0.0, 0.0]

    def row(path: Path) -> Row | None:
        one = carseq.solve(path, "--time-limit", limit, "--project", "2,64", threads=1)
        if one.seconds < least:
            return None
        stats = one.result["stats"]
        two, many = (projection["seconds"] + outside(one) for projection in stats["projection"])
        # Two threads are given the work that one got through, where a limit ended that run.
        same = () if one.result["final"] else ("--work-limit", stats["work"])
        measured = carseq.solve(path, "--time-limit", limit, *same, threads=2).seconds
        seconds = stats["phase_seconds"]["rounds"]
        rounds[0] += seconds
        rounds[1] += seconds / (stats["projection"][1]["rounds_speed_up"] or 1)
        return path.stem, one.seconds, stats["chain_seconds"] + outside(one), two, measured, many

    rows = carseq.record(name, HEADER, filter(None, map(row, paths)))
    one, chain, two, measured, many = (sum(row[column] for row in rows) for column in HEADER[1:])
    ratio = statistics.median(row["projected_2"] / row["measured_2"] for row in rows)
    figures = one, chain, f"{chain / one:.1%}", two, measured, ratio, many, rounds[0] / rounds[1]
    table((*TOTALS, "median ratio", "64 projected s", "rounds alone, times at 64"), [figures])


def infeasible(carseq: Carseq, limit: float | None) -> None:
    """The least excess of the infeasible CSPLib files."""
    chains(carseq, "cores_csplib", carseq.with_status("infeasible", *CSPLIB[1:]), limit or 30, 0)


def varied(carseq: Carseq, limit: float | None) -> None:
    """The files of `varied` that take one thread over a second."""
    chains(carseq, "cores_varied", carseq.paths("varied/*.txt"), limit or 10, 1)


if __name__ == "__main__":
    run_measures(__doc__, {"infeasible": infeasible, "varied": varied})
