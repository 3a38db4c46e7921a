"""A feed's trips, with the name, mode and time zone of their routes."""

from __future__ import annotations

import pandas as pd

from tndp.io.gtfs.faults import RowFaults, tidy
from tndp.io.gtfs.feed import Feed

# The column in which an exported timetable names the line that a trip belongs to, such as `7~2`.
LINE = "tndp_line"
# Basic route types, then the extended ones by their hundreds. Air, taxis and the like have no mode.
_MODES = {0: "tram", 1: "metro", 2: "rail", 3: "bus", 4: "ferry", 5: "tram", 6: "cable", 7: "funicular"}
_MODES |= {11: "bus", 12: "metro"}
_EXTENDED_MODES = {1: "rail", 2: "bus", 3: "rail", 4: "metro", 5: "metro", 6: "metro", 7: "bus", 8: "bus"}
_EXTENDED_MODES |= {9: "tram", 10: "ferry", 12: "ferry", 13: "cable", 14: "funicular"}
# Extended route types that a rider cannot simply turn up for and travel on.
_RESTRICTED = {
    715: "on-demand service",
    **dict.fromkeys((712, 1016), "school service"),
    **dict.fromkeys((707, 708, 709), "service for riders with special needs"),
    **dict.fromkeys((107, 206, 207, 710, 904, 1015), "sightseeing service"),
    **dict.fromkeys((104, 112, 115), "service that carries vehicles"),
}


def read_trips(feed: Feed) -> pd.DataFrame:
    """Every trip. `restricted` says what kind of service it is, if not one for all; `fault` may be NaN."""
    optional = ["direction_id", "block_id", "shape_id", "trip_headsign", LINE]
    trips = feed.table("trips.txt", ["route_id", "service_id", "trip_id"], optional).drop_duplicates()
    trips["direction_id"] = trips.direction_id.str.removesuffix(".0")
    routes, faults = _read_routes(feed), RowFaults(feed, "trips.txt")
    known = trips.route_id.isin(routes.route_id)
    faults.require(trips.route_id, known, "is not in routes.txt", "Add the route or remove the trip")
    faults.one_row_each(trips.trip_id, trips[["route_id", "service_id"]])
    own = faults.by(trips.trip_id)
    trips = trips.drop_duplicates(["trip_id", "service_id"]).merge(routes, how="left", on="route_id")
    trips["fault"] = trips.fault.astype(object).where(~trips.trip_id.isin(own), trips.trip_id.map(own))
    unknown = {"name": trips.route_id, "mode": "bus", "restricted": "", "zone": ""}
    return trips.astype(dict.fromkeys(unknown, object)).fillna(unknown)


def time_zones(feed: Feed) -> dict[str, str]:
    """Each agency's time zone, the first agency first."""
    rows = feed.table("agency.txt", [], ["agency_id", "agency_timezone"]).drop_duplicates("agency_id")
    return {agency: zone for agency, zone in zip(rows.agency_id, rows.agency_timezone, strict=True) if zone}


def mode_of(route_type: str) -> str:
    """Empty if the type is none that is imported."""
    code = int(digits) if (digits := route_type.removesuffix(".0")).isdecimal() else -1
    return _MODES.get(code) or _EXTENDED_MODES.get(code // 100, "")


def _read_routes(feed: Feed) -> pd.DataFrame:
    optional = ["route_short_name", "route_long_name", "agency_id"]
    routes, faults = (
        feed.table("routes.txt", ["route_id", "route_type"], optional),
        RowFaults(feed, "routes.txt"),
    )
    # An unreadable route_type counts as a bus, so that its fault is raised if it runs in the window.
    kind = faults.numbers(routes.route_type).fillna(3).astype(int)
    routes["mode"] = [mode_of(str(code)) for code in kind]
    routes["restricted"] = [_RESTRICTED.get(code, "") for code in kind]
    names = zip(routes.route_short_name, routes.route_long_name, routes.route_id, strict=True)
    routes["name"] = [tidy(short or long or key) for short, long, key in names]
    zones = time_zones(feed)
    routes["zone"] = [zones.get(agency) or next(iter(zones.values()), "") for agency in routes.agency_id]
    faults.one_row_each(routes.route_id, routes[["name", "mode", "restricted"]])
    routes["fault"] = routes.route_id.map(faults.by(routes.route_id))
    # Of rows with one route_id, keep the one likeliest to be imported, so that the clash is reported.
    rank = (routes.restricted.ne("") | routes["mode"].eq("")) * 2 + routes["mode"].ne("bus")
    routes = routes.loc[rank.sort_values(kind="stable").index]
    return routes.drop_duplicates("route_id").drop(columns=optional)
