"""Each test runs in a folder of its own, with copies of the bundled instances and a rule table."""

import shutil
from pathlib import Path

import pytest
from support import PLANT, RULES, write_csv


@pytest.fixture(autouse=True)
def folder(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> Path:
    shutil.copytree(Path(__file__).parents[2] / "instances", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    write_csv("plant.csv", PLANT)
    write_csv("rules.csv", RULES)
    return tmp_path
