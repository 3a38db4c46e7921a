"""Files of route sets: the literature's text, and a table with a set in each row."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from tndp.errors import Fault, InputError
from tndp.io.atomic import write_text
from tndp.io.tables.encoding import read_text
from tndp.io.tables.table import read_table, write_table

FRONT_COLUMNS = ("passenger_minutes", "operator_minutes", "routes")

_DASH = r"\s*[-\u2013]\s*"
_ROUTE = re.compile(rf"[^-\s]+({_DASH}[^-\s]+)+|\d+([\s,;]+\d+)*")
_HEADER = re.compile(r'(^|[,;\t])[" ]*routes[" ]*($|[,;\t])', re.IGNORECASE)


@dataclass
class RouteSet:
    """Routes as node ids, and what their file says of them."""

    title: str
    routes: list[list[str]] = field(default_factory=list)
    stated: dict[str, float] = field(default_factory=dict)  # By the names of FRONT_COLUMNS.


def read_route_sets(path: Path) -> list[RouteSet]:
    """The sets of a file in either form."""
    lines = [] if path.suffix.lower() == ".xlsx" else read_text(path).split("\n")
    is_table = not lines or any(map(_HEADER.search, lines[:5]))
    sets = _from_table(path) if is_table else _from_text([line.strip(' \t,;"') for line in lines])
    if not any(own.routes for own in sets):
        remedy = "Write a route a line as 1-2-3, or a table with a column `routes` such as 1-2-3 4-5-6"
        raise InputError(Fault(path, None, "found no routes", remedy))
    return sets


def _from_table(path: Path) -> list[RouteSet]:
    table = read_table(path, ["routes"])
    figures = {name: table.numbers(name, blank=np.nan).tolist() for name in FRONT_COLUMNS[:2]}
    table.raise_errors()
    return [
        RouteSet(
            f"row {row}",
            [route.split("-") for route in re.sub(_DASH, "-", text).split()],
            {name: values[at] for name, values in figures.items() if not np.isnan(values[at])},
        )
        for at, (row, text) in enumerate(zip(table.rows, table.text("routes"), strict=True))
    ]


def _from_text(lines: list[str]) -> list[RouteSet]:
    """A set is a title, the number of routes, and a route a line. An empty line may replace the first two."""
    sets, own = [], RouteSet("")
    for row, (line, following) in enumerate(zip(lines, [*lines[1:], ""], strict=True), 1):
        opens = not own.routes and not own.stated
        # A title may look like a route, as `my-set` does.
        titles = opens and not own.title and following.isdecimal() and not line[:1].isdecimal()
        if line.isdecimal() and opens:
            own.stated["routes"] = int(line)
        elif _ROUTE.fullmatch(line) and not titles:
            if not own.routes:
                own.title = own.title or f"row {row}"
                sets.append(own)
            own.routes.append(re.split(rf"{_DASH}|[\s,;]+", line))
        elif line or own.routes:
            own = RouteSet(line)
    return sets


def write_route_set(path: Path, title: str, routes: Sequence[Sequence[object]]) -> None:
    """The literature's format: a title, the number of routes, then a route a line as `1-2-3`."""
    write_text(path, "\n".join([title, str(len(routes)), *map(_joined, routes)]) + "\n")


def write_front(path: Path, front: Iterable[tuple[float, float, Sequence[Sequence[str]]]]) -> None:
    """A row for each set: its two figures and its routes."""
    write_table(path, FRONT_COLUMNS, ((*pair, " ".join(map(_joined, routes))) for *pair, routes in front))


def _joined(route: Sequence[object]) -> str:
    return "-".join(map(str, route))
