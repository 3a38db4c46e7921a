"""Seattle's zones and counts, as plain tables."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from tndp.cities.seattle.feed import DIRECTIONS
from tndp.io.geo import geo_library
from tndp.io.tables.table import write_table

_KING_COUNTY = "53033"


def write_zones(block_groups: Path, workplaces: Path, out: Path) -> None:
    """King County's census block groups, with their residents of 2020 and jobs of 2021."""
    with warnings.catch_warnings(action="ignore"):  # R's classes for tables are unknown to the reader.
        (groups,) = geo_library("rdata", "Reading Seattle's census").read_rda(block_groups).values()
    groups.index = groups.STATEFP + groups.COUNTYFP + groups.TRACTCE + groups.BLKGRPCE
    zones = groups.loc[groups.index.str.startswith(_KING_COUNTY), ["LONGITUDE", "LATITUDE", "POPULATION"]]
    blocks = pd.read_csv(workplaces, usecols=["w_geocode", "C000"], dtype={"w_geocode": str})
    jobs = blocks.C000.groupby(blocks.w_geocode.str[:12]).sum().reindex(zones.index, fill_value=0)
    write_table(out, ["id", "lon", "lat", "population", "jobs"], zones.assign(jobs=jobs).itertuples())


def write_counts(counts: Path, periods: Mapping[str, str], out: Path) -> None:
    """A mean weekday's riders. `periods` names those to keep, by Metro's code; one alone needs no column.

    Metro gives the load for each trip, and this is for all.
    """
    rows = pd.read_csv(counts).loc[lambda rows: rows.DAY_PART_CD.isin(periods)]
    rows = rows.sort_values(["SERVICE_RTE_NUM", "INBD_OUTBD_CD", "STOP_SEQUENCE_NUM", "STOP_ID"])
    columns = {
        **({"period": rows.DAY_PART_CD.map(periods)} if len(periods) > 1 else {}),
        "route": rows.SERVICE_RTE_NUM,
        "direction": rows.INBD_OUTBD_CD.map(DIRECTIONS),
        "stop": rows.STOP_ID,
        "boardings": rows.AVG_TOTAL_BOARDINGS,
        "alightings": rows.AVG_TOTAL_ALIGHTINGS,
        "load": (rows.AVG_TRIP_DEPARTING_LOAD * rows.OBSERVED_TRIPS_IDS).round(1),
    }
    write_table(out, list(columns), zip(*columns.values(), strict=True))
