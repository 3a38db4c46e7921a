"""Counted riders, matched to an instance and scaled to one hour."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from tndp.model.instance import Floats, Indices

# What an observation counts. A load is the riders on board as the vehicle leaves the stop.
BOARDINGS, ALIGHTINGS, LOAD = range(3)
KINDS = ("boardings", "alightings", "load")
ANY, ANY_NODE = "", -1


@dataclass(frozen=True, eq=False)
class Counts:
    """One entry for each observation: `riders` an hour of a `kind`, on a `route` and `direction` at a `node`.

    A route or direction of `ANY`, or a node of `ANY_NODE`, is the sum over all of them. No rider is in two
    observations of one kind, except that totals by route alone may stand beside totals by stop alone.
    What has no observation is uncounted, not empty. `notes` say how the file was read and what was left out.
    """

    kind: NDArray[np.int8]
    riders: Floats
    route: NDArray[np.str_]
    direction: NDArray[np.str_]
    node: Indices
    notes: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.riders)

    def select(self, which: NDArray) -> Counts:
        """The observations that a mask or a list of positions picks."""
        columns = ("kind", "riders", "route", "direction", "node")
        return replace(self, **{name: getattr(self, name)[which] for name in columns})
