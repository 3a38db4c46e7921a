"""The public functions. `tndp` exports them, and imports this module on first use."""

from __future__ import annotations

import logging
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from tndp.io.native.config_file import with_design
from tndp.io.native.day import check_demand, read_day
from tndp.io.native.instance import read_instance
from tndp.io.native.lines import read_lines, write_lines
from tndp.measures.evaluator import for_one_plan
from tndp.measures.results import Evaluation
from tndp.model import Instance, Line, Plan
from tndp.model.config import Config
from tndp.model.day import Day, as_day
from tndp.study.pool import generate as _pool
from tndp.study.solve import Result, find_plan

if TYPE_CHECKING:
    from tndp.redesign.result import Design
    from tndp.scenario.comparison import Comparison
    from tndp.scenario.sources import Source

City = TypeVar("City", Instance, Day)


def load_instance(folder: str | Path) -> Instance:
    """Read a city: its streets, zones, demand and today's lines.

    Args:
        folder: Holds nodes.csv, links.csv, demand.csv and any optional files (docs/formats.md).

    Returns:
        The instance. Its `existing` is today's plan.

    Raises:
        TndpError: A file is missing or faulty. The message gives the file, the row and a remedy.
    """
    return read_instance(Path(folder))


def load_day(folder: str | Path) -> Day:
    """Read a day: an instance for each of its periods.

    Args:
        folder: Holds day.yaml and a folder for each period (docs/formats.md).

    Returns:
        The day: its `periods`, their `instances`, and in `existing` today's plan for each.

    Raises:
        TndpError: A file is faulty, or periods overlap, lack service, or differ in nodes, links or zones.
    """
    return read_day(Path(folder), need_demand=False)


def load_plan(path: str | Path, instance: Instance) -> Plan:
    """Read a plan from a file like an instance's lines.csv.

    Args:
        path: The file, with a row for each direction of each line.
        instance: The city whose nodes the file names.

    Returns:
        A tuple of lines, at the frequencies in the file.

    Raises:
        TndpError: The file is faulty, or a line leaves the city's nodes and links.
    """
    return read_lines(Path(path), instance)


def save_plan(plan: Sequence[Line], instance: Instance, path: str | Path) -> None:
    """Write a plan so that `load_plan` and `tndp evaluate --lines` read it back.

    Args:
        plan: The lines.
        instance: The city that they run in, which gives the ids of their stops.
        path: The CSV file. One that exists is replaced.
    """
    write_lines(tuple(plan), instance, Path(path))


def evaluate(
    instance: Instance,
    plan: Sequence[Line] | None = None,
    *,
    config: Config | None = None,
    keep_frequencies: bool = False,
    settle: bool = False,
) -> Evaluation:
    """Assign the demand to a plan and the city's fixed lines, by optimal strategies, and score it.

    Args:
        instance: The city, from `load_instance`.
        plan: The bus lines; today's if None.
        config: Its `model` gives the weights, costs and limits. None means the defaults.
        keep_frequencies: Score the lines at their own frequencies. Otherwise each gets enough buses for
            its heaviest segment.
        settle: Repeat that setting of frequencies until it converges, for up to 20 rounds.

    Returns:
        An evaluation: the objective's `terms`, the `lines` at the frequencies used, their `loads`, and
        `zone_minutes`, the mean generalised cost of a trip from each zone.

    Raises:
        TndpError: The city is past the size limits (docs/limits.md).
    """
    instance, plan = instance._with_plan(instance.existing if plan is None else plan)
    evaluator = for_one_plan(instance, (config or Config()).model, keep_frequencies)
    return evaluator.evaluate(plan, keep_frequencies=keep_frequencies, settle=settle)


