"""`tndp run`: the packaged workflow, from any folder."""

from __future__ import annotations

import codecs
import hashlib
import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Annotated

import typer

from tndp.errors import Fault, InputError, TndpError

# Options that tndp does not know are Snakemake's.
PASS_THROUGH = {"allow_extra_args": True, "ignore_unknown_options": True}

_SETTING = re.compile(r"\w+=")
_SETS_CORES = re.compile(r"-[cj](\d+|all)?$|--(jobs|profile)(=|$)")
_WANTS_JOBS_LISTED = re.compile(r"-[a-z]*n[a-z]*$|--(dry-?run|verbose|profile)")


def run(
    context: typer.Context,
    config: Annotated[
        list[str] | None,
        typer.Option(
            metavar="FILE",
            help="A config file, a packaged one such as smoke or rome, or a setting such as seeds=[1,2]. "
            "May be repeated.",
        ),
    ] = None,
    cores: Annotated[str | None, typer.Option(metavar="N", help="Cores to use; all if not given.")] = None,
) -> None:
    """Run the whole experiment into results/ in this folder. Other arguments go to Snakemake."""
    arguments = snakemake_arguments(config or [], cores, context.args)
    from snakemake.cli import main

    # In this very process, so that signals reach it and its exit status is ours, on any system.
    sys.argv = ["snakemake", *arguments]
    main()


def snakemake_arguments(configs: Sequence[str], cores: str | None, others: Sequence[str]) -> list[str]:
    """Snakemake's command line for that of `tndp run`."""
    settings = [value for value in configs if _SETTING.match(value) and not Path(value).is_file()]
    files = [_readable(_config_file(value)) for value in configs if value not in settings]
    more_settings, others = _split_settings(others) if settings else ([], others)
    if files and any(argument.startswith("--configfile") for argument in others):
        raise TndpError("--config FILE and --configfile are both given. Repeat --config for each file.")
    if cores is None and not any(map(_SETS_CORES.match, others)):
        cores = "all"
    return [
        *(["--configfile", *files] if files else []),
        *(["--config", *settings, *more_settings] if settings else []),
        *(["--cores", cores] if cores else []),
        # A job's long list of inputs would bury the searches' progress.
        *([] if any(map(_WANTS_JOBS_LISTED.match, others)) else ["--quiet", "rules"]),
        *_workflow_profile(others),
        # Last, as it takes one value: a target that follows is not taken for a config file.
        *["--snakefile", str(workflow_home() / "Snakefile")],
        *_with_packaged_profile(_with_readable_configs(others)),
    ]


def workflow_home() -> Path:
    """The folder of the Snakefile: in the installed package, or the root of a checkout."""
    package = Path(__file__).resolve().parents[1]
    packaged = package / "_workflow"
    return packaged if packaged.is_dir() else package.parents[1]


def _config_file(value: str) -> Path:
    """The user's own file goes before a packaged one of that name."""
    folder, path = workflow_home() / "config", Path(value)
    packaged = {file.stem: file for file in sorted(folder.glob("*.yaml"))}
    for name, file in packaged.items():
        if not path.is_file() and path.as_posix() in (name, file.name, f"config/{file.name}"):
            return file
    if not path.is_file():
        remedy = f"Give the path of a config file, or one of the packaged {', '.join(packaged)}"
        raise InputError(Fault(path, None, "there is no such file", remedy))
    return path


def _readable(config: Path) -> str:
    """The file, or a copy with the same rows if Snakemake cannot read it: that needs UTF-8, and some keys."""
    from tndp.io.atomic import write_text
    from tndp.io.native.config_file import read_yaml
    from tndp.io.tables.encoding import read_text

    # Snakemake reads the file before the workflow can, and would not name the row of a syntax error.
    text = read_text(config) if read_yaml(config) else "{}"
    if text.encode() == config.read_bytes().removeprefix(codecs.BOM_UTF8).replace(b"\r\n", b"\n"):
        return str(config.resolve())
    # Jobs on a cluster read it too, so it lies in the working folder.
    copy = Path(".snakemake", "configs", hashlib.sha256(text.encode()).hexdigest()[:12], config.name)
    write_text(copy, text)
    return str(copy.resolve())


def _with_readable_configs(arguments: Sequence[str]) -> Iterator[str]:
    """The same for files that are given by Snakemake's own option."""
    option = ""
    for argument in arguments:
        option = argument if argument.startswith("-") else option
        is_config = option.startswith("--configfile") and Path(argument).is_file()
        yield _readable(Path(argument)) if is_config else argument


def _workflow_profile(arguments: Sequence[str]) -> list[str]:
    """Snakemake would take anything named `default` in this folder for a profile."""
    if not Path("default").exists() or any(a.startswith("--workflow-profile") for a in arguments):
        return []
    return ["--workflow-profile", "profiles/default" if Path("profiles/default").exists() else "none"]


def _split_settings(arguments: Sequence[str]) -> tuple[list[str], list[str]]:
    """Snakemake's users write `--config a=1 b=2`, which leaves `b=2` among the other arguments."""
    settings: list[str] = []
    others: list[str] = []
    option = ""
    for argument in arguments:
        option = argument if argument.startswith("-") else option
        takes_pairs = option.startswith(("--set-", "--group")) or "resources" in option
        (settings if _SETTING.match(argument) and not takes_pairs else others).append(argument)
    return settings, others


def _with_packaged_profile(arguments: Iterable[str]) -> list[str]:
    """Let `--profile profiles/slurm` work where the user has no such folder."""
    packaged = str(workflow_home() / "profiles" / "slurm")
    split = [part for a in arguments for part in (a.split("=", 1) if a.startswith("--profile=") else [a])]
    return [
        packaged
        if option == "--profile" and Path(a) == Path("profiles/slurm") and not Path(a).exists()
        else a
        for option, a in zip(["", *split], split, strict=False)
    ]
