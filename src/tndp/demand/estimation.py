"""Matrix estimation: scale a prior's trips and shares until their assignment meets the counts.

Each round multiplies a flow by the mean of counted over modelled along its strategy, which the adjoint gives.
That is the EM algorithm for Poisson counts. It needs only + - x / and square roots, which give the same bits
on every CPU, as exp and log do not.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from tndp.assignment.adjoint import Ridership, Spread, Strategies
from tndp.model.counts import ANY, ANY_NODE, BOARDINGS, LOAD, Counts
from tndp.model.instance import Floats, Indices

# A route's total weighs this much against its boardings by zone, as forecasts are read by route.
_ROUTE_WEIGHT = 3.0
# A rider is in the loads of many stops, but boards once.
_LOAD_WEIGHT = 0.1
# Counted and modelled both gain this share of the mean count of their set, so that tiny counts pull little.
_SMALL_COUNT = 0.02
# No count asks for more than this factor in one round. The model may be unable to meet it at all.
_LARGEST_RATIO = 4.0
# Trips that few counts see follow the other trips of their zones. This is that pull, in counts for each trip.
_SHRINKAGE = 1.0
# How well the counts see each flow changes slowly, so it is worked out only every so many rounds.
_ROUNDS_BETWEEN_WEIGHINGS = 10


class Targets(NamedTuple):
    """Pooled counts. Pool `row` holds a `share` of flow `column`, for each entry."""

    row: NDArray[np.intp]
    column: NDArray[np.intp]
    share: Floats
    counted: Floats
    weight: Floats
    small: Floats


def pool_counts(counts: Counts, matrix: csr_array, zone_of_node: Indices) -> Targets:
    """Sum counts by route, by stop, and by route, direction and zone. `matrix` takes flows to `counts`.

    Which of two nearby stops a route's riders use is finer than the model, so no pool asks for that.
    """
    route, direction = (np.unique(each, return_inverse=True)[1] for each in (counts.route, counts.direction))
    placed, load = counts.node != ANY_NODE, counts.kind == LOAD
    zone, entries = np.where(placed, zone_of_node[counts.node], -1), matrix.tocoo()
    sets: list[tuple[NDArray, list[NDArray], float]] = [
        ((counts.kind == BOARDINGS) & (counts.route != ANY), [route], _ROUTE_WEIGHT),
        (placed & ~load, [counts.kind, counts.node], 1.0),
        (~load, [counts.kind, route, direction, zone], 1.0),
        (load, [route, direction, zone], _LOAD_WEIGHT),
    ]
    parts, first = [], 0
    for member, keys, weight in sets:
        member = member & (np.diff(matrix.indptr) > 0)
        if not counts.riders[member].any():
            continue
        pool = np.zeros(len(counts), np.intp)
        pool[member] = np.unique(np.column_stack(keys)[member], axis=0, return_inverse=True)[1].ravel()
        counted, used = np.bincount(pool[member], counts.riders[member]), member[entries.row]
        constants = (np.full(len(counted), each) for each in (weight, _SMALL_COUNT * counted.mean()))
        parts.append(
            (first + pool[entries.row[used]], entries.col[used], entries.data[used], counted, *constants)
        )
        first += len(counted)
    return Targets(*map(np.concatenate, zip(*parts, strict=True)))


class Estimator:
    """Fits demand on one network. `zone` is that of each centroid."""

    def __init__(self, strategies: Strategies, zone: NDArray, targets: Targets, calls: int) -> None:
        self._strategies, self._zone, self._targets, self._flows = strategies, zone, targets, 3 * calls

    def fit(self, prior: Spread, rounds: int, *, shares: bool) -> Spread:
        """The demand after so many rounds. Its microzones keep the prior's shares, unless `shares`."""
        targets, modelled = self._targets, self._modelled(prior)
        scale = float((targets.weight * targets.counted).sum() / (targets.weight * modelled).sum())
        demand, modelled = prior._replace(matrix=prior.matrix * scale), modelled * scale
        steps: list[NDArray] = [np.ones(1, np.float32)] * 3
        for done in range(rounds):
            if done:
                modelled = self._modelled(demand)
            if done % _ROUNDS_BETWEEN_WEIGHINGS == 0:
                seen = self._carried_back(targets.weight, demand)
            ratio = ((targets.counted + targets.small) / (modelled + targets.small)).clip(max=_LARGEST_RATIO)
            pull = self._carried_back(targets.weight * (ratio - 1), demand)
            steps = list(map(_with_momentum, self._factors(demand, pull, seen), steps))
            demand = demand._replace(matrix=demand.matrix * steps[0])
            if shares:
                demand = Spread(demand.matrix, *map(self._normalised, demand[1:], steps[1:]))
        return demand

    def _modelled(self, demand: Spread) -> Floats:
        targets, flows = self._targets, np.concatenate(self._strategies.load(demand))
        return np.bincount(targets.row, targets.share * flows[targets.column], len(targets.counted)).astype(
            float
        )

    def _carried_back(self, values: Floats, demand: Spread) -> Spread:
        """The mean sum of the pools' `values` over one trip: of each pair, from and to each centroid."""
        targets = self._targets
        by_flow = np.bincount(targets.column, targets.share * values[targets.row], self._flows)
        sums = self._strategies.adjoint(Ridership(*by_flow.reshape(3, -1)), demand)
        leaving, arriving = (demand.matrix.sum(axis=axis)[self._zone] + 1e-12 for axis in (1, 0))
        return Spread(sums.matrix, sums.leaving / leaving, sums.arriving / arriving)

    def _factors(self, demand: Spread, pull: Spread, seen: Spread) -> list[NDArray]:
        """One plain round's factors for the matrix, and for each centroid's shares within its zone."""
        by_zone, by_centroid = [], []
        for share, own, weight in zip(demand[1:], pull[1:], seen[1:], strict=True):
            zone_pull, zone_seen = (np.bincount(self._zone, share * each) for each in (own, weight))
            mean = (zone_pull / (zone_seen + _SHRINKAGE)).clip(min=-0.5)
            near = mean[self._zone]
            by_zone.append(mean.astype(np.float32))
            by_centroid.append(1 + (own + _SHRINKAGE * near) / (weight + _SHRINKAGE))
        near = (by_zone[1][:, None] + by_zone[0]).T / 2
        return [1 + (pull.matrix + _SHRINKAGE * near) / (seen.matrix + _SHRINKAGE), *by_centroid]

    def _normalised(self, shares: Floats, factor: Floats) -> Floats:
        shares = shares * factor
        return shares / np.bincount(self._zone, shares)[self._zone]


def _with_momentum(factor: NDArray, last: NDArray) -> NDArray:
    """Repeat the last step to the power of 3/4, which goes about four times as far in as many rounds."""
    root = np.sqrt(last)
    return (factor * root * np.sqrt(root)).clip(0.5, 2)
