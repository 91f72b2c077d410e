#!/usr/bin/env python3
"""Compares two builds of carseq side by side. They take turns file by file, since machines are
noisy, and each checks its own answers.

    git worktree add ../old COMMIT && cargo build --release --manifest-path ../old/Cargo.toml
    scripts/compare.py ../old/target/release/carseq decide optimise
"""

from __future__ import annotations

import argparse
import random
import statistics
import tempfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from runner import CSPLIB, Carseq, Row, Run, parser, table

HEADER = ("work", "threads", "other", "this", "other over this")


@dataclass(frozen=True)
class Pair:
    other: Carseq
    this: Carseq
    arguments: argparse.Namespace

    def runs(self, paths: Sequence[Path], threads: int, *flags: object) -> list[list[Run]]:
        """The other build's runs and this one's. Which goes first changes with each file."""
        runs: list[list[Run]] = [[], []]
        for number, path in enumerate(paths):
            for side in (number % 2, 1 - number % 2):
                runs[side].append(
                    (self.other, self.this)[side].solve(path, *flags, threads=threads)
                )
        return runs

    def row(self, name: str, threads: int, sides: list[list[Run]], figure: Figure) -> Row:
        other, this = map(figure, sides)
        return name, threads, other, this, other / this

    def totals(self, name: str, paths: list[Path], *flags: object) -> Iterator[Row]:
        """Total seconds on `paths`, as published and with classes and options shuffled. It is the
        mean over the seeds, since one search can take ten times as long as the next."""
        seeds = self.arguments.seeds
        with tempfile.TemporaryDirectory() as folder:
            rng, copies = random.Random(1), [Path(folder) / path.name for path in paths]
            for path, copy in zip(paths, copies, strict=True):
                copy.write_text(self.this.line(path).shuffled(rng).text())
            counts = self.arguments.thread_counts
            for label, files, threads in [
                *((name, paths, count) for count in counts),
                (f"{name}, shuffled", copies, self.this.threads),
            ]:
                by_seed = [self.runs(files, threads, *flags, "--seed", s) for s in range(seeds)]
                sides = [[run for runs in by_seed for run in runs[side]] for side in (0, 1)]
                final = (sum(run.result["final"] for run in runs) for runs in sides)
                title = "{}: {} and {} of {} finished, s".format(label, *final, len(sides[0]))
                yield self.row(title, threads, sides, lambda runs: total_seconds(runs) / seeds)


Figure = Callable[[list[Run]], float]


def total_seconds(runs: list[Run]) -> float:
    return sum(run.seconds for run in runs)


def decide(pair: Pair) -> Iterator[Row]:
    return pair.totals("decide", pair.this.paths(*CSPLIB), "--strict")


def optimise(pair: Pair) -> Iterator[Row]:
    return pair.totals("least excess", pair.this.with_status("infeasible", *CSPLIB[1:]))


def rates(pair: Pair) -> Iterator[Row]:
    """Millions of nodes and of moves a second: the median of five runs of a second."""
    (line,) = pair.this.paths("csplib/large/pb_400_01.txt")
    (day,) = pair.this.paths("renault/A/024_38_3_EP_ENP_RAF")
    plain, local = ("--method", "rounds", "--heuristic", "most-options"), ("--method", "local")
    for count, path, flags in (
        ("nodes", line, plain),
        ("moves", line, local),
        ("moves", day, local),
    ):

        def rate(runs: list[Run], count: str = count) -> float:
            stats = [run.result["stats"] for run in runs]
            return float(statistics.median(s[count] / s["seconds"] / 1e6 for s in stats))

        for threads in (1, pair.this.threads):
            sides = pair.runs([path] * 5, threads, *flags, "--time-limit", 1)
            yield pair.row(f"million {count} a second on {path.stem}", threads, sides, rate)


def stopping(pair: Pair) -> Iterator[Row]:
    """The median and the longest delay from the final sequence until all workers have stopped."""

    def delays(runs: list[Run]) -> list[float]:
        return [1e3 * delay for run in runs if (delay := run.result["stats"]["stop_delay"])]

    for threads in (pair.this.threads, 8):
        sides = pair.runs(pair.this.paths("csplib/large/*"), threads)
        yield pair.row("median delay, ms", threads, sides, lambda r: statistics.median(delays(r)))
        yield pair.row("longest delay, ms", threads, sides, lambda r: max(delays(r)))


def renault(pair: Pair) -> Iterator[Row]:
    """The scores on set A in the same time."""
    for path in pair.this.paths("renault/A/*"):
        sides = pair.runs([path], pair.this.threads, "--time-limit", pair.arguments.time_limit)
        yield pair.row(path.name, pair.this.threads, sides, lambda runs: runs[0].result["cost"])


WORK = {work.__name__: work for work in (decide, optimise, rates, stopping, renault)}

if __name__ == "__main__":
    flags = parser(__doc__)
    flags.add_argument("other", type=Path, help="the binary to compare with")
    flags.add_argument("work", nargs="+", choices=WORK)
    flags.add_argument("--thread-counts", type=int, nargs="+", default=[1, 2])
    flags.add_argument("--seeds", type=int, default=5, help="runs of each line")
    flags.add_argument("--time-limit", type=float, default=10, help="seconds a factory day")
    arguments = flags.parse_args()
    theirs = Carseq(argparse.Namespace(**{**vars(arguments), "binary": arguments.other}))
    for name in arguments.work:
        table(HEADER, WORK[name](Pair(theirs, Carseq(arguments), arguments)))
