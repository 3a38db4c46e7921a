"""Options that several commands share."""

from typing import Annotated

import typer

CountsHours = Annotated[
    list[str] | None,
    typer.Option(
        "--counts-hours",
        metavar="HOURS",
        help="The hours of counts that state none: 07:00-09:00, day, or AM=06:00-09:00.",
    ),
]
Force = Annotated[
    bool, typer.Option("--force", help="Replace files that this command did not write, or that were edited.")
]
FeedDate = Annotated[
    str | None, typer.Option(help="A feed's day of service, as 2019-05-15.", show_default="the import's")
]
FeedWindow = Annotated[
    str | None, typer.Option(help="A feed's hours, as 07:00-09:00.", show_default="the import's")
]
