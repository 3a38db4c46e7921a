"""Modelled boardings against counted ones, by route and by stop, beside guesses that need no model."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from tndp.demand.counts import Agreement, agreement, boardings_by, calls_of, count_matrix
from tndp.errors import TndpError
from tndp.io.counts import read_counts
from tndp.model import Instance
from tndp.model.config import Config
from tndp.model.counts import BOARDINGS, Counts
from tndp.model.instance import Floats
from tndp.scenario.alternative import Alternative
from tndp.scenario.forecast import line_boardings
from tndp.scenario.places import stop_names
from tndp.scenario.plans import read_plan
from tndp.scenario.profiles import Profile, load_profiles
from tndp.scenario.scenario import Scenario
from tndp.scenario.sources import alternative_of, plan_name

ESTIMATES = ("modelled", "forecast", "left_out", "no_change", "bus_trips")
"""The columns that may stand beside `counted`."""


@dataclass(frozen=True, eq=False)
class Validation:
    """Boardings an hour of the counted `routes`, and of the counted `stops` by node.

    Each has `counted`, `modelled`, and `bus_trips`: the counted total, shared out by departures. If these are
    the counts that the demand was `fitted` to, routes have `left_out`: from a fit that did not see theirs.
    With a plan on fitted demand, they have its anchored `forecast`, and today's counts as `no_change`.
    """

    instance: Instance
    config: Config
    network: str
    routes: pd.DataFrame
    stops: pd.DataFrame
    profiles: tuple[Profile, ...]
    fitted: bool
    notes: tuple[str, ...]

    def agreements(self, level: str) -> dict[str, Agreement]:
        """For "routes" or "stops", by estimate."""
        table = getattr(self, level)
        known = {name: table[table[name].notna()] for name in ESTIMATES if name in table}
        return {
            name: agreement(rows.counted.to_numpy(), rows[name].to_numpy()) for name, rows in known.items()
        }

    def summary(self) -> dict[str, Any]:
        """What `--json` prints: the model's `routes` and `stops`, then the same for each other estimate."""
        found: dict[str, dict[str, Any]] = {}
        for level in ("routes", "stops"):
            for name, figures in self.agreements(level).items():
                found.setdefault(name, {})[level] = asdict(figures)
        return {**found.pop("modelled"), **found, "fitted_to_these_counts": self.fitted, "notes": self.notes}


def validate_files(
    instance: Instance, counts: Path, plan: Path | None, config: Config, hours: Sequence[str] = ()
) -> Validation:
    """With a `plan`, the counts name its routes and stops."""
    if not plan:
        read = read_counts(counts, instance, hours=hours, model=config.model)
        return validate(Scenario(instance, config), read)
    found = read_plan(plan, instance)
    scenario = Scenario(replace(found.instance, lines=instance.lines), config)
    network = alternative_of(scenario, found, plan_name(plan))
    read = read_counts(
        counts, replace(found.instance, lines=network.all_lines), hours=hours, model=config.model
    )
    return validate(scenario, replace(read, notes=(*found.notes, *read.notes)), network)


def validate(scenario: Scenario, counts: Counts, plan: Alternative | None = None) -> Validation:
    """`counts` were made on `plan`, or on today's network."""
    network, calibration = plan or scenario.today, scenario.instance.calibration
    if not network.evaluator.total_trips:
        raise TndpError(
            "The instance has no trips to compare with counts. `tndp calibrate` makes them from the counts."
        )
    city, lines = network.instance, network.all_lines
    calls, matrix = calls_of(lines), count_matrix(counts, lines)
    on_board = matrix[:, : len(calls.line)]
    modelled = matrix @ network.flows

    def table(group: str, departures: Floats, **others: Floats) -> pd.DataFrame:
        names, sums = boardings_by(counts, group)
        columns = {"counted": counts.riders, "modelled": modelled, **others, "bus_trips": departures}
        found = pd.DataFrame({name: sums @ values for name, values in columns.items()}, names)
        return found.assign(bus_trips=found.bus_trips * found.counted.sum() / (found.bus_trips.sum() or 1))

    # A route's trips are spread over its counted calls, so that it has them all however few are counted.
    seen = calls.leaving * (on_board[counts.kind == BOARDINGS].sum(axis=0) > 0)
    trips = np.array([sum(run.frequency for run in line.directions) for line in lines])
    by_trip = seen * (trips / np.maximum(np.bincount(calls.line, seen), 1e-12))[calls.line]

    others = {}
    if plan and scenario.anchor:
        anchored = scenario.anchor.boardings(lines, line_boardings(plan))
        weight = plan.flows[: len(calls.line)] + 1e-9 * calls.leaving + 1e-15
        others["forecast"] = on_board @ (weight * (anchored / np.bincount(calls.line, weight))[calls.line])
    routes = table("route", on_board @ by_trip, **others)
    stops = table("node", on_board @ calls.leaving)

    fitted = bool(calibration and not plan and _same(counts, calibration.counts))
    if calibration:
        fits = pd.DataFrame(calibration.routes, columns=["route", "counted", "fitted", "left_out"])
        fits = fits.set_index("route").reindex(routes.index)
        if fitted and fits.left_out.notna().any():
            routes["left_out"] = fits.left_out
        if plan and calibration.routes:
            routes["no_change"] = fits.counted.fillna(0)

    names, nodes = stop_names(city.nodes), stops.index.tolist()
    stops.insert(0, "stop", [city.nodes.ids[node] for node in nodes])
    stops.insert(1, "name", [names[node] for node in nodes])
    return Validation(
        instance=replace(city, lines=lines),
        config=scenario.config,
        network=network.name,
        routes=routes.sort_values("counted", ascending=False, kind="stable").reset_index(names="route"),
        stops=stops,
        profiles=load_profiles(counts, lines, network.flows),
        fitted=fitted,
        notes=counts.notes,
    )


def _same(counts: Counts, others: Counts) -> bool:
    """Whether the boardings are, but for the rounding of the file that keeps them."""
    counts, others = (each.select(each.kind == BOARDINGS) for each in (counts, others))
    return len(counts) == len(others) and np.allclose(
        np.sort(counts.riders), np.sort(others.riders), atol=0.01
    )
