"""What an instance keeps of the fit of its demand to counts."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from tndp.model.counts import Counts
from tndp.model.instance import Demand


class RouteFit(NamedTuple):
    """Boardings an hour. `left_out` is from a fit without this route's counts, or NaN if none was made."""

    route: str
    counted: float
    fitted: float
    left_out: float


@dataclass(frozen=True, eq=False)
class Calibration:
    """The `unseen` fits, by the name of their prior, meet the `counts` too, but are no part of the demand.

    `start` is what the priors came from: "matrix", "people", "counts", or "mixed" for all three.
    """

    counts: Counts
    routes: tuple[RouteFit, ...]
    unseen: Mapping[str, Demand]
    start: str
