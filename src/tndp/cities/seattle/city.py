"""From the public files to a planner's own, and from those by the ordinary import to an instance."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import pandas as pd

from tndp.cities.imported.city import import_day
from tndp.cities.imported.travel import TravelSources
from tndp.cities.seattle.feed import PERIODS, write_feed
from tndp.cities.seattle.tables import write_counts, write_zones
from tndp.io.gtfs.window import parse_window
from tndp.io.native.periods import parse_periods
from tndp.io.sources import credits
from tndp.model.config import CitySettings
from tndp.model.day import Day

_CENSUS = ("seattle/block_group2020.rda", "seattle/wa_wac_S000_JT00_2021.csv.gz")
_SEASONS = {
    "spring": ("seattle/counts_spring_2024.csv", "seattle/stops_spring_2024.txt"),
    "autumn": ("seattle/counts_fall_2024.csv", "seattle/stops_fall_2024.txt"),
}
FILES = (*_CENSUS, *_SEASONS["spring"], *_SEASONS["autumn"])
DAY = {"AM": "am", "MID": "midday", "PM": "pm", "XEV": "evening"}
"""The names of the day's periods, by Metro's codes."""
# Only sets the gravity model's total, from spring's boardings.
_BOARDINGS_PER_TRIP = 1.3
_MODELLED = "Stops and trips are real, but running times are modelled, and light rail is missing."


def write_files(public: Mapping[str, Path], period: str, folder: Path) -> None:
    """zones.csv, and each season's feed and counts of a `period` or the `day`: spring.zip, spring.csv."""
    write_zones(public[_CENSUS[0]], public[_CENSUS[1]], folder / "zones.csv")
    for season, (counts, stops) in _SEASONS.items():
        write_feed(public[counts], public[stops], folder / f"{season}.zip")
        write_counts(public[counts], DAY if period == "day" else {period: period}, folder / f"{season}.csv")


def import_seattle(folder: Path, city: CitySettings) -> Day:
    """Spring's network from the files in `folder`, with the demand of `tndp import gtfs --gravity`."""
    counts = pd.read_csv(folder / "spring.csv")
    if city.seattle_period == "day":
        window, periods = None, parse_periods(((DAY[code], PERIODS[code]) for code in DAY), "Seattle")
        boardings = counts.groupby("period").boardings.sum()
        trips: float | dict[str, float] = {p.name: _trips(boardings[p.name], p.hours) for p in periods}
    else:
        window, periods = parse_window(PERIODS[city.seattle_period]), ()
        trips = _trips(counts.boardings.sum(), window.hours)
    travel = TravelSources(folder / "zones.csv", gravity=trips, max_zones=city.seattle_zones)
    day, _ = import_day(
        [folder / "spring.zip"], name="Seattle", window=window, periods=periods, travel=travel
    )
    instances = (replace(x, credits=credits(FILES), warnings=(_MODELLED, *x.warnings)) for x in day.instances)
    return replace(day, instances=tuple(instances))


def _trips(boardings: float, hours: float) -> int:
    return round(boardings / hours / _BOARDINGS_PER_TRIP)
