"""Running Snakemake as a user does, and reading what it did."""

import contextlib
import multiprocessing
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SMOKE = ROOT / "config" / "smoke.yaml"
PROJECT = ["src", "workflow", "config", "profiles", "Snakefile", "pyproject.toml", "README.md", "LICENSE"]


def copy_project(to):
    """A copy of the source that a test may edit."""
    to.mkdir(parents=True)
    for name in PROJECT:
        if (ROOT / name).is_dir():
            shutil.copytree(ROOT / name, to / name)
        else:
            shutil.copy2(ROOT / name, to / name)
    return to


def share_compiled_code(package):
    """Spare a copy of the package a minute of compiling: numba keeps a cache for each place of a source.

    The folder above that cache is named after the sources' content, so an edited copy still compiles.
    """
    # Imported here, as a dry run imports this module before it takes tndp from its own project.
    from numba.core.caching import UserProvidedCacheLocator

    from tndp.assignment.compiled import _cache_folder

    source, name = ROOT / "src" / "tndp", UserProvidedCacheLocator.get_suitable_cache_subpath
    for module in source.rglob("*.py"):
        if "\n@kernel\n" in module.read_text(encoding="utf-8"):
            folder = _cache_folder(module.parent)
            shared, link = folder / name(module), folder / name(package / module.relative_to(source))
            shared.mkdir(exist_ok=True)
            with contextlib.suppress(FileExistsError):
                link.symlink_to(shared.name)


def call(*command, check=True, cwd=None, env=None):
    """Run a command; `stdout` of the result has both streams."""
    done = subprocess.run(
        list(map(str, command)),
        cwd=cwd,
        env={**os.environ, **(env or {})},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        timeout=900,
    )
    assert not (check and done.returncode), done.stdout
    return done


def snakemake_command(folder, *arguments, project=ROOT, config=SMOKE):
    command = [sys.executable, "-m", "snakemake", *(["--configfile", config] if config else [])]
    return list(map(str, [*command, "--snakefile", project / "Snakefile", "--directory", folder, *arguments]))


def snakemake(folder, *arguments, project=ROOT, config=SMOKE, check=True, env=None):
    command = snakemake_command(
        folder, "--cores", "1", "--nocolor", *arguments, project=project, config=config
    )
    return call(*command, check=check, env={"PYTHONPATH": str(project / "src"), **(env or {})})


def _run_snakemake(arguments, source, log):
    from snakemake.cli import main

    assert "tndp" not in sys.modules, "the Snakefile must import it, from the project that is tested"
    sys.path.insert(0, source)
    sys.argv = ["snakemake", *arguments]
    with open(log, "w") as file:
        for stream in (1, 2):
            os.dup2(file.fileno(), stream)
    main(arguments)


def dry_run(folder, *arguments, project=ROOT, config=SMOKE):
    """What a dry run prints. Importing Snakemake is half of its time, so each is forked with that done."""
    options = ["--cores", "1", "--nocolor", "--dry-run", *arguments]
    command = snakemake_command(folder, *options, project=project, config=config)
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["snakemake.cli"])
    with tempfile.NamedTemporaryFile("r") as log:
        process = context.Process(target=_run_snakemake, args=(command[3:], str(project / "src"), log.name))
        process.start()
        process.join(900)
        process.kill()
        text = log.read()
    assert process.exitcode == 0, text
    return text


def planned(folder, *arguments, **options):
    """The jobs of a dry run: a count for each rule, and the searches as `lines/algorithm/seed`."""
    text = dry_run(folder, *arguments, **options)
    rules = Counter(re.findall(r"^(?:local)?rule (\w+):$", text, re.MULTILINE))
    del rules["all"]
    return dict(rules), set(re.findall(r"^ +output: \S+/runs/(\d+/\w+/\d+)/history", text, re.MULTILINE))


def repeatable_files(results):
    """The bytes of every table, history and plan, by path."""
    files = [*results.glob("tables/*"), results / "pool.csv"]
    files += [*results.glob("runs/*/*/*/*.csv"), *results.glob("runs/*/*/*/summary.json")]
    assert len(files) > 1
    return {str(file.relative_to(results)): file.read_bytes() for file in files}
