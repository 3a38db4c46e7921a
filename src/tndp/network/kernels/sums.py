"""Sums with the bits of NumPy's. Lengths often tie, and the study's stored results rest on how they fall."""

from __future__ import annotations

from tndp.assignment.compiled import routine
from tndp.model.instance import Floats

_RUN = 128


@routine
def sum_of(values: Floats) -> float:
    """By halves, down to short runs."""
    if len(values) <= _RUN:
        return _run_sum(values)
    # Each task is a range to add up, or is empty to join the last two sums.
    tasks, sums = [(0, len(values))], [0.0]
    while tasks:
        first, count = tasks.pop()
        if count > _RUN:
            half = count // 16 * 8
            tasks.append((0, 0))
            tasks.append((first + half, count - half))
            tasks.append((first, half))
        else:
            sums.append(_run_sum(values[first : first + count]) if count else sums.pop() + sums.pop())
    return sums[-1]


@routine
def mean_of(values: Floats) -> float:
    """Of at least one."""
    return sum_of(values) / len(values)


@routine
def _run_sum(values: Floats) -> float:
    whole, a, b, c, d, e, f, g, h = len(values) // 8 * 8, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0
    for k in range(0, whole, 8):
        a, b, c, d = a + values[k], b + values[k + 1], c + values[k + 2], d + values[k + 3]
        e, f, g, h = e + values[k + 4], f + values[k + 5], g + values[k + 6], h + values[k + 7]
    total = ((a + b) + (c + d)) + ((e + f) + (g + h))
    for value in values[whole:]:
        total += value
    return total
