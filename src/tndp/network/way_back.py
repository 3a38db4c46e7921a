"""A second direction for a one-way line."""

from __future__ import annotations

from tndp.model import Instance, Line
from tndp.model.config import ModelSettings
from tndp.network.rules import broken_limits
from tndp.network.streets import Streets
from tndp.network.timing import on_paths


def with_way_back(line: Line, instance: Instance, streets: Streets, model: ModelSettings) -> Line | None:
    """A one-way line with a second direction beside it, if there is one within the limits."""
    (out,) = (direction.stops for direction in line.directions)
    back = streets.way_back(out)
    if back is None:
        return None
    both = on_paths(instance.links, (out, back), [line])
    return None if broken_limits(both, instance, model) else both