def calibrate(
    instance: City,
    counts: str | Path,
    *,
    config: Config | None = None,
    seed: int | None = None,
    hours: Sequence[str] = (),
) -> City:
    """Fit the demand and the microzones' shares to counted riders (docs/calibration.md).

    Args:
        instance: The city, or a day of it. It needs today's lines, but no demand.
        counts: A CSV or xlsx file, or a GTFS-ride feed.
        config: Its `fit` and `model` apply. None means the defaults.
        seed: Overrides `fit.seed`, which picks the routes that are left out together.
        hours: Those of counts that state none, as "07:00-09:00" or "day", or of a period: "AM=06:00-09:00".

    Returns:
        A new instance or day. `calibration.routes` have `counted`, `fitted` and `left_out` boardings.

    Raises:
        TndpError: The counts cannot be read, mostly match nothing, or are more than the buses can hold.
    """
    from tndp.scenario.calibration import fit_day

    config = config or Config()
    if seed is not None:
        config = config.model_copy(update={"fit": config.fit.model_copy(update={"seed": seed})})
    fitted = fit_day(as_day(instance), Path(counts), config, hours)
    return fitted if isinstance(instance, Day) else fitted.instances[0]


def compare(
    instance: Instance | Day,
    plan: Source,
    *,
    against: Source | None = None,
    config: Config | None = None,
    crowding: bool = False,
    date: str | None = None,
    window: str | None = None,
    out: str | Path | None = None,
    force: bool = False,
) -> Comparison:
    """Show who gains and who loses from a plan. Both networks run at their own frequencies.

    Args:
        instance: The city, from `load_instance`, or a day of it, from `load_day`.
        plan: The network after: lines, or the path of a lines.csv, a table of edits or a GTFS feed.
            For a day, the lines of each period, or the folder that holds theirs.
        against: The network before, in any of those forms; today's if None.
        config: Its `model` and `comparison` apply. None means the defaults.
        crowding: Also assign both with effective frequencies, so that full buses make riders wait.
        date: A feed's day of service, as "2019-05-15". By default that of the city's import.
        window: A feed's hours, as "07:00-09:00". By default those of the city's import.
        out: A folder for the page, summary.json and the tables. None writes nothing.
        force: Replace files in `out` that no comparison wrote, or that were edited since.

    Returns:
        A comparison: the figures `before` and `after`, and the tables `zones`, `stops` and `lines`.
        A day's is for its mean hour, and also has each of its `periods`, and the totals of a `year`.

    Raises:
        TndpError: A plan cannot be read, or a file in `out` would be lost.
    """
    # Here, so that the other functions do not wait for the readers of feeds and the writers of pages.
    from tndp.io.outputs import Outputs
    from tndp.report.comparison.outputs import comparison_files, write_comparison
    from tndp.scenario.sources import compare_sources

    config, day = config or Config(), as_day(instance)
    inputs = [Path(source) for source in (plan, against) if isinstance(source, str | Path)]
    with Outputs("compare", inputs, force=force) as outputs:
        folder = None if out is None else outputs.folder(Path(out), comparison_files(day))
        found = compare_sources(day, plan, against, config, crowding=crowding, date=date, window=window)
        if folder:
            with folder.writing() as scratch:
                write_comparison(found, scratch)
    return found


def design(
    instance: Instance | Day,
    *,
    config: Config | None = None,
    out: str | Path | None = None,
    **wishes: Any,
) -> Design:
    """Search for the routes and headways with the least generalised cost, within a budget and guards.

    Args:
        instance: The city, from `load_instance`, or a day of it, from `load_day`.
        config: Its `design` and `model` apply. None means the defaults: today's budget, with every guard.
        out: A folder for lines.csv, the page and the tables. With it, a run that was cut off resumes.
        **wishes: Keys of the config's `design`, which they override (docs/config.md). For example,
            `budget=0.9` allows 90% of today's resources, and `keep=["64"]` leaves that line alone.

    Returns:
        A design: its `plan`, the `gain` as a share of today's generalised cost, that gain's `gain_range`
        on other demand and slower links, and its `comparison` with today. A day has a plan for each period.

    Raises:
        TndpError: A key or a line is unknown, no plan was found that meets the constraints, or `out` is
            an instance's folder.
    """
    from tndp.api.design_folder import design_into
    from tndp.redesign.result import judge_day
    from tndp.redesign.solve import find_day_design

    config = with_design(config or Config(), wishes)
    if not config.design.feeder and config.design.feeder_km != Config().design.feeder_km:
        logging.getLogger(__name__).warning(
            "warning: feeder_km has no effect without `feeder`, the station. The whole city is designed."
        )
    check_demand(day := as_day(instance))
    if out is None:
        return judge_day(day, find_day_design(day, config), config)
    return design_into(Path(out), day, config)


