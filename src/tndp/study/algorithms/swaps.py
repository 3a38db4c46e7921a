"""Choose swaps by what earlier ones showed.

A swap changes the cost by about the new route's burden less the old one's. Each route's burden is a normal
belief, updated by Kalman's rule. Drawing from the beliefs (Thompson sampling) tries unknown routes against
those that seem to earn their place least.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from tndp.model import Line, Plan

# Variances are relative to that of an untried route. Routes interact, so a swap measures a route's worth
# with noise, and old estimates grow less certain.
NOISE = 0.3
FADING = 0.001
_MEMORY = 50


class Swaps:
    """Beliefs about the routes of the pool, then about the line in each position of the plan."""

    def __init__(self, pool: Plan, plan_size: int) -> None:
        self._pool = pool
        self._place = {line._key: place for place, line in enumerate(pool)}
        self._mean, self._variance = np.zeros(len(pool) + plan_size), np.ones(len(pool) + plan_size)
        self._scale, self._seen = 0.0, 0

    def choose(self, plan: Plan, movable: Sequence[int], rng: np.random.Generator) -> tuple[int, Line]:
        """A position, and a route to put there."""
        spread = np.sqrt(self._variance * (self._scale or 1.0))
        drawn = self._mean + spread * rng.standard_normal(len(spread))
        offered, running = drawn[: len(self._pool)], drawn[len(self._pool) :]
        offered[[self._place[line._key] for line in plan if line._key in self._place]] = np.inf
        return movable[int(np.argmax(running[movable]))], self._pool[int(np.argmin(offered))]

    def knows(self, route: Line) -> bool:
        """Whether `route` is in the pool."""
        return route._key in self._place

    def learn(self, position: int, route: Line, change: float | None) -> None:
        """Putting `route` in `position` changed the cost by `change`; None if the plan was not allowed."""
        new, old = self._place[route._key], len(self._pool) + position
        if change is None:
            change = 2 * math.sqrt(self._scale)
        surprise = change - (self._mean[new] - self._mean[old])
        variance = self._variance[new] + self._variance[old] + NOISE
        self._seen += 1
        self._scale += float(surprise * surprise / variance - self._scale) / min(self._seen, _MEMORY)
        for belief, sign in ((new, 1), (old, -1)):
            gain = self._variance[belief] / variance
            self._mean[belief] += sign * gain * surprise
            self._variance[belief] *= 1 - gain
        self._variance += FADING * (1 - self._variance)

    def replaced(self, position: int, old: Line, new: Line, change: float) -> None:
        """`new` has taken the place of `old`; an edited route inherits the belief, plus `change`."""
        here = len(self._pool) + position
        for beliefs in (self._mean, self._variance):
            if old._key in self._place:
                beliefs[self._place[old._key]] = beliefs[here]
            if new._key in self._place:
                beliefs[here] = beliefs[self._place[new._key]]
        if new._key not in self._place:
            self._mean[here] += change

    def state(self) -> list[Any]:
        return [self._mean.tolist(), self._variance.tolist(), self._scale, self._seen]

    def restore(self, state: list[Any]) -> None:
        mean, variance, self._scale, self._seen = state
        self._mean, self._variance = np.array(mean), np.array(variance)
