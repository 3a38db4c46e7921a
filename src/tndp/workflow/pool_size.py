"""Stop before any search if the pool cannot fill the largest scenario."""

from __future__ import annotations

from tndp.errors import TndpError
from tndp.model.config import Config


def check_pool_size(routes: int, settings: Config) -> None:
    """`routes` is the size of the pool; kept lines need not come from it."""
    largest = max(settings.lines)
    if routes + len(settings.search.keep_lines) >= largest:
        return
    asked = settings.routes.a + settings.routes.b + settings.routes.c
    remedy = (
        "raise `routes.a`, `routes.b` or `routes.c`"
        if routes == asked
        else f"allow more of the {asked} asked for with `routes.max_overlap`, `routes.max_detour`, "
        "`model.min_length` or `model.max_length`"
    )
    problem = f"the pool has {routes} routes, too few for the scenario of {largest} lines"
    raise TndpError(f"{problem}. Lower `lines`, or {remedy}.")
