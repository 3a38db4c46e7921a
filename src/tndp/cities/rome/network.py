"""Rome's stops merged into nodes, and the links between them."""

from __future__ import annotations

import numpy as np
import pandas as pd

from tndp.model import Links, Nodes
from tndp.model.instance import Floats
from tndp.network.geometry.merging import merge_nearby
from tndp.network.geometry.paths import graph_of, largest_part
from tndp.network.geometry.walking import DETOUR, WALK_MINUTES_PER_KM

BUS = 3
MERGE_KM = 0.1
SHORT_WALK_KM = 0.35
# A station that no bus serves is joined to this many street nodes, however far they are.
STATION_EXITS = 2
_PAIR = ["tail", "head"]


def build_network(
    stops: pd.DataFrame, hops: pd.DataFrame, walks: pd.DataFrame
) -> tuple[Nodes, Links, pd.Series]:
    """Nodes, links and each stop's node, from the tables of stops, stop-to-stop hops and walks."""
    every_stop = _as_nodes(stops, np.ones(len(stops), dtype=bool))
    centres, node_of = _merge_stops(stops, every_stop.xy, hops)
    streets = _streets(_between_nodes(hops[hops.route_type == BUS], node_of))
    footpaths = _footpaths(_between_nodes(walks, node_of), streets, every_stop.xy[centres])
    table = streets.join(footpaths, how="outer").sort_index()
    table["km"] = table.km.fillna(table.walk_km)
    links = Links(
        tail=table.index.get_level_values("tail").to_numpy(np.int32),
        head=table.index.get_level_values("head").to_numpy(np.int32),
        km=table.km.to_numpy().round(3),
        bus_minutes=table.minutes.to_numpy().round(2),
        walk_minutes=(table.walk_km * WALK_MINUTES_PER_KM).to_numpy().round(2),
    )
    # A route may end only where a bus can come from anywhere and get back.
    terminal = largest_part(graph_of(len(centres), links.tail, links.head, links.bus_minutes))
    return _as_nodes(stops.iloc[centres], terminal), links, node_of


def _as_nodes(stops: pd.DataFrame, terminal: np.ndarray) -> Nodes:
    names = tuple(" ".join(name.split()) for name in stops.name)
    return Nodes(tuple(map(str, stops.index)), stops[["lon", "lat"]].to_numpy(), True, names, terminal)


def _merge_stops(stops: pd.DataFrame, xy: Floats, hops: pd.DataFrame) -> tuple[np.ndarray, pd.Series]:
    """Merge nearby stops into nodes, each around its busiest stop."""
    departures = hops.groupby("from_stop_I").n_vehicles.sum().reindex(stops.index, fill_value=0)
    centres, node = merge_nearby(xy, departures.to_numpy(), MERGE_KM)
    return centres, pd.Series(node, index=stops.index)


def _between_nodes(table: pd.DataFrame, node_of: pd.Series) -> pd.DataFrame:
    table = table.assign(tail=table.from_stop_I.map(node_of), head=table.to_stop_I.map(node_of))
    return table[table["tail"] != table["head"]]


def _streets(hops: pd.DataFrame) -> pd.DataFrame:
    """Length and running time by pair of nodes: the mean over all buses that make the hop."""
    buses = hops.n_vehicles
    sums = hops[_PAIR].assign(km=hops.d / 1000 * buses, minutes=hops.duration_avg / 60 * buses, buses=buses)
    sums = sums.groupby(_PAIR).sum()
    return sums[["km", "minutes"]].div(sums.buses, axis=0)


def _footpaths(walks: pd.DataFrame, streets: pd.DataFrame, xy: Floats) -> pd.Series:
    """Walking distance, both ways, along every street, between close nodes and out of stations."""
    known = _both_ways(walks.groupby(_PAIR).d_walk.min() / 1000)
    along_streets = _both_ways(streets.km).index
    on_street = along_streets.unique("tail")
    tail, head = (known.index.get_level_values(end) for end in _PAIR)
    exits = known[~tail.isin(on_street) & head.isin(on_street)].sort_values(kind="stable")
    exits = _both_ways(exits.groupby("tail").head(STATION_EXITS))
    pairs = along_streets.union(known.index[known <= SHORT_WALK_KM]).union(exits.index)
    tail, head = (pairs.get_level_values(end) for end in _PAIR)
    straight = pd.Series(np.hypot(*(xy[tail] - xy[head]).T), index=pairs)
    # The closest stops of two nodes may be nearer than the nodes; a chain of such walks would be too quick.
    return known.reindex(pairs).fillna(straight * DETOUR).clip(lower=straight).rename("walk_km")


def _both_ways(km: pd.Series) -> pd.Series:
    return pd.concat([km, km.swaplevel().rename_axis(_PAIR)]).groupby(_PAIR).min()