def export(
    instance: Instance | Day,
    plan: Sequence[Line] | Sequence[Sequence[Line]] | str | Path | None = None,
    *,
    gtfs: str | Path | None = None,
    geojson: str | Path | None = None,
    config: Config | None = None,
    timetable: bool = False,
    dates: Sequence[str] | None = None,
    weekdays: str | None = None,
    timezone: str | None = None,
    centre: tuple[float, float] | None = None,
    force: bool = False,
) -> list[str]:
    """Write a network, at its own frequencies and with the fixed lines, as a GTFS feed, GeoJSON or both.

    Args:
        instance: The city, or a day of it.
        plan: Lines, or for a day those of each period, or a path as for `compare`; today's if None.
        gtfs: The zip file to write. A day's is a timetable; an instance's repeats one trip by frequency.
        geojson: The GeoJSON file to write.
        config: Its `model` gives the GeoJSON's loads. None means the defaults.
        timetable: Write an instance's feed as a timetable too. `dates` or `weekdays` imply it.
        dates: The timetable's first and last, as ("2027-01-04", "2027-06-04"). By default, placeholders.
        weekdays: Its days, as "mon-fri" or "sat,sun". By default those like the import's date.
        timezone: Such as "Europe/Rome". By default a timetable has the import's, and another feed UTC.
        centre: The lon, lat at which to put a city in x, y.
        force: Replace files that no export wrote, or that were edited since.

    Returns:
        Notes on how the plan was read, and on what to check, such as new stops.

    Raises:
        TndpError: The plan, a date or the time zone cannot be read, or a file would be lost.
    """
    from tndp.api.export import export_plans, with_plans
    from tndp.io.outputs import Outputs

    day, plans, notes = with_plans(as_day(instance), plan, None, None)
    feed, layer = (Path(path) if path else None for path in (gtfs, geojson))
    with Outputs("export", [Path(plan)] if isinstance(plan, str | Path) else [], force=force) as outputs:
        return notes + export_plans(
            day,
            plans,
            (config or Config()).model,
            outputs,
            geojson=layer,
            gtfs=feed,
            timetable=timetable,
            dates=dates,
            weekdays=weekdays,
            timezone=timezone,
            centre=centre,
        )


def generate_routes(instance: Instance, *, config: Config | None = None) -> Plan:
    """Build the pool of candidate routes from which `solve` chooses (docs/routes.md).

    Args:
        instance: The city, from `load_instance`.
        config: Its `routes` gives the number of each type, and its `model` the limits on length.

    Returns:
        A tuple of lines with frequency 0.

    Raises:
        TndpError: The city has no trips between different zones.
    """
    config = config or Config()
    return _pool.generate_routes(instance, config.routes, config.model)


def solve(
    instance: Instance,
    pool: Sequence[Line],
    *,
    lines: int,
    algorithm: str = "annealing",
    seed: int = 1,
    config: Config | None = None,
    workers: int = 1,
) -> Result:
    """Search for the plan with the lowest objective, as the paper does. For a budget, use `design`.

    Args:
        instance: The city, from `load_instance`.
        pool: The candidate routes, as from `generate_routes`.
        lines: The number of bus lines in a plan.
        algorithm: "annealing", "pso", "ga" or "ants".
        seed: Fixes the search's random choices.
        config: Its `model`, `search` and the algorithm's own section apply. None means the defaults.
        workers: The number of processes. The result is the same for any.

    Returns:
        A result: the best `plan`, its `terms`, those with `settled` frequencies, and the search's `history`.

    Raises:
        TndpError: The algorithm is unknown, the pool is too small, or no plan keeps `search.max_fleet`.
    """
    config = config or Config()
    return find_plan(instance, pool, config, lines=lines, algorithm=algorithm, seed=seed, workers=workers)
