"""Every rule of a design, counted afresh in plain Python. Trips go by the textbook assignment."""

import cmath
import math
import statistics
from collections import Counter
from dataclasses import replace
from functools import lru_cache

import reference
from small_cities import expanded

import tndp

HEADWAYS = (2, 3, 4, 5, 6, 7.5, 10, 12, 15, 20, 30, 60)
SLACK = 1 + 1e-5


def needs(plan):
    """Bus-hours, km and buses."""
    hours = [
        sum(d.frequency * (sum(d.minutes) + max(3, sum(d.minutes) / 10)) / 60 for d in line.directions)
        for line in plan
    ]
    km = sum(d.frequency * sum(d.km) for line in plan for d in line.directions)
    return sum(hours), km, sum(math.ceil(each - 1e-5) for each in hours)


def route(line):
    return frozenset(d.stops for d in line.directions)


def rates(line):
    return {d.stops: d.frequency for d in line.directions}


def departures(lines):
    found = Counter()
    for d in (d for line in lines for d in line.directions):
        found.update(dict.fromkeys(d.stops, d.frequency))
    return found


def trips_from(city, plan, model, zones):
    """Their weighted minutes, and how many are unsatisfied."""
    if city.microzones:
        parents, city = expanded(city)
        zones = {at for at, parent in enumerate(parents) if parent in zones}
    demand = replace(city.demand, trips=city.demand.trips * [zone in zones for zone in city.demand.origin])
    totals = reference.assign(replace(city, demand=demand), (*plan, *city.fixed_lines), model)
    hours = (
        model.walk_weight * totals["access_hours"]
        + model.wait_weight * totals["waiting_hours"]
        + totals["in_vehicle_hours"]
    )
    penalties = (
        model.transfer_penalty * totals["transfers"] + model.unsatisfied_penalty * totals["unsatisfied"]
    )
    return 60 * hours + penalties, totals["unsatisfied"]


def broken_rules(city, plan, config):
    return broken_day([city], [1], [plan], config)


def broken_day(cities, hours, plans, config):
    """Each argument is by period."""
    wishes, today, found = config.design, [city.existing for city in cities], []
    for city, plan in zip(cities, plans, strict=True):
        resting = [x.with_frequency(0) for lines in today for x in lines]
        found += [
            *_lines(city, plan, config, resting),
            *_stops(city, plan, wishes),
            *_zones(city, plan, config),
        ]
        found += broken_standards(city, plan, config, resting) if wishes.standards else ()
    old, new = (day_needs(hours, x) for x in (today, plans))
    caps = (math.inf, math.inf, wishes.buses) if wishes.buses else [wishes.budget * x for x in old]
    if any(used > cap + 1e-6 for used, cap in zip(new, caps, strict=True)):
        found.append("budget")
    if caps[2] >= old[2]:
        found += _riders(cities, hours, plans, config)
    return [*found, *_spans(today, plans)]


def day_needs(hours, plans):
    bus_hours, km, buses = zip(*map(needs, plans), strict=True)
    return *(sum(h * x for h, x in zip(hours, each, strict=True)) for each in (bus_hours, km)), max(buses)


def _spans(today, plans):
    def span(name, of):
        return [at for at, plan in enumerate(of) if any(line.name == name for line in plan)]

    busy = [needs(plan)[0] for plan in today]
    for name in {line.name for plan in plans for line in plan}:
        if len({route(line) for plan in plans for line in plan if line.name == name}) > 1:
            yield f"{name}: other stops in another period"
        on = span(name, plans)
        gaps = set(range(on[0], on[-1])) - set(on)
        if on != span(name, today) and any(busy[gap] >= busy[at] for gap in gaps for at in on):
            yield f"{name}: rests, and is no peak line"


def _lines(city, plan, config, resting):
    wishes, today = config.design, {route(line): line for line in city.existing}
    any_period = {route(line): line for line in resting} | today
    xy, names = city.nodes.xy, [line.name.casefold() for line in (*plan, *city.fixed_lines)]
    if len(set(names)) < len(names):
        yield "a name stands twice"
    for line in plan:
        old, first = any_period.get(route(line)), line.directions[0]
        headways = {60 / d.frequency for d in line.directions}
        if not (len(headways) == 1 and headways <= set(HEADWAYS)) and not (old and rates(old) == rates(line)):
            yield f"{line.name}: headway"
        returns = len(line.directions) == 2 or math.dist(xy[first.stops[0]], xy[first.stops[-1]]) <= 0.4
        if not returns and not (old and first.frequency <= old.directions[0].frequency):
            yield f"{line.name}: its buses do not come back"
        if line.name != old.name if old else line.name in {other.name for other in city.lines}:
            yield f"{line.name}: name"
        for d in () if old else line.directions:
            if not config.model.min_length - 1e-6 <= sum(d.km) <= config.model.max_length + 1e-6:
                yield f"{line.name}: length"
            if not city.links.open_to_buses.issuperset(zip(d.stops, d.stops[1:], strict=False)):
                yield f"{line.name}: off the streets"
    by_name = {line.name: line for line in plan}
    for old in city.existing:
        new = by_name.get(old.name)
        if old.name in wishes.keep and new != old:
            yield f"{old.name}: not kept"
        if (old.name in wishes.keep_stops or wishes.frequencies_only) and not (
            new and route(new) == route(old)
        ):
            yield f"{old.name}: stops not kept"
        if old.name in wishes.protect and not (
            new and all(rates(new).get(x, 0) >= f for x, f in rates(old).items())
        ):
            yield f"{old.name}: not protected"
    retimed = sum(rates(line) != rates(today[route(line)]) for line in plan if route(line) in today)
    if wishes.max_headway_changes is not None and retimed > wishes.max_headway_changes:
        yield "changed headways"
    before, after = set(today), set(map(route, plan))
    most = 0 if wishes.frequencies_only else wishes.max_changes
    if most is not None and max(len(before - after), len(after - before)) > most:
        yield "changes"


