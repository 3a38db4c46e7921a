"""Rome's routes as the files give them: stop sequences, daily departures, and the peak hour's share."""

from __future__ import annotations

import json
from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import nnls


class Hop(NamedTuple):
    """A route's run from one stop to the next."""

    vehicles: int
    km: float
    minutes: float


@dataclass(frozen=True)
class Route:
    """`stops` is one direction of one variant; `hops` holds all directions and variants, for a day."""

    name: str
    route_type: int
    stops: list[int]
    hops: dict[tuple[int, int], Hop]

    def daily_departures(self, stops: list[int]) -> float:
        """The mean along `stops`, by length, so that short runs count for their part."""
        hops = [self.hops[pair] for pair in pairwise(stops) if pair in self.hops]
        return sum(hop.vehicles * hop.km for hop in hops) / sum(hop.km for hop in hops)


def read_routes(path: Path, stops: pd.DataFrame, hops: pd.DataFrame) -> list[Route]:
    """The routes of routes.geojson, whose vertices are stops, with their hops."""
    stop_at = {(round(s.lon, 6), round(s.lat, 6)): int(s.Index) for s in stops.itertuples()}
    hops_of: dict[int, dict[tuple[int, int], Hop]] = defaultdict(dict)
    for row in hops.itertuples():
        for count in row.route_I_counts.split(","):
            route, vehicles = map(int, count.split(":"))
            hops_of[route][row.from_stop_I, row.to_stop_I] = Hop(
                vehicles, row.d / 1000, row.duration_avg / 60
            )
    routes = []
    for feature in json.loads(path.read_bytes())["features"]:
        about = feature["properties"]
        along = [stop_at[round(lon, 6), round(lat, 6)] for lon, lat in feature["geometry"]["coordinates"]]
        routes.append(Route(about["route_name"], about["route_type"], along, hops_of[about["route_I"]]))
    return routes


def peak_shares(routes: list[Route], path: Path, route_type: int) -> tuple[np.ndarray, float]:
    """For `routes` of one type, the share of each one's daily departures in the peak hour, and the fit's R².

    The file counts peak departures by stop. Non-negative least squares shares them among the routes.
    """
    peak = json.loads(path.read_bytes())[str(route_type)]
    row = {stop: i for i, stop in enumerate(sorted({a for route in routes for a, _ in route.hops}))}
    daily = np.zeros((len(row), len(routes)))
    for column, route in enumerate(routes):
        for (stop, _), hop in route.hops.items():
            daily[row[stop], column] += hop.vehicles
    counted = np.array([peak[str(stop)] for stop in row], dtype=float)
    # The normal equations are whole numbers, so they are exact on any machine, and small.
    gram, moments = daily.T @ daily, daily.T @ counted
    root = np.linalg.cholesky(gram + 1e-6 * np.eye(len(routes))).T
    shares = nnls(root, np.linalg.solve(root.T, moments))[0].round(5)
    return shares, float(
        1 - ((daily @ shares - counted) ** 2).sum() / ((counted - counted.mean()) ** 2).sum()
    )
