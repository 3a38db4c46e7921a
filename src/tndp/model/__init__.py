"""Frozen data: the city and its lines. Private; the public names are those of `tndp`."""

from tndp.model.instance import (
    Connectors,
    Demand,
    Departures,
    Instance,
    Links,
    MergedStop,
    Microzones,
    Nodes,
    People,
    RoutePart,
    Zones,
    route_along,
)
from tndp.model.lines import Direction, Line, Plan, plan_key

__all__ = [
    "Connectors",
    "Demand",
    "Departures",
    "Direction",
    "Instance",
    "Line",
    "Links",
    "MergedStop",
    "Microzones",
    "Nodes",
    "People",
    "Plan",
    "RoutePart",
    "Zones",
    "plan_key",
    "route_along",
]
