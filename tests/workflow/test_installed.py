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


def shipped(program):
    """The bytes of each installed file of the package."""
    (package,) = program.parents[1].glob("lib/*/site-packages/tndp")
    files = (file for file in package.rglob("*") if file.is_file() and file.suffix != ".pyc")
    return {file.relative_to(package): file.read_bytes() for file in files}


@pytest.fixture(scope="module")
def tools(tmp_path_factory):
    """The command as each source installs it."""
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("PYTHONPATH", raising=False)
        folders = {source: tmp_path_factory.mktemp("install") for source in (from_wheel, from_git)}
        yield {
            source: install(source(copy_project(folder / "project")), folder / "my tools")
            for source, folder in folders.items()
        }


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "my study").mkdir()
    return tmp_path / "my study"


def workers(run):
    return json.loads((run / "timing.json").read_text())["workers"]


def test_git_installs_the_files_of_the_wheel(tools):
    assert shipped(tools[from_git]) == shipped(tools[from_wheel]) != {}


def test_two_cores_give_the_results_of_one_in_the_checkout(smoke, tools, folder):
    command = [tools[from_wheel], "run", "--config", "smoke"]
    call(*command, "--cores", "2", cwd=folder)
    results = folder / "results" / "smoke"
    assert workers(results / "runs/10/pso/1") == 1
    assert repeatable_files(results) == repeatable_files(smoke.results)
    assert (results / "figures" / "10" / "map.html").stat().st_size > 0

    again = call(*command, "--profile", "profiles/slurm", "--dry-run", cwd=folder)
    assert "Nothing to be done" in again.stdout


def test_a_search_that_shares_out_its_plans_gives_the_same_results(smoke, tools, folder):
    run = Path("results/smoke/runs/10/pso/1")
    options = ["--cores", "2", run / "lines.csv", "--set-threads", "search=2"]
    call(tools[from_git], "run", "--config", "smoke", *options, cwd=folder)
    assert workers(folder / run) == 2
    for name in ("history.csv", "lines.csv", "summary.json"):
        assert (folder / run / name).read_bytes() == (smoke.folder / run / name).read_bytes()
