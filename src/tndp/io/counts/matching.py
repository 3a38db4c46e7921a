"""Match the routes, directions and stops that counts name to those of an instance."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import TypeVar

import numpy as np
import pandas as pd

from tndp.errors import some
from tndp.io.counts.days import plain
from tndp.io.counts.table import ROUTE_COLUMNS, STOP_COLUMNS
from tndp.io.tables.table import TOTALS, Table
from tndp.model import Direction, Instance
from tndp.model.counts import ANY, ANY_NODE
from tndp.model.lines import routes_of

T = TypeVar("T")
_COMPASS = {"north": (0, 1), "south": (0, -1), "east": (1, 0), "west": (-1, 0)}
# A direction is taken for a word only if it leads the next best by this much, on a scale of about 1.
_CLEAR_LEAD = 0.1


def runs_by_route(instance: Instance) -> dict[str, list[Direction]]:
    """The directions of all the lines that each route is part of."""
    runs: dict[str, list[Direction]] = defaultdict(list)
    for line in instance.lines:
        for route in routes_of(line.name):
            runs[route] += line.directions
    return dict(runs)


def named_places(table: Table, instance: Instance) -> pd.DataFrame:
    """By row: `route_text` and `stop_text` as written, and their `route` and `node`, NaN if unknown."""
    routes = list(runs_by_route(instance))
    # With several feeds, a route is called `feed:1` where another feed has a route 1 too.
    other_names = [(route.rpartition(":")[2], route) for route in routes]
    if day := instance.departures:
        full = dict(other_names)
        other_names += zip(day.route_ids, (full.get(route, route) for route in day.routes), strict=True)
        routes += [route for route in day.routes if route not in full]
    route_index = _index(zip(routes, routes, strict=True), other_names)
    nodes, merged = instance.nodes, instance.merged_stops
    stop_index = _index(
        [*((stop.id, stop.node) for stop in merged), *nodes.index.items()],
        [*((stop.name, stop.node) for stop in merged), *zip(nodes.names, range(len(nodes.ids)), strict=True)],
    )
    route_text, route = _best_column(table, ROUTE_COLUMNS, route_index, ANY)
    stop_text, node = _best_column(table, STOP_COLUMNS, stop_index, ANY_NODE)
    return pd.DataFrame({"route_text": route_text, "route": route, "stop_text": stop_text, "node": node})


def _loose(text: str) -> str:
    """`007`, `7.0` and `Route 7` are all 7."""
    text = re.sub(r"^(route|line) |~\d+$", "", " ".join(plain(text).replace("_", " ").split()))
    return re.sub(r"^0+(?=\d)|(?<=\d)\.0$", "", text)


def _index(ids: Iterable[tuple[str, T]], names: Iterable[tuple[str, T]]) -> dict[str, T]:
    """The ids as they are, then loosely, then the other names. A key with two meanings has none."""
    exact, index = dict(ids), dict[str, T]()
    for pairs in (names, exact.items()):
        meanings = defaultdict(set)
        for text, value in pairs:
            meanings[_loose(text)].add(value)
        index |= {key: next(iter(values)) for key, values in meanings.items() if key and len(values) == 1}
    return index | exact


def _best_column(
    table: Table, columns: Sequence[str], index: Mapping[str, T], every: T
) -> tuple[pd.Series, pd.Series]:
    def find(text: str) -> T | None:
        # `1-Washington Boulevard` is route 1.
        keys = (text, _loose(text), _loose(re.split(r" ?[-–:] ?(?=\D\D)", text)[0]))
        blank = not text or text.casefold() in (*TOTALS, "all")
        return next((index[key] for key in keys if key in index), every if blank else None)

    options = []
    for column in [column for column in columns if column in table] or columns[:1]:
        texts = pd.Series(table.text(column), dtype=object)
        options.append((texts, texts.map({text: find(text) for text in texts.unique()})))
    return max(options, key=lambda option: (option[1].notna() & option[1].ne(every)).sum())


def match_directions(rows: pd.DataFrame, instance: Instance, notes: list[str]) -> pd.Series:
    """The label that each row's `direction_text` means. Unclear directions are summed."""
    runs, labels, pooled = runs_by_route(instance), pd.Series(ANY, rows.index, dtype=object), []
    # A through run's labels are not those of the routes in it.
    joined = {route for line in instance.lines for route in routes_of(line.name)[1:]}
    for route, own in rows[rows.route.isin(runs) & rows.node.notna()].groupby("route"):
        spelling = {_loose(run.label): run.label for run in runs[route]}
        words = own.direction_text.map({text: _word(text, spelling) for text in own.direction_text.unique()})
        if words.eq("").all():
            continue
        by_label = defaultdict(list)
        for run in runs[route]:
            by_label[run.label].append(run)
        meaning: dict[str, str | None] = {word: word for word in words.unique()}
        if not set(meaning) <= set(by_label):
            meaning = {word: _label(word, own[words == word], by_label, instance) for word in meaning}
        if (
            route in joined
            or "" in meaning
            or None in meaning.values()
            or len(set(meaning.values())) < len(meaning)
        ):
            pooled += [route] * (len(by_label) > 1)
        else:
            labels[own.index] = words.map(meaning)
    if pooled:
        notes.append(f"The directions of route {some(pooled)} cannot be told apart, so they are summed.")
    return labels


