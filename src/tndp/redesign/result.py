"""A design beside today's network, with its limits and the check of its gain."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from tndp.measures.coverage import REMOTE_SHARE, bus_departures, remote_needs
from tndp.measures.resources import resources
from tndp.model import Instance, Plan
from tndp.model.config import Config
from tndp.redesign.constraints.budget import budget_caps
from tndp.redesign.constraints.riders import guarded
from tndp.redesign.robustness import Robustness, check_gain
from tndp.redesign.solve import Found
from tndp.scenario.comparison import Comparison
from tndp.scenario.scenario import Scenario


@dataclass(frozen=True, eq=False)
class Design:
    """What `tndp.design` returns."""

    plan: Plan
    comparison: Comparison
    _robustness: Robustness
    _standards: dict[str, dict[str, float | bool]]

    @property
    def gain(self) -> float:
        """The share by which trip minutes fall."""
        return 1 - self.comparison.after.trip_minutes / (self.comparison.before.trip_minutes or 1)

    @property
    def gain_range(self) -> tuple[float, float]:
        """The least and the greatest gain on other demand, and on slower links."""
        return self._robustness.gain_range


def judge(instance: Instance, found: Found, config: Config) -> Design:
    """Assign today's network and the plan afresh."""
    scenario = Scenario(instance, config)
    design = scenario.alternative(found.plan, "the design")
    comparison = scenario.compare(design)
    check = check_gain(scenario.today, design, config.design.seed)
    comparison = replace(comparison, alerts=(*found.alerts, *check.alerts, *comparison.alerts))
    return Design(found.plan, comparison, check, found.standards)


def design_record(design: Design) -> dict[str, Any]:
    """What a design's summary.json holds beside a comparison's figures."""
    found, check = design.comparison, design._robustness
    settings, city = found.config.design, found.instance
    before, after = found.before.evaluation.terms, found.after.evaluation.terms
    remote = remote_needs(city, city.existing, settings.remote_stops or REMOTE_SHARE)
    lost = int((~remote.met(bus_departures(city, design.plan))).sum())
    today = resources(city.existing)
    unsatisfied, overload = guarded(settings, today)
    guards = {
        "stops_kept": (1.0, found.stops_kept, settings.stops_kept),
        "worst_zone": (1.0, found.worst_zone, settings.worst_zone),
        "unsatisfied": (before.unsatisfied, after.unsatisfied, before.unsatisfied if unsatisfied else None),
        "overloaded_passenger_km": (
            before.overloaded_passenger_km,
            after.overloaded_passenger_km,
            before.overloaded_passenger_km if overload else None,
        ),
        "remote_stops_lost": (0, lost, 0 if settings.remote_stops else None),
    }
    return {
        "design": settings.model_dump(mode="json", exclude={"cores", "budgets"}),
        "gain": design.gain,
        "budget": dict(zip(today._fields, budget_caps(settings, today), strict=True)),
        "guards": {
            name: dict(zip(("before", "after", "limit"), row, strict=True)) for name, row in guards.items()
        },
        "standards": design._standards,
        "remote_stops": len(remote.stops),
        "robustness": {
            "gain_range": design.gain_range,
            "other_demand": [each._asdict() for each in check.other_demand],
            "unseen_fits": {
                name: each.gain for name, each in zip(check.fits, check.other_demand, strict=False)
            },
            "slowed_links": check.slowed._asdict() | {"bus_hours": check.slowed_bus_hours},
        },
    }
