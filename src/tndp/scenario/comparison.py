"""Set two networks side by side on one city."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from tndp.measures.coverage import REMOTE_KM, remote_needs, worst_zone
from tndp.model import Instance
from tndp.model.config import Config, ModelSettings
from tndp.network.changes import count_changes
from tndp.scenario.alternative import Alternative, Side
from tndp.scenario.forecast import Forecast
from tndp.scenario.lines import OVERLOADED, line_table
from tndp.scenario.losses import Losses, find_losses
from tndp.scenario.matching import LineChange, match_lines
from tndp.scenario.places import counts_by_zone, stop_table, zone_table
from tndp.scenario.spreading import disagree
from tndp.scenario.trips import Shares, Touched, TripChanges, count_trip_changes, shares_by_group

MANY_UNSERVED = 0.2
"""With more than this share of the trips past the cut-off, the mean trip misleads."""


@dataclass(frozen=True, eq=False)
class Comparison:
    """Two networks, each at its own frequencies, and how they differ.

    `shares` is None with no demand. `lines` has a row for each of `line_changes`. `warnings` say why a figure
    may mislead, `missing` which measures the data do not allow, and `notes` how the plans were read.
    `alerts` must be read before any figure: they open the page and the command's output.
    Only a calibrated city has a `forecast` of riders.
    """

    config: Config
    before: Side
    after: Side
    stops_kept: float
    worst_zone: float
    changed_routes: int
    shares: Shares | None
    touched: Touched
    group_shares: dict[str, Shares]
    zones: pd.DataFrame
    stops: pd.DataFrame
    lines: pd.DataFrame
    line_changes: tuple[LineChange, ...]
    warnings: tuple[str, ...]
    missing: tuple[str, ...]
    trip_changes: TripChanges
    notes: tuple[str, ...] = ()
    alerts: tuple[str, ...] = ()
    forecast: Forecast | None = None

    @property
    def instance(self) -> Instance:
        """The city, with the fixed lines of the network after."""
        return self.after.instance

    @cached_property
    def losses(self) -> Losses:
        """Who loses."""
        return find_losses(self.before, self.after, self.zones, self.stops, self.lines)


def compare_alternatives(
    first: Alternative, second: Alternative, config: Config, *, crowding: bool = False
) -> Comparison:
    """Compare two networks of one scenario."""
    model, city = config.model, second.instance
    before, after = first.side(crowding=crowding), second.side(crowding=crowding)
    trips = count_trip_changes(second.evaluator, first.trip_costs, second.trip_costs)
    counts, stops = counts_by_zone(city), stop_table(before, after)
    line_changes = tuple(match_lines(before.lines, after.lines))
    shares, lines = trips.shares(), line_table(before, after, line_changes, model)
    no_demand = "Trip times, gains, losses and crowding are missing: the instance has no trips between zones."
    too_large = "The score with trips spread over each area's stops is missing: the city is too large for it."
    return Comparison(
        config=config,
        before=before,
        after=after,
        stops_kept=float(stops.kept.mean()) if stops.kept.notna().any() else 1.0,
        worst_zone=worst_zone(before.evaluation, after.evaluation),
        changed_routes=count_changes(first.lines, second.lines),
        shares=shares,
        touched=trips.touched,
        trip_changes=trips,
        group_shares=shares_by_group(trips, counts),
        zones=zone_table(before, after, trips, counts),
        stops=stops,
        lines=lines,
        line_changes=line_changes,
        warnings=(
            *_spread_differs(before, after),
            *_low_cut_off(before, model),
            *_unseen_cuts(first, stops),
            *(_crowding_notes(before, after) if crowding else _overloads(lines)),
        ),
        missing=(
            *[no_demand] * (not shares),
            *[too_large] * second.spreading.too_large,
            *after.access.missing,
        ),
    )


def _spread_differs(before: Side, after: Side) -> list[str]:
    if not (before.spread_trip_minutes and after.spread_trip_minutes and before.trip_minutes):
        return []
    change = after.trip_minutes / before.trip_minutes - 1
    spread = after.spread_trip_minutes / before.spread_trip_minutes - 1
    if not disagree(change, spread):
        return []
    return [
        "The result depends on where in each area trips start and end: the average trip changes by"
        f" {change:+.1%} with them at a few points, as in the data, and by {spread:+.1%} with them spread"
        " over the area's stops. To design and compare with trips spread, run `tndp refine` on the instance."
    ]


def _low_cut_off(before: Side, model: ModelSettings) -> list[str]:
    terms = before.evaluation.terms
    if terms.unsatisfied <= MANY_UNSERVED * terms.trips:
        return []
    return [
        f"The cut-off of {model.unsatisfied_penalty:g} minutes may be too low for this city: every longer"
        " trip counts as that long, whatever the plan does to it. To count them, raise"
        " `model.unsatisfied_penalty`."
    ]


def _unseen_cuts(before: Alternative, stops: pd.DataFrame) -> list[str]:
    """The demand has no riders at remote stops, so a cut there seems to cost nobody anything."""
    far = stops.loc[remote_needs(before.instance, before.lines).stops]
    cut = far[far.change.str.startswith(("lost", "fewer"))]
    if cut.empty:
        return []
    ended = (cut.buses_an_hour_after == 0).sum()
    ends = f", and ends at {ended:,} of them" if ended else ""
    return [
        f"Service is {'cut' if ended else 'thinned'} at {len(cut):,} of the {len(far):,} stops that lie over "
        f"{REMOTE_KM:g} km from where any trip starts or ends{ends}. Their riders are not in the data, so "
        "their loss is in no trip time and any gain is overstated."
    ]


def _overloads(lines: pd.DataFrame) -> list[str]:
    before, after = (
        (lines[f"peak_share_of_places_{side}"] > OVERLOADED).sum() for side in ("before", "after")
    )
    if not before and not after:
        return []
    return [
        f"Bus lines with more riders than places: {before:,} before, {after:,} after. These figures let "
        "everyone board. Run tndp compare with --crowding to count the waits for full buses."
    ]


def _crowding_notes(before: Side, after: Side) -> list[str]:
    old, new = before.crowded, after.crowded
    if not (old and new):
        return []
    notes = list(dict.fromkeys((*old.notes, *new.notes)))
    if not (old.converged and new.converged):
        notes.append(
            "Some buses run so full that the figures with crowding are rough: the calculation left a gap of "
            f"{old.gap:.1%} before and {new.gap:.1%} after. The average trip was steady within "
            f"{max(old.drift, new.drift):.2%}. More model.crowding_rounds narrow both."
        )
    return notes
