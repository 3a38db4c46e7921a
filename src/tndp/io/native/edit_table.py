"""The table of edits as a planner writes it: a row for each change to today's network."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence, Set
from dataclasses import replace
from pathlib import Path

from tndp.errors import quoted, some
from tndp.io.tables.table import Table, read_table
from tndp.model.day import Day, DayPlan
from tndp.network.sketch.day import DaySketch
from tndp.network.sketch.request import Edit, EditError, plain

_ALIASES = {
    "action": ("edit", "change", "what"),
    "line": ("route", "line_name", "route_name"),
    "headway": ("headway_minutes", "headway_min", "headway_(min)", "headway_(minutes)", "every"),
    "frequency": ("buses_per_hour", "buses_an_hour"),
    "stops": (),
}
_FIRST = re.compile(r"(from|start|origin)(_stop|_terminus)?|first_stop")
_LAST = re.compile(r"(to|end|destination)(_stop|_terminus)?|last_stop")
_VIA = re.compile(r"(by_way_of|through|via)(_stops?)?_?\d*")
_STOP_COLUMN = re.compile("|".join([r"stops|stop_?\d*", _FIRST.pattern, _LAST.pattern, _VIA.pattern]))
_ACTIONS = {
    "drop": ("remove", "delete", "withdraw"),
    "headway": ("change headway", "set headway", "frequency", "change frequency"),
    "add": ("new", "new line", "add line"),
    "reroute": ("re route",),
    "divert": ("detour",),
    "extend": (),
}
_WORDS = {word: action for action, others in _ACTIONS.items() for word in (action, *others)}
_UNIT = re.compile(r"^every\s+|\s*(min(ute)?s?\.?|['′])$", re.IGNORECASE)
# A spreadsheet shows ten minutes as 0:10 or 00:10:00.
_CLOCK = re.compile(r"0?([01]):([0-5]\d)(?::([0-5]\d))?")
_DASHES = ("-", "–", "—")
_SHORTEST_HEADWAY, _LONGEST_HEADWAY = 0.5, 1440


def is_edits_header(names: Set[str]) -> bool:
    """Whether a row, as column keys, has the line and anything to do to it."""
    found = {name for name, others in _ALIASES.items() if names & {name, *others}}
    return "line" in found and len(found) > 1


def read_edits(path: Path, periods: Sequence[str] = ()) -> tuple[Table, list[Edit]]:
    """The sound rows. The faults of the others are noted in the table. `periods` are a day's, by name."""
    aliases = _ALIASES | ({"period": ("periods", "time_period", "time_of_day", "when")} if periods else {})
    table = read_table(path, ["line"], aliases=aliases)
    blanked = {
        name: ["" if cell in _DASHES else cell for cell in cells] for name, cells in table.columns.items()
    }
    table = replace(table, columns=blanked)
    if unused := [name for name in table.columns if name not in aliases and not _STOP_COLUMN.fullmatch(name)]:
        remedy = "Edits are read from action, line, headway and stops"
        table.findings.warnings.add(path, None, f"column {some(unused)} is not used", remedy)
    columns = {name: table.text(name) for name in _in_running_order(table.columns)}
    edits = []
    rows = zip(table.ids("line"), table.text("action"), _frequencies(table), strict=True)
    for position, (line, word, frequency) in enumerate(rows):
        action = _WORDS.get(plain(word), "")
        filled = [name for name, cells in columns.items() if cells[position]]
        during = _periods(table, position, periods)
        if word and not action:
            table.error(position, f"`action` is {quoted(word)}", f"Write one of {', '.join(_ACTIONS)}")
        elif action not in ("divert", "extend") and _ends_at_via(filled):
            remedy = "Put all the stops in `stops`, in order, or use the columns from, via and to"
            table.error(position, f"it is not clear where on the line `{filled[-1]}` comes", remedy)
        elif line and not math.isnan(frequency):
            stops = tuple(columns[name][position] for name in filled)
            edits.append(Edit(position, action, line, frequency or None, stops, during))
    return table, edits


