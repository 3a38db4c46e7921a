"""The few plain sentences with which the page and the command open."""

from __future__ import annotations

from tndp.measures.accessibility import FREQUENT_MINUTES, JOB_MINUTES
from tndp.measures.evaluator import HORIZON_MINUTES
from tndp.report.comparison.day import day_span, worst_period, year_finding
from tndp.report.comparison.losers import losses
from tndp.report.comparison.riders import forecast_findings
from tndp.report.comparison.words import (
    Finding,
    differs,
    figure,
    from_to,
    more_or_less,
    percent,
    relative,
    signed,
)
from tndp.scenario.comparison import Comparison
from tndp.scenario.day import DayComparison
from tndp.scenario.places import NEARBY_METRES
from tndp.scenario.summary import gain_survives
from tndp.scenario.trips import THRESHOLDS
from tndp.study.results import counted

# A plan that changes under this share of the trips is local: the city's average says little about it.
_LOCAL_SHARE = 0.25
_LINE_CHANGES = {
    "dropped": "dropped",
    "new": "new",
    "rerouted": "rerouted",
    "new headway": "more or less often",
    "retimed": "quicker or slower",
}


def findings(comparison: Comparison) -> dict[str, list[Finding]]:
    """By heading: first who loses, then what riders gain and what that takes."""
    if comparison.shares:
        local = _touched(comparison)
        overall = [local, _trip(comparison)] if local else [_trip(comparison), _shares(comparison)]
    else:
        overall = [Finding("?", "trip time", "Trip times are unknown, as no trips were given.")]
    overall += [*_access(comparison), _lines(comparison), _cost(comparison)]
    losers = losses(comparison)
    if isinstance(comparison, DayComparison):
        losers += worst_period(comparison)
        overall.append(year_finding(comparison))
    return {"Who loses": losers, "Overall": overall + forecast_findings(comparison)}


def glossary(comparison: Comparison) -> list[str]:
    """What the findings' few special words mean."""
    model, found = comparison.config.model, []
    if comparison.shares:
        waiting = "" if model.wait_weight == 1 else f", a minute's wait as {model.wait_weight:g}"
        found.append(
            "Minutes as riders feel them run from door to door, and count a minute's walk as"
            f" {model.walk_weight:g}{waiting} and a change of line as {model.transfer_penalty:g}. The city's"
            f" average counts a trip at {model.unsatisfied_penalty:g} minutes at most; an area's counts it in"
            f" full, up to {max(HORIZON_MINUTES, model.unsatisfied_penalty):g}."
        )
    if comparison.after.access.groups:
        found.append(
            f"A frequent service comes every {FREQUENT_MINUTES} minutes or better. "
            "Residents and jobs are those of the zones in the data."
        )
    return found


def period(comparison: Comparison) -> str:
    """Which hour the figures are for."""
    if isinstance(comparison, DayComparison):
        return day_span(comparison)
    city = comparison.instance
    if not city.window:
        return "The figures are for one hour of service; the data do not say which."
    day = f" on {city.date}" if city.date else ""
    return f"The figures are for an average hour between {city.window.replace('-', ' and ')}{day}."


def _tone(worse_by: float) -> str:
    return "" if not worse_by else "loss" if worse_by > 0 else "gain"


def _trip(comparison: Comparison) -> Finding:
    before, after = comparison.before, comparison.after
    old, new = before.trip_minutes, after.trip_minutes
    if f"{old:.2f}" == f"{new:.2f}":
        verb = "barely changes" if differs(old, new) else "does not change"
        text, tone = f"The average trip {verb}: {new:,.1f} minutes", ""
    else:
        text = f"The average trip takes {more_or_less(old, new)} time, {from_to(old, new)} minutes"
        tone = _tone(new - old)
    text += f" as riders feel them{_crowding(comparison)}."
    was, now = before.spread_trip_minutes, after.spread_trip_minutes
    if was and now and (differs(was, now) or differs(old, new)):
        change = more_or_less(was, now) if differs(was, now) else "the same"
        text += f" With each area's trips spread over its stops, it takes {change} time."
        # A gain that spreading undoes is not shown as one.
        tone = tone if tone == _tone(now - was) else ""
    return Finding(relative(old, new), "trip time", text, tone)


def _touched(comparison: Comparison) -> Finding | None:
    """For a local plan, the trips that it changes and their own gains and losses."""
    touched, trips = comparison.touched, comparison.before.evaluation.terms.trips
    count = touched.gaining + touched.losing
    if not 0.5 <= count < _LOCAL_SHARE * trips:
        return None

    def side(number: float, minutes: float, verb: str) -> str:
        if number < 0.5:
            return f"none {verb}s"
        return f"{number:,.0f} {verb}{'s' * (round(number) == 1)} {minutes / number:,.1f} minutes on average"

    text = (
        f"The plan touches {counted(round(count), 'trip')} an hour, {percent(count / trips)} of all: "
        f"{side(touched.gaining, touched.minutes_gained, 'gain')}, "
        f"and {side(touched.losing, touched.minutes_lost, 'lose')}."
    )
    assert comparison.shares
    # A mean hides the few who lose much.
    for limit in reversed(THRESHOLDS):
        if losers := round(comparison.shares.lose[limit] * trips):
            text += f" Of those, {losers:,} lose{'s' * (losers == 1)} more than {limit} minutes."
            break
    change = (touched.minutes_lost - touched.minutes_gained) / count
    return Finding(signed(change, 1, " min"), "per trip touched", text, _tone(round(change, 1)))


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
    needs, each = (
        ("At its busiest the", "the average") if isinstance(comparison, DayComparison) else ("The", "each")
    )
    text = (
        f"{needs} network needs {after.buses:,} bus{'es' * (after.buses != 1)} ({buses}), "
        f"which in {each} hour run {after.vehicle_km:,.0f} km{change(before.vehicle_km, after.vehicle_km)} "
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
    return Finding(figure(lose[2]), "of trips lose", f"{text[0].upper()}{text[1:]}.", _tone(lose[2]))


def _lines(comparison: Comparison) -> Finding:
    kinds, stops = comparison.lines.change, comparison.stops.change
    counts = [
        f"{count:,} {words}" for kind, words in _LINE_CHANGES.items() if (count := (kinds == kind).sum())
    ]
    text = f"The lines that change: {', '.join(counts)}." if counts else "No line changes."
    if more := stops.isin(["more buses", "new"]).sum():
        new = (stops == "new").sum()
        text += f" Buses come more often at {counted(more, 'stop')}"
        text += f", of which {new:,} had none." if new else "."
    changed = (kinds != "same").sum()
    return Finding(f"{changed:,}", "line changes" if changed == 1 else "lines change", text)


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
    tone = _tone(round(1000 * (was - now) / (was or 1)))
    return [Finding(relative(was, now) or signed(now), "jobs in reach", f"{reach} {homes}", tone)]
