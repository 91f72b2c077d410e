"""Plans a day from a data frame, replans it after a rush order, and goes on with the next day.

Usage: python two_days.py FOLDER. It needs pandas, and writes the plans and a page into FOLDER.
"""

import sys
from pathlib import Path

import pandas as pd

import carseq

RULES: list[dict[str, object]] = [
    {"name": "Vans apart", "kind": "window", "cars": "model = Van", "max": 1, "size": 3},
    {"name": "Short SUV runs", "kind": "run", "cars": "model = SUV", "max": 3},
]
HARD_RULES = [rule | {"priority": "hard"} for rule in RULES]


def orders(day: str) -> pd.DataFrame:
    """An order book: a row for each car. A header with a ratio names an option."""
    cars = range(24)
    return pd.DataFrame(
        {
            "id": [f"{day}-{car:02}" for car in cars],
            "colour": [("white", "black", "red")[car % 3] for car in cars],
            "model": [("SUV", "Estate", "SUV", "Van")[car % 4] for car in cars],
            "Sunroof 1/3": [car % 5 == 0 for car in cars],
        }
    )


def plan(day: carseq.Instance, file: Path) -> carseq.Result:
    """Solves a day, and writes the plan once the checker has agreed."""
    result = carseq.solve(day, time_limit=3)
    verdict = carseq.check(day, result)
    if not verdict.valid or verdict.breaks_hard_rule:
        sys.exit(str(verdict))
    result.save(file)
    print(result, end="\n\n")
    return result


def main(folder: Path) -> None:
    """Runs the three steps."""
    folder.mkdir(parents=True, exist_ok=True)
    book = orders("Mon")
    monday = plan(carseq.from_records(book, rules=HARD_RULES, batch_limit=6), folder / "mon.xlsx")
    print(pd.DataFrame(monday.to_records()).head(8), end="\n\n")

    # The first eight cars are on the line when a rush order comes in.
    rush = pd.DataFrame([{"id": "Rush-1", "colour": "red", "model": "Estate", "Sunroof 1/3": True}])
    changed = carseq.from_records(
        pd.concat([book, rush]), rules=HARD_RULES, batch_limit=6, replan=monday, freeze=8
    )
    monday = plan(changed, folder / "mon.xlsx")
    print(f"{monday.added} car added, {monday.moved} moved", end="\n\n")

    # The rules and the ratio hold across midnight too.
    following = carseq.from_records(orders("Tue"), rules=HARD_RULES, batch_limit=6, previous=monday)
    plan(following, folder / "tue.xlsx").save(folder / "tue.html")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
