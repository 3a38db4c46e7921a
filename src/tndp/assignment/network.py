"""Lay out a plan's calls as slots and runs. A search does this for every plan, so it is compiled."""

from __future__ import annotations

import numpy as np

from tndp.assignment.arrays import NO_ALIGHTING, Calls, Index, Network, Rides, Runs
from tndp.assignment.compiled import kernel


def lay_out_network(calls: Calls, tile_start: Index) -> Network:
    """`calls` use the kernel's numbers for nodes."""
    nodes, tiles, slots = int(tile_start[-1]), len(tile_start) - 1, len(calls.node) - len(calls.start) + 1
    tile = np.repeat(np.arange(tiles, dtype=np.uint32), np.diff(tile_start))
    ends = calls.start[1:] - 1
    count = np.bincount(calls.node, minlength=nodes) - np.bincount(calls.node[ends], minlength=nodes)
    # Stops with equally many slots follow each other, so the CPU foresees where their loops end.
    order = np.argsort(np.minimum(count, 255).astype(np.uint8), kind="stable")
    order = order[np.argsort(tile.astype(np.min_scalar_type(tiles))[order], kind="stable")]
    slot_end = np.zeros(nodes, np.uint32)
    slot_end[order] = np.cumsum(count[order])
    stops = order[count[order] > 1].astype(np.uint32)
    call_tile = tile[calls.node]
    last_of_run = call_tile != np.roll(call_tile, -1)
    last_of_run[ends] = True
    run_start = np.append(0, np.cumsum(np.bincount(call_tile[last_of_run], minlength=tiles))).astype(
        np.uint32
    )
    count_runs = int(run_start[-1])
    runs = Runs(
        start=run_start,
        stop_start=np.searchsorted(stops, tile_start).astype(np.uint32),
        slot_start=np.append(0, np.cumsum(count))[tile_start].astype(np.uint32),
        tile=np.repeat(np.arange(tiles, dtype=np.uint32), np.diff(run_start)),
        terminus=np.full(count_runs, -1, np.int32),
        before=np.full(count_runs, -1, np.int32),
        rides=empty_rides(count_runs, slots),
    )
    by_call, by_slot = np.zeros(len(calls.node), np.uint32), np.zeros((2, slots), np.uint32)
    network = Network(calls, by_call, by_slot[0], by_slot[1], stops, slot_end, count.astype(np.uint32), runs)
    _fill(network, call_tile, runs.start[:-1].copy(), runs.slot_start[:-1].copy())
    return network


def empty_rides(runs: int, calls: int) -> Rides:
    """Room for so many runs and calls."""
    index = np.zeros((2, calls), np.uint32)
    start = np.full(runs + 1, calls, np.uint32)
    return Rides(start, index[0], np.zeros(calls, np.float32), np.zeros(calls, np.uint8), index[1])


@kernel
def _fill(network: Network, call_tile: Index, next_run: Index, next_ride: Index) -> None:
    """Go backwards through the calls. `first_slot` comes in as the end of each node's slots."""
    calls, runs, rides, run = network.calls, network.runs, network.runs.rides, np.int64(0)
    for direction in range(len(calls.start) - 2, -1, -1):
        first, last = np.int64(calls.start[direction]), np.int64(calls.start[direction + 1]) - 1
        for call in range(last, first - 1, -1):
            tile, node = call_tile[call], calls.node[call]
            if call == last or tile != call_tile[call + 1]:
                if call < last:
                    runs.before[run] = next_run[tile]
                run = np.int64(next_run[tile])
                next_run[tile] += 1
                rides.start[run] = next_ride[tile]
            if call == last:
                runs.terminus[run] = -1 if calls.closed[call] & NO_ALIGHTING else np.int64(node)
                continue
            network.first_slot[node] -= 1
            slot, ride = network.first_slot[node], next_ride[tile]
            next_ride[tile] += 1
            network.slot[call], network.call[slot], network.direction[slot] = slot, call, direction
            rides.node[ride], rides.minutes[ride], rides.slot[ride] = node, calls.minutes[call], slot
            rides.closed[ride] = calls.closed[call] & NO_ALIGHTING