def _word(text: str, labels: Mapping[str, str]) -> str:
    """One spelling for `North`, `NORTHBOUND` and `NB`. A label of the route keeps its own."""
    word = _loose(text).rstrip(".")
    stem = re.sub(r"( ?-?bound|(?<=^[nsewio])b)$", "", word)
    return labels.get(word) or next(
        (name for name in (*_COMPASS, "in", "out") if stem in (name, name[0])), word
    )


def _label(
    word: str, rows: pd.DataFrame, runs: Mapping[str, list[Direction]], instance: Instance
) -> str | None:
    """By the stops that it has, else by riders alighting after they board, else by the compass."""
    if len(runs) == 1:
        return next(iter(runs))
    heading = _COMPASS.get(word, (0, 0))
    evidence = []
    for own in runs.values():
        stops = max((run.stops for run in own), key=len)
        along = rows.node.map({stop: at / len(stops) for at, stop in enumerate(stops)}).astype(float)
        on, off = (rows[kind].where(along.notna()) for kind in ("boardings", "alightings"))
        ridden = (
            (off * along).sum() / off.sum() - (on * along).sum() / on.sum() if min(on.sum(), off.sum()) else 0
        )
        course = instance.nodes.xy[stops[-1]] - instance.nodes.xy[stops[0]]
        served = rows.node.isin({stop for run in own for stop in run.stops}).mean()
        evidence.append((served, ridden, course @ heading / (np.hypot(*course) + 1e-9) / 5))
    for scores in np.array(evidence).T:
        second, best = np.argsort(scores)[-2:]
        if scores[best] - scores[second] > _CLEAR_LEAD:
            return list(runs)[best]
    return None


def why_unmatched(rows: pd.DataFrame, instance: Instance) -> pd.Series:
    """For each row, what keeps it from matching a call of the instance; empty if nothing does."""
    calls = {
        (route, label, stop)
        for name, runs in runs_by_route(instance).items()
        for run in runs
        for route, label in ((name, run.label), (name, ANY), (ANY, ANY))
        for stop in (*run.stops, ANY_NODE)
    }
    called = [key in calls for key in zip(rows.route, rows.direction, rows.node, strict=True)]
    # Among counts by route and stop, a row with no route is of one that was not recorded.
    by_both = (rows.route.ne(ANY) & rows.node.ne(ANY_NODE)).any()
    reasons = {
        "unknown route": rows.route.isna(),
        "unknown stop": rows.node.isna(),
        "no route given": by_both & rows.route_text.eq("") & rows.node.ne(ANY_NODE),
        "no call there": ~np.array(called, bool),
    }
    return pd.Series(np.select(list(reasons.values()), list(reasons), ""), rows.index)
