"""Each route's departures through the day, by which counts of other hours are shared out."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from tndp.io.gtfs.timetable import Timetable
from tndp.io.gtfs.window import DAY, HOUR, Window
from tndp.model import Departures


def daily_departures(timetables: Sequence[Timetable], window: Window) -> Departures:
    """By the hour. An hour is split where the window starts or ends within it."""
    edges = sorted({*range(0, DAY + 1, HOUR), window.start % DAY, window.end % DAY})
    by_route = []
    for timetable in timetables:
        trips = timetable.trips.loc[timetable.runs.trip, ["name", "route_id"]].set_axis(timetable.runs.index)
        counts = pd.concat([timetable.counts(Window(*span)) for span in pairwise(edges)], axis=1)
        sound = timetable.runs.fault.isna()
        by_route.append(counts[sound].groupby([trips.name, trips.route_id]).sum())
    table = pd.concat(by_route).loc[lambda rows: rows.sum(axis=1) > 0]
    names, ids = (tuple(table.index.get_level_values(level)) for level in (0, 1))
    return Departures(names, ids, np.array(edges) / HOUR, table.to_numpy(float).round(3))
