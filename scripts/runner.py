"""What the measuring scripts share: finding the data, running carseq and printing tables."""

from __future__ import annotations

import argparse
import csv
import json
import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
NO_ANSWER, BREAKS_HARD_RULE = 3, 5
CSPLIB = ("csplib/easy/*", "csplib/hard/*", "csplib/large/*")
Row = Sequence[object]


@dataclass(frozen=True)
class Run:
    """One whole process of `carseq solve`, whose claims `carseq check` has confirmed."""

    result: dict[str, Any]
    seconds: float
    megabytes: int
    """Peak memory. The system charges a child at least what this script took to start it."""


@dataclass(frozen=True)
class Line:
    """An instance in the CSPLib layout."""

    ratios: list[tuple[int, int]]
    demands: list[int]
    bits: list[list[int]]

    @staticmethod
    def parse(text: str) -> Line:
        rows = [[int(word) for word in row.split()] for row in text.splitlines()]
        classes = rows[3:]
        ratios = list(zip(rows[1], rows[2], strict=True))
        return Line(ratios, [row[1] for row in classes], [row[2:] for row in classes])

    def shuffled(self, rng: random.Random) -> Line:
        classes = rng.sample(range(len(self.demands)), len(self.demands))
        options = rng.sample(range(len(self.ratios)), len(self.ratios))
        bits = [[self.bits[c][o] for o in options] for c in classes]
        return Line([self.ratios[o] for o in options], [self.demands[c] for c in classes], bits)

    def text(self) -> str:
        rows = [[sum(self.demands), len(self.ratios), len(self.demands)]]
        rows += [[ratio[part] for ratio in self.ratios] for part in (0, 1)]
        rows += [[c, demand, *self.bits[c]] for c, demand in enumerate(self.demands)]
        return "".join(" ".join(map(str, row)) + "\n" for row in rows)


class Carseq:
    """The binary and the public data that the command line names."""

    def __init__(self, arguments: argparse.Namespace) -> None:
        self.binary: Path = arguments.binary
        self.data: Path = arguments.data
        self.figures: Path = arguments.figures
        self.threads: int = arguments.threads
        self.only: list[str] = arguments.only
        if not self.binary.is_file():
            sys.exit(f"{self.binary} is missing: run `cargo build --release`, or pass --binary")

    def paths(self, *patterns: str) -> list[Path]:
        found = [path for pattern in patterns for path in sorted(self.data.glob(pattern))]
        if not found:
            sys.exit(
                f"{self.data / patterns[0]} is missing: see docs/benchmarks.md, or pass --data"
            )
        return [p for p in found if not self.only or any(part in p.name for part in self.only)]

    def with_status(self, status: str, *patterns: str) -> list[Path]:
        paths = self.paths(*patterns)
        return [path for path in paths if self.solve(path, "--strict").result["status"] == status]

    def record(self, name: str, header: Sequence[str], rows: Iterable[Row]) -> list[dict[str, Any]]:
        """Prints a table with a row for each instance, and keeps a whole one as a CSV file."""
        kept: list[Row] = []

        def keeping() -> Iterator[Row]:
            for row in rows:
                kept.append(row)
                yield row

        table(header, keeping())
        if not self.only:
            self.figures.mkdir(parents=True, exist_ok=True)
            with (self.figures / f"{name}.csv").open("w", newline="") as file:
                csv.writer(file, lineterminator="\n").writerows([header, *map(texts, kept)])
        return [dict(zip(header, row, strict=True)) for row in kept]

    def reference(self, name: str, key: str = "instance") -> dict[str, dict[str, str]]:
        """The rows of a table of reference values by instance; none if the table is absent."""
        if not (self.data / name).is_file():
            return {}
        with (self.data / name).open(newline="") as file:
            return {row[key]: row for row in csv.DictReader(file)}

    def output(self, *arguments: object, stdin: str | None = None) -> str:
        command = [str(self.binary), *map(str, arguments)]
        done = subprocess.run(command, input=stdin, capture_output=True, text=True, check=False)
        if done.returncode not in (0, BREAKS_HARD_RULE):
            sys.exit(f"{' '.join(command)} failed: {done.stdout}{done.stderr}")
        return done.stdout

    def line(self, path: Path) -> Line:
        return Line.parse(self.output("convert", path, "-", "--format", "csplib"))

    def check(self, path: Path, result: object, reading: Sequence[object] = ()) -> dict[str, Any]:
        """The verdict on a result. A false claim ends the script."""
        verdict: dict[str, Any] = json.loads(
            self.output("check", path, "-", "--json", *reading, stdin=json.dumps(result))
        )
        return verdict

    def solve(
        self, path: Path, *flags: object, reading: Sequence[object] = (), threads: int | None = None
    ) -> Run:
        """`reading` has the flags that `check` needs too."""
        words = [self.binary, "solve", path, "--json", "--threads", threads or self.threads, *flags]
        command = [str(word) for word in (*words, *reading)]
        with tempfile.TemporaryFile() as out:
            started = time.perf_counter()
            process = subprocess.Popen(command, stdout=out)
            _, status, usage = os.wait4(process.pid, 0)
            seconds = time.perf_counter() - started
            process.returncode = os.waitstatus_to_exitcode(status)
            if process.returncode not in (0, NO_ANSWER, BREAKS_HARD_RULE):
                sys.exit(f"{' '.join(command)} ended with status {process.returncode}")
            out.seek(0)
            result = json.load(out)
        self.check(path, result, reading)
        return Run(result, seconds, usage.ru_maxrss // 1024)


Measure = Callable[[Carseq, float | None], None]


def parser(description: str | None) -> argparse.ArgumentParser:
    flags = argparse.ArgumentParser(description=description)
    data = Path(os.environ.get("CARSEQ_DATA", ROOT.parent / "shared" / "data"))
    flags.add_argument("--data", type=Path, default=data, help="the public instances")
    flags.add_argument("--binary", type=Path, default=ROOT / "target" / "release" / "carseq")
    flags.add_argument(
        "--figures", type=Path, default=ROOT / "docs" / "figures", help="where CSV files go"
    )
    flags.add_argument("--threads", type=int, default=2)
    flags.add_argument(
        "--only", action="append", default=[], metavar="TEXT", help="files with this in their name"
    )
    return flags


def texts(row: Row) -> list[str]:
    return [f"{cell:.3f}" if isinstance(cell, float) else str(cell) for cell in row]


def table(header: Sequence[str], rows: Iterable[Row]) -> None:
    """Prints a Markdown table, each row as soon as it is measured."""
    print("| " + " | ".join(header) + " |")
    print("|" + "---|" * len(header), flush=True)
    for row in rows:
        print("| " + " | ".join(texts(row)) + " |", flush=True)
    print()


def run_measures(description: str | None, measures: Mapping[str, Measure]) -> None:
    """The command line of a script that offers `measures` by name."""
    flags = parser(description)
    flags.add_argument("measures", nargs="+", choices=measures)
    flags.add_argument("--time-limit", type=float, help="seconds a run, in place of the usual")
    arguments = flags.parse_args()
    for name in arguments.measures:
        measures[name](Carseq(arguments), arguments.time_limit)
