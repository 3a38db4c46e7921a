"""Reading what a release stored, and holding today's results to it."""

import csv
import json
import shlex
from pathlib import Path

import pytest
from typer.testing import CliRunner

from tndp.cli import app


def assert_holds(now, then, place="", ties=1e-4):
    """All that was there is there now, with numbers within 0.01%, and loads within `ties`."""
    if place.endswith("/loads"):
        assert sum(map(sum, now)) == pytest.approx(sum(map(sum, then)), rel=1e-4), place
    if isinstance(then, dict):
        for key, value in then.items():
            assert key in now, f"{place}/{key} is gone"
            assert_holds(now[key], value, f"{place}/{key}", ties)
    elif isinstance(then, list):
        assert len(now) == len(then), place
        for position, pair in enumerate(zip(now, then, strict=True)):
            assert_holds(*pair, f"{place}/{position}", ties)
    elif isinstance(then, float):
        tied = "/loads/" in place or place.endswith(("overloaded_passenger_km", "overload_cost"))
        close = ties if tied else 1e-4
        assert now == pytest.approx(then, rel=close, abs=1e-3, nan_ok=True), place
    else:
        assert now == then, place


def record(path):
    return json.loads(Path(path).read_text(encoding="utf-8"))


def rows(path):
    def cell(text):
        try:
            return float(text)
        except ValueError:
            return text

    with open(path, encoding="utf-8") as file:
        return [{column: cell(text) for column, text in row.items()} for row in csv.DictReader(file)]


def run_command(line):
    """What a command line prints. It must succeed."""
    result = CliRunner().invoke(app, shlex.split(line), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout
