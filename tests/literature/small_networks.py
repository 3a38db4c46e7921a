"""Random networks for the benchmark's tests."""

from itertools import pairwise

import numpy as np

from tndp.runner.progress import run_to_end
from tndp.study.literature.annealing import Annealing
from tndp.study.literature.archive import new_archive
from tndp.study.literature.chain import Goal, new_workspace, pack_routes, run_chain
from tndp.study.literature.draws import new_generator
from tndp.study.literature.network import BenchmarkNetwork
from tndp.study.literature.problem import pack


def random_network(nodes, seed, step=1):
    """A ring with chords, whose times are multiples of `step`; the demand differs by direction."""
    rng = np.random.default_rng(seed)
    minutes = np.zeros((nodes, nodes))
    for a, b in [*pairwise([*range(nodes), 0]), *rng.integers(nodes, size=(nodes, 2))]:
        minutes[a, b] = minutes[b, a] = rng.integers(1, 10 / step) * step * (a != b)
    demand = rng.integers(800, size=(nodes, nodes)) * (1 - np.eye(nodes))
    return BenchmarkNetwork("random", minutes, demand, tuple(str(node + 1) for node in range(nodes)))


def pairs(matrix):
    return {pair: float(value) for pair, value in np.ndenumerate(matrix) if value}


def write_network(network, folder, name="own"):
    """Return the path of the links."""
    for part, column, matrix in (
        ("demand", "demand", network.demand),
        ("links", "travel_time", network.minutes),
    ):
        rows = (f"{network.ids[a]},{network.ids[b]},{value}\n" for (a, b), value in pairs(matrix).items())
        path = folder / f"{name}_{part}.txt"
        path.write_text(f"from,to,{column}\n{''.join(rows)}")
    return path


def anneal(network, limits, seed):
    search = Annealing(network, limits, seed)
    run_to_end(search)
    return search


def search_score(network, routes):
    """The average travel time by the scorer that the search uses."""
    problem = pack(network, 2, max(map(len, routes)))
    packed, work = pack_routes(problem, routes), new_workspace(problem)
    cost = run_chain(problem, Goal(), packed, new_archive(1, packed), 0.0, 0, work, new_generator(0))
    return cost / problem.trips / problem.minute
