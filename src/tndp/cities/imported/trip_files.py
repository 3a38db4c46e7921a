"""A user's demand, matched to the zones by id."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from tndp.cities.imported.columns import Columns
from tndp.errors import Fault, InputError, quoted, some
from tndp.io.omx import is_omx, read_omx
from tndp.io.summary import Summary
from tndp.io.tables.cells import column_key
from tndp.io.tables.findings import Findings
from tndp.io.tables.table import Table, as_spelt_in, loose_id, read_table
from tndp.io.tables.trips import Cells, read_trips, summed
from tndp.model import Demand
from tndp.model.day import Period

_ROLES = ("from", "to", "trips")
# What a spreadsheet makes of a long id, such as a census code.
ROUNDED_ID = re.compile(r"\d([.,]\d+)?E\+\d\d")
ROUNDED_REMEDY = "A spreadsheet has rounded it. Start from the original file, and read that column as text"


def read_demand(
    path: Path,
    zones: Mapping[str, int],
    source: str,
    columns: Columns,
    summary: Summary,
    period: Period | None = None,
    periods: Collection[Period] = (),
) -> Demand:
    """`zones` gives the position of each id that `source` defines. Trips outside them are left out.

    With one of a day's `periods`, the file is for them all: see `_of_period`.
    An OMX file has a matrix named for each.
    """
    findings, table = Findings(), None
    names = [columns[role] for role in _ROLES]
    if is_omx(path):
        cells = read_omx(path, columns.chosen | ({"trips": period.name} if period else {}))
    elif period:
        table = read_table(path, names[:2], aliases=columns.aliases([*_ROLES, "period"]), findings=findings)
        _warn_of_other_periods(table, periods, columns["period"], summary)
        table = _of_period(table, period, names[2], columns["period"])
        cells = _as_cells(table, names, summary)
    else:
        found = read_trips(path, names, columns.aliases(_ROLES), findings=findings, hint=", or see --column")
        cells, table = (
            (_as_cells(found, names, summary), found) if isinstance(found, Table) else (found, None)
        )
    for fault in findings.warnings:
        summary.warn(str(replace(fault, file=path.name)))

    ids = list(dict.fromkeys(cells.origins + cells.destinations))
    position = _positions(ids, zones, path, summary)
    origin, destination = (
        np.array([position.get(zone, -1) for zone in side], np.int32)[at]
        for side, at in ((cells.origins, cells.rows), (cells.destinations, cells.columns))
    )
    inside, total = (origin >= 0) & (destination >= 0), cells.trips.sum()
    if unknown := [zone for zone in ids if zone not in position]:
        lost = cells.trips[~inside].sum()

        def refusal(names: Sequence[str], problem: str, remedy: str) -> InputError:
            ends = zip(*(table.text(columns[end]) for end in _ROLES[:2]), strict=True) if table else ()
            row = next((table.rows[at] for at, pair in enumerate(ends) if table and names[0] in pair), None)
            return InputError(Fault(path, row, f"unknown zone {some(names)}{problem}", remedy))

        if rounded := list(filter(ROUNDED_ID.fullmatch, unknown)):
            raise refusal(rounded, "", ROUNDED_REMEDY)
        known = set(map(loose_id, position))
        if misspelt := [zone for zone in unknown if loose_id(zone) in known]:
            raise refusal(misspelt, ", which is nearly another id in this file", f"Write it as in {source}")
        if not position or lost == total > 0 or (len(unknown) > len(ids) / 2 and lost > total / 2):
            raise refusal(
                unknown,
                f": {len(unknown):,} of the file's {len(ids):,} ids are not in {source}, "
                f"which has ids such as {some(list(zones), 2)}",
                "Give zones and trips with the same ids, or name the zones' column with --column id=NAME",
            )
        if lost:
            summary.warn(
                f"{lost:,.{0 if lost >= 10 else 2}f}".removesuffix(".00")
                + f" trips ({lost / total:.1%}) of {path.name} are left out, as they start or end outside "
                f"{source}: at {some(unknown)}. Add those zones if their riders use the network."
            )
    return summed(origin[inside], destination[inside], cells.trips[inside])


def _warn_of_other_periods(table: Table, periods: Collection[Period], label: str, summary: Summary) -> None:
    known, texts = {column_key(period.name) for period in periods}, table.columns.get(label, [])
    unknown = {text for text in set(texts) if column_key(text) not in known}
    if rows := [row for row, text in zip(table.rows, texts, strict=False) if text in unknown]:
        summary.warn(
            f"{len(rows):,} rows of {table.path.name}, from row {rows[0]}, are left out: "
            f"their `{label}` is {some(sorted(unknown))}, which is no --period."
        )


def _of_period(table: Table, period: Period, trips: str, label: str) -> Table:
    """The rows whose column `label` names the period, or else all, with `trips` from a column of its name."""
    key = column_key(period.name)
    if label in table and trips in table:
        spellings = {text for text in set(table.text(label)) if column_key(text) == key}
        kept = [at for at, text in enumerate(table.text(label)) if text in spellings]
        if not kept:
            named = some(list(dict.fromkeys(table.text(label))))
            problem = f"period {quoted(period.name)} has no demand: `{label}` has only {named or 'a heading'}"
            raise InputError(Fault(table.path, None, problem, "Name the periods as --period does"))
        columns = {name: [cells[at] for at in kept] for name, cells in table.columns.items()}
        return replace(table, columns=columns, rows=[table.rows[at] for at in kept])
    if own := next((name for name in (key, f"{trips}_{key}", f"{key}_{trips}") if name in table), None):
        return replace(table, columns=table.columns | {trips: table.columns[own]})
    remedy = "Add a column `period` or one named for each period, or give --demand PERIOD=FILE for each"
    raise InputError(Fault(table.path, None, f"period {quoted(period.name)} has no demand", remedy))


def _as_cells(table: Table, names: Sequence[str], summary: Summary) -> Cells:
    ends = [table.ids(name) for name in names[:2]]
    trips = table.counts(names[2])
    table.raise_errors()
    (rows, origins), (columns, destinations) = (pd.factorize(np.array(end, object)) for end in ends)
    if len(repeats := np.flatnonzero(pd.Series(rows * len(destinations) + columns).duplicated())):
        place = f"{table.path.name}, first in row {table.rows[repeats[0]]}"
        summary.warn(f"{len(repeats):,} rows repeat a pair of zones ({place}); their trips are added up.")
    return Cells(tuple(origins), tuple(destinations), rows, columns, trips)


def _positions(ids: Sequence[str], zones: Mapping[str, int], path: Path, summary: Summary) -> dict[str, int]:
    """An id that is no zone stands for the one zone that it nearly spells, unless the file has that too."""
    found = {text: zones[zone] for text in ids if (zone := as_spelt_in(zones, text)) in zones}
    alike, used = Counter(map(loose_id, zones)), set(map(loose_id, found))
    loose = {key: zone for zone in zones if alike[key := loose_id(zone)] == 1 and key not in used}
    if near := {text: loose[key] for text in ids if text not in found and (key := loose_id(text)) in loose}:
        text, zone = next(iter(near.items()))
        summary.warn(
            f"{len(near):,} ids of {path.name} differ from a zone's in leading zeros, case or a census "
            f"prefix alone, and are taken for it: {quoted(text)} is {quoted(zone)}."
        )
    return found | {text: zones[zone] for text, zone in near.items()}
