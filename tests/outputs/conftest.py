import shutil
from pathlib import Path

import pytest
from command_line import run_tndp


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Runs a command line in a copy of the made-up town, and gives its status and all that it printed."""
    monkeypatch.chdir(shutil.copytree(Path(__file__).parents[1] / "released/2c8e55d", tmp_path / "work"))
    return lambda line: run_tndp(capsys, *line.split())
