"""The `tndp` command. Subcommands import the library only when they run, so that `--help` is quick."""

from __future__ import annotations

import sys

import typer

from tndp.commands import importing
from tndp.commands.check import check
from tndp.commands.evaluate import evaluate
from tndp.commands.export import export
from tndp.commands.run import PASS_THROUGH, run
from tndp.errors import TndpError

app = typer.Typer(
    help="Design a city's bus network.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
app.command()(check)
app.command()(evaluate)
app.command()(export)
app.command(context_settings=PASS_THROUGH)(run)
app.add_typer(importing.app, name="import")


def main() -> None:
    """Run the command line; what the user can put right is told without a traceback."""
    try:
        app()
    except (TndpError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(1)
