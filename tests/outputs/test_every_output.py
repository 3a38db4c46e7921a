"""Each output of each command is pointed at each input, and at files that are not ours. Nothing is lost."""

import inspect
import shutil
from functools import cache
from pathlib import Path
from typing import get_type_hints

import pytest
import typer
from command_line import run_tndp

from tndp.cli import app

RELEASED = Path(__file__).parents[1] / "released"
# Each gives every path that its command takes. The outputs are those that start with `new`.
EXAMPLES = {
    "calibrate": "town --counts counts.csv --config town.yaml --out new",
    "check": "town --config town.yaml",
    "compare": "town edits.csv --against design/lines.csv --config town.yaml --out new --geopackage new.gpkg",
    "design": "town --config town.yaml --out new --moves 1 --cores 1",
    "evaluate": "town --lines design/lines.csv --config town.yaml --skims new.csv",
    "export": "town --lines design/lines.csv --config town.yaml --geojson new.geojson --gtfs new.zip",
    "import benchmark": "ring/ring_links.txt --out new",
    "import gtfs": (
        "stored/feed --osm stored/streets.osm --zones stored/zones.csv --column id=code --demand"
        " stored/demand.csv --counts counts.csv --window 07:00-07:15 --out new"
    ),
    "import lintim": "lintim --out new --length-unit metres --time-unit seconds",
    "import tntp": (
        "stored/roads/x_net.tntp --trips stored/roads/matrix.tntp --nodes stored/roads/places.tntp --out new"
        " --length-unit metres --time-unit minutes"
    ),
    "refine": "town --out new",
    "run": "",
    "score": "ring ring/routes.txt --config benchmarks.yaml",
    # It runs until it is ended, so tests/web/ tries its folder.
    "serve": "town --plan edits.csv --config town.yaml --scenarios mine",
    "validate": "town --counts counts.csv --lines edits.csv --config town.yaml --out new",
}
OUTPUTS = [(name, word) for name, line in EXAMPLES.items() for word in line.split() if word.startswith("new")]


@cache
def commands(group=None, prefix=""):
    found = {}
    for name, command in (group or typer.main.get_command(app)).commands.items():
        found |= commands(command, f"{name} ") if hasattr(command, "commands") else {prefix + name: command}
    return found


def files(folder=Path()):
    return {file: file.read_bytes() for file in folder.rglob("[!.]*") if file.is_file()}


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Runs a command's example, with some of its words changed."""
    pytest.importorskip("geopandas")
    monkeypatch.chdir(shutil.copytree(RELEASED / "2c8e55d", tmp_path / "work"))
    shutil.copytree(RELEASED / "stored", "stored", ignore=shutil.ignore_patterns("results"))
    Path("counts.csv").write_text("route,boardings\n07,200\n1,300\n")

    def run(name, changes, force=False):
        words = [changes.get(word, word) for word in EXAMPLES[name].split()]
        return run_tndp(capsys, *name.split(), *words, *["--force"] * (force and can_force(name)))

    return run


def can_force(name):
    return any("--force" in option.opts for option in commands()[name].params)


def test_the_examples_give_every_path_of_every_command(run):
    assert set(commands()) == set(EXAMPLES)
    for name, command in commands().items():
        words, hints = EXAMPLES[name].split(), get_type_hints(inspect.unwrap(command.callback))
        given = command.make_context(name, words).params
        paths = [option for option, kind in hints.items() if "Path" in str(kind)]
        assert all(given[path] for path in paths) and (paths or name == "run"), name


@pytest.mark.parametrize(("name", "output"), OUTPUTS)
def test_nothing_is_lost(run, name, output):
    inputs = [Path(word) for word in EXAMPLES[name].split() if Path(word).exists()]
    status, said = run(name, {})
    assert status == 0, said
    first, is_folder = files(), Path(output).is_dir()
    written = list(files(Path(output))) if is_folder else [Path(output)]

    # Not even --force replaces an input. A hard link is a second name, as another case is on Windows.
    for given in inputs:
        for source in files(given) if given.is_dir() else [given]:
            for target in {written[0], written[-1]} if given.is_file() else written[:1]:
                target.rename("aside")
                target.hardlink_to(source)
                if given.is_file() or can_force(name):
                    status, said = run(name, {}, force=True)
                    assert status == 1 and "is an input" in said, (source, target, said)
                Path("aside").replace(target)
            if not is_folder:
                assert run(name, {output: source}, force=True)[0] == 1
        if is_folder:
            # A comparison may go into an instance's folder, beside its files.
            run(name, {output: given}, force=True)
    assert first.items() <= files().items()

    assert run(name, {})[0] == 0
    assert first.items() <= files().items() and not list(Path().rglob("*.before-*"))

    # First our files after an edit, and then files of which there is no record.
    for mine in ({}, {file: b"mine: " + bytes(file) for file in written}):
        for file in written:
            file.write_bytes(mine.get(file, b"edited " + first[file]))
        for record in Path().rglob(".tndp-*") if mine else ():
            record.unlink()
        before = files()
        status, said = run(name, {})
        assert set(before.values()) <= set(files().values())
        assert all(str(file) in said for file in written)
        assert (status == 1 and "--force" in said and files() == before) if can_force(name) else status == 0
    assert run(name, {}, force=True)[0] == 0
    assert all(file.read_bytes() == first[file] for file in written)
    assert not list(Path().rglob(".part-*"))
