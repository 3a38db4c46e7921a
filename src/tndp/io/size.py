"""Refuse an import that would give an instance past the size limits, before the slow steps."""

from __future__ import annotations

from tndp.errors import TndpError
from tndp.model.config import MAX_NODES, MAX_ZONES


def check_import_size(zones: int, nodes: int, max_zones: int | None, what: str = "zones") -> None:
    """`zones` are counted before `--max-zones` groups them."""
    if nodes > MAX_NODES:
        raise TndpError(
            f"There are {nodes:,} nodes; the limit is {MAX_NODES:,}. Cut the city down: "
            "--max-zones groups zones, and leaves the nodes."
        )
    if min(zones, max_zones or zones) > MAX_ZONES:
        raise TndpError(
            f"There are {zones:,} {what}; the limit is {MAX_ZONES:,}. Group them with --max-zones, "
            f"at {MAX_ZONES} or less: a few hundred keep a search quick."
        )
