"""A design's files, and the sentences that it adds to a comparison."""

from __future__ import annotations

from tndp.redesign.result import Design
from tndp.redesign.robustness import DRAWS, TOP_SPEED
from tndp.report.comparison.outputs import FILES as COMPARISON_FILES

PLAN = "lines.csv"
FILES = (PLAN, *COMPARISON_FILES)


def design_notes(design: Design) -> list[str]:
    """What the design was allowed, and how firm its gain is."""
    settings, check = design.comparison.config.design, design._robustness
    wishes = [
        f"at most {settings.buses:,} buses"
        if settings.buses
        else f"at most {100 * settings.budget:g}% of today's bus-hours, km and buses",
        f"feeders within {settings.feeder_km:g} km of {settings.feeder}" if settings.feeder else "",
        "new headways only" if settings.frequencies_only else "",
        "" if settings.max_changes is None else f"at most {settings.max_changes:,} changed routes",
        f"lines kept as they are: {', '.join(settings.keep)}" if settings.keep else "",
        f"lines kept on their stops: {', '.join(settings.keep_stops)}" if settings.keep_stops else "",
    ]
    gains = [each.gain for each in check.other_demand]
    return [
        f"The design was asked for {'; '.join(filter(None, wishes))}.",
        f"The result was tested. With {DRAWS} other patterns of demand, which the search did not see, the "
        f"average trip takes from {_less(min(gains))} to {_less(max(gains))} time. With buses in both "
        f"networks held to {TOP_SPEED:g} km/h between close stops, it takes {_less(check.slowed.gain)}.",
    ]


def _less(gain: float) -> str:
    return f"{abs(gain):.1%} {'less' if gain >= 0 else 'more'}"
