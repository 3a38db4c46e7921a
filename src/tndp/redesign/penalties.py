"""A price for each limit, steered by whether it holds. The search lowers minutes plus priced limits."""

from __future__ import annotations

import numpy as np

from tndp.model.instance import Floats
from tndp.redesign.constraints.table import BUDGET, CHANGES, COVERAGE, OVERLOAD, UNSATISFIED, ZONES, Limits
from tndp.redesign.moves import FEW_LINES

# In widths: a price is nothing this far under its aim, and rises no more this far over it.
_FLAT, _STEEP = 4.0, 2.0
# What a round may add to a price, as a share of it.
_STEP, _OVERLOAD_STEP, _ZONE_RISE, _ZONE_FALL = 0.12, 0.008, 0.6, 0.03


class Prices:
    """A limit's price doubles for about every `width` by which it is passed, and falls as fast below it.

    Only arithmetic is used: `exp` gives other last bits on other processors.
    """

    def __init__(self, limits: Limits, lines: int, trips: float) -> None:
        caps, today = limits.caps, limits.today
        on, minutes = np.isfinite(caps), max(today.minutes, 1.0)
        size, zones = np.where(on, caps, 1.0), np.maximum(today.zone_minutes, 1e-9)
        width, first = np.ones(len(caps)), np.zeros(len(caps))
        width[BUDGET] = np.maximum(size[BUDGET] - limits.tied, 1e-9) * max(0.02, 2 / max(lines, 2))
        first[BUDGET] = 0.8 * max(today.saving.sum(), 0.02 * minutes) / np.maximum(size[BUDGET], 1e-9)
        width[CHANGES] = np.maximum(2, 0.1 * size[CHANGES])
        first[CHANGES] = 0.02 * minutes / np.maximum(size[CHANGES], 5)
        width[COVERAGE] = np.maximum(1, 0.1 * size[COVERAGE])
        first[COVERAGE] = 0.05 * minutes / max(limits.coverage.stops.max(), 1)
        first[COVERAGE][1::2] *= 100
        width[UNSATISFIED] = 0.02 * size[UNSATISFIED] + 1e-4 * trips + 1e-9
        first[UNSATISFIED] = minutes / max(trips, 1e-9)
        # Estimates of overload are rough, and a price that is high or swings makes the search chase them.
        width[OVERLOAD], first[OVERLOAD] = 2 * size[OVERLOAD] + 0.01 * trips + 1e-9, 1.2
        width[ZONES], first[ZONES] = 0.01 * zones, np.sqrt(minutes / len(zones) / zones)
        # Aiming a little under each cap lets most rounds end within it.
        margin = np.full(len(caps), 0.2)
        margin[OVERLOAD], margin[ZONES] = 0.01, 1.0
        self._width, self._aim = width, np.maximum(size - margin * width, 0)
        self._first, self._caps = first * on, caps
        self._lowest = self._first * 0.02
        self._lowest[ZONES] = self._first[ZONES]
        self._lowest[COVERAGE][1::2] = self._first[COVERAGE][1::2]
        self.level: Floats = self._first.copy()
        self.hard = np.full(len(caps), lines > FEW_LINES)
        """Limits that no move may break. With few lines, the way to a better plan often leads past one."""
        self.hard[OVERLOAD] = False

    def cost(self, used: Floats) -> Floats:
        """What each limit adds to the riders' minutes."""
        over = (used - self._aim) / self._width
        ramp = 1 + np.clip(over, -_FLAT, _STEEP) / _FLAT
        cube = ramp * ramp * ramp
        return self.level * self._width * cube * (ramp * (_FLAT / 4) + np.maximum(over - _STEEP, 0))

    def marginal(self, used: Floats) -> Floats:
        """The price of one more unit of each."""
        ramp = 1 + np.clip((used - self._aim) / self._width, -_FLAT, _STEEP) / _FLAT
        return self.level * ramp * ramp * ramp

    def steer(self, used: Floats, urgency: float) -> None:
        """Raise the price of each limit that is passed, faster with `urgency`, and lower the others."""
        over, broken = (used - self._aim) / self._width, used > self._caps
        step = _STEP * np.clip(over, -1, 1)
        excess = min(max(40 * over[OVERLOAD], -1), 1)
        step[OVERLOAD] = _OVERLOAD_STEP * excess * (1 if excess > 0 else 3)
        step[ZONES] = np.where(broken[ZONES], _ZONE_RISE, -_ZONE_FALL)
        step = np.where(broken, np.maximum(step, _STEP * min(urgency, 2)), step)
        self.level = np.clip(self.level * (1 + step), self._lowest, self._first * 1e5)
