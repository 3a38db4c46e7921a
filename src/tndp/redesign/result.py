"""A design beside today's network, with its limits and the check of its gain."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from tndp.measures.coverage import REMOTE_SHARE, bus_departures, remote_needs
from tndp.measures.resources import Resources, resources
from tndp.model import Instance
from tndp.model.config import Config
from tndp.model.day import Day
from tndp.redesign.constraints.budget import budget_caps
from tndp.redesign.constraints.riders import guarded
from tndp.redesign.robustness import Robustness, check_gain, over_the_day, unseen_fits
from tndp.redesign.solve import Found
from tndp.scenario.comparison import Comparison
from tndp.scenario.day import compare_day
from tndp.scenario.scenario import Scenario


@dataclass(frozen=True, eq=False)
class Design:
    """What `tndp.design` returns. A day's `plan` holds that of each period."""

    plan: Any
    comparison: Comparison
    _robustness: Robustness
    _standards: dict[str, dict[str, float | bool]]
    _periods: dict[str, Design] = field(default_factory=dict)

    @property
    def gain(self) -> float:
        """The share by which trip minutes fall."""
        return 1 - self.comparison.after.trip_minutes / (self.comparison.before.trip_minutes or 1)

    @property
    def gain_range(self) -> tuple[float, float]:
        """The least and the greatest gain on other demand, and on slower links."""
        return self._robustness.gain_range


def judge(instance: Instance, found: Found, config: Config, fits: Sequence[str] | None = None) -> Design:
    """Assign today's network and the plan afresh."""
    scenario = Scenario(instance, config)
    design = scenario.alternative(found.plan, "the design")
    comparison = scenario.compare(design)
    check = check_gain(scenario.today, design, config.design.seed, fits)
    comparison = replace(comparison, alerts=(*found.alerts, *check.alerts, *comparison.alerts))
    return Design(found.plan, comparison, check, found.standards)


def judge_day(day: Day, found: Sequence[Found], config: Config) -> Design:
    """One period at a time, so that the memory is that of one."""
    fits = unseen_fits(day.instances)
    periods = [judge(city, own, config, fits) for city, own in zip(day.instances, found, strict=True)]
    if day.plain:
        return periods[0]
    check = over_the_day([each._robustness for each in periods], day.hours)
    # The search's alerts name their periods themselves.
    alerts = (*dict.fromkeys(alert for own in found for alert in own.alerts), *check.alerts)
    records = [(key, record) for own in found for key, record in own.standards.items()]
    return Design(
        tuple(own.plan for own in found),
        replace(compare_day(day, [each.comparison for each in periods]), alerts=alerts),
        check,
        # A standard holds for the day if it does in every period.
        dict(records) | {key: record for key, record in records if not record["held"]},
        {period.name: each for period, each in zip(day.periods, periods, strict=True)},
    )


def design_record(design: Design) -> dict[str, Any]:
    """What a design's summary.json holds beside a comparison's figures. A day's guards are by period."""
    found = design.comparison
    settings = found.config.design
    today = Resources(found.before.bus_hours, found.before.vehicle_km, found.before.buses)
    periods = {name: _results(each) | _guards(each) for name, each in design._periods.items()}
    return {
        "design": settings.model_dump(mode="json", exclude={"cores", "budgets"}),
        "budget": dict(zip(today._fields, budget_caps(settings, today), strict=True)),
        **_results(design),
        **({"periods": periods} if periods else _guards(design)),
    }


def _results(design: Design) -> dict[str, Any]:
    check = design._robustness
    return {
        "gain": design.gain,
        "standards": design._standards,
        "robustness": {
            "gain_range": design.gain_range,
            "other_demand": [each._asdict() for each in check.other_demand],
            "unseen_fits": {
                name: each.gain for name, each in zip(check.fits, check.other_demand, strict=False)
            },
            "slowed_links": check.slowed._asdict() | {"bus_hours": check.slowed_bus_hours},
        },
    }


def _guards(design: Design) -> dict[str, Any]:
    found = design.comparison
    settings, city = found.config.design, found.instance
    before, after = found.before.evaluation.terms, found.after.evaluation.terms
    remote = remote_needs(city, city.existing, settings.remote_stops or REMOTE_SHARE)
    lost = int((~remote.met(bus_departures(city, design.plan))).sum())
    unsatisfied, overload = guarded(settings, resources(city.existing))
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
        "guards": {
            name: dict(zip(("before", "after", "limit"), row, strict=True)) for name, row in guards.items()
        },
        "remote_stops": len(remote.stops),
    }
