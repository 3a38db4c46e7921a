"""Score many plans: each set of routes once, on workers that hold the city for the whole run."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from types import TracebackType
from typing import Self

from tndp.measures.evaluator import Evaluator
from tndp.measures.results import Score
from tndp.model import Instance, Line, Plan, plan_key
from tndp.model.config import ModelSettings
from tndp.runner.workers import Workers

_Packed = list[int | Line]
"""A plan on its way to a worker, which knows the pool: a pool route travels as its position."""


class BatchScorer:
    """A function from plans to scores. Use it in a `with` block, which ends its workers."""

    def __init__(self, instance: Instance, model: ModelSettings, pool: Sequence[Line], workers: int) -> None:
        self.evaluator = Evaluator(instance, model)
        self._count = workers
        self._seen: dict[bytes, Score] = {}
        self._position = {line._key: position for position, line in enumerate(pool)}
        self._workers = Workers(workers, _hold, instance, model, tuple(pool)) if workers > 1 else None

    def __call__(self, plans: Sequence[Plan]) -> list[Score]:
        keys = [plan_key(plan) for plan in plans]
        new = {key: plan for key, plan in zip(keys, plans, strict=True) if key not in self._seen}
        self._seen.update(zip(new, self._score(list(new.values())), strict=True))
        return [self._seen[key] for key in keys]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        if self._workers:
            self._workers.__exit__(kind, error, trace)

    def _score(self, plans: list[Plan]) -> list[Score]:
        if self._workers is None:
            return [self.evaluator.score(plan) for plan in plans]
        packed = [[self._position.get(line._key, line) for line in plan] for plan in plans]
        chunks = self._workers.map(_score_in_worker, zip(_chunks(packed, self._count)))
        return [score for chunk in chunks for score in chunk]


def _chunks(plans: list[_Packed], workers: int) -> Iterator[list[_Packed]]:
    """Ever smaller chunks: few messages, and the workers still finish together."""
    while plans:
        size = max(1, len(plans) // (2 * workers))
        yield plans[:size]
        plans = plans[size:]


def _hold(instance: Instance, model: ModelSettings, pool: Plan) -> tuple[Evaluator, Plan]:
    return Evaluator(instance, model), pool


def _score_in_worker(held: tuple[Evaluator, Plan], plans: list[_Packed]) -> list[Score]:
    evaluator, pool = held
    return [evaluator.score([pool[x] if isinstance(x, int) else x for x in plan]) for plan in plans]
