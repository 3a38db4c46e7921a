"""tndp installed outside the checkout, into a folder whose path has a space."""

import json
import sys
import sysconfig
import venv
from pathlib import Path

import pytest
from workflow_tools import call, copy_project, repeatable_files, share_compiled_code


def from_wheel(project):
    call(sys.executable, "-m", "build", "--no-isolation", project)
    (wheel,) = project.glob("dist/*.whl")
    return wheel


def from_git(project):
    git = ["git", "-C", project, "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for command in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "--message", "Test"]):
        call(*git, *command)
    return f"git+{project.as_uri()}"


def install(source, folder):
    """A new environment with tndp of its own. The other packages are borrowed, so no network is needed."""
    venv.create(folder, symlinks=True)
    python = folder / "bin" / "python"
    (packages,) = folder.glob("lib/*/site-packages")
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    options = ["--no-deps", "--no-build-isolation", "--no-index", "--ignore-installed"]
    call(python, "-m", "pip", "install", *options, source)
    found = call(python, "-c", "import tndp; print(tndp.__file__)", cwd=folder).stdout
    assert Path(found.strip()).is_relative_to(folder)
    share_compiled_code(Path(found.strip()).parent)
    return folder / "bin" / "tndp"


@pytest.mark.parametrize(("source", "workers"), [(from_wheel, 1), (from_git, 2)])
def test_two_cores_give_the_results_of_one_in_the_checkout(smoke, tmp_path, monkeypatch, source, workers):
    monkeypatch.delenv("PYTHONPATH", raising=False)
    tndp = install(source(copy_project(tmp_path / "project")), tmp_path / "my tools")
    folder = tmp_path / "my study"
    folder.mkdir()
    # With one worker two searches run side by side; with two, a search shares out its plans.
    threads = ["--set-threads", "search=2"] if workers == 2 else []
    call(tndp, "run", "--config", "smoke", "--cores", "2", *threads, cwd=folder)
    results = folder / "results" / "smoke"
    assert json.loads((results / "runs/10/pso/1/timing.json").read_text())["workers"] == workers
    assert repeatable_files(results) == repeatable_files(smoke.results)
    assert (results / "figures" / "10" / "map.html").stat().st_size > 0

    again = call(tndp, "run", "--config", "smoke", "--profile", "profiles/slurm", "--dry-run", cwd=folder)
    assert "Nothing to be done" in again.stdout
