"""What may make a figure mislead: all of it for the planner, and for the board without commands and files."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from tndp.report.comparison.day import placeholder_notes
from tndp.scenario.comparison import Comparison
from tndp.study.results import counted

_DEMAND = {
    "observed": "The trips were observed, as the data state.",
    "modelled": "The demand is modelled, not observed: trip times, gains and losses are estimates.",
    "generated": "The demand is generated, not observed: these figures describe no real riders.",
    "": "The data do not say whether the demand is observed or modelled.",
}
# A command, a flag, a config key or a table's file.
_TECHNICAL = re.compile(r"`|\btndp [a-z]|(?<![\w-])--[a-z]|\b(model|design)\.[a-z]|\w\.(csv|yaml)\b")


class PageNotes(NamedTuple):
    """The page opens with `alerts` and `cautions`. `technical` stands at its end, and holds all else."""

    alerts: list[str]
    cautions: list[str]
    technical: list[str]


def cautions(comparison: Comparison) -> list[str]:
    """The kind of demand, the warnings, and the measures that are missing."""
    return [*_demand(comparison), *comparison.warnings, *_of_data(comparison)]


def page_notes(comparison: Comparison) -> PageNotes:
    """A note whose remedy is technical stands twice: without it at the top, and whole at the end."""
    city, notes = comparison.instance, (*comparison.alerts, *comparison.warnings)
    gaps = [f"The data came with {counted(len(city.warnings), 'warning')}: see the end of this page."]
    hour = ["To state the hour that these figures are for, give `window` in instance.yaml."]
    return PageNotes(
        alerts=[_plain(alert) or alert for alert in comparison.alerts],
        cautions=[
            *_demand(comparison),
            *filter(None, map(_plain, comparison.warnings)),
            *gaps * bool(city.warnings),
        ],
        technical=[*filter(_TECHNICAL.search, notes), *_of_data(comparison), *hour * (not city.window)],
    )


def _demand(comparison: Comparison) -> Sequence[str]:
    return [_DEMAND[comparison.instance.demand_kind]] if comparison.shares else []


def _of_data(comparison: Comparison) -> Sequence[str]:
    return [
        *(f"From the import: {text}" for text in comparison.instance.warnings),
        *comparison.missing,
        *placeholder_notes(comparison),
    ]


def _plain(note: str) -> str:
    note = re.sub(r"the standard design\.\w+", "a standard", note)
    return " ".join(each for each in re.split(r"(?<=\.) (?=[A-Z`])", note) if not _TECHNICAL.search(each))
