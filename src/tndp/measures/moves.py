"""Changes to a plan: one as lines, or many as arrays."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tndp.measures.evaluator import Evaluator
from tndp.measures.supply import Supply
from tndp.model import Line
from tndp.model.instance import Floats


class Move(NamedTuple):
    """Lines that go, by their position in the plan, and lines that come."""

    kind: str
    gone: tuple[int, ...]
    new: tuple[Line, ...]


class Batch(NamedTuple):
    """Many moves, with their new lines laid end to end."""

    gone_count: NDArray  # by move: lines
    gone: NDArray  # their positions in the plan
    new_count: NDArray  # by move: lines
    direction_count: NDArray  # by new line
    call_count: NDArray  # by direction
    frequency: Floats  # by direction
    stops: NDArray
    minutes: Floats
    km: Floats
    closed: NDArray[np.uint8]

    @property
    def move_of_direction(self) -> NDArray:
        """For each new direction."""
        return np.repeat(owners(self.new_count), self.direction_count)

    def only(self, moves: NDArray[np.bool_], lines: NDArray[np.bool_] | bool = True) -> Batch:
        """The marked moves, with those of their new `lines` that are marked too."""
        kept = np.repeat(moves, self.new_count) & lines
        directions = np.repeat(kept, self.direction_count)
        calls = np.repeat(directions, self.call_count)
        return Batch(
            self.gone_count[moves],
            self.gone[np.repeat(moves, self.gone_count)],
            np.bincount(owners(self.new_count)[kept], minlength=len(moves))[moves],
            self.direction_count[kept],
            self.call_count[directions],
            self.frequency[directions],
            self.stops[calls],
            self.minutes[calls],
            self.km[calls],
            self.closed[calls],
        )

    def running(self) -> Batch:
        """Without the new lines that have no buses."""
        lines = np.bincount(owners(self.direction_count), self.frequency, len(self.direction_count)) > 0
        return self if lines.all() else self.only(np.ones(len(self.new_count), bool), lines)


def batch_of(evaluator: Evaluator, moves: Sequence[Move]) -> Batch:
    """The arrays of these moves."""
    lines = [line for move in moves for line in move.new]
    new = Supply((), lines, evaluator.routes)
    return Batch(
        np.array([len(move.gone) for move in moves], int),
        np.array([at for move in moves for at in move.gone], int),
        np.array([len(move.new) for move in moves], int),
        np.array([len(line.directions) for line in lines], int),
        np.diff(new.start),
        new.fixed_frequency,
        new.stops,
        new.minutes,
        new.km,
        new.closed,
    )


def joined(*batches: Batch) -> Batch:
    """One after another."""
    return Batch(*map(np.concatenate, zip(*batches, strict=True)))


def owners(counts: NDArray) -> NDArray:
    """For things laid end to end in groups of `counts`, the group of each."""
    return np.repeat(np.arange(len(counts)), counts)


def starts(counts: NDArray) -> NDArray[np.int64]:
    """Where each of those groups starts, and where the last one ends."""
    return np.append(0, np.cumsum(counts)).astype(np.int64)


def members(start: NDArray, groups: NDArray) -> tuple[NDArray, NDArray]:
    """The place in `groups`, and the number, of all in them. Group `g` is `start[g]:start[g + 1]`."""
    sizes = start[groups + 1] - start[groups]
    owner = owners(sizes)
    return owner, (start[groups] - np.cumsum(sizes) + sizes)[owner] + np.arange(len(owner))
