"""A plan, with the fixed lines, as GeoJSON and as a GTFS feed."""

from __future__ import annotations

import difflib
from collections.abc import Sequence
from dataclasses import replace
from importlib.resources import files
from pathlib import Path

import numpy as np

from tndp.errors import TndpError
from tndp.io.geojson import line_features, write_geojson
from tndp.io.gtfs.export import write_gtfs
from tndp.io.gtfs.schedule.dates import choose_dates
from tndp.io.gtfs.schedule.writing import write_timetable
from tndp.io.outputs import Outputs
from tndp.model import Instance
from tndp.model.config import ModelSettings
from tndp.model.day import Day, DayPlan
from tndp.scenario.periods import by_period
from tndp.scenario.plans import Source, check_choices, read_source


def with_plans(
    day: Day, plan: Source | None, date: str | None, window: str | None
) -> tuple[Day, DayPlan, list[str]]:
    """The day with a plan's fixed lines, its buses in each period, and notes on how it was read."""
    read = read_source(day.existing if plan is None else plan, day, date, window)
    check_choices(date, window, *read)
    day = replace(day, instances=tuple(each.instance for each in read))
    return day, tuple(each.lines for each in read), by_period(day.periods, [each.notes for each in read])


def export_plans(
    day: Day,
    plans: DayPlan,
    model: ModelSettings,
    outputs: Outputs,
    *,
    geojson: Path | None = None,
    gtfs: Path | None = None,
    timetable: bool = False,
    dates: Sequence[str] | None = None,
    weekdays: str | None = None,
    timezone: str | None = None,
    centre: tuple[float, float] | None = None,
) -> list[str]:
    """Write the plans at their own frequencies, and return notes for the user. See `tndp.export`."""
    if not (geojson or gtfs):
        raise TndpError("nothing to write. Give --geojson FILE, --gtfs FILE or both.")
    if geojson == gtfs or any(path and path.is_dir() for path in (geojson, gtfs)):
        raise TndpError(
            "--geojson and --gtfs each need a file of their own, such as plan.geojson and plan.zip."
        )
    if not gtfs and (timetable or dates or weekdays):
        raise TndpError("a timetable and its dates belong to a GTFS feed. Give --gtfs FILE.")
    layer, feed = (outputs.file(path) if path else None for path in (geojson, gtfs))
    placed = replace(day, instances=tuple(_on_the_globe(instance, centre) for instance in day.instances))
    lines = [(*plan, *city.fixed_lines) for plan, city in zip(plans, day.instances, strict=True)]
    notes = []
    if feed and timezone is not None:
        _check_timezone(timezone)
    if feed and (timetable or dates or weekdays or not day.plain):
        running = choose_dates(day.instances[0], dates, weekdays)
        with feed.writing() as scratch:
            notes += write_timetable(placed, lines, scratch, running, timezone or _own_timezone(day))
        notes += [] if dates else ["Its dates are placeholders: --dates FIRST LAST sets them."]
    elif feed:
        with feed.writing() as scratch:
            write_gtfs(placed.instances[0], lines[0], scratch, timezone or "UTC")
    if layer:
        # Only the loads need the kernel, which takes a while to load.
        from tndp.measures.evaluator import Evaluator

        features = []
        for period, city, on_globe, plan in zip(
            day.periods, day.instances, placed.instances, plans, strict=True
        ):
            result = Evaluator(city, model).evaluate(plan, keep_frequencies=True)
            loads = (*result.loads, *result.fixed_loads)
            features += line_features(on_globe, (*result.lines, *city.fixed_lines), loads, period)
        with layer.writing() as scratch:
            write_geojson(day.instances[0], features, scratch)
    if idle := sum(not run.frequency for own in lines for line in own for run in line.directions):
        notes.append(
            f"Directions with a frequency of 0 carry nobody and are in no GTFS feed: there are {idle}."
        )
    return notes


def _timezones() -> list[str]:
    """The IANA list, as GTFS demands. A system's own list adds names such as `localtime`."""
    return sorted(set((files("tzdata") / "zones").read_text("ascii").split()) - {"Factory"})


def _own_timezone(day: Day) -> str:
    """The first agency's, to which the import moved all times."""
    named = (agency.agency_timezone for city in day.instances for agency in city.source.agencies)
    return next(filter(_timezones().__contains__, named), "UTC")


def _check_timezone(name: str) -> None:
    zones = _timezones()
    if name not in zones:
        place = name.strip().replace(" ", "_").casefold()
        close = [zone for zone in zones if f"/{zone}".casefold().endswith(f"/{place}")]
        example = next(iter(close or difflib.get_close_matches(name, zones, 1, 0.8)), "Europe/Rome")
        raise TndpError(f"unknown time zone {name!r}. Give a name such as {example}.")


def _on_the_globe(instance: Instance, centre: tuple[float, float] | None) -> Instance:
    nodes = instance.nodes
    if nodes.geographic:
        if centre:
            raise TndpError("the nodes have lon,lat already. Leave out --centre.")
        return instance
    if centre is None:
        raise TndpError(
            "GeoJSON and GTFS need longitude and latitude, but nodes.csv has x,y. "
            "Give the nodes lon,lat, or say where the city lies with --centre LON LAT."
        )
    middle = replace(nodes, coordinates=np.array([centre]), geographic=True)
    km_per_degree = middle.to_km(middle.coordinates + 1)
    mean = nodes.coordinates.mean(axis=0)
    degrees = centre + (nodes.coordinates - mean) / km_per_degree
    if not (np.abs(degrees) <= (180, 90)).all():
        raise TndpError("the city does not fit on the globe there. Give --centre LON LAT, and x,y in km.")
    bends = {pair: centre + (points - mean) / km_per_degree for pair, points in instance.bends.items()}
    return replace(instance, nodes=replace(nodes, coordinates=degrees, geographic=True), bends=bends)