def _periods(table: Table, position: int, names: Sequence[str]) -> tuple[int, ...]:
    """The positions of those that a row names. None means all."""
    text, known = table.text("period")[position], list(map(plain, names))
    if not names or (plain(text) in ("", "all", "all day", "day") and plain(text) not in known):
        return ()
    words = [plain(text)] if plain(text) in known else list(map(plain, re.split(r"[,;+/&]| and ", text)))
    words = [part for word in words for part in ([word] if word in known else word.split())]
    if not set(words) <= set(known):
        table.error(
            position, f"`period` is {quoted(text)}", f"Write some of {', '.join(names)}, or leave it empty"
        )
    return tuple(at for at, name in enumerate(known) if name in words)


def _in_running_order(names: Iterable[str]) -> list[str]:
    """The columns that name stops: `from` first, `to` last, and numbered ones by their numbers."""
    found = list(filter(_STOP_COLUMN.fullmatch, names))
    for stem in ("stop", "via"):
        numbers = {name: int(m[1]) for name in found if (m := re.fullmatch(rf"{stem}_?(\d+)", name))}
        by_number = iter(sorted(numbers, key=numbers.__getitem__))
        found = [next(by_number) if name in numbers else name for name in found]
    return sorted(found, key=lambda name: bool(_LAST.fullmatch(name)) - bool(_FIRST.fullmatch(name)))


def _ends_at_via(filled: list[str]) -> bool:
    """Whether a stop on the way follows a list of stops that has the line's end already."""
    return any(name.startswith("stop") for name in filled) and bool(_VIA.fullmatch(filled[-1]))


def _frequencies(table: Table) -> list[float]:
    """From `headway` or `frequency`: 0 if neither is given, NaN if at fault."""
    texts = [_without_unit(text) for text in table.text("headway")]
    minutes = replace(table, columns=table.columns | {"headway": texts}).numbers("headway", blank=math.inf)
    found = []
    for position, rate in enumerate(table.numbers("frequency", blank=math.inf).tolist()):
        given = [float(minutes[position]), 60 / rate if rate else 0.0]
        given = [
            h
            for h, column in zip(given, ("headway", "frequency"), strict=True)
            if table.text(column)[position]
        ]
        if clock := _CLOCK.fullmatch(table.text("headway")[position]):
            given[0] = 60 * int(clock[1]) + int(clock[2]) + int(clock[3] or 0) / 60
        if not given:
            found.append(0.0)
            continue
        found.append(math.nan)
        if not all(headway >= 0 for headway in given):
            continue
        if not math.isclose(given[0], given[-1], rel_tol=0.05):
            table.error(position, "`headway` and `frequency` disagree", "Leave one of them empty")
        elif not _SHORTEST_HEADWAY <= given[0] <= _LONGEST_HEADWAY:
            remedy = "Give the minutes between buses, or write `drop` to remove the line"
            table.error(position, f"the headway comes to {given[0]:g} minutes", remedy)
        else:
            found[-1] = 60 / given[0]
    return found


def _without_unit(text: str) -> str:
    """An untouched cell is returned itself, since a workbook's numbers are marked by their type."""
    if _CLOCK.fullmatch(text):
        return ""
    return _UNIT.sub("", text) or text if _UNIT.search(text) else text


def apply_edits(path: Path, day: Day) -> tuple[DayPlan, list[list[str]]]:
    """Each period's lines, fixed ones too, and notes. One InputError lists every row at fault."""
    table, edits = read_edits(path, [period.name for period in day.periods if period.name])
    sketch = DaySketch(day, edits)
    for edit in edits:
        try:
            sketch.apply(edit)
        except EditError as error:
            table.error(edit.position, error.problem, error.remedy)
    table.raise_errors()
    warnings = [str(replace(fault, file=path.name)) for fault in table.findings.warnings]
    plans, none = sketch.finish(), [] if edits else ["The table holds no edits."]
    return plans, [list(dict.fromkeys(warnings + each.notes + none)) for each in sketch.sketches]
