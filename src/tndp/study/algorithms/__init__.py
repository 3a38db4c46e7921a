"""Searches for the best set of routes. They know plans and costs, and nothing of a city or of files."""

from __future__ import annotations

from importlib import import_module

from tndp.study.algorithms.problem import Algorithm

# Each is a module of this package, with a class of the same name. Reports list them in this order.
_NAMES = ("pso", "ga", "annealing", "ants")

ALGORITHMS: dict[str, type[Algorithm]] = {
    name: getattr(import_module(f"{__name__}.{name}"), name.capitalize()) for name in _NAMES
}
