"""Random numbers from integer arithmetic alone (SplitMix64), so that a seed means the same everywhere.

The generator's state is an array of one uint64.
"""

from __future__ import annotations

import numpy as np

from tndp.study.literature.rows import hot, signed

_LEVELS = 4096
EXPONENTIAL_UNIT = 1024
# Rounded to whole numbers, which hides the last-digit differences between maths libraries.
_EXPONENTIAL = np.rint(-EXPONENTIAL_UNIT * np.log((np.arange(_LEVELS) + 0.5) / _LEVELS)).astype(np.int16)


def new_generator(seed: int) -> np.ndarray:
    return np.random.SeedSequence(seed).generate_state(1, np.uint64)


@hot
def draw(rng: np.ndarray, count: int) -> int:
    """One of 0 .. count - 1."""
    rng[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = rng[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return signed(bits >> np.uint64(32)) * count >> 32


@hot
def draw_exponential(rng: np.ndarray) -> int:
    """Exponentially distributed, with a mean of EXPONENTIAL_UNIT."""
    return _EXPONENTIAL[draw(rng, _LEVELS)]


@hot
def shuffle(rng: np.ndarray, items: np.ndarray) -> None:
    for position in range(len(items) - 1):
        other = position + draw(rng, len(items) - position)
        items[position], items[other] = items[other], items[position]
