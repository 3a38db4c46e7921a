"""The ground that a generated city stands on: its outline, river, main roads, homes and jobs."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy.spatial import KDTree

from tndp.model.instance import Floats

RING_SPACING_KM = 3.2
CURVE_STEP_KM = 0.04
_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))


@dataclass(frozen=True)
class Wave:
    """A smooth random function between -1 and 1. With whole-number rates it closes around a circle."""

    rates: tuple[float, ...]
    phases: Floats

    @classmethod
    def draw(cls, rng: Generator, *rates: float) -> Wave:
        return cls(rates, rng.uniform(0, 2 * np.pi, len(rates)))

    def __call__(self, at: Floats) -> Floats:
        return np.mean([np.sin(r * at + phase) for r, phase in zip(self.rates, self.phases, strict=True)], 0)


@dataclass(frozen=True)
class Land:
    """All in km from the centre. `towns` are lesser centres; the river runs from west to east."""

    radius: float
    outline: Wave
    meander: Wave
    towns: Floats

    @classmethod
    def draw(cls, rng: Generator, zones: int) -> Land:
        radius = max(4.0, 0.8 * float(np.sqrt(zones)))
        number = np.arange(max(2, zones // 20))
        distance = radius * np.sqrt(0.12 + 0.6 * (number + rng.random(len(number))) / len(number))
        towns = polar(distance, rng.uniform(0, 2 * np.pi) + _GOLDEN_ANGLE * number)
        return cls(radius, Wave.draw(rng, 2, 3, 5), Wave.draw(rng, 0.25, 0.6, 1.1), towns)

    def contains(self, xy: Floats) -> np.ndarray:
        edge = self.radius * (1 + 0.3 * self.outline(np.arctan2(xy[:, 1], xy[:, 0])))
        return np.hypot(*xy.T) <= edge

    def north_of_river(self, xy: Floats) -> Floats:
        """Km north of the river, negative to its south. It passes close by the centre."""
        x = xy[:, 0]
        return xy[:, 1] - 0.8 - 0.25 * x - 1.6 * (self.meander(x) - self.meander(np.zeros(1)))

    def homes(self, xy: Floats) -> Floats:
        """Relative density of residents."""
        return 0.03 + self._central(xy, 0.3) + 0.45 * self._in_town(xy, 1.0)

    def jobs(self, xy: Floats) -> Floats:
        """Relative density of jobs, which keep closer to the centres than homes do."""
        return 0.006 + self._central(xy, 0.17) + 0.16 * self._in_town(xy, 0.7)

    def _central(self, xy: Floats, share_of_radius: float) -> Floats:
        return np.exp(-np.hypot(*xy.T) / (share_of_radius * self.radius))

    def _in_town(self, xy: Floats, km: float) -> Floats:
        return np.exp(-((KDTree(self.towns).query(xy)[0] / km) ** 2))


def polar(distance: Floats, angle: Floats) -> Floats:
    return np.column_stack([distance * np.cos(angle), distance * np.sin(angle)])


def spoke(rng: Generator, angle: float, start: float, end: float) -> Floats:
    """Close points along a gentle curve that leads away from the centre."""
    distance = np.arange(start, end, CURVE_STEP_KM)
    return polar(distance, angle + 0.7 * Wave.draw(rng, 0.3, 0.7)(distance) / (distance + 2))


def main_roads(rng: Generator, land: Land) -> Floats:
    """Close points along the radial and ring roads. More radials begin as the city widens."""
    first = rng.uniform(0, 2 * np.pi)
    roads = [
        spoke(rng, first + _GOLDEN_ANGLE * k, 0 if k < 5 else 0.3 * k, 1.3 * land.radius)
        for k in range(round(1.2 * land.radius))
    ]
    for distance in np.arange(0.7 * RING_SPACING_KM, 0.8 * land.radius, RING_SPACING_KM):
        angle = np.arange(0, 2 * np.pi, CURVE_STEP_KM / distance)
        roads.append(polar(distance + 0.6 * Wave.draw(rng, 2, 3)(angle), angle))
    return np.concatenate(roads)