def _stops(city, plan, wishes):
    xy, stops = city.nodes.xy, departures(city.existing)

    def served(stop, service, least):
        return any(
            math.dist(xy[stop], xy[other]) <= 0.4 and n >= least - 1e-9 for other, n in service.items()
        )

    before, after = departures(city.lines), departures((*plan, *city.fixed_lines))
    kept = sum(served(stop, after, min(2, before[stop])) for stop in stops)
    if wishes.stops_kept and kept < wishes.stops_kept * len(stops) - 1e-9:
        yield "stops kept"
    for stop, buses in stops.items() if wishes.remote_stops else ():
        remote = (
            min(
                math.dist(xy[stop], xy[node])
                for node in (expanded(city)[1] if city.microzones else city).connectors.node
            )
            > 1
        )
        if remote and not served(stop, departures(plan), wishes.remote_stops * buses):
            yield f"remote stop {stop}"


@lru_cache(8)
def _uncut_by_zone(city, plan, model):
    uncut = model.model_copy(update={"unsatisfied_penalty": max(600, model.unsatisfied_penalty)})
    return [trips_from(city, plan, uncut, {zone})[0] for zone in range(len(city.zones.ids))]


def _zones(city, plan, config):
    wishes = config.design
    old, new = (_uncut_by_zone(city, tuple(x), config.model) for x in (city.existing, plan))
    if wishes.worst_zone and any(b > a * wishes.worst_zone * SLACK for a, b in zip(old, new, strict=True)):
        yield "worst zone"


def _riders(cities, hours, plans, config):
    """The guards that hold with today's budget or more."""
    wishes, minutes_before, minutes_after = config.design, 0, 0
    for city, length, plan in zip(cities, hours, plans, strict=True):
        today, zones = city.existing, range(len(city.zones.ids))
        old, new = (trips_from(city, x, config.model, zones) for x in (today, plan))
        minutes_before, minutes_after = minutes_before + length * old[0], minutes_after + length * new[0]
        if wishes.guard_unsatisfied and new[1] > old[1] * SLACK:
            yield "unsatisfied"
        before, after = (
            tndp.evaluate(city, x, config=config, keep_frequencies=True).terms.overloaded_passenger_km
            for x in (today, plan)
        )
        if wishes.guard_overload and today and after > before * SLACK:
            yield "overload"
    if minutes_after > minutes_before * SLACK:
        yield "worse than today"


def turns(city, direction):
    """Those of over 150 degrees."""
    for three in zip(direction.stops, direction.stops[1:], direction.stops[2:], strict=False):
        a, b, c = (complex(*city.nodes.xy[stop]) for stop in three)
        if a != b != c and abs(math.degrees(cmath.phase((c - b) / (b - a)))) > 150:
            yield three


def broken_standards(city, plan, config, resting=()):
    """Each at its default, named by its key. `resting` are today's lines of any period, with no buses."""
    xy, today = city.nodes.xy, {route(line): line for line in (*resting, *city.existing)}
    runs, all_day = ([d for line in x for d in line.directions] for x in (city.existing, today.values()))
    ends = {d.stops[end] for d in all_day for end in (0, -1)} | {
        city.nodes.index[x] for x in config.design.termini
    }
    ends |= {s for line in city.fixed_lines if line.mode != "tram" for d in line.directions for s in d.stops}
    longest = max(
        60, statistics.quantiles([sum(d.minutes) for d in runs], n=10, method="inclusive")[-1] if runs else 0
    )
    rarest = 60 if runs and statistics.median(60 / d.frequency for d in runs) > 30 else 30
    for line, d in ((x, d) for x in plan for d in x.directions):
        if old := today.get(route(line)):
            if d.frequency < rates(old)[d.stops] / 2:
                yield "headway_standard"
            continue
        if runs and any(min(math.dist(xy[d.stops[at]], xy[end]) for end in ends) > 0.2 for at in (0, -1)):
            yield "termini_metres"
        if sum(d.minutes) > longest:
            yield "running_minutes"
        if set(turns(city, d)) - {turn for run in all_day for turn in turns(city, run)}:
            yield "sharpest_turn"
        if 60 / d.frequency > rarest:
            yield "headway_standard"

    def best_near(point, service):
        return max((n for stop, n in service.items() if math.dist(point, xy[stop]) <= 0.4), default=0)

    buses, before, after = (
        departures(city.existing),
        departures(city.lines),
        departures((*plan, *city.fixed_lines)),
    )
    if sum(best_near(xy[stop], after) >= min(before[stop] / 2, 12) for stop in buses) < 0.95 * len(buses):
        yield "service_kept"
    if any(n > max(60, 1.5 * buses[stop]) for stop, n in departures(plan).items()):
        yield "stop_room"
    homes = zip(city.people.coordinates, city.people.counts["population"], strict=True) if city.people else ()
    near = [(n, best_near(home, after) > 0) for home, n in homes if best_near(home, before)]
    if sum(n for n, still in near if still) < 0.98 * sum(n for n, _ in near):
        yield "residents_kept"

    def fullest(lines):
        loads = tndp.evaluate(city, lines, config=config, keep_frequencies=True).loads
        ways = (
            way
            for line, load in zip(lines, loads, strict=True)
            for way in zip(line.directions, load, strict=True)
        )
        return max((max(load) / d.frequency / config.model.vehicle_capacity for d, load in ways), default=0)

    if fullest(plan) > max(1, fullest(city.existing)) * 1.0001:
        yield "load_standard"
