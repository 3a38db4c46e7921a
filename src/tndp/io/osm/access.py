"""What OpenStreetMap's tags allow buses and people on foot. Of several tags the most specific decides."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from typing import NamedTuple

Tags = Mapping[str, str]

_MAIN_ROADS = {"motorway", "trunk", "primary", "secondary", "tertiary"}
_BUSWAYS = {"busway", "bus_guideway"}
_BUS_ROADS = _MAIN_ROADS | {f"{road}_link" for road in _MAIN_ROADS} | {"unclassified"} | _BUSWAYS
# Too narrow or too quiet for a bus, unless the map says that buses may use them.
_SIDE_ROADS = {"residential", "living_street", "service", "road", "pedestrian", "track"}
_PATHS = {"footway", "path", "steps", "cycleway", "bridleway", "platform", "corridor"}
_NOT_ON_FOOT = {"motorway", "motorway_link"} | _BUSWAYS

_BUS_MODES = ("bus", "psv")
_WIDER_MODES = ("motor_vehicle", "vehicle", "access")
_DIRECTIONS = ("forward", "backward")
_OPEN = {"yes", "designated", "permissive", "official", *_BUS_MODES}
_SIDES = ("", ":left", ":right", ":both")
_LANE_KEYS = {mode + side: f"busway{side}" for mode in _BUS_MODES for side in _SIDES}
_LANES = {"lane", "opposite", "opposite_lane", "opposite_track"}
_CLOSED_ON_FOOT = {"no", "private", "use_sidepath"}
_ONE_WAY = {
    **dict.fromkeys(("yes", "true", "1"), ("forward",)),
    **dict.fromkeys(("-1", "reverse"), ("backward",)),
    **dict.fromkeys(("no", "false", "0", "alternating"), _DIRECTIONS),
    "reversible": (),
}

# Any other barrier stops a bus unless its tags say otherwise.
_NO_OBSTACLE = {
    "no",
    "entrance",
    "arch",
    "sally_port",
    "coupure",
    "cattle_grid",
    "toll_booth",
    "border_control",
}
_BUS_GATES = {"bus_trap", "sump_buster"}
_FOR_VEHICLES = _BUS_GATES | {"bollard", "block", "planter", "kerb", "cycle_barrier", "motorcycle_barrier"}
_WALLS = {"wall", "fence", "hedge", "retaining_wall", "city_wall"}
# In metres and tonnes, with riders on board.
_BUS = {
    "maxheight": 3.2,
    "maxwidth": 2.5,
    "maxlength": 12.0,
    "maxweight": 18.0,
    "maxweightrating": 18.0,
    "maxaxleload": 10.0,
}
_UNITS = {
    **dict.fromkeys(
        ("", "m", "meter", "meters", "metre", "metres", "t", "ton", "tons", "tonne", "tonnes"), 1.0
    ),
    **dict.fromkeys(("'", "′", "’", "ft", "feet"), 0.3048),
    **dict.fromkeys(('"', "″", "”", "''", "in"), 0.0254),
    **dict.fromkeys(("lb", "lbs"), 0.000453592),
    "cm": 0.01,
    "kg": 0.001,
    "st": 0.907185,
    "lt": 1.016047,
    "cwt": 0.0508023,
}
_AMOUNT = re.compile(r"(\d+(?:[.,]\d+)?)\s*([^\d\s.-]*)")
_FREES_BUSES = re.compile(r"\b(none|no)\s*@[^@]*\b(bus|psv)\b")


class Access(NamedTuple):
    """Buses along and against the way, walking both ways, and whether a stop could stand there.

    A `barred` way is of a kind that buses use, but closed to them.
    """

    forward: bool
    backward: bool
    walk: bool
    stop: bool
    barred: bool


def way_access(tags: Tags) -> Access:
    tags, road = _plain(tags), tags.get("highway", "")
    suits = tags.get("area") != "yes" and (road in _BUS_ROADS or (road in _SIDE_ROADS and _names_buses(tags)))
    forward, backward = (
        suits and _admits_buses(tags, way) and _runs(tags, way) and bus_fits(tags, way) for way in _DIRECTIONS
    )
    at_kerb = tags.get("bridge", "no") == tags.get("tunnel", "no") == "no" and tags.get("motorroad") != "yes"
    stop = at_kerb and not road.startswith("motorway")
    return Access(forward, backward, _suits_walking(tags), stop, suits and not (forward or backward))


def node_access(tags: Tags) -> tuple[bool, bool]:
    """Whether a bus, and whether a person on foot, can pass a barrier or a height limit."""
    tags, barrier = _plain(tags), tags.get("barrier", "no")
    if barrier == "no":
        return bus_fits(tags), True
    locked = False if tags.get("locked") == "yes" else None
    bus = _first(
        *(_verdict(tags, mode) for mode in _BUS_MODES),
        barrier in _BUS_GATES or None,
        locked,
        *(_verdict(tags, mode) for mode in _WIDER_MODES),
        barrier in _NO_OBSTACLE
        or (barrier == "kerb" and tags.get("kerb") != "raised")
        or (barrier == "height_restrictor" and any(key.startswith("maxheight") for key in tags)),
    )
    walk = _first(
        _on_foot(tags, "foot"),
        barrier in _FOR_VEHICLES or None,
        locked,
        _on_foot(tags, "access"),
        barrier not in _WALLS,
    )
    return bus and bus_fits(tags), walk


def _plain(tags: Tags) -> Tags:
    """`access:bus` is a longer spelling of `bus`, and `psv=opposite_lane` an older one of `busway`."""
    longer = tuple(f"access:{mode}" for mode in (*_BUS_MODES, *_WIDER_MODES, "foot"))
    plain = {key.removeprefix("access:"): tags[key] for key in tags if key.startswith(longer)} | dict(tags)
    for key in [key for key in plain if key in _LANE_KEYS]:
        values = [value.strip() for value in plain[key].split(";")]
        if lanes := [value for value in values if value in _LANES]:
            plain.setdefault(_LANE_KEYS[key], max(lanes, key=lambda lane: lane.startswith("opposite")))
            plain[key] = ";".join(value for value in values if value not in lanes) or "unknown"
    return plain


def _first(*verdicts: bool | None) -> bool:
    return next(verdict for verdict in verdicts if verdict is not None)


def _is_open(value: str) -> bool:
    return any(part.strip() in _OPEN for part in value.split(";"))


def _verdict(tags: Tags, mode: str, direction: str = "") -> bool | None:
    """What the tags for just this mode and direction say, of the way or of its lanes; None if nothing."""
    end = direction and f":{direction}"
    if (value := tags.get(mode + end, "unknown")) != "unknown":
        return _is_open(value)
    lanes = tags.get(f"{mode}:lanes{end}", "").split("|")
    if any(map(_is_open, lanes)) or tags.get(f"lanes:{mode}{end}", "").lstrip("0").isdecimal():
        return True
    return False if all(lanes) else None


def _bus_lanes(tags: Tags) -> dict[str, str]:
    """The values of `busway`, by side."""
    sides = {side: tags.get(f"busway{side}", "no") for side in _SIDES}
    return {side: lane for side, lane in sides.items() if lane not in ("no", "none", "separate")}


def _exempt(tags: Tags) -> bool:
    """Whether buses may go against the other traffic."""
    ways = (_ONE_WAY.get(tags.get(f"oneway:{mode}", "")) for mode in _BUS_MODES)
    return next((way for way in ways if way is not None), None) == _DIRECTIONS


def _names_buses(tags: Tags) -> bool:
    verdicts = (_verdict(tags, mode, way) for mode in _BUS_MODES for way in ("", *_DIRECTIONS))
    only_buses = any(set(tags.get(mode, "").split(";")) & set(_BUS_MODES) for mode in _WIDER_MODES)
    return any(verdicts) or only_buses or bool(_bus_lanes(tags)) or _exempt(tags)


def _admits_buses(tags: Tags, direction: str) -> bool:
    wider = ("",) if _exempt(tags) else (direction, "")
    return _first(
        False if "impassable" in (tags.get("smoothness"), tags.get("status")) else None,
        *(_verdict(tags, mode, way) for mode in _BUS_MODES for way in (direction, "")),
        tags.get("highway") in _BUSWAYS or _has_lane(tags, direction) or None,
        *(_verdict(tags, mode, way) for mode in _WIDER_MODES for way in wider),
        True,
    )


def _has_lane(tags: Tags, direction: str) -> bool:
    """Whether `busway` gives a lane in this direction. One on each side of a one-way street runs each way."""
    lanes = _bus_lanes(tags)
    if ":both" in lanes or {":left", ":right"} <= set(lanes):
        return True
    flow = _flow(tags)
    if len(flow) != 1:
        return bool(lanes) and bool(flow)
    return any(lane.startswith("opposite") == (direction not in flow) for lane in lanes.values())


def _flow(tags: Tags) -> tuple[str, ...]:
    """The directions of general traffic."""
    implied = tags.get("junction") in ("roundabout", "circular") or tags.get("highway") == "motorway"
    given = (tags.get(key, "") for key in ("oneway:motor_vehicle", "oneway:vehicle", "oneway"))
    return next((_ONE_WAY[way] for way in given if way in _ONE_WAY), ("forward",) if implied else _DIRECTIONS)


def _runs(tags: Tags, direction: str) -> bool:
    """Whether the one-way rules let a bus go in this direction."""

    def rules(mode: str) -> tuple[bool | None, bool | None]:
        ways = _ONE_WAY.get(tags.get(f"oneway:{mode}", ""))
        return _verdict(tags, mode, direction) or None, None if ways is None else direction in ways

    return _first(
        *rules("bus"),
        *rules("psv"),
        _has_lane(tags, direction) or None,
        *rules("motor_vehicle"),
        *rules("vehicle"),
        direction in _flow(tags),
    )


def _on_foot(tags: Tags, key: str) -> bool | None:
    return tags[key] not in _CLOSED_ON_FOOT if key in tags else None


def _suits_walking(tags: Tags) -> bool:
    road = tags.get("highway")
    return road in _BUS_ROADS | _SIDE_ROADS | _PATHS and _first(
        _on_foot(tags, "foot"),
        False if road in _NOT_ON_FOOT or tags.get("motorroad") == "yes" else None,
        _on_foot(tags, "access"),
        True,
    )


def bus_fits(tags: Mapping[str, str], direction: str = "") -> bool:
    """Whether no limit shuts a bus out. Those for other vehicles, such as `maxweight:hgv`, do not."""
    if not any(key.startswith("max") for key in tags):
        return True
    for key, size in _BUS.items():
        keys = [key + mode + way for mode in (":bus", ":psv", "") for way in (f":{direction}", "")]
        legal = next((tags[name] for name in keys if name in tags), "")
        if _FREES_BUSES.search(tags.get(f"{key}:conditional", "")):
            legal = ""
        by_lane = max(map(_limit, tags.get(f"{key}:lanes", "").split("|")))
        if min(_limit(legal), _limit(tags.get(f"{key}:physical", "")), by_lane) < size:
            return False
    return True


def _limit(text: str) -> float:
    """In metres or tonnes, from `3.5`, `7'6"` or `8000 lbs`. A word such as `default` is no limit."""
    text = re.sub(r"(?<=\d),(?=\d{3}\s*(kg|lb))", "", text.lower())
    limits = []
    for part in text.split(";"):
        amounts = _AMOUNT.findall(part)
        if amounts and all(unit in _UNITS for _, unit in amounts):
            # In 7'6 the inches have no mark.
            units = [unit or ("in" if at else "") for at, (_, unit) in enumerate(amounts)]
            numbers = (float(number.replace(",", ".")) for number, _ in amounts)
            limits.append(sum(number * _UNITS[unit] for number, unit in zip(numbers, units, strict=True)))
    return min(filter(None, limits), default=math.inf)
