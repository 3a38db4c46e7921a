"""What an algorithm sees, and what it must offer."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tndp.model import Line, Plan
from tndp.model.section import Section

Population = NDArray[np.int64]
"""[individual, position]: positions in the pool, none twice in a row."""

Submit = Callable[[Sequence[Plan]], NDArray[np.float64]]
"""The costs of plans. Each plan counts as one evaluation."""

Move = dict[int, Line]
"""New routes, by their position in a plan."""

Edit = Callable[[Plan, Sequence[int], np.random.Generator], Move | None]

Estimate = Callable[[Plan, Sequence[Move]], NDArray[np.float64]]
"""About what each move would add to the cost of a plan that was submitted before. It is no evaluation."""

OVER_CAP = 1e18
"""A plan over the fleet cap costs this for each bus: it ranks after all others, the smallest fleet first."""


@dataclass(frozen=True, eq=False)
class Problem:
    """Choose routes to run beside the `kept` lines. All algorithms get the same `first` population."""

    pool: Plan
    kept: Plan
    first: Population
    edit: Edit | None = None
    estimate: Estimate | None = None

    def plans(self, population: Population) -> list[Plan]:
        """The whole plan of each individual, kept lines first."""
        return [self.kept + tuple(self.pool[route] for route in row) for row in population.tolist()]


class Effort(NamedTuple):
    """The plans that a whole run submits, and how many it submits at once."""

    evaluations: int
    at_once: int


class Algorithm(ABC):
    """A search that goes one iteration at a time. It is made from a `Problem` and its own settings."""

    label: ClassVar[str]
    colour: ClassVar[str]
    Settings: ClassVar[type[Section]]
    """Its section of the config."""

    controls: ClassVar[dict[str, str]] = {}
    """Its own columns of the history that a figure shows, with their labels."""

    edits_routes: ClassVar[bool] = False

    @abstractmethod
    def __init__(self, problem: Problem, settings: Any) -> None: ...

    @staticmethod
    def own_effort(settings: Any) -> Effort | None:
        """None if it evaluates a population in each of `search.iterations`."""
        return None

    @abstractmethod
    def iterate(self, submit: Submit, rng: np.random.Generator) -> dict[str, float]:
        """Submit this iteration's plans; return its own columns of the history."""

    @abstractmethod
    def state(self) -> dict[str, Any]:
        """All that `restore` needs, as JSON values."""

    @abstractmethod
    def restore(self, state: dict[str, Any]) -> None:
        """Go on from `state`."""


def unused_routes(
    used: NDArray[np.int64], pool_size: int, count: int, rng: np.random.Generator
) -> Population:
    """`count` different routes that are not in `used`, or all of them if there are fewer."""
    free = np.ones(pool_size, bool)
    free[used] = False
    return rng.permutation(np.flatnonzero(free))[:count]
