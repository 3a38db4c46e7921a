"""Fit an instance's demand to counts: several fits from unlike priors, and a test on routes left out."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial, reduce
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from tndp.assignment.adjoint import Ridership, Spread, Strategies
from tndp.assignment.threads import Threads
from tndp.demand.counts import Agreement, agreement, boardings_by, count_matrix
from tndp.demand.estimation import Estimator, pool_counts
from tndp.demand.priors import Ground, Matrix, departures, make_priors, prior_microzones, starting_point
from tndp.errors import TndpError
from tndp.io.counts import read_counts
from tndp.measures.evaluator import Evaluator
from tndp.model import Demand, Instance
from tndp.model.calibration import Calibration, RouteFit
from tndp.model.config import Config
from tndp.model.counts import Counts
from tndp.model.day import Day
from tndp.model.instance import Floats
from tndp.scenario.periods import each_period

# A fit holds about a dozen whole matrices, of 4 bytes for each pair.
MOST_ZONES = 6000
_MOST_THREADED_ZONES = 1500
_NO_TRIPS = Demand(np.zeros(0, np.int32), np.zeros(0, np.int32), np.zeros(0))


def fit_day(day: Day, path: Path, config: Config, hours: Sequence[str] = ()) -> Day:
    """Each period is fitted to its part of a file of counts. All are read first, to show faults early."""
    counts = each_period(
        day, partial(read_counts, path, hours=hours, model=config.model, periods=day.periods)
    )
    return replace(day, instances=each_period(day, partial(fit_demand, config=config), counts))


def fit_demand(instance: Instance, counts: Counts, config: Config) -> Instance:
    """The instance with fitted demand and microzones, and its `calibration`."""
    _check(instance, counts)
    settings, start = config.fit, starting_point(instance, config.fit.start)
    places = prior_microzones(instance, start)
    city = _City(replace(instance, microzones=places), counts, config)
    priors = make_priors(instance, start, city.ground())

    # The shares are fitted once and kept in every fit, so that the mean of the matrices is their mean demand.
    mean_prior = city.shares._replace(matrix=reduce(np.add, (make() for make in priors.seen.values())))
    ridden = (city.modelled(mean_prior) > 0) & (counts.riders > 0)
    if not ridden.any():
        raise TndpError(
            "There is nothing to fit: in the model no trip takes a counted line, as walking is quicker or "
            "the trip is past the cut-off. Check the frequencies, the zones and `model.unsatisfied_penalty`."
        )
    estimator = city.estimator(np.ones(len(counts), bool))
    shares = [each.round(6) for each in estimator.fit(mean_prior, settings.rounds, shares=True)[1:]]

    def fitted(prior: Callable[[], Matrix]) -> Matrix:
        return estimator.fit(Spread(prior(), *shares), settings.rounds, shares=False).matrix

    # Each fit holds a few matrices, so those of very many zones are made one at a time.
    threads = Threads(config.design.cores if len(instance.zones.ids) <= _MOST_THREADED_ZONES else 1)
    summed: Matrix = reduce(np.add, threads.map(fitted, priors.seen.values()))
    demand = _rounded(summed / len(priors.seen))
    unseen = dict(
        zip(priors.unseen, threads.map(lambda x: _rounded(fitted(x)), priors.unseen.values()), strict=True)
    )

    names, by_route = boardings_by(counts, "route")
    left_out = np.full(len(names), np.nan)
    fold = np.random.default_rng(settings.seed).permutation(len(names)) % max(settings.folds, 1)

    def leave_out(number: int) -> None:
        kept = ~np.isin(counts.route, names[fold == number])
        if fold.any() and ridden[kept].any():
            trial = city.estimator(kept).fit(mean_prior, settings.rounds, shares=True)
            left_out[fold == number] = (by_route @ city.modelled(trial))[fold == number]

    threads.map(leave_out, np.unique(fold).tolist())
    matrix = np.zeros_like(mean_prior.matrix)
    matrix[demand.origin, demand.destination] = demand.trips
    columns = (by_route @ counts.riders, by_route @ city.modelled(Spread(matrix, *shares)), left_out)
    routes = tuple(map(RouteFit, names.tolist(), *(each.round(3).tolist() for each in columns)))
    origins, destinations = (each[-len(places.zone) :] for each in shares)
    return replace(
        instance,
        demand=demand,
        demand_kind="modelled",
        microzones=replace(places, origins=origins, destinations=destinations),
        calibration=Calibration(counts, routes, unseen, start),
    )


def route_agreements(calibration: Calibration) -> tuple[Agreement, Agreement]:
    """Of the boardings by route: as fitted, and when left out."""
    counted, fitted, left_out = np.array([route[1:] for route in calibration.routes]).reshape(-1, 3).T
    tested = ~np.isnan(left_out)
    return agreement(counted, fitted), agreement(counted[tested], left_out[tested])


def _check(instance: Instance, counts: Counts) -> None:
    if not instance.lines or not counts.riders.any():
        raise TndpError("There is nothing to fit: no rider is counted on any line of the instance.")
    if len(instance.zones.ids) > MOST_ZONES:
        raise TndpError(
            f"There are {len(instance.zones.ids):,} zones, and a fit takes at most {MOST_ZONES:,}. "
            "Group them into larger zones: microzones keep the detail."
        )


class _City:
    """Today's strategies, which every fit shares, and the counts in the kernel's order of calls."""

    def __init__(self, instance: Instance, counts: Counts, config: Config) -> None:
        evaluator = Evaluator(replace(instance, demand=_NO_TRIPS), config.model)
        self._centroids, self._counts, zones = evaluator.centroids, counts, len(instance.zones.ids)
        self.shares = Spread(
            np.ones((zones, zones), np.float32).T, self._centroids.leaving, self._centroids.arriving
        )
        self._strategies = Strategies(evaluator.hyperpaths(instance.existing), *self.shares[1:])

        supply = evaluator.supply(instance.existing)
        self._calls = calls = len(supply.stops)
        runs = (run for line in supply.by_line(np.arange(calls, dtype=float)) for run in line)
        given = np.argsort(np.concatenate([np.append(run, run[-1] + 1) for run in runs]))
        matrix = count_matrix(counts, (*instance.existing, *instance.fixed_lines))
        self._matrix = matrix[:, np.concatenate([given + kind * calls for kind in range(3)])]

        walks = self._centroids.connectors
        self._zone_of_node = np.full(len(instance.nodes.ids), -1, np.int32)
        np.maximum.at(self._zone_of_node, walks.target, self._centroids.zone[walks.source])
        sharing = np.bincount(walks.target)[walks.target]
        self._service = np.bincount(
            self._centroids.zone[walks.source], departures(instance)[walks.target] / sharing, zones
        )

    def ground(self) -> Ground:
        """Every zone has a little service, so that no prior leaves one out."""
        centroids, nothing = self._centroids, Ridership(*np.zeros((3, self._calls)))
        xy = np.column_stack([centroids.zone_sums(axis * centroids.leaving) for axis in centroids.xy.T])
        return Ground(
            np.nan_to_num(xy),
            self._service.astype(float) + 0.1,
            self._strategies.adjoint(nothing, self.shares, riding=1).matrix,
            self._strategies.adjoint(nothing._replace(boardings=np.ones(self._calls)), self.shares).matrix,
        )

    def estimator(self, kept: NDArray[np.bool_]) -> Estimator:
        """For some of the counts."""
        targets = pool_counts(self._counts.select(kept), self._matrix[kept], self._zone_of_node)
        return Estimator(self._strategies, self._centroids.zone, targets, self._calls)

    def modelled(self, demand: Spread) -> Floats:
        """What `demand` gives for each count."""
        return self._matrix @ np.concatenate(self._strategies.load(demand))


def _rounded(matrix: NDArray) -> Demand:
    """To a millionth of all trips or finer. Rounding the running total keeps each origin's sum."""
    running = np.cumsum(matrix, dtype=float)
    per_trip = 10 ** max(7 - len(str(int(running[-1]))), 0)
    trips = np.diff(np.rint(running * per_trip), prepend=0)
    pairs = np.flatnonzero(trips)
    origin, destination = np.divmod(pairs.astype(np.int32), len(matrix))
    return Demand(origin, destination, trips[pairs] / per_trip)
