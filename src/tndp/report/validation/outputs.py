"""Write all the files of a validation."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from tndp.io.layers import Layer, write_layer
from tndp.io.native.runs import write_record
from tndp.io.tables.table import write_table
from tndp.model.counts import KINDS
from tndp.network.geometry.polylines import polyline
from tndp.report.offline import write_page
from tndp.report.validation.sentences import HEADER, LABELS, TERMS, statistics, verdict
from tndp.scenario.places import stop_names
from tndp.scenario.summary import finite
from tndp.scenario.validation import Validation

PAGE, _SUMMARY, _LAYER = "validation.html", "validation.json", "stop_errors.geojson"
_TABLES = ("route_errors.csv", "stop_errors.csv", "load_profiles.csv")
FILES = (PAGE, _SUMMARY, _LAYER, *_TABLES)
_SIDES = ("counted", "modelled")
_KM_A_DEGREE = 111.2


def write_validation(found: Validation, folder: Path) -> None:
    """Write `FILES`, and the same in the folder of each period of a day."""
    for name, period in found.periods.items():
        (folder / name).mkdir(exist_ok=True)
        write_validation(period, folder / name)
    city, stops = found.instance, found.stops.round(3)
    write_record(folder / _SUMMARY, found.summary())
    for name, table in zip(_TABLES, (found.routes.round(3), stops, _profile_table(found)), strict=True):
        write_table(folder / name, list(table.columns), table.itertuples(index=False, name=None))
    points = city.nodes.coordinates[stops.index].round(6).tolist()
    write_layer(
        Layer(stops, "Point", points, city.nodes.geographic), folder / _LAYER, {"credits": city.credits}
    )
    write_page(
        folder / PAGE,
        "validation.html",
        styles=("comparison.css", "validation.css"),
        scripts=("elements.js", "basemap.js", "charts.js", "validation.js"),
        data=finite(_page_data(found)),
        found=found,
        verdict=verdict(found),
        statistics=statistics(found),
        header=HEADER,
        terms=TERMS,
        labels={name: label for name, label in LABELS.items() if name in found.routes},
    )


def _profile_table(found: Validation) -> pd.DataFrame:
    ids, names = found.instance.nodes.ids, stop_names(found.instance.nodes)
    rows = [
        (each.route, each.direction, ids[node], names[node], *figures)
        for each in found.profiles
        for node, figures in zip(each.nodes, np.vstack([each.counted, each.modelled]).T.tolist(), strict=True)
    ]
    columns = ["route", "direction", "stop", "name", *(f"{kind}_{side}" for side in _SIDES for kind in KINDS)]
    return pd.DataFrame(rows, columns=columns).round(3)


def _page_data(found: Validation) -> dict[str, Any]:
    city = found.instance
    # A flat map is laid on the equator, where a degree is as long either way.
    scale = 1 if city.nodes.geographic else _KM_A_DEGREE
    ways = sorted({run.stops for line in city.lines for run in line.directions})
    return {
        "labels": LABELS,
        "baseMap": found.config.comparison.model_dump(),
        "names": stop_names(city.nodes),
        "points": (city.nodes.coordinates[:, ::-1] / scale).round(5).tolist(),
        "paths": [(polyline(city, stops)[:, ::-1] / scale).round(5).tolist() for stops in ways],
        "routes": found.routes.round(2).to_dict("records"),
        "stops": found.stops.round(2).reset_index(names="node").to_dict("records"),
        "profiles": [
            each._asdict() | {side: getattr(each, side).round(2).tolist() for side in _SIDES}
            for each in found.profiles
        ],
    }
