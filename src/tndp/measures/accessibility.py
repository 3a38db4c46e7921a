"""Who lives near service, and the accessibility of jobs: for all residents and for each group."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from tndp.assignment.layout import Pairs
from tndp.assignment.threads import Threads
from tndp.measures.coverage import NEAR_KM, served_stops
from tndp.measures.evaluator import Evaluator
from tndp.model import Demand, Instance, Plan
from tndp.model.config import ModelSettings
from tndp.model.instance import Floats

FREQUENT_MINUTES = 15
JOB_MINUTES = 45
_ROUNDING = 1e-9
_REMEDY = "Import zones that have it, or add it to people.csv."


@dataclass(frozen=True)
class GroupAccess:
    """Of a group's `people`, those near any and near frequent service, and their mean jobs in reach."""

    name: str
    people: float
    near_any: float
    near_frequent: float
    jobs_reached: float | None


@dataclass(frozen=True, eq=False)
class Access:
    """`groups` start with all residents. `jobs` are the city's, and `zone_jobs` those in reach of each zone.

    `missing` says which measures could not be taken, and why. `near` says which places of the instance's
    people lie near any service (row 0), and near a frequent one (row 1).
    """

    groups: tuple[GroupAccess, ...]
    jobs: float | None
    zone_jobs: Floats | None
    missing: tuple[str, ...]
    near: NDArray[np.bool_] | None = None


class Accessibility:
    """Measures any plan on one city."""

    def __init__(self, instance: Instance, model: ModelSettings, threads: Threads | None = None) -> None:
        self._instance, self._model, self._threads = instance, model, threads

    def measure(self, plan: Plan, fixed: Plan) -> Access:
        """Coverage and jobs in reach with `plan`, at its own frequencies, and the `fixed` lines."""
        instance, people = self._instance, self._instance.people
        counts = {name: count for name, count in people.counts.items() if count.any()} if people else {}
        missing = _missing(instance, set(counts))
        if people is None:
            return Access((), None, None, missing)
        jobs, residents = counts.pop("jobs", None), counts.pop("population", None)
        zone_jobs = reached = None
        if jobs is not None:
            zoned = people.zone >= 0
            by_zone = np.bincount(people.zone[zoned], jobs[zoned], len(instance.zones.ids))
            zone_jobs = self._jobs_in_reach(plan, fixed, by_zone.astype(float))
            reached = np.where(zoned, zone_jobs[people.zone], 0)
        homes, frequency = (
            instance.nodes.to_km(people.coordinates),
            _best_frequency(instance, (*plan, *fixed)),
        )
        near_any = _near(homes, instance.nodes.xy[frequency > 0])
        near_frequent = _near(homes, instance.nodes.xy[frequency >= 60 / FREQUENT_MINUTES - _ROUNDING])
        groups = tuple(
            GroupAccess(
                name,
                float(count.sum()),
                float(count[near_any].sum()),
                float(count[near_frequent].sum()),
                None if reached is None else float(np.average(reached, weights=count)),
            )
            for name, count in [("residents", residents), *counts.items()]
            if count is not None
        )
        near = np.array([near_any, near_frequent])
        return Access(groups, None if jobs is None else float(jobs.sum()), zone_jobs, missing, near)

    @cached_property
    def _by_the_clock(self) -> Evaluator:
        """Walking and waiting count as the clock does, and no trip is longer than `JOB_MINUTES`."""
        real = {"walk_weight": 1, "wait_weight": 1, "transfer_penalty": 0, "unsatisfied_penalty": JOB_MINUTES}
        nobody = Demand(np.zeros(0, np.int32), np.zeros(0, np.int32), np.zeros(0))
        return Evaluator(
            replace(self._instance, demand=nobody), self._model.model_copy(update=real), threads=self._threads
        )

    def minutes_from(self, centroid: int, plan: Plan, fixed: Plan) -> Floats:
        """By the clock, from one of the `Centroids` to each. Infinite past `JOB_MINUTES`."""
        evaluator = self._by_the_clock.beside(fixed)
        ends = np.flatnonzero(evaluator.centroids.arriving)
        trips = evaluator.solver.trips(Pairs(np.full(len(ends), centroid), ends, np.ones(len(ends))))
        cost, minutes = (
            evaluator.hyperpaths(plan).costs(trips),
            np.full(len(evaluator.centroids.zone), np.inf),
        )
        # With one origin, each block of destinations has one row.
        within = (trips.destination >= 0) & (cost <= evaluator.solver.city.cutoff)
        minutes[trips.destination[within]], minutes[centroid] = cost[within], 0
        return minutes

    def _jobs_in_reach(self, plan: Plan, fixed: Plan, jobs: Floats) -> Floats:
        """By zone, as the mean over its centroids. Each reaches its own jobs."""
        evaluator = self._by_the_clock.beside(fixed)
        centroids = evaluator.centroids
        jobs, reached = jobs[centroids.zone] * centroids.arriving, np.zeros(len(centroids.zone))
        for destinations, minutes in evaluator.centroid_skims(plan):
            reached += (np.isfinite(minutes) * jobs[destinations]).sum(axis=1)
        return centroids.zone_sums(reached * centroids.leaving)


def _missing(instance: Instance, counted: set[str]) -> tuple[str, ...]:
    near, jobs = f"Residents within {NEAR_KM * 1000:.0f} m of service", f"jobs within {JOB_MINUTES} minutes"
    if not {"population", "jobs"} & counted:
        return (
            f"{near} and {jobs} are missing: the instance has no population and no jobs. "
            "Import zones that have them, or add a people.csv.",
        )
    found = []
    if "population" not in counted:
        found.append(f"{near} and their {jobs} are missing: the instance has no population. {_REMEDY}")
    if "jobs" not in counted:
        found.append(f"{jobs.capitalize()} are missing: the instance has no count of jobs. {_REMEDY}")
    named = instance.people.counts if instance.people else {}
    empty = [name for name in named if name not in {*counted, "population", "jobs"}]
    return (*found, *(f"The measures for {name} are missing: its count is 0 everywhere." for name in empty))


def _best_frequency(instance: Instance, plan: Plan) -> Floats:
    """By node: the most departures an hour towards any one next stop.

    Lines that share a street add up, as they do for a rider. The two directions of a line do not.
    """
    towards: dict[tuple[int, int], float] = defaultdict(float)
    best = np.zeros(len(instance.nodes.ids))
    for direction in (d for line in plan for d in line.directions):
        served = set(served_stops(direction.stops, direction.no_boarding, ends=False))
        for stop, following in {hop for hop in pairwise(direction.stops) if hop[0] in served}:
            towards[stop, following] += direction.frequency
            best[stop] = max(best[stop], towards[stop, following])
    return best


def _near(homes: Floats, stops: Floats) -> NDArray[np.bool_]:
    return KDTree(stops).query(homes)[0] <= NEAR_KM + _ROUNDING
