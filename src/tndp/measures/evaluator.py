"""Score plans on one city: set frequencies, assign, and price the result."""

from __future__ import annotations

from collections.abc import Sequence
from copy import copy
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tndp.assignment.arrays import Network, Origins
from tndp.assignment.hyperpaths import Assignment, Hyperpaths
from tndp.assignment.lanes import Rows
from tndp.assignment.layout import Pairs
from tndp.assignment.solver import Solver, Weights
from tndp.assignment.threads import Threads
from tndp.measures.centroids import Centroids, Skims
from tndp.measures.frequencies import set_frequencies, settled
from tndp.measures.kernels.trips import charge
from tndp.measures.objective import overload, price
from tndp.measures.results import Evaluation, Score, Terms
from tndp.measures.size import check_plan_size, check_size
from tndp.measures.supply import Supply
from tndp.model import Instance, Line, Plan
from tndp.model.config import ModelSettings

HORIZON_MINUTES = 600
"""Without the cut-off, a trip counts at its real cost up to this, or up to the cut-off if that is more."""


class Assigned(NamedTuple):
    """A plan's last assignment, and how many were made."""

    supply: Supply
    frequency: NDArray[np.float64]  # by direction of the plan
    assignment: Assignment
    assignments: int


class Evaluator:
    """Holds one city, ready to score any plan. Results depend on the set of routes alone."""

    def __init__(
        self, instance: Instance, model: ModelSettings, *, uncut: bool = False, threads: Threads | None = None
    ) -> None:
        """With `uncut`, costs past the cut-off are worked out too, up to `HORIZON_MINUTES`."""
        check_size(instance)
        self.model, self.fixed, self._demand = model, instance.fixed_lines, instance.demand
        self.centroids, demand = Centroids(instance), instance.demand
        self.solver = _solver(instance, self.centroids, model, HORIZON_MINUTES * uncut, threads)
        self.trips = self.centroids.trips(self.solver, demand)
        self.routes: dict[bytes, Any] = {}
        within = demand.origin == demand.destination
        staying = demand.trips * within * self.centroids.staying()[demand.origin]
        self._intrazonal = float(staying[within].sum())
        self._departures = np.bincount(demand.origin, demand.trips - staying, len(instance.zones.ids))
        self.total_trips = float(self._departures.sum())

    def beside(self, fixed: Plan) -> Evaluator:
        """The same city with other fixed lines. It is not laid out again."""
        other = copy(self)
        other.fixed = fixed
        return other

    def merged(self, most: int) -> Evaluator:
        """The same city with at most `most` destinations: quicker, and exact only if it had no more."""
        if self.trips.destination.size <= most:
            return self
        other = copy(self)
        other.trips = self.centroids.trips(self.solver, self._demand, most)
        return other

    def supply(self, plan: Sequence[Line]) -> Supply:
        """The plan and the fixed lines as arrays."""
        check_plan_size(plan)
        return Supply(plan, self.fixed, self.routes)

    def laid_out(self, plan: Sequence[Line]) -> tuple[Supply, Network, NDArray[np.float64]]:
        """The plan as the kernel takes it, and the own frequency of each direction."""
        supply = self.supply(plan)
        network = self.solver.network(supply.start, supply.stops, supply.minutes, supply.closed)
        return supply, network, np.append(supply.own_frequency(), supply.fixed_frequency)

    def hyperpaths(self, plan: Sequence[Line], *, keep: bool = False) -> Hyperpaths:
        """Of the plan at its own frequencies."""
        return Hyperpaths(self.solver, *self.laid_out(plan)[1:], keep=keep)

    def minutes_by_zone(self, origins: Origins) -> NDArray[np.float64]:
        """The generalised cost of all trips from each zone. The first boarding's penalty is given back."""
        minutes = origins.cost - self.model.transfer_penalty * origins.riding
        return minutes + self.model.unsatisfied_penalty * origins.unsatisfied

    def score(self, plan: Sequence[Line]) -> Score:
        """The objective of `evaluate`, to the bit, without the loads that only reports need."""
        assigned = self._assign(plan, self.model, loading=self.model.overload_penalty > 0)
        costs = price(assigned.supply, assigned.frequency, assigned.assignment, self.model)
        return Score(costs.objective, costs.fleet)

    def evaluate(
        self, plan: Sequence[Line], *, keep_frequencies: bool = False, settle: bool = False
    ) -> Evaluation:
        """Every term and load. `keep_frequencies` assigns once as given; `settle` runs many more rounds."""
        if keep_frequencies:
            return self.report(tuple(plan), self._assign(plan, None))
        assigned = self._assign(plan, settled(self.model) if settle else self.model)
        supply = assigned.supply
        by_line = assigned.frequency[supply.first_direction[:-1]][np.argsort(supply.order)].tolist()
        return self.report(tuple(map(Line.with_frequency, plan, by_line)), assigned)

    def trip_costs(self, paths: Hyperpaths) -> Rows:
        """The generalised cost of each trip, laid out as `trips.riders`. An unsatisfied one's is capped."""
        cost = paths.costs(self.trips)
        self.charge(cost, slice(None))
        return cost

    def charge(self, cost: Rows, rows: slice) -> None:
        """Turn some rows of the kernel's costs into `trip_costs`."""
        city, cap = self.solver.city, np.float32(self.model.unsatisfied_penalty)
        charge(cost[rows], self.trips.on_foot[rows], city.cutoff, city.penalty, cap)

    def centroid_skims(self, plan: Sequence[Line], effective: NDArray | None = None) -> Skims:
        """Some destinations at a time, with the generalised cost to them from every centroid.

        Lines run at their own frequencies, or at the `effective` ones by call. A trip within a centroid costs
        0, and an unsatisfied one infinity.
        """
        _, network, frequency = self.laid_out(plan)
        paths = Hyperpaths(self.solver, network, frequency if effective is None else effective)
        for destinations, cost, riding in paths.skims():
            minutes = cost.astype(float) - self.model.transfer_penalty * riding
            minutes[destinations, np.arange(len(destinations))] = 0
            yield destinations, minutes

    def skims(self, plan: Sequence[Line], effective: NDArray | None = None) -> Skims:
        """The same between zones."""
        skims = self.centroid_skims(plan, effective)
        return (
            skims
            if self.centroids.are_zones
            else self.centroids.zone_skims(skims, self.model.unsatisfied_penalty)
        )

    def evaluate_on(self, paths: Hyperpaths, plan: Plan) -> Evaluation:
        """As with `keep_frequencies`, on the plan's own `hyperpaths`."""
        supply = self.supply(plan)
        return self.report(plan, Assigned(supply, supply.own_frequency(), paths.load(self.trips), 1))

    def _assign(self, plan: Sequence[Line], setting: ModelSettings | None, loading: bool = True) -> Assigned:
        """Assign at the frequencies that `setting` leads to; with None, at the lines' own."""
        supply, network, _ = self.laid_out(plan)
        if setting is None:
            frequency, before = supply.own_frequency(), 0
        else:
            by_line, before = set_frequencies(self.solver, self.trips, network, supply, setting)
            frequency = by_line[supply.line]
        paths = Hyperpaths(self.solver, network, np.append(frequency, supply.fixed_frequency))
        last = paths.load(self.trips, loading=loading)
        return Assigned(supply, frequency, last, before + 1)

    def report(self, lines: tuple[Line, ...], assigned: Assigned) -> Evaluation:
        """The terms and loads of `lines`, which were assigned with loading."""
        supply, frequency, assignment, assignments = assigned
        origins, loads = assignment.origins, assignment.loads
        assert loads is not None
        boardings = float(loads.flows.boardings.sum())
        terms = Terms(
            **price(supply, frequency, assignment, self.model)._asdict(),
            boardings=boardings,
            transfers=max(boardings - float(origins.riding.sum()), 0.0),
            access_hours=loads.walking_minutes / 60,
            waiting_hours=loads.waiting_minutes / 60,
            in_vehicle_hours=loads.riding_minutes / 60,
            overloaded_passenger_km=overload(supply, frequency, assignment, self.model),
            trips=self.total_trips,
            intrazonal_trips=self._intrazonal,
        )
        minutes = self.minutes_by_zone(origins)
        departures = np.where(self._departures > 0, self._departures, np.nan)
        by_line = supply.by_line(loads.flows.load)
        getting_on, count = supply.by_line(loads.flows.boardings), len(lines)
        return Evaluation(
            terms=terms,
            lines=lines,
            loads=by_line[:count],
            fixed_loads=by_line[count:],
            boardings=getting_on[:count],
            fixed_boardings=getting_on[count:],
            trip_minutes=float(minutes.sum()) / terms.trips if terms.trips else 0.0,
            zone_minutes=minutes / departures,
            _zone_uncut_minutes=origins.uncut / departures,
            assignments=assignments,
        )


def for_one_plan(instance: Instance, model: ModelSettings, keep_frequencies: bool) -> Evaluator:
    """On all cores, unless its task is that of the study's searches, whose scores it must give to the bit."""
    return Evaluator(instance, model, threads=Threads() if keep_frequencies or instance.microzones else None)


def _solver(
    instance: Instance, centroids: Centroids, model: ModelSettings, horizon: float, threads: Threads | None
) -> Solver:
    links = instance.links
    walkable = ~np.isnan(links.walk_minutes)
    return Solver(
        node_xy=instance.nodes.xy,
        centroid_xy=centroids.xy,
        zone=centroids.zone,
        walking=Pairs(links.tail[walkable], links.head[walkable], links.walk_minutes[walkable]),
        connectors=centroids.connectors,
        weights=Weights(
            model.walk_weight,
            model.wait_weight,
            model.headway_fraction,
            model.transfer_penalty,
            model.unsatisfied_penalty,
            horizon,
        ),
        threads=threads,
    )
