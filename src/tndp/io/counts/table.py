"""Find a table of counts, and the columns that it has under an agency's own names."""

from __future__ import annotations

from pathlib import Path

from tndp.errors import Fault, InputError, some
from tndp.io.counts.days import weekdays_of
from tndp.io.tables.cells import best_header, column_key, read_grids
from tndp.io.tables.findings import Findings
from tndp.io.tables.table import Table, table_below

_MEANS = ("", "average_", "avg_", "mean_", "avg_total_", "total_", "daily_", "average_daily_", "avg_daily_")
ALIASES = {
    "boardings": [mean + name for name in ("boardings", "boarding", "boards", "ons", "on") for mean in _MEANS]
    + ["ridership", "riders", "passengers"],
    "alightings": [
        mean + name for name in ("alightings", "alighting", "alights", "offs", "off") for mean in _MEANS
    ],
    "load": ["departing_load", "total_load"],
    "direction": ["direction_id", "dir", "direction_name", "inbd_outbd_cd"],
    "day_type": ["daytype", "day_of_week", "service_day", "day", "dow", "schedule_type"],
    "date": ["service_date", "ridership_start_date", "start_date"],
    "end_date": ["ridership_end_date"],
    "period": ["time_period", "time_of_day", "day_part", "daypart", "day_part_cd", "window", "hours"],
    "start_time": ["ridership_start_time", "service_start_time", "from_time"],
    "end_time": ["ridership_end_time", "service_end_time", "to_time"],
}
# A file may have several of each. The one that matches the instance best is used.
ROUTE_COLUMNS = (
    *("route", "route_short_name", "route_id", "route_name", "route_number", "route_no", "route_num"),
    *("line", "line_id", "line_name", "service_rte_num"),
)
STOP_COLUMNS = ("stop", "stop_id", "stopid", "stop_code", "stop_number", "stop_no", "node", "stop_name")


def count_table(path: Path, weekday: int) -> Table:
    """Of a workbook with a sheet for each type of day, the one for `weekday` (Monday is 0)."""
    grids = read_grids(path)
    wanted = ("boardings", *ROUTE_COLUMNS, *STOP_COLUMNS)
    choices = [[grid] for grid in grids] if grids and grids[0].sheet else [grids]
    headers = [header for each in choices if (header := best_header(each, wanted, ALIASES))]
    remedy = "Start the table with a header row such as route,direction,stop,boardings,alightings"
    if not headers:
        raise InputError(Fault(path, None, "the file is empty", remedy))
    usable = [h for h in headers if "boardings" in h.names and set(h.names) & set(wanted[1:])]
    if not usable:
        grid, row, names = headers[0]
        lacking = "'route' or 'stop'" if "boardings" in names else "'boardings'"
        headings = list(filter(None, map(column_key, grid.top()[row])))
        raise InputError(Fault(path, row + 1, f"no column {lacking} among {some(headings, 12)}", remedy))
    chosen = usable if len(usable) == 1 else [h for h in usable if weekday in weekdays_of(h.grid.sheet)]
    if len(chosen) != 1:
        problem = f"sheets {some([header.grid.sheet for header in usable])} each hold counts"
        raise InputError(Fault(path, None, problem, "Save the one that you mean as a file of its own"))
    return table_below(*chosen[0], Findings())
