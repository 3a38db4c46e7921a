"""A day's plan from the design of one period, as planners make it who can design only an hour."""

from __future__ import annotations

import math
from dataclasses import replace
from statistics import fmean

from tndp.measures.resources import resources
from tndp.model import Instance, Line, Plan
from tndp.model.day import Day, DayPlan, with_one_name_each
from tndp.network.timing import in_period, retimed
from tndp.redesign.rules import FREQUENCIES, frequencies
from tndp.scenario.matching import match_lines


def through_the_day(day: Day, period: int, plan: Plan) -> DayPlan:
    """`plan`'s routes in every period, beside today's lines that rest in its own.

    Each line's buses rise and fall as those of the line that it replaces do today, or else as the city's.
    """
    plans = [
        plan if at == period else _in_other(city, plan, day.existing[period])
        for at, city in enumerate(day.instances)
    ]
    return with_one_name_each(plans, day.hours)


def _in_other(city: Instance, plan: Plan, base: Plan) -> Plan:
    today, designed = {line.name: line for line in city.existing}, {line.name for line in base}
    lines = [line for line in city.existing if line.name not in designed]
    for change in match_lines(base, plan):
        if change.after is None:
            continue
        line = plan[change.after]
        if change.before is None:
            factor = resources(city.existing).bus_hours / resources(base).bus_hours
            lines.append(_listed(in_period(line, city.links), factor))
        elif own := today.get(base[change.before].name):
            runs = tuple(retimed(city.links, run.stops, run, own.directions) for run in line.directions)
            factor = fmean(frequencies(own)) / fmean(frequencies(base[change.before]))
            lines.append(own if change.kind == "same" else _listed(replace(line, directions=runs), factor))
    return tuple(lines)


def _listed(line: Line, factor: float) -> Line:
    """At the headway that a design may use which is nearest to `factor` times its buses."""
    wanted = factor * fmean(frequencies(line))
    return line.with_frequency(min(FREQUENCIES, key=lambda each: abs(math.log(each / wanted))))
