"""The window's trips measured along their shapes, and the course that they take from node to node."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from tndp.errors import some
from tndp.io.gtfs.shapes import Shape, read_shapes
from tndp.io.gtfs.stop_times import interpolated
from tndp.io.gtfs.timetable import Timetable
from tndp.io.gtfs.window import Window
from tndp.io.summary import Summary
from tndp.model import Nodes
from tndp.model.instance import Floats, flat_map
from tndp.network.geometry.distance import PAIR, km_between
from tndp.network.geometry.polylines import bends_between, place_in_order

# A stop further from the shape is not on it. A station's entrance can be this far from the track.
_REACH_KM = 0.2
# shape_dist_traveled is believed if it puts every stop this near to its place.
_STATED_KM = 0.05
# A hop longer than this factor times the straight line, plus these km, follows a stray shape point.
_DETOUR, _DETOUR_KM = 4, 3.0
_NOTABLE_SHARE = 0.05


def follow_shapes(timetable: Timetable, window: Window, summary: Summary) -> Timetable:
    """Measure `km` and interpolate times along the shapes. A hop that misses its shape stays straight.

    Calls gain their `position` on the shape, and a count of the trip's `straight` hops so far.
    """
    trips, calls = timetable.trips, timetable.calls
    departures = timetable.departures(window).to_numpy()
    shape_of = trips.shape_id.where(departures > 0, "").to_numpy()
    shapes = read_shapes(timetable.feed, set(shape_of), summary)
    points, stop = timetable.stops[["lon", "lat"]].to_numpy(), calls.stop.to_numpy()
    position, stated = np.full(len(calls), np.nan), calls.along.to_numpy()
    placed: dict[tuple[str, bytes], Floats] = {}
    for trip, rows in calls.groupby("trip").indices.items():
        if shape_of[trip] in shapes:
            key = shape_of[trip], stop[rows].tobytes()
            if key not in placed:
                placed[key] = _positions(shapes[key[0]], points[stop[rows]], stated[rows])
            position[rows] = placed[key]

    is_hop = calls.trip.eq(calls.trip.shift())
    direct, on_shape = calls.km.diff().where(is_hop, 0), np.abs(np.diff(position, prepend=np.nan))
    fits = is_hop & (on_shape <= _DETOUR * direct + _DETOUR_KM)
    km = direct.mask(fits, np.maximum(on_shape, direct))
    calls = calls.assign(
        km=km.groupby(calls.trip).cumsum(),
        position=position,
        straight=(~fits).groupby(calls.trip).cumsum().astype(np.int32),
    )
    calls["time"] = interpolated(calls.time.mask(calls.guessed), calls.dwell, calls.km)
    _account(timetable, km * departures[calls.trip], fits, bool(shapes), summary)
    laps = {name: shape.twice() for name, shape in shapes.items() if _is_ring(shape)}
    return replace(timetable, calls=calls, shapes=shapes | laps)


def _is_ring(shape: Shape) -> bool:
    return bool(km_between(shape.points[:1], shape.points[-1:])[0] <= _REACH_KM)


def _positions(shape: Shape, stops: Floats, stated: Floats) -> Floats:
    """Km along the shape, NaN for a stop that is off it. They fall if the shape is drawn backwards.

    A ring may be drawn from any of its points, so a trip on it may run on into a second lap.
    """
    if (np.diff(stated) >= 0).all() and (np.diff(shape.stated) >= 0).all():
        km = np.interp(stated, shape.stated, shape.km)
        if km_between(shape.at(km), stops).max() <= _STATED_KM:
            return km
    km = _in_order(shape, stops)
    if not _is_ring(shape) or (gaps := _gaps(shape, km, stops)).max() <= _STATED_KM:
        return km
    laps = shape.twice()
    for way in (1, -1):
        path = flat_map(laps.points, stops[0])
        other = place_in_order(flat_map(stops, stops[0])[::way], path, laps.km, _REACH_KM)[::way]
        nearer = (other_gaps := _gaps(laps, other, stops)).sum() < gaps.sum() - _STATED_KM
        if nearer and np.nanmax(other) - np.nanmin(other) <= shape.km[-1] + 2 * _REACH_KM:
            km, gaps = other, other_gaps
    return km


def _gaps(shape: Shape, km: Floats, stops: Floats) -> Floats:
    return np.nan_to_num(km_between(shape.at(km), stops), nan=2 * _REACH_KM)


def _in_order(shape: Shape, stops: Floats) -> Floats:
    xy, path = flat_map(stops, stops[0]), flat_map(shape.points, stops[0])
    forwards = place_in_order(xy, path, shape.km, _REACH_KM)
    if np.isnan(forwards).mean() < 0.25:
        return forwards
    backwards = place_in_order(xy[::-1], path, shape.km, _REACH_KM)[::-1]
    return min(forwards, backwards, key=lambda km: np.isnan(km).sum())


def _account(timetable: Timetable, km: pd.Series, fits: pd.Series, any_shape: bool, summary: Summary) -> None:
    if not km.any():
        return
    label, share = timetable.feed.label, km[~fits].sum() / km.sum()
    if not any_shape:
        summary.kept(
            f"{label} has no shapes for these trips; a straight line between stops is often too short"
        )
    elif not share:
        summary.kept(f"{label}: all trips follow their shapes")
    else:
        routes = timetable.trips.name.to_numpy()[timetable.calls.trip[~fits]]
        worst = km[~fits].groupby(routes).sum().loc[lambda km: km > 0].sort_values(ascending=False)
        (summary.warn if share > _NOTABLE_SHARE else summary.kept)(
            f"{label}: {share:.1%} of the km are straight lines, as the shape is missing or misses the "
            f"stops, on route {some(worst.index.tolist())}."
        )


def shaped_hops(timetable: Timetable, calls: pd.DataFrame, frequency: np.ndarray) -> pd.DataFrame:
    """The hops between `calls`, which have a `node`, that follow a shape. `frequency` is by trip."""
    before = calls.shift()
    hops = pd.DataFrame(
        {
            "tail": before.node,
            "head": calls.node,
            "fixed": timetable.trips["mode"].ne("bus").to_numpy()[calls.trip],
            "shape": timetable.trips.shape_id.to_numpy()[calls.trip],
            "start": before.position,
            "end": calls.position,
            "km": calls.km - before.km,
            "buses": frequency[calls.trip],
        }
    )
    hops = hops[calls.trip.eq(before.trip) & calls.straight.eq(before.straight) & hops.buses.gt(0)]
    hops = hops.groupby(list(hops.columns[:-1]), as_index=False).buses.sum().astype(dict.fromkeys(PAIR, int))
    return hops.assign(shape=[timetable.shapes[shape] for shape in hops["shape"]])


def find_courses(parts: Sequence[pd.DataFrame], nodes: Nodes) -> pd.DataFrame:
    """By `tail` and `head`: the mean `km` of the hops, and the `bends` of the one that is nearest to it.

    The hops of `fixed` lines count only where no bus has one.
    """
    hops = pd.concat(parts, ignore_index=True)
    hops = hops[hops.fixed == hops.groupby(PAIR).fixed.transform("min")]
    sums = hops.assign(km=hops.km * hops.buses).groupby(PAIR)[["km", "buses"]].transform("sum")
    mean = sums.km / sums.buses
    hops = hops.assign(km=mean, off=(hops.km - mean).abs()).sort_values([*PAIR, "off"]).drop_duplicates(PAIR)
    bends = [
        bends_between(nodes, tail, head, shape.between(start, end))
        for tail, head, shape, start, end in hops[[*PAIR, "shape", "start", "end"]].itertuples(index=False)
    ]
    return hops.assign(bends=pd.Series(bends, hops.index, object)).set_index(PAIR)[["km", "fixed", "bends"]]
