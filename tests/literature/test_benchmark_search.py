"""The benchmark's annealing on small random networks."""

import csv
import json
from dataclasses import astuple
from itertools import combinations, pairwise, permutations

import numpy as np
import pytest
from literature import plain_scorer
from literature.small_networks import anneal, pairs, random_network, search_score

from tndp.errors import TndpError
from tndp.model.config import BenchmarkLimits
from tndp.study.literature import job
from tndp.study.literature.annealing import Annealing, archived_sets
from tndp.study.literature.archive import new_archive
from tndp.study.literature.chain import (
    Goal,
    draw_routes,
    new_workspace,
    pack_routes,
    run_chain,
    unpack_routes,
)
from tndp.study.literature.draws import new_generator
from tndp.study.literature.network import BenchmarkNetwork
from tndp.study.literature.problem import pack
from tndp.study.literature.scoring import measure
from tndp.study.literature.tables import write_best, write_results

LIMITS = BenchmarkLimits(routes=3, min_nodes=3, max_nodes=6, evaluations=370_000)  # Two chains.


@pytest.mark.parametrize(
    ("nodes", "count", "fewest", "most"),
    [(4, 3, 2, 2), (9, 2, 2, 9), (32, 6, 8, 12), (33, 3, 5, 33), (65, 12, 10, 10), (128, 20, 4, 40)],
)
def test_moves_keep_the_limits_and_the_running_cost_is_exact(nodes, count, fewest, most):
    network = random_network(nodes, seed=nodes)
    links, demand = pairs(network.minutes), pairs(network.demand)
    problem, rng = pack(network, fewest, most), new_generator(1)
    routes, work = pack_routes(problem, [()] * count), new_workspace(problem)
    assert draw_routes(problem, routes, work.place, rng)
    best = new_archive(1, routes)
    for temperature in (1e4, 1e2, 0.0):
        cost = run_chain(problem, Goal(), routes, best, temperature, 20_000, work, rng)
        for found, stated in ((unpack_routes(routes), cost), (archived_sets(best)[0], best.points[0, 1])):
            plain_scorer.check_limits(links, found, count, fewest, most)
            figures = plain_scorer.score(links, demand, found)
            assert stated / problem.trips == figures[0]
            assert astuple(measure(network, found)) == pytest.approx(figures)


def test_a_rider_may_leave_a_route_and_board_it_again():
    minutes = np.zeros((5, 5), np.int64)
    for a, b, time in [(0, 1, 1), (1, 2, 20), (2, 3, 20), (3, 4, 1), (1, 3, 2)]:
        minutes[a, b] = minutes[b, a] = time
    demand = np.zeros_like(minutes)
    demand[0, 4] = 1
    network, routes = BenchmarkNetwork("loop", minutes, demand, tuple("abcde")), [(1, 3), (0, 1, 2, 3, 4)]
    assert astuple(measure(network, routes)) == (14, 0, 0, 100, 0, 44)
    assert search_score(network, routes) == 14


@pytest.mark.parametrize("seed", range(3))
def test_it_finds_the_optimum_that_brute_force_finds(seed):
    network = random_network(6, seed)
    network.demand[5, :] = network.demand[:, 5] = 0  # A node must be served even if nobody travels there.
    links, demand = pairs(network.minutes), pairs(network.demand)
    paths = [
        path
        for size in (2, 3, 4)
        for path in permutations(range(6), size)
        if path[0] < path[-1] and all(link in links for link in pairwise(path))
    ]
    optimum = min(
        plain_scorer.score(links, demand, routes)[0]
        for routes in combinations(paths, 2)
        if len({*routes[0], *routes[1]}) == 6 and {*routes[0]} & {*routes[1]}
    )
    search = anneal(network, BenchmarkLimits(routes=2, min_nodes=2, max_nodes=4, evaluations=200_000), seed)
    assert measure(network, search.best_routes).average_travel_time == search.best_minutes == optimum


@pytest.fixture
def small_job(monkeypatch):
    monkeypatch.setattr(job, "read_network", lambda name: random_network(12, 0))


def interrupt(monkeypatch, seed, folder):
    def iterate(search, real=Annealing.iterate):
        if len(search.history) == 5:
            raise KeyboardInterrupt
        real(search)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Annealing, "iterate", iterate)
        job.run_benchmark("random", LIMITS, seed, folder)


def test_a_restored_search_takes_the_same_course():
    network = random_network(12, 0)
    first, second = Annealing(network, LIMITS, 1), Annealing(network, LIMITS, 2)
    first.iterate()
    assert first.state() != second.state()
    second.restore(json.loads(json.dumps(first.state())))
    for search in (first, second):
        search.iterate()
    assert first.state() == second.state()


@pytest.mark.parametrize(("earlier_seed", "message"), [(1, "resuming"), (2, "from other settings")])
def test_a_job_resumes_only_its_own_checkpoint(
    small_job, monkeypatch, tmp_path, caplog, earlier_seed, message
):
    caplog.set_level("INFO", "tndp")
    interrupt(monkeypatch, earlier_seed, tmp_path / "cut")
    for folder in ("cut", "whole"):
        job.run_benchmark("random", LIMITS, 1, tmp_path / folder)
    assert message in caplog.text
    assert (tmp_path / "cut/summary.json").read_bytes() == (tmp_path / "whole/summary.json").read_bytes()


def test_tables_give_the_best_and_the_median(small_job, tmp_path):
    folders = [tmp_path / str(seed) for seed in range(3)]
    for seed, folder in enumerate(folders):
        job.run_benchmark("random", LIMITS.model_copy(update={"evaluations": 1000}), seed, folder)
    write_results(folders, tmp_path)
    write_best(folders, tmp_path / "random.txt")
    runs = [json.loads((folder / "summary.json").read_text()) for folder in folders]
    best, middle, worst = sorted(runs, key=lambda run: run["average_travel_time"])
    assert best["average_travel_time"] < middle["average_travel_time"] < worst["average_travel_time"]
    (row,) = csv.DictReader((tmp_path / "summary.csv").read_text().splitlines())
    assert float(row["best"]) == round(best["average_travel_time"], 4)
    assert float(row["median"]) == round(middle["average_travel_time"], 4)
    lines = (tmp_path / "random.txt").read_text().splitlines()[2:]
    assert [list(map(int, line.split("-"))) for line in lines] == best["best_routes"]


@pytest.mark.parametrize(
    ("fewest", "most", "message"), [(13, 20, "no route of 13 nodes"), (2, 3, "do not join all 12 nodes")]
)
def test_limits_that_cannot_be_kept_are_an_error(small_job, tmp_path, fewest, most, message):
    limits = BenchmarkLimits(routes=2, min_nodes=fewest, max_nodes=most, evaluations=1000)
    with pytest.raises(TndpError, match=message):
        job.run_benchmark("random", limits, 1, tmp_path)
    assert not (tmp_path / "summary.json").exists()
