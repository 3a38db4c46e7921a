"""The gravity model: trips from where people live to where they work, fewer with distance."""

from __future__ import annotations

import numpy as np

from tndp.errors import TndpError
from tndp.model import Demand
from tndp.model.instance import Floats


def gravity_demand(
    xy: Floats,
    productions: Floats,
    attractions: Floats,
    *,
    trips: float,
    decay: float,
    step: float = 0.01,
    within_km: Floats | None = None,
) -> Demand:
    """Share `trips` among pairs of zones, whose centres are `xy` in km.

    Each origin sends its share of the productions, to each destination in proportion to
    attractions x exp(-decay x km). Trips are multiples of `step`, and pairs left with none are not stored.
    One origin is held at a time, so memory grows with the result and not with the square of the zones.
    A zone also sends trips to itself if `within_km` gives them a length above 0.
    """
    attracting = attractions > 0
    within = np.zeros(len(xy)) if within_km is None else within_km
    sending = np.flatnonzero((productions > 0) & (attracting.sum() - (attracting & (within == 0)) > 0))
    if not len(sending):
        raise TndpError(
            "No trips can be modelled: no zone has residents while another has jobs. "
            "Check the residents and jobs, or use more zones."
        )
    # Rounding running totals (bucket rounding) keeps each origin's total and the grand total.
    steps = _round_keeping_total(productions[sending], round(trips / step))
    destinations, counts = [], []
    for origin, total in zip(sending.tolist(), steps.tolist(), strict=True):
        others = np.flatnonzero(attracting & ((np.arange(len(xy)) != origin) | (within[origin] > 0)))
        km = np.where(others == origin, within[origin], np.hypot(*(xy[others] - xy[origin]).T))
        # Distances count from the nearest destination, or a remote origin's weights would all underflow.
        row = _round_keeping_total(attractions[others] * np.exp(-decay * (km - km.min())), total)
        destinations.append(others[row > 0].astype(np.int32))
        counts.append(row[row > 0])
    origins = np.repeat(sending.astype(np.int32), [len(row) for row in counts])
    return Demand(origins, np.concatenate(destinations), np.round(np.concatenate(counts) * step, 9))


def _round_keeping_total(weights: Floats, total: float) -> Floats:
    """Whole numbers that sum to `total`, each within 1 of its share."""
    running = np.cumsum(weights, dtype=np.float64)
    return np.diff(np.rint(running / running[-1] * total), prepend=0.0)
