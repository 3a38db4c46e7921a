"""A comparison's figures as plain data: what `--json` prints and summary.json holds."""

from __future__ import annotations

import math
from dataclasses import asdict
from typing import Any

from tndp.scenario.alternative import Side
from tndp.scenario.comparison import Comparison
from tndp.scenario.day import DayComparison
from tndp.scenario.trips import Shares


def summarise(comparison: Comparison) -> dict[str, Any]:
    """Every figure of the whole city. One that cannot be measured is None."""
    city, lines = comparison.instance, comparison.lines
    record = {
        "city": city.name,
        "demand": city.demand_kind or None,
        "alerts": comparison.alerts,
        "losses": _losses(comparison),
        "before": _side(comparison.before),
        "after": _side(comparison.after),
        "stops_kept": comparison.stops_kept,
        "worst_zone": comparison.worst_zone,
        "changed_routes": comparison.changed_routes,
        "trips": shares_record(comparison.shares),
        "trips_touched": comparison.touched._asdict(),
        "trips_by_group": {name: shares_record(shares) for name, shares in comparison.group_shares.items()},
        "stops_by_change": _tally(comparison.stops.change),
        "lines_by_change": _tally(lines.change[~lines.fixed.astype(bool)]),
        "forecast": _forecast(comparison),
        "gain_survives_crowding": gain_survives(comparison),
        "warnings": [*city.warnings, *comparison.warnings],
        "missing": comparison.missing,
        "notes": comparison.notes,
        "model": comparison.config.model.model_dump(mode="json"),
    }
    return finite(record | (_day(comparison) if isinstance(comparison, DayComparison) else {}))


def _day(found: DayComparison) -> dict[str, Any]:
    def totals(days: float) -> dict[str, Any]:
        return {side: found.totals(getattr(found, side), days)._asdict() for side in ("before", "after")}

    day = found.day
    return {
        "day": {"hours": sum(day.hours), **totals(1)},
        "year": {"days": day.days_a_year, **totals(day.days_a_year), "placeholders": found.placeholders},
        "periods": {
            period.name: {"window": period.window, "hours": period.hours, **summarise(each)}
            for period, each in zip(day.periods, found.periods.values(), strict=True)
        },
    }


def gain_survives(comparison: Comparison) -> bool | None:
    """Whether trips are still quicker with full buses. None without crowding, or without a gain."""
    before, after = comparison.before, comparison.after
    if not (before.crowded and after.crowded and after.trip_minutes < before.trip_minutes):
        return None
    return bool(after.crowded.evaluation.trip_minutes < before.crowded.evaluation.trip_minutes)


def finite(value: Any) -> Any:
    """`value` with None for NaN and infinity, which JSON lacks."""
    if isinstance(value, dict):
        return {key: finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _losses(comparison: Comparison) -> dict[str, Any]:
    found = comparison.losses
    worst = found.areas[["zone", "near", "uncut_minutes_before", "uncut_minutes_after"]].head(1)
    return {
        "trips_lost": found.trips,
        "worst_area": next(iter(worst.to_dict("records")), None),
        "areas_over_10_percent": found.hard_hit_areas.zone.tolist(),
        "areas_cut_off": found.cut_off_areas.zone.tolist(),
        "lines_cut": [was or name for name, was in zip(found.lines.line, found.lines.was, strict=True)],
        "stops_thinned": len(found.thinned_stops),
        "people": {name: lost._asdict() for name, lost in found.people.items()},
    }


def _forecast(comparison: Comparison) -> dict[str, Any] | None:
    if not (found := comparison.forecast):
        return None
    columns = ["line", "was", "forecast_before", "forecast_after", "on_counts", "induced_estimate"]
    return {
        "boardings_before": float(found.before.boardings.sum()),
        "boardings_after": float(found.after.boardings.sum()),
        "lines": comparison.lines[columns].to_dict("records"),
        "estimate": {
            "elasticity": found.elasticity,
            "trips_before": found.riding,
            "trips_won": found.won,
            "trips_lost": found.lost,
            "boardings": float(found.induced.sum()),
        },
    }


def _side(side: Side) -> dict[str, Any]:
    crowded = side.crowded
    return {
        "name": side.name,
        "trip_minutes": side.trip_minutes,
        "spread_trip_minutes": side.spread_trip_minutes,
        "bus_hours": side.bus_hours,
        "vehicle_km": side.vehicle_km,
        "buses": side.buses,
        "lines": len(side.evaluation.lines),
        "trip_parts": side.parts._asdict(),
        "real_minutes": side.real_minutes,
        "access": {
            group.name: {key: value for key, value in asdict(group).items() if key != "name"}
            for group in side.access.groups
        },
        "crowding": crowded
        and {
            "trip_minutes": crowded.evaluation.trip_minutes,
            "gap": crowded.gap,
            "drift": crowded.drift,
            "rounds": crowded.rounds,
            "converged": crowded.converged,
        },
        "terms": vars(side.evaluation.terms),
    }


def shares_record(shares: Shares | None) -> dict[str, Any] | None:
    """As summary.json has them."""
    if shares is None:
        return None
    return {
        **{f"gain_over_{limit}": share for limit, share in shares.gain.items()},
        **{f"lose_over_{limit}": share for limit, share in shares.lose.items()},
        "minutes_before": shares.before,
        "minutes_after": shares.before + shares.minutes,
        "minutes_change": shares.minutes,
    }


def _tally(kinds: Any) -> dict[str, int]:
    return {kind: int(count) for kind, count in sorted(kinds.value_counts().items())}
