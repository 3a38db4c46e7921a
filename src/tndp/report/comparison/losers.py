"""The sentences about who loses, which come before any gain."""

from __future__ import annotations

from collections.abc import Sequence

import pandas as pd

from tndp.measures.evaluator import HORIZON_MINUTES
from tndp.report.comparison.words import Finding, figure, from_to, more_or_less, percent, relative
from tndp.scenario.comparison import MANY_UNSERVED, Comparison
from tndp.scenario.day import DayComparison
from tndp.scenario.losses import AREA_LOSS
from tndp.scenario.places import NEARBY_METRES
from tndp.study.results import counted

_MOST_NAMED = 3


def losses(comparison: Comparison) -> list[Finding]:
    """A finding for each kind of loss that occurs. If none does, one that says so."""
    found = [each for find in (_trips, _areas, _residents, _lines, _stops) if (each := find(comparison))]
    if found:
        return found
    areas = ", and in no area does the average trip take longer" if comparison.shares else ""
    return [Finding("0", "deep cuts", f"No line or stop loses as much as a third of its service{areas}.")]


def _some(names: Sequence[str], comma: str = ", ") -> str:
    """`A, B and C`, or `A, B, C and 4 more`."""
    *first, last = (
        names
        if len(names) <= _MOST_NAMED + 1
        else [*names[:_MOST_NAMED], f"{len(names) - _MOST_NAMED:,} more"]
    )
    return f"{comma.join(first)} and {last}" if first else last


def _s(count: float) -> str:
    """The ending of a verb."""
    return "s" if count == 1 else ""


def _place(zone: pd.Series) -> str:
    return f"around {zone.near}" if zone.near else f"zone {zone.zone}"


def _trips(comparison: Comparison) -> Finding | None:
    terms, lost = comparison.before.evaluation.terms, comparison.losses.trips
    many_unserved = terms.unsatisfied > MANY_UNSERVED * terms.trips
    if lost < 0.5 and not many_unserved:
        return None
    limit = f"would feel longer than {comparison.config.model.unsatisfied_penalty:g} minutes"
    already = f"{percent(terms.unsatisfied / terms.trips).capitalize()} of all trips"
    if lost < 0.5:
        text = f"{already} cannot be made even before, as they {limit}. The average trip says little of them."
        return Finding(figure(terms.unsatisfied / terms.trips), "of trips not served", text)
    share = min(lost / (terms.trips - terms.unsatisfied), 1)
    text = f"{percent(share).capitalize()} of the trips that could be made are lost ({lost:,.0f} an hour)"
    text += f": they {limit}."
    if many_unserved:
        text += f" {already} were past that cut-off already, so the average trip hides most of the change."
    return Finding(figure(share), "of served trips lost", text, "loss")


def _areas(comparison: Comparison) -> Finding | None:
    found = comparison.losses
    if found.areas.empty:
        return None
    worst, hard = found.areas.iloc[0], len(found.hard_hit_areas)
    old, new = worst.uncut_minutes_before, worst.uncut_minutes_after
    text = (
        f"The area hit hardest is {_place(worst)}, where the average trip takes "
        f"{more_or_less(old, new, 'longer')}, {from_to(old, new)} minutes"
    )
    horizon = max(HORIZON_MINUTES, comparison.config.model.unsatisfied_penalty)
    text += ", which stands for no way at all." if new > horizon - 0.05 else "."
    if hard:
        areas = comparison.zones.uncut_minutes_before.count()
        text += f" Trips take over {AREA_LOSS:.0%} longer in {hard:,} of {counted(areas, 'area')}."
    if count := len(found.cut_off_areas):
        places = list(dict.fromkeys(_place(zone) for _, zone in found.cut_off_areas.iterrows()))
        text += (
            f" {count:,} {'is' if count == 1 else 'are'} cut off, with half or more of "
            f"{'its' if count == 1 else 'their'} trips lost: {_some(places, '; ')}."
        )
    return Finding(relative(old, new), "worst area", text, "loss")


def _residents(comparison: Comparison) -> Finding | None:
    if "residents" not in comparison.losses.people:
        return None
    every, frequent = map(round, comparison.losses.people["residents"])
    near = f"within {NEARBY_METRES} m of home" + " in some period" * isinstance(comparison, DayComparison)
    if not every:
        text = f"{counted(frequent, 'resident')} lose{_s(frequent)} the frequent service {near}."
        return Finding(f"{frequent:,}", "lose frequent service", text, "loss") if frequent else None
    text = f"{counted(every, 'resident')} lose{_s(every)} all service {near}"
    text += f", and {frequent:,} lose{_s(frequent)} a frequent one." if frequent else "."
    return Finding(f"{every:,}", "residents lose service", text, "loss")


def _lines(comparison: Comparison) -> Finding | None:
    cut = comparison.losses.lines
    if cut.empty:
        return None
    # Rail counts only if some is cut, so that the total is the tables' number of bus lines.
    had = sum(cut.fixed.any() or not line.fixed for line in comparison.before.lines)
    dropped = int((cut.change == "dropped").sum())
    names = [was or name for name, was in zip(cut.line, cut.was, strict=True)]
    if len(cut) == 1:
        lost = f"loses {percent(cut.service_lost.iloc[0])} of its service"
        return Finding("1", "line cut", f"Line {names[0]} {'is dropped' if dropped else lost}.", "loss")
    text = f"{len(cut):,} of {had:,} lines "
    text += "are dropped" if dropped == len(cut) else "lose a third or more of their service"
    if 0 < dropped < len(cut):
        text += f", and {dropped:,} of them {'is' if dropped == 1 else 'are'} dropped"
    if len(cut) <= _MOST_NAMED + 1:
        text += f": {_some(names)}"
    elif comparison.shares:
        text += f". The busiest lines cut are {_some(names[:_MOST_NAMED])}"
    if taken := (comparison.lines.change == "dropped").sum() - dropped:
        text += f". Another {taken:,} {'is' if taken == 1 else 'are'} dropped, but taken over by other lines"
    return Finding(f"{len(cut):,}", "lines cut", f"{text}.", "loss")


def _stops(comparison: Comparison) -> Finding | None:
    stops, thinned = comparison.stops, len(comparison.losses.thinned_stops)
    had, lost = (stops.buses_an_hour_before > 0).sum(), stops.change.str.startswith("lost").sum()
    stranded = (stops.change == "lost, none nearby").sum()
    fewer = f"lose{_s(thinned)} a third or more of {'its' if thinned == 1 else 'their'} buses"
    if not lost:
        text = f"{thinned:,} of {had:,} stops {fewer}, though none loses them all."
        return Finding(f"{thinned:,}", f"stop{'s' * (thinned > 1)} cut", text, "loss") if thinned else None
    near = f"other service within {NEARBY_METRES} m"
    if lost == 1:
        text = f"1 of {had:,} stops loses its bus, and has {'no ' * int(stranded)}{near}."
    else:
        rest = (
            f"{stranded:,} of them {'has' if stranded == 1 else 'have'} no"
            if stranded
            else "all of them have"
        )
        rest = "none of them has" if stranded == lost else rest
        text = f"{lost:,} of {had:,} stops lose their bus, and {rest} {near}."
    if thinned:
        text += f" Another {thinned:,} {fewer}."
    return Finding(f"{lost:,}", "stop lost" if lost == 1 else "stops lost", text, "loss")
