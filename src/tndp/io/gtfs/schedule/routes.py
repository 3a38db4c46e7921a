"""The routes and agencies under which a timetable's lines run."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Sequence

from tndp.io.gtfs.export import EXAMPLE_URL, Rows, agency_name, route_type
from tndp.io.gtfs.faults import tidy
from tndp.io.gtfs.feed import AGENCY_ID, CITY
from tndp.io.gtfs.patterns import told_apart
from tndp.io.gtfs.schedule.stops import Visit
from tndp.io.gtfs.trips import mode_of
from tndp.model import Instance, Line
from tndp.model.lines import distinct_names, routes_of
from tndp.model.source import Agency, Source, SourceRoute
from tndp.network.changes import EDITED

_LONGEST_SHORT_NAME = 12


class Routes:
    """Gathers them as lines are added. A line's variants and edits share their route."""

    def __init__(self, instance: Instance, source: Source) -> None:
        self._city, self._agencies = agency_name(instance), source.agencies
        self._named: dict[str, list[SourceRoute]] = defaultdict(list)
        for route in source.routes:
            name = tidy(route.route_short_name or route.route_long_name or route.route_id)
            self._named[name].append(route)
            self._named[f"{route.feed}:{name}"].append(route)
        ids = told_apart([route.route_id for route in source.routes], [route.feed for route in source.routes])
        self._ids = dict(zip(source.routes, ids, strict=True))
        self._new: dict[tuple[str, int], SourceRoute] = {}
        # For each route in use, the ends of its lines, and whether any are still ends of that route.
        self._ends: dict[SourceRoute, str] = {}
        self._unmoved: set[SourceRoute] = set()

    def of(self, line: Line) -> list[SourceRoute]:
        """The feed's routes that bear its name, or a part of it such as the 7 of `7+8`."""
        whole, *parts = routes_of(line.name.partition(EDITED)[0])
        return self._named[whole] or [route for part in parts for route in self._named[part]]

    def add(self, line: Line, visits: Sequence[Visit], ends: str) -> str:
        """The `route_id` of a direction. `ends` names its first and last stops."""
        name, own = routes_of(line.name.partition(EDITED)[0])[0], self.of(line)
        followed = Counter(visit.route for visit in visits if visit.route)
        alike = [route for route in own if mode_of(route.route_type) == line.mode]
        route = max(alike, key=followed.__getitem__, default=None)
        if route is None or ("+" in name and not self._named[name]):
            like = route or max(followed, key=followed.__getitem__, default=None)
            route = self._new_route(name, route_type(line), like, coloured=route is not None)
        elif (
            all(visit.route == route for visit in (visits[0], visits[-1]))
            and visits[0].first
            and visits[-1].last
        ):
            self._unmoved.add(route)
        self._ends.setdefault(route, ends)
        return self._ids[route]

    def _new_route(self, name: str, kind: int, like: SourceRoute | None, coloured: bool) -> SourceRoute:
        """It belongs to the agency of the route that it is `like`."""
        if (name, kind) not in self._new:
            like = like or SourceRoute(*[""] * len(SourceRoute._fields))
            colours = (like.route_color, like.route_text_color) if coloured else ("", "")
            names = (name, "") if len(name) <= _LONGEST_SHORT_NAME else ("", name)
            new = self._new[name, kind] = SourceRoute(
                like.feed, "", like.agency_id, *names, str(kind), *colours
            )
            self._ids[new] = distinct_names([*self._ids.values(), tidy(name)])[-1]
        return self._new[name, kind]

    def tables(self, timezone: str) -> dict[str, Rows]:
        """agency.txt and routes.txt. GTFS gives all agencies one time zone."""
        agency = {route: self._agency(route) for route in self._ends}
        used = list(dict.fromkeys(agency.values()))
        names = told_apart([each.agency_id or each.feed for each in used], [each.feed for each in used])
        ids = dict(zip(used, names, strict=True))
        agencies: Rows = [
            {
                "agency_id": ids[each],
                "agency_name": each.agency_name or self._city,
                "agency_url": _if_like(r"https?://\S+", each.agency_url) or EXAMPLE_URL,
                "agency_timezone": timezone,
                "agency_lang": _if_like(r"[a-z]{2,3}(-\w+)*", each.agency_lang),
                "agency_phone": each.agency_phone,
                CITY: self._city,
            }
            for each in used
        ]
        routes: Rows = [
            {
                "route_id": self._ids[route],
                "agency_id": ids[agency[route]],
                "route_short_name": route.route_short_name,
                # A long name tells where a route goes, so it would mislead once the ends have moved.
                "route_long_name": route.route_long_name
                if route in self._unmoved or (route.route_long_name and not route.route_short_name)
                else ends,
                "route_type": route.route_type.removesuffix(".0"),
                "route_color": _colour(route.route_color),
                "route_text_color": _colour(route.route_text_color),
            }
            for route, ends in self._ends.items()
        ]
        return {"agency": agencies, "routes": routes}

    def _agency(self, route: SourceRoute) -> Agency:
        """A feed with one agency need not name it in its routes."""
        of_feed = [agency for agency in self._agencies if route.feed in ("", agency.feed)]
        own = [agency for agency in of_feed if agency.agency_id == route.agency_id]
        return next(iter(own or of_feed), Agency("", AGENCY_ID, "", "", "", "", ""))


def _colour(text: str) -> str:
    return _if_like("[0-9a-f]{6}", text.removeprefix("#"))


def _if_like(pattern: str, text: str) -> str:
    """A value that GTFS does not allow is left out."""
    return text if re.fullmatch(pattern, text, re.IGNORECASE) else ""
