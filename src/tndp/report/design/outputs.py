"""A design's files, and the sentences that it adds to a comparison."""

from __future__ import annotations

from tndp.io.native.day import PLAN_FILE as PLAN
from tndp.io.native.day import in_periods
from tndp.model.day import Day
from tndp.redesign.result import Design
from tndp.redesign.robustness import DRAWS, TOP_SPEED
from tndp.report.comparison.outputs import FILES as COMPARISON_FILES
from tndp.report.comparison.outputs import comparison_files

FILES = (PLAN, *COMPARISON_FILES)


def design_files(day: Day) -> list[str]:
    """All that a design replaces. A day's has no lines.csv of its own, and so removes that of an hour's."""
    return list(dict.fromkeys([*in_periods(day.periods, [PLAN]), PLAN, *comparison_files(day)]))


def design_notes(design: Design) -> list[str]:
    """What the design was allowed, and how firm its gain is."""
    settings, check = design.comparison.config.design, design._robustness
    wishes = [
        (
            f"at most {settings.buses:,} buses"
            if settings.buses
            else f"at most {100 * settings.budget:g}% of today's bus-hours, km and buses"
            + ", over the whole day" * bool(design._periods)
        ),
        f"feeders within {settings.feeder_km:g} km of {settings.feeder}" if settings.feeder else "",
        "new headways only" if settings.frequencies_only else "",
        "" if settings.max_changes is None else f"at most {settings.max_changes:,} changed routes",
        ""
        if settings.max_headway_changes is None
        else f"at most {settings.max_headway_changes:,} new headways on other lines",
        "" if settings.standards else "none of the standards for termini, running times and headways",
        f"further termini: {', '.join(settings.termini)}" if settings.termini else "",
        f"lines with no cut: {', '.join(settings.protect)}" if settings.protect else "",
        f"lines kept as they are: {', '.join(settings.keep)}" if settings.keep else "",
        f"lines kept on their stops: {', '.join(settings.keep_stops)}" if settings.keep_stops else "",
    ]
    gains = [each.gain for each in check.other_demand]
    span = f"the average trip takes from {_less(min(gains))} to {_less(max(gains))} time"
    other_demand = (
        f"On {len(gains)} other patterns of trips that fit the counts too, and that the design did not see,"
        f" {span}."
        if check.fits
        else f"With the trips from and to each area scaled at random, in {DRAWS} ways, {span}. Such noise"
        " averages out, so this does not show that the gain holds if the pattern of trips is wrong, or if"
        " they start elsewhere within each area."
    )
    return [
        f"The design was asked for {'; '.join(filter(None, wishes))}.",
        (
            f"{other_demand} With buses in both networks held to {TOP_SPEED:g} km/h between close stops,"
            f" the average trip takes {_less(check.slowed.gain)} time."
        ),
    ]


def _less(gain: float) -> str:
    return f"{abs(gain):.1%} {'less' if gain >= 0 else 'more'}"
