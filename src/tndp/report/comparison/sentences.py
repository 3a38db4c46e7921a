"""The few plain sentences with which the page and the command open."""

from __future__ import annotations

from typing import NamedTuple

from tndp.measures.accessibility import FREQUENT_MINUTES, JOB_MINUTES
from tndp.report.comparison.words import differs, from_to, more_or_less, percent, relative, signed
from tndp.scenario.comparison import Comparison
from tndp.scenario.places import NEARBY_METRES
from tndp.scenario.summary import gain_survives
from tndp.study.results import counted

_DEMAND = {
    "observed": "The trips were observed, as the instance states.",
    "modelled": "The demand is modelled, not observed: trip times, gains and losses are estimates.",
    "generated": "The demand is generated, not observed: these figures describe no real riders.",
    "": "The instance does not say whether its demand is observed or modelled.",
}
_NOTABLE_SHARE = 0.005


class Finding(NamedTuple):
    """A figure, what it counts, and its sentence. `tone` is gain, loss or empty."""

    figure: str
    label: str
    sentence: str
    tone: str = ""


def findings(comparison: Comparison) -> list[Finding]:
    """What riders gain, what that takes, and who loses: six at most."""
    if comparison.shares:
        found = [_trip(comparison), _cost(comparison), _shares(comparison), _worst_area(comparison)]
    else:
        found = [Finding("?", "trip time", "Trip times are unknown, as no trips were given.")]
        found += [_cost(comparison), _lines(comparison), _thinned(comparison)]
    return [*found, _stops(comparison), *_access(comparison)]


def glossary(comparison: Comparison) -> list[str]:
    """What the findings' few special words mean."""
    model, found = comparison.config.model, []
    if comparison.shares:
        waiting = "" if model.wait_weight == 1 else f", a minute's wait as {model.wait_weight:g}"
        found.append(
            "Minutes as riders feel them run from door to door, and count a minute's walk as "
            f"{model.walk_weight:g}{waiting} and a change of line as {model.transfer_penalty:g}."
        )
    if comparison.after.access.groups:
        found.append(
            f"A frequent service comes every {FREQUENT_MINUTES} minutes or better. "
            "Residents and jobs are those of the zones in the data."
        )
    return found


def cautions(comparison: Comparison) -> list[str]:
    """The kind of demand, and all that may make a figure mislead."""
    city = comparison.instance
    demand = [_DEMAND[city.demand_kind]] if comparison.shares else []
    return [*demand, *comparison.warnings, *(f"From the import: {text}" for text in city.warnings)]


def _tone(worse_by: float) -> str:
    return "" if not worse_by else "loss" if worse_by > 0 else "gain"


def _trip(comparison: Comparison) -> Finding:
    before, after = comparison.before, comparison.after
    old, new = before.trip_minutes, after.trip_minutes
    if f"{old:.2f}" == f"{new:.2f}":
        verb = "barely changes" if differs(old, new) else "does not change"
        text = f"The average trip {verb}: {new:,.1f} minutes as riders feel them"
        return Finding(relative(old, new), "trip time", f"{text}{_crowding(comparison)}.")
    text = f"The average trip takes {more_or_less(old, new)} time, {from_to(old, new)} minutes"
    text += " as riders feel them"
    return Finding(relative(old, new), "trip time", f"{text}{_crowding(comparison)}.", _tone(new - old))


def _crowding(comparison: Comparison) -> str:
    before, after = comparison.before.crowded, comparison.after.crowded
    if not (before and after):
        return ""
    old, new = before.evaluation.trip_minutes, after.evaluation.trip_minutes
    change = f"{more_or_less(old, new)} time" if differs(old, new) else "the same time"
    opening = {
        True: "The gain survives crowding: with",
        False: "The gain does not survive crowding: with",
        None: "With",
    }[gain_survives(comparison)]
    if differs(old, new) and abs(new / old - 1) < before.drift + after.drift:
        opening = "Crowding makes it too close to call: with"
    return f". {opening} waits for full buses counted, the trip takes {change}"


def _cost(comparison: Comparison) -> Finding:
    before, after = comparison.before, comparison.after

    def change(old: float, new: float) -> str:
        return " (the same)" if not differs(old, new) else f" ({more_or_less(old, new)})" if old else ""

    extra = after.buses - before.buses
    buses = f"{abs(extra):,} {'more' if extra > 0 else 'fewer'}" if extra else "as many as before"
    buses = buses if before.buses else "none before"
    text = (
        f"That needs {after.buses:,} bus{'es' * (after.buses != 1)} ({buses}), "
        f"which in each hour run {after.vehicle_km:,.0f} km{change(before.vehicle_km, after.vehicle_km)} "
        f"and {after.bus_hours:,.{0 if after.bus_hours >= 100 else 1}f} bus-hours"
        f"{change(before.bus_hours, after.bus_hours)}."
    )
    return Finding(signed(extra), "bus" if abs(extra) == 1 else "buses", text)


