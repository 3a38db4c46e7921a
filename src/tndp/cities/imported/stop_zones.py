"""Zones for a demand that is given between the feed's stops."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from tndp.cities.imported.footpaths import Footpaths, connect
from tndp.errors import some
from tndp.io.gtfs.network import FeedNetwork
from tndp.io.gtfs.patterns import Service
from tndp.io.native.instance_tables import own_zones
from tndp.io.summary import Summary
from tndp.model import Connectors, Demand, Nodes, Zones


def stop_positions(service: Service, nodes: Nodes) -> dict[str, int]:
    """Each stop's zone: its node or, where nothing calls in the window, a place after all nodes."""
    idle = {stop: len(nodes.ids) + at for at, stop in enumerate(_idle(service, nodes).index)}
    return (
        service.other_stops.node.loc[lambda node: node >= 0].to_dict() | idle | service.stops.node.to_dict()
    )


def stop_places(
    service: Service, nodes: Nodes, demands: Sequence[Demand], summary: Summary
) -> tuple[pd.DataFrame, list[Demand]]:
    """The nodes, then the idle stops that have trips, as zones. `demands` are by `stop_positions`."""
    count = len(nodes.ids)
    ends = (end for demand in demands for end in (demand.origin, demand.destination))
    used = np.unique(np.concatenate([np.arange(count), *ends]))
    idle = _idle(service, nodes).iloc[used[count:] - count]
    if len(idle):
        summary.warn(
            f"The demand has trips at {len(idle):,} stops where nothing calls in the window: "
            f"{some(list(idle.index))}. Their riders walk to other stops or, failing that, go unserved."
        )
    places = pd.concat([pd.DataFrame(nodes.coordinates, nodes.ids, ["lon", "lat"]), idle[["lon", "lat"]]])
    position = np.zeros(used[-1] + 1, np.int32)
    position[used] = np.arange(len(used))
    return places.assign(radius=0.0), [
        Demand(position[x.origin], position[x.destination], x.trips) for x in demands
    ]


def stop_zones(
    network: FeedNetwork, nodes: Nodes, places: pd.DataFrame, footpaths: Footpaths
) -> tuple[Zones, Connectors]:
    """Each of `stop_places` as a zone. A node is reached in no time, and from an idle stop riders walk."""
    points, count, own = places[["lon", "lat"]].to_numpy(), len(nodes.ids), own_zones(nodes)[1]
    if len(points) > count:
        xy = network.service.nodes.to_km(points)
        walks = connect(xy[count:], places.radius.to_numpy()[count:], xy[:count], network.lines, footpaths)
        own = Connectors(
            np.append(own.zone, walks.zone + count),
            np.append(own.node, walks.node),
            np.append(own.minutes, walks.minutes),
        )
    return Zones(tuple(places.index), points), own


def _idle(service: Service, nodes: Nodes) -> pd.DataFrame:
    others = service.other_stops
    return others[(others.node < 0) & ~others.index.isin(nodes.ids)]
