"""From the public files to a planner's own, and from those by the ordinary import to an instance."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import pandas as pd

from tndp.cities.imported.city import import_city
from tndp.cities.imported.travel import TravelSources
from tndp.cities.seattle.feed import PERIODS, write_feed
from tndp.cities.seattle.tables import write_counts, write_zones
from tndp.io.gtfs.window import parse_window
from tndp.io.sources import credits
from tndp.model import Instance
from tndp.model.config import CitySettings

_CENSUS = ("seattle/block_group2020.rda", "seattle/wa_wac_S000_JT00_2021.csv.gz")
_SEASONS = {
    "spring": ("seattle/counts_spring_2024.csv", "seattle/stops_spring_2024.txt"),
    "autumn": ("seattle/counts_fall_2024.csv", "seattle/stops_fall_2024.txt"),
}
FILES = (*_CENSUS, *_SEASONS["spring"], *_SEASONS["autumn"])
# Only sets the gravity model's total, from spring's boardings.
_BOARDINGS_PER_TRIP = 1.3
_MODELLED = "Stops and trips are real, but running times are modelled, and light rail is missing."


def write_files(public: Mapping[str, Path], period: str, folder: Path) -> None:
    """zones.csv, and each season's feed and counts, as in spring.zip and spring.csv."""
    write_zones(public[_CENSUS[0]], public[_CENSUS[1]], folder / "zones.csv")
    for season, (counts, stops) in _SEASONS.items():
        write_feed(public[counts], public[stops], folder / f"{season}.zip")
        write_counts(public[counts], period, folder / f"{season}.csv")


def import_seattle(folder: Path, city: CitySettings) -> Instance:
    """Spring's network from the files in `folder`, with the demand of `tndp import gtfs --gravity`."""
    window = parse_window(PERIODS[city.seattle_period])
    trips = round(pd.read_csv(folder / "spring.csv").boardings.sum() / window.hours / _BOARDINGS_PER_TRIP)
    travel = TravelSources(folder / "zones.csv", gravity=trips, max_zones=city.seattle_zones)
    instance, _ = import_city([folder / "spring.zip"], name="Seattle", window=window, travel=travel)
    return replace(instance, credits=credits(FILES), warnings=(_MODELLED, *instance.warnings))