def _shares(comparison: Comparison) -> Finding:
    assert comparison.shares
    gain, lose = comparison.shares.gain, comparison.shares.lose
    if not gain[2] and not lose[2]:
        return Finding("0%", "of trips lose", "No trip gains or loses more than 2 minutes.")
    winners = f"{percent(gain[2])} of trips gain" if gain[2] else "no trip gains"
    losers = f"{percent(lose[2])} lose" if lose[2] else "none loses"
    if lose[2] and not gain[2]:
        losers = f"{percent(lose[2])} of trips lose"
    text = f"{winners} more than 2 minutes, and {losers} that much"
    if lose[2]:
        text += f"; {f'{percent(lose[10])} lose' if lose[10] else 'none loses'} more than 10"
    figure = percent(lose[2]).replace("under ", "<").replace("over ", ">")
    return Finding(figure, "of trips lose", f"{text[0].upper()}{text[1:]}.", _tone(lose[2]))


def _worst_area(comparison: Comparison) -> Finding:
    zones = comparison.zones[comparison.zones.minutes_before > 0]
    ratio = zones.minutes_after / zones.minutes_before
    if zones.empty or ratio.max() < 1.0005:
        return Finding("0", "areas lose", "In no area does the average trip take longer.")
    worst = zones.loc[ratio.idxmax()]
    old, new = worst.minutes_before, worst.minutes_after
    place = f"around {worst.near}" if worst.near else f"zone {worst.zone}"
    text = (
        f"The area hit hardest is {place}, where the average trip takes {more_or_less(old, new, 'longer')}, "
        f"{from_to(old, new)} minutes."
    )
    return Finding(relative(old, new), "worst area", text, "loss")


def _stops(comparison: Comparison) -> Finding:
    stops = comparison.stops
    had, lost = (stops.buses_an_hour_before > 0).sum(), stops.change.str.startswith("lost").sum()
    stranded, new = (stops.change == "lost, none nearby").sum(), (stops.change == "new").sum()
    gained = f"{counted(new, 'stop')} with no bus get{'s' * int(new == 1)} one"
    if not lost:
        text = "No stop loses its bus" + (f", and {gained}" if new else "")
        return Finding("0", "stops lost", f"{text}.")
    near = f"other service within {NEARBY_METRES} m"
    if lost == 1:
        text = f"1 of {had:,} stops loses its bus, and has {'no ' * int(stranded)}{near}"
    else:
        rest = (
            f"{stranded:,} of them {'has' if stranded == 1 else 'have'} no"
            if stranded
            else "all of them have"
        )
        text = f"{lost:,} of {had:,} stops lose their bus, and {rest} {near}"
    text += f"; {gained}." if new else "."
    return Finding(f"{lost:,}", "stop lost" if lost == 1 else "stops lost", text, "loss")


def _thinned(comparison: Comparison) -> Finding:
    more, fewer = ((comparison.stops.change == kind).sum() for kind in ("more buses", "fewer buses"))
    text = f"Buses come more often at {counted(more, 'stop')}, and less often at {fewer:,}."
    return Finding(f"{fewer:,}", "stops with fewer buses", text, _tone(fewer))


def _lines(comparison: Comparison) -> Finding:
    kinds = comparison.lines.change
    counts = [f"{count:,} {kind}" for kind, count in sorted(kinds[kinds != "same"].value_counts().items())]
    text = f"The lines that change: {', '.join(counts)}." if counts else "No line changes."
    return Finding(f"{(kinds != 'same').sum():,}", "lines change", text)


def _access(comparison: Comparison) -> list[Finding]:
    if not comparison.after.access.groups:
        return []
    old, new = comparison.before.access.groups[0], comparison.after.access.groups[0]
    if new.name != "residents":
        return []

    def near(before: float, after: float, service: str) -> str:
        first, second = (f"{value / new.people:.1%}" for value in (before, after))
        return f"{second} {service} ({'as before' if first == second else f'{first} before'})"

    homes = (
        f"{near(old.near_any, new.near_any, f'of residents live within {NEARBY_METRES} m of a service')}, "
        f"and {near(old.near_frequent, new.near_frequent, 'of a frequent one')}."
    )
    was, now = old.jobs_reached, new.jobs_reached
    change = round(new.near_any - old.near_any)
    coverage = Finding(signed(change), "residents near a stop", homes, _tone(-change))
    if was is None or now is None:
        return [coverage]
    jobs = more_or_less(was, now, less="fewer") if was else "none before"
    jobs = jobs if differs(was, now) else "as before"
    reach = f"The average resident can reach {now:,.0f} jobs in {JOB_MINUTES} minutes ({jobs})."
    # A gain in the average must not hide the people who lose their service.
    if -change >= _NOTABLE_SHARE * new.people:
        return [coverage._replace(sentence=f"{homes} {reach}")]
    tone = _tone(round(1000 * (was - now) / (was or 1)))
    return [Finding(relative(was, now) or signed(now), "jobs in reach", f"{reach} {homes}", tone)]
