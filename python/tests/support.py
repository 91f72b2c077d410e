"""The command that the package installs, and some made-up input."""

import csv
import json
import subprocess
import sys
from pathlib import Path
from typing import Any

import carseq

COMMAND = str(Path(sys.executable).with_name("carseq"))
#: Only a hang reaches it.
PATIENCE = 300
#: A short run that repeats exactly.
REPEAT: dict[str, Any] = {
    "deterministic": True,
    "work_limit": 100_000,
    "time_limit": None,
    "threads": 1,
}
#: Local search cannot prove a bound, so on `overloaded` it runs until it is stopped.
ENDLESS: dict[str, Any] = {"method": "local", "time_limit": None, "threads": 1}

PLANT: list[dict[str, Any]] = [
    {
        "id": f"{car:03}",
        "colour": ["red", "blue"][car % 2],
        "model": ["SUV", "Van", "SUV"][car % 3],
        "Roof 1/3": "x" if car % 4 == 0 else None,
    }
    for car in range(12)
]
RULES: list[dict[str, Any]] = [
    {"name": "SUVs", "kind": "run", "cars": "model = SUV", "max": 2, "priority": "hard"}
]


def overloaded() -> carseq.Instance:
    return carseq.read("conflict.txt")


def write_csv(path: str, records: list[dict[str, Any]]) -> None:
    with open(path, "w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(records[0]))
        writer.writeheader()
        writer.writerows(records)


def command(*words: str, **flags: Any) -> subprocess.CompletedProcess[str]:
    """Runs the command, with each keyword as the flag of its name."""
    line = [COMMAND, *words]
    for flag, value in flags.items():
        line.append("--" + flag.replace("_", "-") + ("" if value is True else f"={value}"))
    return subprocess.run(line, capture_output=True, text=True, timeout=PATIENCE, check=False)


def printed(*words: str, **flags: Any) -> dict[str, Any]:
    done = command(*words, "--json", **flags)
    assert done.stdout, done.stderr
    return dict(json.loads(done.stdout))


def untimed(document: dict[str, Any]) -> dict[str, Any]:
    return {field: value for field, value in document.items() if field != "stats"}
