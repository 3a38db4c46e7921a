"""What a call at each node is worth to riders. It aims the edits of a route."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from tndp.assignment.compiled import routine
from tndp.model.instance import Floats, Indices

# What another line at a zone's stop is worth to a rider, in minutes on foot, though it shortens no walk.
_CHOICE_MINUTES = 1.0


class Riders(NamedTuple):
    """Where the demand meets the streets. A microzone counts as a zone."""

    zone: Indices  # by connector
    node: Indices
    minutes: Floats
    trip_ends: Floats  # by zone
    unserved: Floats  # by zone: the walk if no stop of it is in service
    departures: Floats  # by node: of the fixed lines
    nearby: Floats  # by node: the trips that would start or end there
    bonus: Floats  # by node: its worth besides


@routine
def worth_at(riders: Riders, calls: Floats) -> Floats:
    """Roughly the minutes that riders gain from one more line at each node, given its `calls` now."""
    walk, worth = riders.unserved.copy(), np.zeros(len(calls))
    for k, node in enumerate(riders.node):
        if calls[node] + riders.departures[node] > 0:
            walk[riders.zone[k]] = min(walk[riders.zone[k]], riders.minutes[k])
    for k, zone in enumerate(riders.zone):
        worth[riders.node[k]] += max(walk[zone] - riders.minutes[k], 0) * riders.trip_ends[zone]
    for node in range(len(worth)):
        worth[node] += _CHOICE_MINUTES * riders.nearby[node] / (1 + calls[node])
        worth[node] += riders.bonus[node] / (1 + calls[node])
    return worth
