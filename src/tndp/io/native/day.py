"""A day as a folder: day.yaml, and an instance for each period. A day's plan has a lines.csv for each."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path, PurePosixPath

import numpy as np
import yaml

from tndp.errors import Fault, InputError, quoted, some
from tndp.io.atomic import write_text
from tndp.io.native.config_file import read_yaml
from tndp.io.native.instance import parse_instance, read_instance, write_instance, written_files
from tndp.io.native.lines import read_lines, write_lines
from tndp.io.native.periods import parse_periods
from tndp.io.tables.findings import Findings
from tndp.model import Instance, Line
from tndp.model.day import DAYS_A_YEAR, Day, DayPlan, Period, as_day, clashing_names, with_shared_names

DAY_FILE = "day.yaml"
PLAN_FILE = "lines.csv"
_KEYS = ("periods", "days_a_year")
_TOGETHER = "Import all periods together, with `tndp import gtfs --period`"


def is_day(folder: Path) -> bool:
    """Whether the folder holds a day, and not a lone instance."""
    return (folder / DAY_FILE).is_file()


def read_day(folder: Path, *, need_demand: bool = True) -> Day:
    """A day, or a lone instance as a day of one period. One InputError has all the faults."""
    if not is_day(folder):
        return as_day(read_instance(folder))
    findings = Findings()
    day = parse_day(folder, findings)
    findings.raise_errors()
    assert day
    if need_demand:
        check_demand(day, folder)
    return day


def parse_day(folder: Path, findings: Findings) -> Day | None:
    """Note every error and warning; the day, if there is no error."""
    if not is_day(folder):
        instance = parse_instance(folder, findings)
        return as_day(instance) if instance else None
    periods, days_a_year = read_periods(folder)
    instances = []
    for period in periods:
        # A reader gives up if the findings hold any error, so each period has its own.
        own = Findings()
        with own.collect():
            if instance := parse_instance(folder / period.name, own):
                instances.append(instance)
        for found, kept in ((own.errors, findings.errors), (own.warnings, findings.warnings)):
            for fault in found:
                kept.add(fault.file, fault.row, fault.problem, fault.remedy)
    if findings.errors:
        return None
    day = Day(periods, tuple(instances), days_a_year)
    for problem, remedy in _mismatches(day):
        findings.errors.add(folder / DAY_FILE, None, problem, remedy)
    if findings.errors:
        return None
    if clashes := clashing_names([instance.lines for instance in instances]):
        problem = f"line {some(list(clashes))} has other stops in one period than in another"
        findings.warnings.add(folder, None, f"{problem}, and is told apart by `~2`", "Give each its own name")
        return with_shared_names(day)
    return day


def read_periods(folder: Path) -> tuple[tuple[Period, ...], float]:
    """The periods of day.yaml, and its days a year."""
    path = folder / DAY_FILE
    about = read_yaml(path)
    if unknown := [str(key) for key in about if key not in _KEYS]:
        raise InputError(Fault(path, None, f"unknown key {some(unknown)}", f"Use {' and '.join(_KEYS)}"))
    days, spans = about.get("days_a_year", DAYS_A_YEAR), about.get("periods")
    if type(days) not in (int, float) or not 0 < days <= 366:
        raise InputError(Fault(path, None, f"days_a_year is {days!r}", "Give a number from 1 to 366"))
    named = spans.items() if isinstance(spans, dict) else ()
    return parse_periods(((name, str(span)) for name, span in named), path), days


def _mismatches(day: Day) -> Iterator[tuple[str, str]]:
    first, base = quoted(day.periods[0].name), day.instances[0]
    for period, instance in zip(day.periods, day.instances, strict=True):
        both = f"periods {first} and {quoted(period.name)}"
        for what in ("nodes", "zones"):
            ours, theirs = getattr(base, what).ids, getattr(instance, what).ids
            if ours != theirs:
                odd = sorted(set(ours) ^ set(theirs))
                how = f"only one of them has {some(odd)}" if odd else "they list them in another order"
                yield f"{both} differ in their {what}: {how}", _TOGETHER
        if base.nodes.ids == instance.nodes.ids and (how := _other_links(base, instance)):
            yield f"{both} differ in their links: {how}", _TOGETHER
        if not instance.lines and any(other.lines for other in day.instances):
            yield f"period {quoted(period.name)} has no service", "Give it lines, or leave the period out"


def _other_links(one: Instance, other: Instance) -> str:
    """A line may run in any period, so all have the same links. Only their times differ."""
    ours, theirs = one.links, other.links
    if odd := (ours.index.keys() ^ theirs.index.keys()) or (ours.open_to_buses ^ theirs.open_to_buses):
        tail, head = (quoted(one.nodes.ids[node]) for node in min(odd))
        return f"that from {tail} to {head} is missing, or closed to buses, in one of them"
    same = np.array_equal(ours.tail, theirs.tail) and np.array_equal(ours.head, theirs.head)
    return "" if same else "they list them in another order"


def check_demand(day: Day, source: str | Path = "the day") -> None:
    """Raise an error that names the periods in which nobody travels."""
    trips = (math.fsum(instance.demand.trips) for instance in day.instances)
    empty = [period.name for period, total in zip(day.periods, trips, strict=True) if not total]
    if empty and not day.plain:
        remedy = "Give it trips, fit it to counts with `tndp calibrate`, or leave the period out"
        raise InputError(Fault(source, None, f"period {some(empty)} has no demand", remedy))


def in_periods(periods: Iterable[Period], names: Sequence[str]) -> list[str]:
    """Each of `names` in each period's folder, for a claim of outputs."""
    return [str(PurePosixPath(period.name, name)) for period in periods for name in names]


