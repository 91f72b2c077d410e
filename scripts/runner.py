"""What the measuring scripts share: finding the data, running carseq and printing tables."""

from __future__ import annotations

import argparse
import csv
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
NO_ANSWER, BREAKS_HARD_RULE = 3, 5


@dataclass(frozen=True)
class Run:
    """One whole process of `carseq solve`, whose claims `carseq check` has confirmed."""

    result: dict[str, Any]
    seconds: float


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

    def reference(self, name: str) -> dict[str, dict[str, str]]:
        """The rows of a table of reference values by instance; none if the table is absent."""
        if not (self.data / name).is_file():
            return {}
        with (self.data / name).open(newline="") as file:
            return {row["instance"]: row for row in csv.DictReader(file)}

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

    def solve(self, path: Path, *flags: object, reading: Sequence[object] = ()) -> Run:
        words = [self.binary, "solve", path, "--json", "--threads", self.threads, *flags]
        command = [str(word) for word in (*words, *reading)]
        with tempfile.TemporaryFile() as out:
            started = time.perf_counter()
            process = subprocess.run(command, stdout=out, check=False)
            seconds = time.perf_counter() - started
            if process.returncode not in (0, NO_ANSWER, BREAKS_HARD_RULE):
                sys.exit(f"{' '.join(command)} ended with status {process.returncode}")
            out.seek(0)
            result = json.load(out)
        self.check(path, result, reading)
        return Run(result, seconds)

    def megabytes(self, path: Path, *flags: object) -> int:
        """The peak memory of a run. A direct child of Python would be charged for Python's."""
        if shutil.which("time") is None:
            sys.exit("GNU time is missing (apt install time)")
        words = ["time", "-f", "%M", self.binary, "solve", path, "--threads", self.threads, *flags]
        done = subprocess.run(list(map(str, words)), capture_output=True, text=True, check=False)
        return int(done.stderr.split()[-1]) // 1024


def parser(description: str | None) -> argparse.ArgumentParser:
    flags = argparse.ArgumentParser(description=description)
    data = Path(os.environ.get("CARSEQ_DATA", ROOT.parent / "shared" / "data"))
    flags.add_argument("--data", type=Path, default=data, help="the public instances")
    flags.add_argument("--binary", type=Path, default=ROOT / "target" / "release" / "carseq")
    flags.add_argument("--threads", type=int, default=2)
    flags.add_argument(
        "--only", action="append", default=[], metavar="TEXT", help="files with this in their name"
    )
    return flags


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Prints a Markdown table, each row as soon as it is measured."""
    print("| " + " | ".join(header) + " |")
    print("|" + "---|" * len(header), flush=True)
    for row in rows:
        cells = (f"{cell:.3f}" if isinstance(cell, float) else str(cell) for cell in row)
        print("| " + " | ".join(cells) + " |", flush=True)
    print()
