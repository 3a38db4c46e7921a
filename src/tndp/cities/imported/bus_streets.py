"""Streets that a new bus line could use, reduced to links between stops."""

from __future__ import annotations

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from tndp.io.osm.streets import Streets
from tndp.model import Nodes
from tndp.model.lines import distinct_names
from tndp.network.geometry.distance import PAIR, reach, shortest_arcs, without_shortcuts
from tndp.network.geometry.merging import merge_nearby
from tndp.network.geometry.paths import graph_of
from tndp.network.geometry.polylines import bends_between

NEW_STOP = "New stop"

_STOP_SPACING_KM = 0.3
# Less than the spacing, so that an unserved avenue between two served ones gets stops too.
_CLEAR_OF_STOPS_KM = 0.17
# A bus that comes this close to a stop passes it: enough for the far kerb, too little for the next street.
_KERB_KM = 0.035
_LONGEST_LINK_KM = 10.0
_SLACK = 1.1
# Where the map's way is longer than so many times the straight line, buses use a street that it closes.
_LIKELY_DETOUR = 1.5


def add_streets(
    nodes: Nodes, stops: pd.DataFrame, today: pd.DataFrame, streets: Streets
) -> tuple[Nodes, pd.DataFrame]:
    """The nodes with new stops after them, and `today`'s links with the `new` ones after them.

    `stops` has the `lon`, `lat` and `node` of today's stops. Links have `tail`, `head`, `km` and `bends`.
    One of today's whose `bends` are unknown takes those of the street, and its length.
    """
    arcs = streets.arcs("forward", "backward")
    kerbs = np.setdiff1d(arcs.loc[arcs.stop, PAIR], [])
    stop_xy = nodes.to_km(stops[["lon", "lat"]].to_numpy())
    sites = _new_sites(streets, arcs, kerbs, stop_xy)
    known = len(nodes.ids)
    xy = np.vstack([nodes.xy, streets.xy[sites]])

    km, nearest = KDTree(np.vstack([stop_xy, streets.xy[sites]])).query(streets.xy[kerbs])
    owner = np.full(len(streets.xy), -1)
    owner[kerbs[km <= _KERB_KM]] = np.append(stops.node, known + np.arange(len(sites)))[
        nearest[km <= _KERB_KM]
    ]
    offset = np.hypot(*(streets.xy - xy[owner]).T)
    owner[_beyond_barriers(streets, arcs, owner, offset)] = -1
    links = _links_between(arcs, owner, offset, len(xy))

    today = today.merge(links.rename(columns={"km": "street"}), how="left", on=PAIR)
    straight = np.hypot(*(xy[today["tail"]] - xy[today["head"]]).T)
    mapped = today.bends.isna() & (today.street <= _LIKELY_DETOUR * straight)
    today = today.assign(km=today.km.mask(mapped, today.pop("street")), via=today.via.where(mapped))
    links = pd.concat([today.assign(new=False), links.assign(new=True)]).drop_duplicates(PAIR)
    # A new stop is of use only if a bus can reach it from today's stops and get back.
    part = connected_components(
        graph_of(len(xy), *(links[c].to_numpy() for c in (*PAIR, "km"))), connection="strong"
    )[1]
    keep = np.isin(part, part[:known])
    added = without_shortcuts(links[keep[links["tail"]] & keep[links["head"]]], _SLACK).query("new")
    links = pd.concat([links[~links.new], added], ignore_index=True)
    position = np.cumsum(keep) - 1
    links = links.assign(tail=position[links["tail"]], head=position[links["head"]])
    nodes = _with_sites(nodes, streets.coordinates[sites[keep[known:]]])
    bends = {
        row: bends_between(nodes, tail, head, streets.coordinates[via])
        for row, tail, head, via in links[[*PAIR, "via"]].dropna().itertuples()
    }
    links["bends"] = links.bends.astype(object).where(links.via.isna(), pd.Series(bends, dtype=object))
    return nodes, links.drop(columns="via")


def _new_sites(streets: Streets, arcs: pd.DataFrame, kerbs: NDArray, stop_xy: NDArray) -> NDArray:
    """Vertices for new stops where there is none nearby, at junctions if possible."""
    free = kerbs[KDTree(stop_xy).query(streets.xy[kerbs])[0] > _CLEAR_OF_STOPS_KM]
    arms = np.bincount(np.unique(np.sort(arcs[PAIR], axis=1), axis=0).ravel(), minlength=len(streets.xy))
    return free[merge_nearby(streets.xy[free], arms[free], _STOP_SPACING_KM)[0]]


def _beyond_barriers(streets: Streets, arcs: pd.DataFrame, owner: NDArray, offset: NDArray) -> NDArray:
    """The vertices to detach from a node, which would otherwise let buses pass through a barrier."""
    own = arcs[owner[arcs["tail"]] == owner[arcs["head"]]]
    graph = graph_of(len(owner), own["tail"].to_numpy(), own["head"].to_numpy(), np.ones(len(own)))
    side = connected_components(graph, directed=False)[1]
    ends = np.unique(streets.edges.loc[streets.edges.barred, PAIR])
    facing = np.flatnonzero((owner >= 0) & np.isin(side, side[ends]))
    facing = facing[np.argsort(offset[facing], kind="stable")]
    nearest = facing[np.unique(owner[facing], return_index=True)[1]]
    return facing[~np.isin(side[facing], side[nearest])]


def _links_between(arcs: pd.DataFrame, owner: NDArray, offset: NDArray, nodes: int) -> pd.DataFrame:
    """Shortest drives from one node to another that pass no third.

    The vertices that a node owns, `offset` km from it, give way to a source for the arcs that leave them and
    a sink for those that enter them, so no path leads through.
    """
    tail, head = arcs["tail"].to_numpy(), arcs["head"].to_numpy()
    leaves, enters = owner[tail] >= 0, owner[head] >= 0
    sources, sinks = len(owner) + np.arange(2 * nodes).reshape(2, nodes)
    split = pd.DataFrame(
        {
            "tail": np.where(leaves, sources[owner[tail]], tail),
            "head": np.where(enters, sinks[owner[head]], head),
            "km": arcs.km + leaves * offset[tail] + enters * offset[head],
        }
    )
    graph = graph_of(len(owner) + 2 * nodes, *(c.to_numpy() for _, c in shortest_arcs(split).items()))
    return reach(graph, sources, sinks, _LONGEST_LINK_KM, trace=True).query("tail != head")


def _with_sites(nodes: Nodes, coordinates: NDArray) -> Nodes:
    added = len(coordinates)
    ids = distinct_names([*nodes.ids, *(f"new{number + 1}" for number in range(added))])
    points = np.vstack([nodes.coordinates, coordinates.round(6)])
    return Nodes(tuple(ids), points, True, nodes.names + (NEW_STOP,) * added, np.ones(len(ids), dtype=bool))
