"""Who loses from a plan. Every figure is gross: a gain elsewhere does not offset it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from tndp.scenario.alternative import Side

DEEP_CUT = 1 / 3 - 0.002
"""A third of a line's or a stop's departures, less what a feed's rounding of headways can hide."""

AREA_LOSS = 0.1
"""An area loses much if its mean trip, without the cut-off, grows by more than this share."""

CUT_OFF_SHARE = 0.5
"""Such an area is cut off if this share of the trips that could be made from it no longer can."""


class PeopleLosses(NamedTuple):
    """People who lived near any service, or near a frequent one, and no longer do."""

    any_service: float
    frequent_service: float


class Losses(NamedTuple):
    """The frames are rows of a comparison's tables, the worst first.

    `trips` were served and no longer are. `areas` are all those whose mean trip takes longer, by the share
    `loss`. `thinned_stops` keep a bus, but lose a third of their departures or more.
    """

    trips: float
    areas: pd.DataFrame
    lines: pd.DataFrame
    thinned_stops: pd.DataFrame
    people: dict[str, PeopleLosses]

    @property
    def hard_hit_areas(self) -> pd.DataFrame:
        """Those that lose more than `AREA_LOSS`."""
        return self.areas[self.areas.loss > AREA_LOSS + 1e-6]

    @property
    def cut_off_areas(self) -> pd.DataFrame:
        """Those of them that lose `CUT_OFF_SHARE` of their served trips."""
        areas = self.hard_hit_areas
        return areas[areas.trips_lost / areas.trips_served_before >= CUT_OFF_SHARE]


def find_losses(
    before: Side, after: Side, zones: pd.DataFrame, stops: pd.DataFrame, lines: pd.DataFrame
) -> Losses:
    """From the three tables of a comparison."""
    areas = zones[zones.uncut_minutes_before > 0]
    areas = areas.assign(loss=areas.uncut_minutes_after / areas.uncut_minutes_before - 1)
    areas = areas.sort_values("loss", ascending=False, kind="stable")
    kept = stops.buses_an_hour_after / stops.buses_an_hour_before
    return Losses(
        trips=float(zones.trips_lost.sum()),
        areas=areas[areas.loss >= 0.0005],
        lines=lines[lines.service_lost >= DEEP_CUT].sort_values(
            "boardings_before", ascending=False, kind="stable"
        ),
        thinned_stops=stops[(kept > 0) & (kept <= 1 - DEEP_CUT)],
        people=_people(before, after),
    )


def _people(before: Side, after: Side) -> dict[str, PeopleLosses]:
    people, old, new = after.instance.people, before.access.near, after.access.near
    if people is None or old is None or new is None:
        return {}
    counts = {"residents": people.counts.get("population", np.zeros(len(people.zone))), **people.counts}
    return {
        group.name: PeopleLosses(*((old & ~new) @ counts[group.name]).tolist())
        for group in after.access.groups
    }
