"""Turn a city, a pool and the planner's constraints into the problem that an algorithm sees."""

from __future__ import annotations

import difflib
import logging
import zlib
from collections.abc import Sequence
from functools import cache, partial

import numpy as np

from tndp.errors import TndpError
from tndp.measures.evaluator import Evaluator
from tndp.model import Instance, Line, Plan
from tndp.model.config import Config
from tndp.network.edits import RouteEditor
from tndp.network.rules import broken_limits
from tndp.study.algorithms.problem import Problem, unused_routes
from tndp.study.screening import estimate
from tndp.study.todays_lines import returning, with_todays_names

_log = logging.getLogger(__name__)


def random_stream(seed: int, lines: int, purpose: str) -> np.random.Generator:
    """A stream that depends on these three alone."""
    return np.random.default_rng([seed, lines, zlib.crc32(purpose.encode())])


def pose(
    instance: Instance, pool: Sequence[Line], config: Config, evaluator: Evaluator, lines: int, seed: int
) -> Problem:
    """The problem of choosing `lines` bus lines."""
    kept = named_lines(instance, config.search.keep_lines, "search.keep_lines")
    size = lines - len(kept)
    if size < 0:
        raise TndpError(
            f"search.keep_lines names {len(kept)} lines, more than the {lines} of a plan. Raise `lines`."
        )
    editor = cache(lambda: RouteEditor(instance, config.routes, config.model))
    start: Plan = ()
    if config.search.start_from_existing:
        others = _without(_busiest(instance, config, evaluator), kept)
        both_ways = returning(others, instance, lambda line: editor().with_way_back(line))
        start = _without(list(both_ways), kept)[:size]
    routes = _without([*start, *(line for line in pool if not line.fixed)], kept)
    routes = with_todays_names(kept + routes, instance)[len(kept) :]
    if len(routes) < size:
        raise TndpError(
            f"A plan needs {size} routes, but the pool has only {len(routes)}. Lower `lines`, ask for more "
            "routes under `routes`, or widen model.min_length and model.max_length."
        )
    rng = random_stream(seed, lines, "first population")
    first = np.array([rng.permutation(len(routes))[:size] for _ in range(config.search.population)])
    if start:
        existing = np.arange(len(start))
        first[0] = np.append(existing, unused_routes(existing, len(routes), size - len(start), rng))
    return Problem(
        routes, kept, first, lambda *arguments: editor().edit(*arguments), partial(estimate, evaluator)
    )


def _busiest(instance: Instance, config: Config, evaluator: Evaluator) -> list[Line]:
    """The existing lines that keep the design limits, by falling passenger-km."""
    if not instance.existing:
        raise TndpError("search.start_from_existing is set, but the instance has no bus lines. Turn it off.")
    loads = evaluator.evaluate(instance.existing).loads
    usable = [
        (
            -sum(float((load * d.km).sum()) for load, d in zip(by_direction, line.directions, strict=True)),
            line,
        )
        for line, by_direction in zip(instance.existing, loads, strict=True)
        if not broken_limits(line, instance, config.model)
    ]
    if left_out := len(loads) - len(usable):
        _log.info("%d existing lines break the design limits and are not started from", left_out)
    return [line for _, line in sorted(usable, key=lambda pair: pair[0])]


def _without(lines: Sequence[Line], taken: Plan) -> Plan:
    """The lines with no route twice, and none of those `taken`."""
    distinct = {line._key: line for line in taken}
    count = len(distinct)
    for line in lines:
        distinct.setdefault(line._key, line)
    return tuple(distinct.values())[count:]


def named_lines(instance: Instance, names: Sequence[str], key: str) -> Plan:
    """The existing bus lines with these names, in the instance's order. `key` is the setting."""
    known = [line.name for line in instance.existing]
    for name in names:
        if name not in known:
            close = difflib.get_close_matches(name, known)
            raise TndpError(
                f"{key} names {name!r}, which is no bus line (fixed = 0) in lines.csv. "
                + (f"Close names: {', '.join(close)}." if close else "Use the names in its column `line`.")
            )
    return tuple(line for line in instance.existing if line.name in names)
