"""The arrays that the kernel reads and writes. Nodes are in its own order; costs are generalised.

Trips start and end at *centroids*: a microzone, or a zone that has none.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tndp.assignment.lanes import Rows

Index = NDArray[np.uint32]
Costs = NDArray[np.float32]
Sums = NDArray[np.float64]
Masks = NDArray[np.uint32]
Flags = NDArray[np.uint8]

NO_BOARDING, NO_ALIGHTING = 1, 2


class Arcs(NamedTuple):
    """Arcs grouped by owner: those of `i` are `start[i]:start[i + 1]`, and lead to `node`."""

    start: Index
    node: Index
    cost: Costs


class Sweep(NamedTuple):
    """Walking arcs in an order in which a node's own label is lowered before it is offered to others."""

    tail: Index
    head: Index
    cost: Costs


class Tiles(NamedTuple):
    """The city in patches of consecutive nodes. Each `start` is by tile."""

    start: Index  # into the nodes
    walk_start: Index
    walks: Sweep  # within each tile, up and then down the numbering
    border_start: Index
    border: Sweep  # into each tile from the others
    neighbour: Index  # by arc of the border: the tile of its tail


class City(NamedTuple):
    """All that is the same for every network."""

    tiles: Tiles
    walks: Arcs  # out of each node
    connectors: Arcs  # of each centroid
    zone: Index  # by centroid: the zone under which its trips are summed
    penalty: np.float32  # for boarding
    cutoff: np.float32  # a dearer trip is not made
    horizon: np.float32  # costs are known up to here: the cut-off, or more
    ceiling: np.float32  # labels start here, a little above the horizon


class Trips(NamedTuple):
    """Demand in blocks of destinations. A row holds one origin's trips to one block, a lane each."""

    destination: NDArray[np.int32]  # [block, lane]: a centroid, or -1
    tiles: Index  # [block, rank]: from the block's destinations outwards
    start: Index  # by block, into the rows
    origin: Index
    riders: Rows
    on_foot: Rows  # cost of walking all the way


class Calls(NamedTuple):
    """The directions of lines, laid end to end."""

    start: Index  # by direction
    node: Index
    minutes: Costs  # to the next call
    closed: Flags  # NO_BOARDING, NO_ALIGHTING


class Rides(NamedTuple):
    """Calls in the order in which labels travel: backwards along each run, without the terminus."""

    start: Index  # by run
    node: Index
    minutes: Costs
    closed: Flags
    slot: Index


class Runs(NamedTuple):
    """The directions, cut where they leave a tile."""

    start: Index  # by tile, into the runs
    stop_start: Index  # by tile, into the network's stops
    slot_start: Index  # by tile
    tile: Index  # by run
    terminus: NDArray[np.int32]  # by run: the node at which its riders must get off, or -1
    before: NDArray[np.int32]  # by run: the run that leads into it, or -1
    rides: Rides


class Network(NamedTuple):
    """All lines. Each call but a direction's last owns a slot of its stop."""

    calls: Calls
    slot: Index  # by call
    call: Index  # by slot
    direction: Index  # by slot
    stops: Index  # nodes with several slots, by tile, those with fewest first
    first_slot: Index  # by node
    slot_count: Index  # by node
    runs: Runs


class Service(NamedTuple):
    """By slot."""

    rate: Costs  # one over the weighted wait for that line alone
    boarding: Costs  # that wait and the penalty


class Scratch(NamedTuple):
    """Working memory for one block."""

    label: Rows  # by node: expected cost to each destination
    cost: Rows  # by slot, of one tile unless `Trace` is kept: the same on board, on leaving there
    onward: Rows  # by run: the same at its direction's first call in the next tile
    due: Flags  # by tile
    seen: Flags  # by tile
    pending: Rows  # by node: riders not yet sent on
    share: Rows  # by node: waiting riders over the summed rate of their lines; before that, the last labels
    queue: Index  # a ring of the nodes with pending riders
    queued: Flags  # by node
    waiting: Flags  # by node: whether `share` counts
    arrived: Masks  # by node: lanes that end their trip there
    attractive: Masks  # by slot: lanes whose waiting riders take that line
    boards: Masks  # by call
    alights: Masks  # by call
    first_boarded: Index  # by direction: how many calls before its end riders first wait for it


class Flows(NamedTuple):
    """Riders an hour. Trips walked all the way are in none of these."""

    load: Sums  # by call, on the segment that starts there
    boardings: Sums  # by call
    walking: Sums  # by walking arc
    access: Sums  # by connector
    egress: Sums  # by connector
    waiting_cost: Sums  # one number
    saving: Sums  # by direction, if asked for: the labels where its riders get on, less where they get off


class Trace(NamedTuple):
    """One block in full, lane by lane. Each is empty unless it is wanted."""

    cost: Rows  # by row of the trips
    load: Rows  # by call
    walking: Rows  # by walking arc


class Origins(NamedTuple):
    """Totals by origin zone."""

    cost: Sums  # of the satisfied trips
    riding: Sums  # trips that board at all
    unsatisfied: Sums
    on_foot_cost: Sums  # of the trips walked all the way
    uncut: Sums  # of all trips, each up to the horizon, less the first boarding's penalty
