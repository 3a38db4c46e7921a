"""Rome's zones: electoral precincts with their commuters and jobs, clustered."""

from __future__ import annotations

import shutil
import tempfile
import warnings
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.cluster.hierarchy import fcluster, ward
from scipy.spatial import KDTree

from tndp.io.geo import geo_library
from tndp.model import Nodes, People

REACH_KM = 2.0
_ROME = 58091
_OLD = ["P27", "P28", "P29"]


def read_precincts(paths: Mapping[str, Path]) -> pd.DataFrame:
    """Each precinct's `lon`, `lat`, `residents`, `commuters`, `jobs` and residents `aged_65_and_over`."""
    geopandas, shapely = (geo_library(name, "Building Rome") for name in ("geopandas", "shapely"))
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        # A shapefile's parts must lie side by side, but some may be in $TNDP_DATA and others in the cache.
        for file, path in paths.items():
            if Path(file).stem == "precincts_roma_voronoi":
                shutil.copyfile(path, Path(folder, Path(file).name))
        warnings.filterwarnings("ignore", message=".*invalid winding order")
        polygons = _by_precinct(geopandas.read_file(Path(folder, "precincts_roma_voronoi.shp"))).geometry
    centres = shapely.get_coordinates(shapely.centroid(shapely.make_valid(polygons.to_numpy())))
    precincts = pd.DataFrame(centres.round(6), index=polygons.index, columns=["lon", "lat"])
    census, areas = (
        paths["rome/dati_censimento_interpolati_roma2011.csv"],
        paths["rome/precincts_roma_census.dbf"],
    )
    people = _by_precinct(pd.read_csv(census, usecols=["SEZIONE", "P1", "P137", *_OLD]))
    area = _by_precinct(geopandas.read_file(areas, columns=["SEZIONE", "ACE"])).ACE.astype(int)
    jobs = _jobs(area, paths["rome/computed_metrics.csv"])
    return precincts.assign(
        residents=people.P1, commuters=people.P137, jobs=jobs, aged_65_and_over=people[_OLD].sum(axis=1)
    )


def _by_precinct(table: pd.DataFrame) -> pd.DataFrame:
    return table.set_index(table.SEZIONE.astype(int)).sort_index()


def _jobs(area: pd.Series, metrics: Path) -> pd.Series:
    """A census area's jobs in equal parts among its precincts; none where there is no figure."""
    table = pd.read_csv(metrics).query(f"pro_com == {_ROME}").set_index("ace")
    return (area.map(table.emp_rat_num * table.area_filtr) / area.map(area.value_counts())).fillna(0)


def cluster_zones(precincts: pd.DataFrame, nodes: Nodes, count: int) -> tuple[pd.DataFrame, People]:
    """Each zone's `lon`, `lat`, `radius` (km), `residents`, `commuters` and `jobs`; and its precincts.

    Ward's clustering needs no seed. It counts precincts alike, as each holds about a thousand residents.
    """
    xy = nodes.to_km(precincts[["lon", "lat"]].to_numpy())
    near = KDTree(nodes.xy).query(xy)[0] <= REACH_KM
    precincts, xy = precincts[near], xy[near]
    # Numbered by first precinct, so that the ids do not depend on how scipy labels clusters.
    zone = pd.factorize(fcluster(ward(xy), count, criterion="maxclust"))[0]
    zones = precincts.groupby(zone)[["residents", "commuters", "jobs"]].sum()
    weight = (precincts.commuters + precincts.jobs).to_numpy() + 1

    def mean(values: np.ndarray) -> np.ndarray:
        return np.bincount(zone, values * weight) / np.bincount(zone, weight)

    zones["lon"], zones["lat"] = (mean(precincts[axis].to_numpy()).round(6) for axis in ("lon", "lat"))
    centres = nodes.to_km(zones[["lon", "lat"]].to_numpy())
    zones["radius"] = np.sqrt(mean(((xy - centres[zone]) ** 2).sum(axis=1)))
    counts = precincts.rename(columns={"residents": "population"})[["population", "jobs", "aged_65_and_over"]]
    return zones, People(
        precincts[["lon", "lat"]].to_numpy(),
        zone.astype(np.int32),
        {name: counts[name].fillna(0).to_numpy(float).round(1) for name in counts},
    )
