"""Searches for the best set of routes. They know plans and costs, and nothing of a city or of files."""

from __future__ import annotations

from importlib import import_module

from tndp.model.algorithms import SECTIONS
from tndp.study.algorithms.problem import Algorithm

# Each is a module of this package, with a class of the same name.
ALGORITHMS: dict[str, type[Algorithm]] = {
    name: getattr(import_module(f"{__name__}.{name}"), name.capitalize()) for name in SECTIONS
}
