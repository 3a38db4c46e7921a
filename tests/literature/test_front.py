"""The search for the front, on small random networks."""

import csv
import json
from dataclasses import replace

import numpy as np
import pytest
from literature import plain_scorer
from literature.small_networks import anneal, pairs, random_network, write_network
from scipy.sparse.csgraph import minimum_spanning_tree

from tndp.errors import TndpError
from tndp.model.config import BenchmarkLimits
from tndp.runner.progress import run_to_end
from tndp.study.literature import job
from tndp.study.literature.annealing import Annealing, archived_sets
from tndp.study.literature.archive import new_archive
from tndp.study.literature.chain import Goal, new_workspace, pack_routes, run_chain
from tndp.study.literature.draws import new_generator
from tndp.study.literature.front import Front
from tndp.study.literature.problem import pack
from tndp.study.literature.tables import Pair, missed, write_best


def limits_of(count, fewest, most, evaluations, **more):
    return BenchmarkLimits(routes=count, min_nodes=fewest, max_nodes=most, evaluations=evaluations, **more)


def run_jobs(limits, folder):
    """The rows of the front, as the workflow makes it."""
    job.run_benchmark("own", limits, 1, folder / "run")
    write_best([folder / "run"], folder / "own.txt")
    job.run_front("own", limits, 1, folder / "own.txt", folder / "front.csv", folder / "front")
    return list(csv.DictReader((folder / "front.csv").read_text().splitlines()))


@pytest.mark.parametrize(
    ("nodes", "count", "fewest", "most", "step"),
    [(6, 3, 2, 3, 1), (7, 2, 2, 5, 1), (5, 2, 4, 5, 1), (4, 4, 3, 3, 1), (6, 2, 2, 4, 0.25)],
)
def test_the_front_is_that_of_brute_force(tmp_path, nodes, count, fewest, most, step):
    network = random_network(nodes, nodes + count, step)
    network = replace(network, demand=network.demand * step)
    limits = limits_of(count, fewest, most, 300_000, network=str(write_network(network, tmp_path)))
    found = [
        (float(row["operator_minutes"]), float(row["passenger_minutes"]))
        for row in run_jobs(limits, tmp_path)
    ]
    exact = plain_scorer.brute_force_front(pairs(network.minutes), pairs(network.demand), count, fewest, most)
    assert found == exact and len(exact) > 1


@pytest.mark.parametrize(
    ("nodes", "count", "fewest", "most", "step"),
    [(9, 3, 2, 9, 1), (40, 9, 4, 10, 1), (33, 6, 2, 12, 0.1), (140, 10, 5, 40, 0.5)],
)
def test_sets_keep_the_limits_and_their_running_figures_are_exact(nodes, count, fewest, most, step):
    network = random_network(nodes, nodes, step)
    links, demand = pairs(network.minutes), pairs(network.demand)
    problem = pack(network, fewest, most, full=False)
    routes = pack_routes(problem, anneal(network, limits_of(count, fewest, most, 10_000), 1).best_routes)
    archive, work, rng = new_archive(3, routes), new_workspace(problem), new_generator(1)
    price = problem.trips / 20
    run_chain(problem, Goal(True, price), routes, archive, price * problem.minute, 4000, work, rng)
    assert archive.size[0] == 3
    for (time, cost, _), found in zip(archive.points, archived_sets(archive), strict=False):
        plain_scorer.check_limits(links, found, count, fewest, most)
        figures = plain_scorer.score(links, demand, found)
        ours = np.array([cost / problem.trips, time]) / problem.minute
        assert ours == pytest.approx([figures[0], figures[-1]], rel=1e-12)


def test_with_a_route_for_each_link_the_operators_end_is_the_least_spanning_tree():
    network = random_network(14, 0)
    start = anneal(network, limits_of(13, 2, 4, 1000), 1).best_routes
    search = Annealing(network, limits_of(13, 2, 4, 300_000), 1, start)
    run_to_end(search)
    plain_scorer.check_limits(pairs(network.minutes), search.best_routes, 13, 2, 4)
    assert search.best_minutes == minimum_spanning_tree(network.minutes).sum()


@pytest.mark.parametrize("iterations", [40, 110, 131])
def test_a_restored_search_ends_the_same(iterations):
    network, limits = random_network(20, 0), limits_of(5, 2, 8, 100_000)
    start = anneal(network, limits, 1).best_routes
    first, second = Front(network, limits, 1, start), Front(network, limits, 1, start)
    for _ in range(iterations):
        first.iterate()
    assert not first.finished
    second.restore(json.loads(json.dumps(first.state())))
    for search in (first, second):
        run_to_end(search)
    assert first.state() == second.state() and first.evaluations == 100_000


def test_a_long_front_is_thinned_and_keeps_its_ends():
    network, limits = random_network(20, 0), limits_of(5, 2, 8, 50_000)
    search = Front(network, limits, 1, anneal(network, limits, 1).best_routes)
    run_to_end(search)
    few, every = search.sets(5), search.sets(1000)
    assert len(few) == 5 < len(every) and (few[0], few[-1]) == (every[0], every[-1])
    assert all(routes in every for routes in few)


def test_a_start_that_breaks_the_limits_is_refused(tmp_path):
    limits = limits_of(2, 2, 4, 10, network=str(write_network(random_network(5, 0), tmp_path)))
    (tmp_path / "own.txt").write_text("1-2-3-4-5\n1-2\n")
    with pytest.raises(TndpError, match="route 1 has more than 4 nodes"):
        job.run_front("own", limits, 1, tmp_path / "own.txt", tmp_path / "front.csv", tmp_path)


def test_a_published_point_is_matched_only_on_both_counts():
    front = [Pair(12, 70, ""), Pair(11, 90, "")]
    published = [
        Pair(12, 70, "equal"),
        Pair(20, 69, "left"),
        Pair(11.9, 89, "between"),
        Pair(11.5, 95, "beaten"),
    ]
    assert [pair.source for pair in missed(front, published)] == ["left", "between"]
