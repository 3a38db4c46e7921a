"""Modelled boardings against counted ones, by route and by stop, beside guesses that need no model."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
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
from tndp.model.day import Day, as_day
from tndp.model.instance import Floats
from tndp.scenario.alternative import Alternative
from tndp.scenario.day.nodes import on_nodes_of, with_all_nodes
from tndp.scenario.forecast import line_boardings
from tndp.scenario.periods import by_period, each_period
from tndp.scenario.places import stop_names
from tndp.scenario.plans import ReadPlan, read_day_plans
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
    periods: dict[str, Validation] = field(default_factory=dict)  # of a day, whose mean hour this is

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
        record = {
            **found.pop("modelled"),
            **found,
            "fitted_to_these_counts": self.fitted,
            "notes": self.notes,
        }
        periods = {name: each.summary() for name, each in self.periods.items()}
        return record | ({"periods": periods} if periods else {})


def validate_files(
    city: Instance | Day, counts: Path, plan: Path | None, config: Config, hours: Sequence[str] = ()
) -> Validation:
    """With a `plan`, the counts name its routes and stops."""
    day = as_day(city)

    def in_period(instance: Instance, found: ReadPlan | None) -> Validation:
        scenario = Scenario(replace(found.instance, lines=instance.lines) if found else instance, config)
        network = alternative_of(scenario, found, plan_name(plan)) if found and plan else None
        counted = replace(network.instance, lines=network.all_lines) if network else instance
        read = read_counts(counts, counted, hours=hours, model=config.model, periods=day.periods)
        return validate(
            scenario, replace(read, notes=(*(found.notes if found else ()), *read.notes)), network
        )

    periods = each_period(day, in_period, read_day_plans(plan, day) if plan else [None] * len(day.periods))
    return periods[0] if day.plain else _of_day(day, periods)


def _of_day(day: Day, periods: Sequence[Validation]) -> Validation:
    """The mean hour. An estimate that any counted period lacks is missing for the day."""
    city = with_all_nodes([each.instance for each in periods])

    def mean(level: str, keys: list[str]) -> pd.DataFrame:
        tables = [
            getattr(each, level).set_index(keys) * hours / sum(day.hours)
            for each, hours in zip(periods, day.hours, strict=True)
        ]
        rows = pd.concat(tables)
        return rows.groupby(keys).sum().mask(rows.isna().groupby(keys).any()).reset_index()

    stops = mean("stops", ["stop", "name"])
    lines = tuple(on_nodes_of(city, line, each.instance) for each in periods for line in each.instance.lines)
    return replace(
        periods[0],
        instance=replace(city, lines=lines, window=", ".join(period.window for period in day.periods)),
        routes=mean("routes", ["route"]).sort_values(
            "counted", ascending=False, kind="stable", ignore_index=True
        ),
        stops=stops.set_axis(stops.stop.map(city.nodes.index).to_numpy(int)).sort_index(),
        profiles=(),
        fitted=all(each.fitted for each in periods),
        notes=tuple(by_period(day.periods, [each.notes for each in periods])),
        periods={period.name: each for period, each in zip(day.periods, periods, strict=True)},
    )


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
