"""A penalty for each constraint. The search lowers generalised cost plus penalties."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from tndp.model.instance import Floats
from tndp.redesign.constraints.table import Constraints

# In widths: a penalty starts this far under its aim, and from this far over it grows only linearly.
_FLAT, _STEEP = 4.0, 2.0


class Penalties:
    """The penalty on one more unit about doubles with each width over the aim, and falls as fast under it.

    It is a polynomial, because `exp` gives other last bits on other processors.
    """

    def __init__(self, constraints: Constraints) -> None:
        scales = [np.broadcast_arrays(*each.scale(), each.limit) for each, _ in constraints.parts]
        self._width, first, least, margin, limit = np.concatenate(scales, axis=1)
        on = np.isfinite(limit)
        self._aim = np.maximum(np.where(on, limit, 1.0) - margin * self._width, 0)
        self.multiplier: Floats = first * on * constraints.by_entry(lambda each: each.hours)
        self._first, self.given_way = self.multiplier, False
        """Once the default standards have given way, they keep their first multipliers and only cost."""
        self._range = self.multiplier * least, self.multiplier * constraints.briefs[0].search.most_multiplier

    def cost(self, used: Floats, at: NDArray | slice = slice(None)) -> Floats:
        """What each entry adds to the generalised cost; with `at`, each of those entries."""
        over = (used - self._aim[at]) / self._width[at]
        ramp = _ramp(over)
        cube = ramp * ramp * ramp
        return (
            self.multiplier[at] * self._width[at] * cube * (ramp * (_FLAT / 4) + np.maximum(over - _STEEP, 0))
        )

    def marginal(self, used: Floats) -> Floats:
        """The penalty on one more unit of each."""
        ramp = _ramp((used - self._aim) / self._width)
        return self.multiplier * ramp * ramp * ramp

    def steer(self, constraints: Constraints, used: Floats, pressure: float) -> None:
        """Raise the multipliers of broken constraints, by `pressure` steps or more, and lower the others."""
        over, broken, search = (
            (used - self._aim) / self._width,
            used > constraints.limit,
            constraints.briefs[0].search,
        )
        step = np.concatenate([each.step(over[at], broken[at]) for each, at in constraints.parts])
        least = search.multiplier_step * min(pressure, search.most_pressure)
        step = np.where(broken, np.maximum(step, least), step)
        self.multiplier = np.clip(self.multiplier * (1 + step), *self._range)
        if self.given_way:
            self.multiplier = np.where(constraints.firm, self.multiplier, self._first)


def _ramp(over: Floats) -> Floats:
    return 1 + np.minimum(np.maximum(over, -_FLAT), _STEEP) / _FLAT
