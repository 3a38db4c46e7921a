"""The pool of candidate routes from which a search picks."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from tndp.errors import TndpError
from tndp.model import Instance, Line
from tndp.model.config import ModelSettings, RouteSettings
from tndp.network.catchment import Catchment
from tndp.network.streets import Streets
from tndp.network.way_back import with_way_back
from tndp.study.pool.collection import Collection
from tndp.study.pool.direct import add_direct_routes
from tndp.study.pool.hubs import HubRoutes
from tndp.study.todays_lines import returning


def generate_routes(instance: Instance, routes: RouteSettings, model: ModelSettings) -> tuple[Line, ...]:
    """Routes A1.., B1.., C1.., at frequency 0; fewer of a type than asked for if the city has no more."""
    # The paper draws its routes between zones.
    instance = replace(instance, microzones=None)
    streets = Streets(instance)
    catchment = Catchment(instance, streets)
    if not len(catchment.trips):
        raise TndpError(
            "There is no demand to design routes for. Give demand.csv some trips between different zones."
        )
    pool = Collection(instance, streets, routes, model)
    # Existing lines go first, so that a new route which nearly repeats one gives way to it.
    if routes.c:
        _add_existing_lines(pool, streets)
    hub_routes = HubRoutes(pool, catchment) if routes.b else None
    # The second pass is for cities whose streets, or whose map, allow too few tidy routes.
    for strict in (True, False):
        pool.strict = strict
        if not pool.is_full("A"):
            add_direct_routes(pool, catchment)
        if hub_routes:
            hub_routes.fill()
    return tuple(line for lines in pool.found.values() for line in lines)


def _add_existing_lines(pool: Collection, streets: Streets) -> None:
    """C-type routes: today's bus lines as they run, busiest first, the one-way ones with a way back."""
    both_ways = partial(with_way_back, instance=pool.instance, streets=streets, model=pool.model)
    for line in returning(sorted(pool.instance.existing, key=_busiest_first), pool.instance, both_ways):
        pool.add("C", line.with_frequency(0.0))
        if pool.is_full("C"):
            return


def _busiest_first(line: Line) -> tuple[float, float, str]:
    return -max(direction.frequency for direction in line.directions), -line.vehicle_km, line.name
