"""lines.csv: an instance's lines, a plan or a pool, with a row for each direction."""

from __future__ import annotations

import math
import unicodedata
from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, count, pairwise
from pathlib import Path

from tndp.errors import quoted, some
from tndp.io.tables.findings import Findings
from tndp.io.tables.numbers import format_number
from tndp.io.tables.table import Table, read_table, write_table
from tndp.model import Direction, Instance, Line, Links, Nodes
from tndp.model.lines import distinct_names
from tndp.network.placing import Calls, Placer

COLUMNS = ("line", "direction", "mode", "fixed", "frequency", "stops", "minutes")
# Written only if some line needs them, so that other files stay as earlier releases wrote them.
CLOSED_COLUMNS = ("no_boarding", "no_alighting")


def read_lines(path: Path, instance: Instance, notes: list[str] | None = None) -> tuple[Line, ...]:
    """All lines of the file, fixed ones too, in the order of their first rows. It may name merged stops."""
    findings, placer = Findings(), Placer(instance)
    lines = parse_lines(Path(path), instance.nodes, instance.links, findings, placer)
    if instance.window and any(
        f.problem.startswith(("unknown node", "there is no link")) for f in findings.errors
    ):
        remedy = (
            "If the plan is for another import, write it there with `tndp export --gtfs`, and give that feed"
        )
        findings.errors.add(
            path, None, f"this city has the stops and links of {instance.window} alone", remedy
        )
    findings.raise_errors()
    if notes is not None:
        notes += [str(replace(fault, file=Path(path).name)) for fault in findings.warnings]
    return lines


def parse_lines(
    path: Path, nodes: Nodes | None, links: Links | None, findings: Findings, placer: Placer | None = None
) -> tuple[Line, ...]:
    """The sound lines, with all faults noted. Without nodes or links, only what needs neither is checked."""
    table = read_table(path, COLUMNS[:-1], findings=findings)
    table.warn_of_misspelt("minutes", *CLOSED_COLUMNS)
    names, labels = table.ids("line"), table.text("direction")
    modes = [unicodedata.normalize("NFKC", mode).lower().rstrip(".") or "bus" for mode in table.text("mode")]
    fixed = table.flags("fixed", blank=False).tolist()
    frequencies, minutes = table.numbers("frequency").tolist(), table.number_lists("minutes")
    if nodes is None:
        return ()
    lines: dict[str, Line] = {}
    for row, name in enumerate(names):
        ids = _stop_ids(table, row, placer.index if placer else nodes.index, minutes[row])
        if not ids or links is None:
            continue
        calls: Calls = placer.place(ids, not fixed[row]) if placer else [(nodes.index[stop],) for stop in ids]
        stops = tuple(node for call in calls for node in call)
        if len(stops) < 2:
            table.error(row, "its stops are all merged into one node", "Remove the row, or add a stop")
            continue
        if placer and not {placer.index[stop] for stop in ids}.issuperset(stops):
            problem = f"line {quoted(name)} calls at some nodes beside those named, for lack of a link"
            table.warn(row, problem, "Check it on the map; the plan may be for another import")
        line = lines.get(name) or Line(name, (), modes[row], fixed[row])
        if (line.mode, line.fixed) != (modes[row], fixed[row]):
            problem = f"line {quoted(name)} has another `mode` or `fixed` in an earlier row"
            table.error(row, problem, "Make its rows agree, or give each line its own name")
        label = labels[row] or str(len(line.directions))
        if any(direction.label == label for direction in line.directions):
            problem = f"line {quoted(name)} has direction {quoted(label)} twice"
            table.error(row, problem, "Remove the row, or give it another direction or line name")
        given = _shared_out(minutes[row], calls, nodes)
        times, km = _segments(table, row, nodes, links, stops, given, fixed[row])
        no_boarding, no_alighting = (
            _still_closed(_closed_calls(table, row, column, ids), calls) for column in CLOSED_COLUMNS
        )
        direction = Direction(stops, times, km, frequencies[row], label, no_boarding, no_alighting)
        lines[name] = replace(line, directions=(*line.directions, direction))
    return tuple(lines.values())


def _stop_ids(table: Table, row: int, known: Container[str], minutes: Sequence[float]) -> list[str]:
    """The row's stops; none if they are at fault."""
    ids = table.text("stops")[row].split()
    if len(ids) < 2:
        problem = f"`stops` is {quoted(' '.join(ids))}, fewer than two stops"
        table.error(row, problem, "List the nodes' ids, separated by spaces")
    elif unknown := [stop for stop in ids if stop not in known]:
        table.error(
            row, f"unknown node {some(unknown)} in `stops`", "Correct the id or add the node to nodes.csv"
        )
    elif minutes and len(minutes) != len(ids) - 1:
        problem = f"{len(ids)} stops need {len(ids) - 1} `minutes`, not {len(minutes)}"
        table.error(row, problem, "Give one time for each segment, or none to take the links' times")
    else:
        return ids
    return []