def day_files(folder: Path, periods: Sequence[Period], people: bool = True) -> list[str]:
    """The names that a day replaces, or a lone instance. Neither may go where the other is."""
    named = [period for period in periods if period.name]
    if (folder / ("nodes.csv" if named else DAY_FILE)).exists():
        problem = f"this folder holds {'an instance of one window' if named else 'a day'}"
        raise InputError(Fault(folder, None, problem, "Choose another folder"))
    if not named:
        return written_files(folder, people)
    return [
        DAY_FILE,
        *(name for p in named for name in in_periods([p], written_files(folder / p.name, people))),
    ]


def write_day(day: Day, folder: Path) -> None:
    """Write the instances, and then day.yaml. To replace them together, claim `day_files`."""
    for period, instance in zip(day.periods, day.instances, strict=True):
        write_instance(instance, folder / period.name)
    if not day.plain:
        about = {"periods": {p.name: p.window for p in day.periods}, "days_a_year": day.days_a_year}
        write_text(folder / DAY_FILE, yaml.safe_dump(about, sort_keys=False, allow_unicode=True))


def read_day_plan(path: Path, day: Day, notes: list[str] | None = None) -> DayPlan:
    """The lines of `path`/<period>/lines.csv. A lone instance's plan may be the file itself."""
    if day.plain:
        return (read_lines(path / PLAN_FILE if path.is_dir() else path, day.instances[0], notes),)
    files = [path / period.name / PLAN_FILE for period in day.periods]
    if missing := [p.name for p, file in zip(day.periods, files, strict=True) if not file.is_file()]:
        remedy = f"Give a folder that holds {', '.join(in_periods(day.periods, [PLAN_FILE]))}"
        raise InputError(Fault(path, None, f"there is no plan for period {some(missing)}", remedy))
    plans = tuple(read_lines(file, city, notes) for file, city in zip(files, day.instances, strict=True))
    remedy = "Give it the same stops in every period, or another name in one"
    if faults := [
        Fault(files[b], None, f"line {quoted(name)} has other stops in {quoted(day.periods[a].name)}", remedy)
        for name, (a, b) in clashing_names(plans).items()
    ]:
        raise InputError(faults)
    return plans


def write_day_plan(plans: Sequence[Sequence[Line]], day: Day, folder: Path) -> None:
    """An ordinary plan in each period's folder."""
    for period, instance, plan in zip(day.periods, day.instances, plans, strict=True):
        (folder / period.name).mkdir(parents=True, exist_ok=True)
        write_lines(plan, instance, folder / period.name / PLAN_FILE)
