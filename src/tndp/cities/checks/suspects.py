"""What is legal in an instance but probably not meant: wrong units, swapped axes, demand out of reach."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from tndp.cities.checks.reach import cut_off_nodes, dead_ends_for_buses, least_costs
from tndp.errors import Fault, some
from tndp.model import Instance, Links, Nodes
from tndp.model.config import ModelSettings
from tndp.model.instance import Floats

# For each mode, in km/h: the least and most for the median link, and the most for any link.
_SPEEDS = {"bus_minutes": (5, 90, 150), "walk_minutes": (2, 8, 20)}
_LINE_SPEEDS = (3, 200)
_MOST_DEPARTURES = 90
_LONGEST_CONNECTOR = 60
_FAR_KM = 100
_UNITS = "Check that lengths are in km and times in minutes"


def find_suspects(instance: Instance, model: ModelSettings) -> Iterator[Fault]:
    """Warnings, each under the bare name of the file that it concerns."""
    yield from wrong_units(instance)
    yield from _lines(instance)
    yield from _parts(instance)
    yield from _access(instance)
    yield from _demand(instance, model)


def wrong_units(instance: Instance) -> Iterator[Fault]:
    """Those of the warnings that point to wrong units or swapped axes. They are quick to find."""
    yield from _positions(instance)
    yield from _lengths(instance.nodes, instance.links)
    yield from _speeds(instance)


def _named(ids: Sequence[str], positions: NDArray[np.integer]) -> str:
    return some([ids[position] for position in positions])


def _straight_km(nodes: Nodes, links: Links) -> Floats:
    return np.linalg.norm(nodes.xy[links.tail] - nodes.xy[links.head], axis=1)


def _spread(ratios: Floats) -> float:
    return float(np.ptp(np.quantile(np.log(ratios), (0.25, 0.75))))


def _positions(instance: Instance) -> Iterator[Fault]:
    """Single nodes or zones far from the city, which is where the median node is."""
    nodes = instance.nodes
    centre = np.median(nodes.coordinates, axis=0)
    flat = replace(nodes, coordinates=centre[None])

    def km_from_centre(points: Floats) -> Floats:
        return np.linalg.norm(flat.to_km(points) - flat.xy, axis=1)

    far = max(_FAR_KM, 20 * float(np.median(km_from_centre(nodes.coordinates))))
    for what, places in (("node", nodes), ("zone", instance.zones)):
        if what == "zone" and places.coordinates is nodes.coordinates:
            continue
        away = np.flatnonzero(km_from_centre(places.coordinates) > far)
        if len(away):
            swapped = (km_from_centre(places.coordinates[away, ::-1]) <= far).all()
            axes = "lon and lat" if nodes.geographic else "x and y"
            remedy = f"Their {axes} seem to be swapped" if swapped else "Check their coordinates"
            problem = f"over {far:,.0f} km from the middle of the network: {what} {_named(places.ids, away)}"
            yield Fault(f"{what}s.csv", None, problem, remedy)


def _lengths(nodes: Nodes, links: Links) -> Iterator[Fault]:
    """No link is shorter than the straight line, and few are much longer."""
    straight = _straight_km(nodes, links)
    known = (straight > 0) & (links.km > 0)
    if not known.any():
        return
    ratio = float(np.median(links.km[known] / straight[known]))
    if nodes.geographic and known.sum() >= 30 and (np.abs(nodes.coordinates[:, 0]) <= 90).all():
        # Swapping stretches the map one way, so that length over distance varies with a link's bearing.
        other = _straight_km(replace(nodes, coordinates=nodes.coordinates[:, ::-1]), links)
        as_given, swapped = (_spread(links.km[known] / km[known]) for km in (straight, other))
        if as_given > 0.02 and swapped < 0.75 * as_given:
            problem = "the links' lengths fit the map much better with lon as lat"
            yield Fault("nodes.csv", None, problem, "Check whether lon and lat are swapped")
            return
    if not 0.8 < ratio < 5:
        problem = f"the median link is {ratio:.3g} times as long as the straight line between its nodes"
        yield Fault(
            "links.csv", None, problem, "Check that `km` is in km, and the nodes in degrees or km, not metres"
        )


def _speeds(instance: Instance) -> Iterator[Fault]:
    links, ids = instance.links, instance.nodes.ids
    for column, (least, most, top) in _SPEEDS.items():
        minutes = getattr(links, column)
        timed = np.flatnonzero((minutes >= 0) & (links.km > 0))
        if not len(timed):
            continue
        km = links.km.copy()
        if column == "walk_minutes":
            # People on foot need not follow a bus round the block.
            bent = [links.index[pair] for pair in instance.bends if pair in links.index]
            km[bent] = _straight_km(instance.nodes, links)[bent]
        with np.errstate(divide="ignore", invalid="ignore"):
            speeds = 60 * km[timed] / minutes[timed]
        if not least <= (median := np.median(speeds)) <= most:
            yield Fault("links.csv", None, f"`{column}` gives a median speed of {median:.3g} km/h", _UNITS)
        elif fast := [f"{ids[links.tail[at]]} to {ids[links.head[at]]}" for at in timed[speeds > top]]:
            yield Fault("links.csv", None, f"`{column}` gives over {top} km/h on link {some(fast)}", _UNITS)
    if np.isnan(links.bus_minutes).all():
        yield Fault("links.csv", None, "no link is open to buses", "Fill in `bus_minutes`")


def _lines(instance: Instance) -> Iterator[Fault]:
    least, most = _LINE_SPEEDS
    runs = [(line.name, direction) for line in instance.lines for direction in line.directions]
    routes: dict[tuple[tuple[int, ...], ...], str] = {}
    repeats = [
        line.name
        for line in instance.lines
        if routes.setdefault(tuple(sorted(d.stops for d in line.directions)), line.name) != line.name
    ]
    suspects = (
        (
            [name for name, run in runs if run.frequency > _MOST_DEPARTURES],
            f"over {_MOST_DEPARTURES} departures an hour",
            "Check that `frequency` is per hour, not per day or a headway",
        ),
        (
            [name for name, run in runs if 0 < run.frequency < 0.2],
            "under one departure in five hours",
            "Check that `frequency` is per hour, not per minute or a headway",
        ),
        (
            [name for name, run in runs if run.frequency == 0],
            "a frequency of 0",
            "Nobody rides it unless it gets a frequency",
        ),
        (
            [
                name
                for name, run in runs
                if not least * run.duration <= 60 * run.length <= most * run.duration
            ],
            f"a mean speed under {least} or over {most} km/h",
            _UNITS,
        ),
        (repeats, "the same stops as an earlier line", "Both run; remove one if it is a mistake"),
    )
    for names, problem, remedy in suspects:
        if names:
            yield Fault("lines.csv", None, f"{problem} on line {some(list(dict.fromkeys(names)))}", remedy)


def _parts(instance: Instance) -> Iterator[Fault]:
    ids = instance.nodes.ids
    if len(cut_off := cut_off_nodes(instance)):
        problem = f"cut off from the rest, one way or both: node {_named(ids, cut_off)}"
        yield Fault("links.csv", None, problem, "Links are directed: add a row for each way")
    if len(dead_ends := np.setdiff1d(dead_ends_for_buses(instance), cut_off)):
        problem = f"a bus from the main streets cannot both reach and leave node {_named(ids, dead_ends)}"
        yield Fault("links.csv", None, problem, "Add the missing links if new routes should serve them")
    if instance.nodes.terminal.sum() < 2:
        yield Fault("nodes.csv", None, "fewer than two nodes may end a route", "Set `terminal` to 1 for more")


def _access(instance: Instance) -> Iterator[Fault]:
    connectors, micro, ids = instance.connectors, instance.microzones, instance.zones.ids
    spread = micro.zone if micro else np.zeros(0, np.int32)
    if len(alone := np.setdiff1d(np.arange(len(ids)), np.append(connectors.zone, spread))):
        problem = f"no access to the network from zone {_named(ids, alone)}"
        yield Fault("connectors.csv", None, problem, "Add a connector, or its trips stay unsatisfied")
    far = {"connectors.csv": np.setdiff1d(connectors.zone[connectors.minutes > _LONGEST_CONNECTOR], spread)}
    if micro:
        # A remote hamlet in a zone is no mistake. Wrong units make all of its walks long.
        far["microzones.csv"] = np.setdiff1d(spread, spread[micro.minutes <= _LONGEST_CONNECTOR])
    for file, zones in far.items():
        if len(zones):
            problem = f"a walk of over {_LONGEST_CONNECTOR} minutes from zone {_named(ids, zones)}"
            yield Fault(file, None, problem, "Check that `minutes` is not in seconds or metres")


def _demand(instance: Instance, model: ModelSettings) -> Iterator[Fault]:
    demand = instance.demand
    total = demand.trips.sum()
    if not total:
        yield Fault("demand.csv", None, "there are no trips", "Add rows of from,to,trips before a design")
        return
    costs = least_costs(instance, model)
    whole = ~np.isin(demand.origin, instance.microzones.zone if instance.microzones else [])
    limit = model.unsatisfied_penalty
    kinds = (
        (np.isinf(costs), "have no path, so no plan could serve them", "Connect their zones"),
        (
            np.isfinite(costs) & (costs > limit),
            f"cost over {limit:g} minutes even by a direct bus, so no plan could serve them",
            "Check the times, or raise `model.unsatisfied_penalty`",
        ),
        (
            whole & (demand.origin == demand.destination),
            "stay within one zone",
            "They are left out of every result. `tndp refine` adds microzones, with which they count",
        ),
    )
    for pairs, problem, remedy in kinds:
        if trips := demand.trips[pairs].sum():
            amount = f"{trips:,.0f}" if trips >= 10 else f"{trips:.2g}"
            yield Fault("demand.csv", None, f"{amount} trips ({100 * trips / total:.3g}%) {problem}", remedy)