def _shared_out(minutes: Sequence[float], calls: Calls, nodes: Nodes) -> list[float]:
    """The times between the ids, as times between the nodes. Their sum stays the same."""
    shared: list[float] = []
    tail, left = calls[0][0], 0.0
    for time, call in zip(minutes, calls[1:], strict=False):
        left += time
        if len(call) > 1:
            km = [math.dist(nodes.xy[a], nodes.xy[b]) + 1e-9 for a, b in pairwise((tail, *call))]
            shared += [left * length / sum(km) for length in km]
        elif call:
            shared.append(left)
        if call:
            tail, left = call[-1], 0.0
    return [*shared[:-1], shared[-1] + left] if shared else []


def _still_closed(closed: Sequence[int], calls: Calls) -> tuple[int, ...]:
    """Positions among the ids, as positions among the nodes. A node is open if one of its stops is."""
    if not closed:
        return ()
    node = [total - 1 for total in accumulate(map(len, calls))]
    return tuple(sorted(set(node) - {node[at] for at in range(len(calls)) if at not in closed}))


def _closed_calls(table: Table, row: int, column: str, ids: Sequence[str]) -> tuple[int, ...]:
    """Positions in `ids`. A node's id means all its calls, and `id#2` only the second."""
    named = set(table.text(column)[row].split()) if column in table else set()
    if not named:
        return ()
    numbered = _numbered(ids)
    if unknown := sorted(named - {*ids, *numbered}):
        remedy = "List ids from the row's `stops`, separated by spaces; `a#2` is the second call at a"
        table.error(row, f"{some(unknown)} in `{column}` is no stop of this direction", remedy)
    calls = named.difference(ids)
    return tuple(at for at, stop in enumerate(ids) if stop in named or numbered[at] in calls)


def _numbered(ids: Sequence[str]) -> list[str]:
    visits: dict[str, Iterator[int]] = defaultdict(lambda: count(1))
    return [f"{stop}#{next(visits[stop])}" for stop in ids]


def _segments(
    table: Table,
    row: int,
    nodes: Nodes,
    links: Links,
    stops: Sequence[int],
    given: Sequence[float],
    fixed: bool,
) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """Minutes and km of each segment."""
    minutes, km = [], []
    for tail, head in pairwise(stops):
        link = links.index.get((tail, head))
        minutes.append(math.nan if link is None else float(links.bus_minutes[link]))
        km.append(math.dist(nodes.xy[tail], nodes.xy[head]) if link is None else float(links.km[link]))
        if (link is None and not (fixed and given)) or (math.isnan(minutes[-1]) and not given):
            ends = f"from {quoted(nodes.ids[tail])} to {quoted(nodes.ids[head])}"
            if link is not None:
                remedy = "Give the link `bus_minutes` in links.csv, or the line its own `minutes`"
                table.error(row, f"the link {ends} is closed to buses", remedy)
            else:
                other = "give the line its own `minutes`" if fixed else "list the nodes in between"
                table.error(row, f"there is no link {ends}", f"Add it to links.csv, or {other}")
    return tuple(given or minutes), tuple(km)


def write_lines(lines: Iterable[Line], instance: Instance, path: Path) -> None:
    """Write lines so that they read back the same. A name that repeats gets a number, as in `A7~2`."""
    rows = list(_rows(tuple(lines), instance))
    header = COLUMNS + CLOSED_COLUMNS if any(any(row[len(COLUMNS) :]) for row in rows) else COLUMNS
    write_table(Path(path), header, (row[: len(header)] for row in rows))


def _rows(lines: Sequence[Line], instance: Instance) -> Iterator[tuple[object, ...]]:
    for line, name in zip(lines, distinct_names(line.name or "line" for line in lines), strict=True):
        labels = [direction.label for direction in line.directions]
        if len(set(labels)) < len(labels):
            labels = [str(number) for number in range(len(labels))]
        for direction, label in zip(line.directions, labels, strict=True):
            ids = [instance.nodes.ids[stop] for stop in direction.stops]
            closed = (_named(calls, ids) for calls in (direction.no_boarding, direction.no_alighting))
            own_times = line.fixed or not _timed_by_links(direction, instance.links)
            minutes = " ".join(map(format_number, direction.minutes)) if own_times else ""
            yield (
                name,
                label,
                line.mode,
                line.fixed,
                float(direction.frequency),
                " ".join(ids),
                minutes,
                *closed,
            )


def _named(calls: Sequence[int], ids: Sequence[str]) -> str:
    numbered = _numbered(ids) if calls else []
    return " ".join(ids[at] if ids.count(ids[at]) == 1 else numbered[at] for at in calls)


def _timed_by_links(direction: Direction, links: Links) -> bool:
    return all(
        pair in links.index and links.bus_minutes[links.index[pair]] == minutes
        for pair, minutes in zip(pairwise(direction.stops), direction.minutes, strict=True)
    )
