"""Our scorers against the literature's route sets, and our route sets against a plain scorer."""

import csv
import json
from dataclasses import astuple
from itertools import pairwise
from pathlib import Path

import pytest
from literature import plain_scorer
from literature.small_networks import search_score

from tndp.io.native.config_file import load_config
from tndp.study.literature.job import run_benchmark
from tndp.study.literature.network import read_network
from tndp.study.literature.scoring import measure
from tndp.study.literature.tables import write_best

ROOT = Path(__file__).parents[2]
PUBLISHED = ROOT / "results" / "published" / "benchmarks"
# Routes, fewest and most nodes in each.
LIMITS = {
    "mandl1": (6, 2, 8),
    "mumford0": (12, 2, 15),
    "mumford1": (15, 10, 30),
    "mumford2": (56, 10, 22),
    "mumford3": (60, 12, 25),
}
FIGURES = ("best", "direct", "one_transfer", "two_transfers", "more_transfers", "total_route_time")
LEAST_ROUTE_TIMES = {"mandl1": 63, "mumford0": 94, "mumford1": 408, "mumford2": 1330, "mumford3": 1663}
MANDLS_OPTIMA = {4: 10.4823, 5: 10.3051, 7: 10.1002, 8: 10.0674, 12: 10.0077}


def read_rows(path, instance=None):
    with path.open(newline="", encoding="utf-8") as file:
        return [row for row in csv.DictReader(file) if row.get("instance") == instance]


def read_routes(texts):
    return [[int(node) for node in text.split("-")] for text in texts]


def pair_of(row):
    return float(row["passenger_minutes"]), float(row["operator_minutes"])


@pytest.mark.parametrize("number", range(34))
def test_both_scorers_give_the_literatures_score(data, number):
    entry = json.loads((data / "benchmarks" / "published_route_sets.json").read_text())[number]
    network = read_network(entry["instance"])
    routes = [tuple(node - 1 for node in route) for route in entry["routes"]]
    figures = measure(network, routes)
    digits = 2 if entry["source"] == "Mumford 2013" else 4
    assert round(figures.average_travel_time, digits) == entry["average_travel_time"]
    assert figures.total_route_time == entry["total_route_time"]
    assert search_score(network, routes) == figures.average_travel_time


@pytest.mark.parametrize("name", LIMITS)
def test_our_routes_keep_the_limits_and_have_their_stated_figures(data, name):
    title, count, *lines = (PUBLISHED / f"{name}.txt").read_text().splitlines()
    routes = read_routes(lines)
    links, demand = plain_scorer.read_instance(data, name)
    assert int(count) == len(routes)
    plain_scorer.check_limits(links, routes, *LIMITS[name])

    figures = plain_scorer.score(links, demand, routes)
    (stated,) = read_rows(PUBLISHED / "summary.csv", name)
    assert [float(stated[column]) for column in FIGURES] == [round(figure, 4) for figure in figures]
    assert title.endswith(f" {figures[0]:.4f}")
    ours = measure(read_network(name), [tuple(node - 1 for node in route) for route in routes])
    assert astuple(ours) == pytest.approx(figures)
    assert plain_scorer.objectives(links, demand, routes) == pytest.approx((figures[0], figures[-1]))


@pytest.mark.parametrize("name", LIMITS)
def test_every_set_of_a_front_keeps_the_limits_and_has_its_stated_figures(data, name):
    links, demand = plain_scorer.read_instance(data, name)
    rows = read_rows(PUBLISHED / f"{name}_front.csv")
    for row in rows:
        routes = read_routes(row["routes"].split())
        plain_scorer.check_limits(links, routes, *LIMITS[name])
        minutes, route_time = plain_scorer.objectives(links, demand, routes)
        assert pair_of(row) == (round(minutes, 4), route_time)
    front = list(map(pair_of, rows))
    assert len(front) <= 150 and all(a[0] > b[0] and a[1] < b[1] for a, b in pairwise(front))
    assert front[0][1] <= LEAST_ROUTE_TIMES[name]
    assert front[-1][0] <= float(read_rows(PUBLISHED / "summary.csv", name)[0]["best"])


@pytest.mark.parametrize("name", LIMITS)
def test_the_tables_count_the_published_points_that_a_front_misses(data, name):
    front = list(map(pair_of, read_rows(PUBLISHED / f"{name}_front.csv")))
    theirs = list(map(pair_of, read_rows(data / "benchmarks" / "published_fronts.csv", name)))
    misses = [(a, b) for a, b in theirs if not any(c <= a and d <= b for c, d in front)]
    assert misses == list(map(pair_of, read_rows(PUBLISHED / "missed.csv", name)))
    (stated,) = read_rows(PUBLISHED / "fronts.csv", name)
    assert int(stated["matched"]) == len(theirs) - len(misses) >= 0.95 * len(theirs)


@pytest.mark.parametrize("count", MANDLS_OPTIMA)
def test_our_routes_reach_mandls_proved_optima(data, count):
    routes = read_routes((PUBLISHED.parent / "mandl" / f"{count}_routes.txt").read_text().splitlines()[2:])
    links, demand = plain_scorer.read_instance(data, "mandl1")
    plain_scorer.check_limits(links, routes, count, 2, 8)
    assert round(plain_scorer.score(links, demand, routes)[0], 4) == MANDLS_OPTIMA[count]


def test_the_published_runs_are_those_of_the_config():
    config = load_config(ROOT / "config" / "benchmarks.yaml")
    instances = config.benchmarks.instances
    assert {name: (own.routes, own.min_nodes, own.max_nodes) for name, own in instances.items()} == LIMITS
    with (PUBLISHED / "runs.csv").open(newline="") as file:
        runs = [(row["instance"], int(row["seed"]), int(row["evaluations"])) for row in csv.DictReader(file)]
    assert runs == [(name, seed, own.evaluations) for name, own in instances.items() for seed in config.seeds]
    for name, own in instances.items():
        assert int(read_rows(PUBLISHED / "fronts.csv", name)[0]["evaluations"]) == own.front_budget


def test_mandl_runs_again_to_the_published_routes(data, tmp_path):
    """The published file came from one CPU; every other must give the same."""
    published = (PUBLISHED / "mandl1.txt").read_text()
    seed = int(published.split("seed ")[1].split(":")[0])
    limits = load_config(ROOT / "config" / "benchmarks.yaml").benchmarks.instances["mandl1"]
    run_benchmark("mandl1", limits, seed, tmp_path / "run")
    write_best([tmp_path / "run"], tmp_path / "mandl1.txt")
    assert (tmp_path / "mandl1.txt").read_text() == published
