"""Proposals for changing the stops of a two-way route. The editor checks them."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from tndp.model.config import ModelSettings
from tndp.model.instance import Floats
from tndp.network.graph import Stops
from tndp.network.shape import Paths, between, joints
from tndp.network.streets import Streets

# An extension adds at most this share of the length limit, and at most triples the route.
_REACH = 0.4
# A trim leaves at least this share of the stops.
_KEPT = 0.6
_VIA_BLOCKS = 4
_MOST_JOINTS = 8
# The richest node is this share cheaper to pass.
_PULL = 0.6


@dataclass(frozen=True)
class Moves:
    """`worth` is what a call at each node is worth to riders, were this route not in the plan."""

    streets: Streets
    model: ModelSettings
    worth: Floats
    rng: np.random.Generator
    one_way: bool = False
    """Whether `reroute` and `straighten` leave the way back as it is, as on a ring."""
    most_minutes: float = np.inf

    def extend(self, paths: Paths) -> Paths | None:
        """Run on from the end of the way out to a terminal, by way of as much worth a km as can be found."""
        streets, (out, back) = self.streets, paths
        length = max(streets.km[streets.arcs(stops)].sum() for stops in paths)
        room = min(self.model.max_length - length, _REACH * self.model.max_length, 2 * length)
        spare = self.most_minutes - max(streets.minutes[streets.arcs(stops)].sum() for stops in paths)
        if room <= 0 or spare <= 0:
            return None
        cost = streets.avoiding(self._pulled_cost(), out + back)
        tree = streets.tree(cost, out[-1], limit=min(self._horizon(cost, out, room), spare))
        ends = tree.order[1:][streets.terminal[tree.order[1:]]]
        ends = ends[tree.total(streets.minutes)[ends] <= spare]
        km = tree.total(streets.km)[ends]
        gain = tree.total(self.worth.take(streets.head))[ends] / (km + 4 * streets.block)
        # An end must be worth going to, and lie ahead of the route rather than beside it.
        weights = gain * gain * np.sqrt(self.worth[ends] / (km + streets.block)) * (km <= room)
        behind = streets.xy[out[max(len(out) - 6, 0)]]
        ahead = np.linalg.norm(streets.xy[ends] - behind, axis=1) - np.linalg.norm(
            streets.xy[out[-1]] - behind
        )
        end = self._draw(weights * np.where(2 * ahead >= km, 1, 0.01))
        if end is None:
            return None
        onward = tree.path(ends[end])
        home = self._beside(onward, onward[-1], back[0], back[1:])
        return (out + onward[1:], home + back[1:]) if home else None

    def trim(self, paths: Paths) -> Paths | None:
        """Cut the end of the way out back to a terminal, the more likely the less worth a km is lost."""
        streets, (out, back) = self.streets, paths
        cuts = [
            (i, j)
            for i, j in joints(paths)
            if _KEPT * (len(out) - 1) <= i < len(out) - 1 and j < len(back) - 1
        ]
        cuts = [(i, j) for i, j in cuts if streets.terminal[out[i]]]
        places = [i for i, _ in cuts]
        km_left = np.cumsum(streets.km[streets.arcs(out)][::-1])[::-1][places]
        worth_left = np.cumsum(self.worth[list(out[:0:-1])])[::-1][places]
        cut = self._draw(np.square(km_left / (worth_left + self.worth.mean())))
        return None if cut is None else (out[: cuts[cut][0] + 1], back[cuts[cut][1] :])

    def redirect(self, paths: Paths) -> Paths | None:
        """Cut an end back at random and extend it elsewhere."""
        out, back = paths
        cuts = [
            (i, j) for i, j in joints(paths) if len(out) - 1 <= 2 * i < 2 * len(out) - 2 and j < len(back) - 1
        ]
        if not cuts:
            return None
        i, j = cuts[self.rng.integers(len(cuts))]
        worth = self.worth.copy()
        worth[list(out[i:] + back[:j])] = 0
        return replace(self, worth=worth).extend((out[: i + 1], back[j:]))

    def reroute(self, paths: Paths) -> Paths | None:
        """Take a stretch by way of a node nearby that the route misses."""
        streets, (out, back) = self.streets, paths
        reach = _VIA_BLOCKS * streets.block
        away = streets.distance_to(out, reach)
        away[list(out + back)] = reach
        near = np.flatnonzero((away < reach) & streets.drivable)
        drawn = self._draw(np.square(self.worth[near] / (away[near] + streets.block)))
        if drawn is None:
            return None
        via = int(near[drawn])
        cuts = self._cuts(paths)
        if len(cuts) < 2:
            return None
        middle = int(np.linalg.norm(streets.xy[[out[i] for i, _ in cuts]] - streets.xy[via], axis=1).argmin())
        before, after = self.rng.integers(1, _MOST_JOINTS + 1, 2) + int(2 * away[via] / streets.block)
        first, last = cuts[max(middle - before, 0)], cuts[min(middle + after, len(cuts) - 1)]
        cost = streets.avoiding(self._pulled_cost(), out[: first[0]] + out[last[0] + 1 :])
        there = streets.path(streets.avoiding(cost, [out[last[0]]]), out[first[0]], via)
        onward = there and streets.path(streets.avoiding(cost, there), via, out[last[0]])
        return self._replace(paths, first, last, there + onward[1:]) if there and onward else None

    def straighten(self, paths: Paths) -> Paths | None:
        """Take a stretch the quickest way, the more likely the more time that saves for the worth lost."""
        streets, out = self.streets, paths[0]
        cuts = self._cuts(paths)
        if len(cuts) < 2:
            return None
        start = int(self.rng.integers(len(cuts) - 1))
        first, later = cuts[start], cuts[start + 1 : start + 1 + 3 * _MOST_JOINTS]
        places = np.array([i for i, _ in later])
        minutes = np.cumsum(streets.cost[streets.arcs(out[first[0] :])])[places - first[0] - 1]
        tree = streets.tree(streets.avoiding(streets.cost, out[: first[0]]), out[first[0]], limit=minutes[-1])
        ends = np.array(out)[places]
        saved = np.nan_to_num(minutes - tree.cost[ends], neginf=0)
        lost = np.cumsum(self.worth[list(out[first[0] + 1 :])])[places - first[0] - 1]
        lost = np.maximum(lost - np.nan_to_num(tree.total(self.worth.take(streets.head))[ends]), 0)
        drawn = self._draw(np.where(saved > 0.03 * minutes, saved / (lost + self.worth.mean()), 0) ** 2)
        return None if drawn is None else self._replace(paths, first, later[drawn], tree.path(ends[drawn]))

    def connect(self, start: int, end: int) -> Paths | None:
        """A new route between two nodes, drawn to worth on the way."""
        out = self.streets.path(self._pulled_cost(), start, end)
        back = out and self.streets.way_back(out)
        return (out, back) if out and back else None

    def _cuts(self, paths: Paths) -> list[tuple[int, int]]:
        return [(place, 0) for place in range(len(paths[0]))] if self.one_way else joints(paths)

    def _replace(
        self, paths: Paths, first: tuple[int, int], last: tuple[int, int], stretch: Stops
    ) -> Paths | None:
        """The route with a new stretch between two joints, and a way back beside it."""
        out, back = paths
        if stretch == between(paths, first, last)[0]:
            return None
        if self.one_way:
            return out[: first[0]] + stretch + out[last[0] + 1 :], back
        before, after = back[: last[1]], back[first[1] + 1 :]
        home = self._beside(stretch, stretch[-1], stretch[0], before + after)
        return (out[: first[0]] + stretch + out[last[0] + 1 :], before + home + after) if home else None

    def _beside(self, guide: Stops, source: int, target: int, avoid: Stops) -> Stops | None:
        return self.streets.path(self.streets.avoiding(self.streets.beside(guide), avoid), source, target)

    def _pulled_cost(self) -> Floats:
        factor = 1 - _PULL * self.worth / (self.worth + self.worth.mean())
        return self.streets.cost * factor.take(self.streets.head)

    def _horizon(self, cost: Floats, out: Stops, km: float) -> float:
        """About the cost of `km` at the route's own speed, but enough to leave its end."""
        streets, arcs = self.streets, self.streets.arcs(out)
        leaving = cost[(streets.tail == out[-1]) & np.isfinite(cost)]
        return max(
            km * streets.cost[arcs].sum() / max(streets.km[arcs].sum(), streets.block), leaving.max(initial=0)
        )

    def _draw(self, weights: Floats) -> int | None:
        """A position, with a chance in proportion to its weight."""
        cumulative = np.cumsum(weights)
        if not len(weights) or not cumulative[-1] > 0:
            return None
        return int(np.searchsorted(cumulative / cumulative[-1], self.rng.random(), side="right"))


def turned(paths: Paths) -> Paths:
    """The same route from its other end."""
    return paths[1], paths[0]


def crossings(
    one: Paths, other: Paths, at_ends: bool = False
) -> list[tuple[tuple[int, int], tuple[int, int]]]:
    """Pairs of joints at which two routes meet; unless `at_ends`, away from the ends of both."""
    find = joints if at_ends else _inner_joints
    theirs = {other[0][joint[0]]: joint for joint in find(other)}
    return [(joint, theirs[one[0][joint[0]]]) for joint in find(one) if one[0][joint[0]] in theirs]


def with_tail(head: Paths, cut: tuple[int, int], tail: Paths, joint: tuple[int, int]) -> Paths:
    """`head` as far as `cut`, then `tail` from its `joint` at the same stop."""
    return head[0][: cut[0]] + tail[0][joint[0] :], tail[1][: joint[1]] + head[1][cut[1] :]


def _inner_joints(paths: Paths) -> list[tuple[int, int]]:
    return [(i, j) for i, j in joints(paths) if 0 < i < len(paths[0]) - 1 and 0 < j < len(paths[1]) - 1]
