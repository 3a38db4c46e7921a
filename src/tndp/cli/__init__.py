"""The `tndp` command. Subcommands import the library only when they run, so that `--help` is quick."""

from __future__ import annotations

import io
import os
import sys
from typing import Annotated

import typer

from tndp.cli import importing
from tndp.cli.calibrate import calibrate
from tndp.cli.check import check
from tndp.cli.compare import compare
from tndp.cli.design import design
from tndp.cli.evaluate import evaluate
from tndp.cli.export import export
from tndp.cli.refine import refine
from tndp.cli.run import PASS_THROUGH, run
from tndp.cli.score import score
from tndp.cli.serve import serve
from tndp.cli.validate import validate
from tndp.errors import TndpError

app = typer.Typer(
    help="Design a city's bus network.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
app.command()(calibrate)
app.command()(check)
app.command()(compare)
app.command()(design)
app.command()(evaluate)
app.command()(export)
app.command()(refine)
app.command(context_settings=PASS_THROUGH)(run)
app.command()(score)
app.command()(serve)
app.command()(validate)
app.add_typer(importing.app, name="import")


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"tndp {version('tndp')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    if os.environ.get("NUMBA_DISABLE_JIT", "0").strip() not in ("", "0"):
        raise TndpError("NUMBA_DISABLE_JIT is set, but tndp's assignment runs only compiled. Unset it.")


def main() -> None:
    """Run the command line; what the user can put right is told without a traceback."""
    # Output that Windows sends to a file is in a code page, which may lack the letters of a stop's name.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        app()
    except (TndpError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(1)
    except MemoryError:
        print("error: out of memory. Close other programs, or use fewer zones or cores.", file=sys.stderr)
        sys.exit(1)
