"""The table of algorithms."""

from __future__ import annotations

from collections.abc import Callable

from tndp.config import Config
from tndp.search.annealing import Annealing
from tndp.search.ga import Ga
from tndp.search.problem import Algorithm, Problem
from tndp.search.pso import Pso

ALGORITHMS: dict[str, Callable[[Problem, Config], Algorithm]] = {"pso": Pso, "ga": Ga, "annealing": Annealing}
