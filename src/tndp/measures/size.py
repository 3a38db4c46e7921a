"""Size limits. Past them an evaluation would take many minutes and gigabytes."""

from __future__ import annotations

from collections.abc import Sized

from tndp.errors import TndpError
from tndp.model import Instance
from tndp.model.config import MAX_LINES, MAX_NODES, MAX_ZONES


def check_size(instance: Instance) -> None:
    """Refuse a city that is too large."""
    _check(instance.zones.ids, MAX_ZONES, "zones", "Group them into larger zones, in connectors.csv")
    _check(instance.nodes.ids, MAX_NODES, "nodes", "Merge nearby stops, or cut the city down")
    if (micro := instance.microzones) and (micro.origins > 0).sum() * (
        micro.destinations > 0
    ).sum() > MAX_ZONES**2:
        raise TndpError(
            f"The microzones make over {MAX_ZONES**2:,} pairs of origin and destination. Give `destinations`"
            " to fewer rows of microzones.csv, as `tndp refine` does."
        )


def check_plan_size(plan: Sized) -> None:
    """Refuse a plan that is too large."""
    _check(plan, MAX_LINES, "lines", "Join the variants of a line")


def _check(items: Sized, limit: int, name: str, remedy: str) -> None:
    if len(items) > limit:
        raise TndpError(f"There are {len(items):,} {name}; the limit is {limit:,}. {remedy}.")
