"""Porto Alegre from public files, imported as in the planner's guide. Its trips are an assumption."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from tndp.io.sources import credits
from tndp.model import Instance

FILES = tuple(f"porto_alegre/poa_{name}" for name in ("eptc.zip", "trensurb.zip", "osm.pbf", "hexgrid.csv"))
_TRIPS, _WINDOW = 40_000, "13:00-15:00"


def build_porto_alegre(files: Mapping[str, Path], zones: int) -> Instance:
    """`files` are the paths of `FILES`. The census cells are grouped into `zones`."""
    # Loaded here, since the rules read `FILES` on every call of Snakemake.
    from tndp.cities.imported.city import import_city
    from tndp.cities.imported.travel import TravelSources
    from tndp.io.gtfs.window import parse_window

    buses, rail, streets, cells = (files[name] for name in FILES)
    travel = TravelSources(zones=cells, gravity=_TRIPS, max_zones=zones)
    city, _ = import_city(
        [buses, rail], name="Porto Alegre", window=parse_window(_WINDOW), osm=streets, travel=travel
    )
    return replace(city, credits=credits(FILES))
