"""One list of nodes for all periods, though a plan's feed may add other stops in each."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tndp.model import Instance, Line


def with_all_nodes(cities: Sequence[Instance]) -> Instance:
    """The first, with the nodes and bends that only the others have. It is for maps and tables alone."""
    first = cities[0]
    if all(city.nodes.ids == first.nodes.ids for city in cities):
        return first
    found = {
        node: (city.nodes.coordinates[at], city.nodes.names[at], city.nodes.terminal[at])
        for city in cities
        for at, node in enumerate(city.nodes.ids)
    }
    points, names, terminal = zip(*found.values(), strict=True)
    nodes = replace(
        first.nodes, ids=tuple(found), coordinates=np.array(points), names=names, terminal=np.array(terminal)
    )
    bends = {
        (nodes.index[city.nodes.ids[tail]], nodes.index[city.nodes.ids[head]]): bend
        for city in cities
        for (tail, head), bend in city.bends.items()
    }
    return replace(first, nodes=nodes, bends=bends)


def on_nodes_of(city: Instance, line: Line, own: Instance) -> Line:
    """A line of the instance `own`, with its stops as positions in `city`."""
    index, ids = city.nodes.index, own.nodes.ids
    runs = (replace(run, stops=tuple(index[ids[stop]] for stop in run.stops)) for run in line.directions)
    return replace(line, directions=tuple(runs))
