"""How many routes differ between two networks, and how an edited line is named."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable

from tndp.model import Line
from tndp.model.lines import Route, route_of

__all__ = ["EDITED", "Route", "count_changes", "route_of", "routes_added"]

EDITED = " (edited)"
"""A design names a line that it made from today's line 64 `64 (edited)`."""


def count_changes(before: Iterable[Line], after: Iterable[Line]) -> int:
    """The routes that are gone or the routes that are new, whichever are more. A new headway is no change."""
    old, new = Counter(map(route_of, before)), Counter(map(route_of, after))
    return max((old - new).total(), (new - old).total())


def routes_added(gone: Iterable[Line], new: Iterable[Line]) -> Counter[Route]:
    """How many more lines run on each route after a move; negative for fewer."""
    routes = Counter(map(route_of, new))
    routes.subtract(map(route_of, gone))
    return routes
