"""The limits that every designed line keeps."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import pairwise

from tndp.model import Direction, Instance, Line
from tndp.model.config import ModelSettings

# A sum of link lengths may miss a limit by rounding alone.
KM_SLACK = 1e-9
LOOP_KM = 0.4


def comes_back(line: Line, instance: Instance) -> bool:
    """Whether its buses return: it is a loop, or each direction ends about where another one starts."""
    xy = instance.nodes.xy
    ends = [(xy[d.stops[0]], xy[d.stops[-1]]) for d in line.directions]
    # The two directions of a real line may differ at their ends, though not by half of the way.
    share = 0.5 * (len(ends) > 1)
    return all(
        min(math.dist(end, other) for other, _ in ends) <= max(LOOP_KM, share * math.dist(start, end))
        for start, end in ends
    )


def broken_limits(line: Line, instance: Instance, model: ModelSettings) -> list[str]:
    """One sentence for each limit on length, terminals or links that the line breaks."""
    return [
        f"line {line.name}, direction {direction.label}: {problem}"
        for direction in line.directions
        for problem in _problems(direction, instance, model)
    ]


def _problems(direction: Direction, instance: Instance, model: ModelSettings) -> Iterator[str]:
    nodes, links = instance.nodes, instance.links
    if direction.length < model.min_length - KM_SLACK:
        yield f"{direction.length:g} km is below min_length ({model.min_length:g})"
    if direction.length > model.max_length + KM_SLACK:
        yield f"{direction.length:g} km is above max_length ({model.max_length:g})"
    for end in dict.fromkeys((direction.stops[0], direction.stops[-1])):
        if not nodes.terminal[end]:
            yield f"it ends at node {nodes.ids[end]}, which is no terminal"
    for tail, head in pairwise(direction.stops):
        if (tail, head) not in links.open_to_buses:
            yield f"no link from node {nodes.ids[tail]} to node {nodes.ids[head]} is open to buses"
