"""`tndp score`, and the networks and files that it reads."""

import json

import numpy as np
import pytest
from command_line import run_tndp
from literature import plain_scorer
from literature.small_networks import pairs, random_network, write_network

from tndp.study.literature.network import MOST_NODES

LINKS = "from,to,travel_time\n1,2,1.5\n2,3,2\n3,4,4\n2,4,3\n4,5,1\n"
DEMAND = "from,to,demand\n1,3,0.5\n5,1,1.5\n"


@pytest.fixture
def score(tmp_path, capsys):
    def run(text, *options, links=LINKS, demand=DEMAND, encoding="utf-8"):
        (tmp_path / "own_links.txt").write_text(links)
        (tmp_path / "own_demand.txt").write_text(demand)
        (tmp_path / "sets.txt").write_bytes(text.encode(encoding))
        return run_tndp(capsys, "score", tmp_path / "own_links.txt", tmp_path / "sets.txt", *options)

    return run


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("Our set (2026)\r\n2\r\n1-2-3\r\n2-4-5\r\n", "utf-8-sig"),
        ("my-set\n2\n1-2-3\n2-4-5", "utf-16"),
        ("Our best-known set\n\n1 - 2 - 3\n2\u20134\u20135\n\n", "utf-8"),
        ("2\n1 2 3\n2,4,5\n", "utf-8"),
        ("passenger_minutes,operator_minutes,routes\n8.75,7.5,1-2-3 2-4-5\n", "utf-8"),
        ("Routes;Passenger minutes\n1-2-3 2-4-5;8,8\n", "cp1252"),
    ],
)
def test_a_set_scores_the_same_however_it_is_saved(score, text, encoding):
    status, printed = score(text, "--json", encoding=encoding)
    (result,) = json.loads(printed)
    assert (status, result["broken"]) == (0, [])
    # A quarter ride 3.5 minutes; the rest 5.5, and change once.
    assert (result["average_travel_time"], result["direct"], result["total_route_time"]) == (8.75, 25, 7.5)


@pytest.mark.parametrize(
    ("text", "fault", "scored"),
    [
        ("1-2-3\n2-4-5\n1-2", "the number of routes is 3, not 2", True),
        ("title\n3\n1-2-3\n2-4-5", "the file gives the number of routes as 3, but lists 2", True),
        ("1-2-3-4-5\n2-4", "route 1 has more than 4 nodes: 5", True),
        ("1-2-3-4\n4-5-4", "route 2 visits node '4' more than once", True),
        ("routes,operator_minutes\n1-2-3 2-4-5,7.50", None, True),
        ("routes,passenger_minutes\n1-2-3 2-4-5,8.74", "the file gives passenger_minutes as 8.74", True),
        ("1-2-3-4\n5", "route 2 has fewer than 2 nodes: 1", False),
        ("1-2-3\n3-5-4", "route 2 takes 3-5, which is no link", False),
        ("1-2-3\n2-4-5-x", "route 2 has the unknown node 'x'", False),
        ("1-2-3\n2-4", "no route serves node '5'", False),
        ("1-2-3\n4-5", "the routes do not join node '4', '5' to the rest", False),
    ],
)
def test_each_broken_limit_is_named(score, text, fault, scored):
    status, printed = score(text, "--routes", 2, "--max-nodes", 4)
    assert status == bool(fault) and ("no score" not in printed) == scored
    assert f"broken: {fault}\n" in printed if fault else "broken" not in printed


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"links": LINKS + "2,1,3\n"}, "link 2-1 takes both 1.5 and 3.0 minutes"),
        ({"links": LINKS + "1,5,0\n"}, "link 1-5 takes no time"),
        ({"links": LINKS + "6,7,1\n"}, "no links join node '6', '7' to the rest"),
        ({"links": LINKS + "5,a-b,1\n"}, "node 'a-b' cannot be written in a route"),
        ({"demand": "from,to,demand\n1,1,4\n"}, "no trips between nodes"),
        (
            {
                "links": LINKS + "".join(f"1,{node},1\n" for node in range(6, MOST_NODES + 2)),
                "demand": "unread",
            },
            f"has {MOST_NODES + 1} nodes, and the limit is {MOST_NODES}",
        ),
    ],
)
def test_a_network_outside_the_rules_is_refused(score, files, message):
    status, printed = score("1-2", **files)
    assert status == 1 and message in printed


def test_a_file_with_no_routes_and_an_unknown_network_are_errors(score, capsys):
    assert "found no routes" in score("just words\n")[1]
    assert "no such network. Name one of mandl1" in run_tndp(capsys, "score", "mandel", "sets.txt")[1]


def test_fractional_figures_are_those_of_the_plain_scorer(tmp_path, capsys):
    network = random_network(30, 1, step=0.001)
    routes = [list(range(start, start + 12)) for start in (0, 9, 18)]
    (tmp_path / "sets.txt").write_text("\n".join("-".join(str(node + 1) for node in own) for own in routes))
    printed = run_tndp(capsys, "score", write_network(network, tmp_path), tmp_path / "sets.txt", "--json")[1]
    figures = list(json.loads(printed)[0].values())[1:-1]
    assert np.allclose(figures, plain_scorer.score(pairs(network.minutes), pairs(network.demand), routes))


def test_the_literatures_file_is_held_to_mandls_usual_limits(data, capsys):
    file = data / "benchmarks" / "literature_solutions_for_mandl1_20181025.txt"
    results = {own["set"]: own for own in json.loads(run_tndp(capsys, "score", "mandl1", file, "--json")[1])}
    assert results["Nikolic (2013) 6 routes"]["broken"] == []
    assert results["Nikolic (2013) 4 routes"]["broken"] == ["the number of routes is 4, not 6"]
    assert round(results["Mandl (1980) 4 routes"]["average_travel_time"], 2) == 12.90
