"""Fewer zones for an instance that came with its own connectors."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from tndp.cities.imported.zones import group_zones
from tndp.io.tables.trips import summed
from tndp.model import Connectors, Instance, Zones


def with_fewer_zones(instance: Instance, count: int) -> Instance:
    """At most `count` groups of neighbouring zones. Each has the place and the connectors of its busiest."""
    zones, demand, walks = instance.zones, instance.demand, instance.connectors
    ends = np.bincount(np.append(demand.origin, demand.destination), np.tile(demand.trips, 2), len(zones.ids))
    table = pd.DataFrame(zones.coordinates, zones.ids, ["lon", "lat"]).assign(radius=0.0)
    groups, group = group_zones(table, ends, count, instance.nodes)
    busiest = pd.Series(ends).groupby(group).idxmax().to_numpy()
    kept = np.isin(walks.zone, busiest)
    return replace(
        instance,
        zones=Zones(tuple(groups.index), zones.coordinates[busiest]),
        connectors=Connectors(
            group[walks.zone[kept]].astype(np.int32), walks.node[kept], walks.minutes[kept]
        ),
        demand=summed(group[demand.origin], group[demand.destination], demand.trips),
    )
