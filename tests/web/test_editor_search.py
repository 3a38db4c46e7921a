"""Asking the search from a scenario."""

import threading
import time

import numpy as np
import pytest
from editor_tools import Client, Refused, longest_bus, serving, town, two_periods

from tndp.io.native.day import read_day_plan
from tndp.redesign.search import Redesign


def ended(client):
    while (job := client.ask("GET", "/search"))["running"]:
        time.sleep(0.05)
    return job


def searched(client, task, **query):
    client.ask("POST", "/search", task=task, **query)
    return ended(client)


def take(client, job, numbers=None):
    client.edit("take", search=job["number"], proposals=list(numbers or range(len(job["proposals"]))))


def test_headways_bring_a_plan_back_within_the_budget_and_keep_its_routes(client):
    budget = client.state["needs"]
    client.edit("draw", nodes=[3, 100], headway=6)
    routes, job = {name: line["stops"] for name, line in client.lines.items()}, searched(client, "headways")
    assert client.load()["needs"]["buses"] > budget["buses"]
    take(client, job)
    assert {name: line["stops"] for name, line in client.lines.items()} == routes
    assert all(
        client.state["needs"][key] <= budget[key] + 1e-6 for key in ("buses", "bus_hours", "vehicle_km")
    )
    after = client.figures()["after"]
    assert job["minutes"][1] == pytest.approx(after["trip_minutes"] * after["trips"])


@pytest.mark.parametrize("task", ["headways", "network"])
def test_a_route_that_the_search_may_not_mend_does_not_make_other_standards_give_way(client, task):
    line = longest_bus(client)
    client.edit("end", line=line["name"], direction=0, call=0, node=line["stops"][0][2])
    client.ask("POST", "/about", {"locks": {line["name"]: task == "network"}})
    take(client, job := searched(client, task))
    assert "breaks" not in job["message"]
    assert [(x["title"], x["lines"]) for x in client.figures()["broken"]] == [
        ("A line ends where no bus can wait today", [line["name"]])
    ]


def test_the_network_improves_around_locked_lines_and_each_proposal_stands_alone(client):
    locked = [name for name, line in client.lines.items() if not line["fixed"]][:3]
    client.edit("headway", line=locked[0], headway=17)
    client.ask("POST", "/about", {"locks": dict.fromkeys(locked, True)})
    start, job = client.lines, searched(client, "network")
    proposals = job["proposals"]
    assert job["minutes"][1] < job["minutes"][0] and not {x["name"] for x in proposals} & set(locked)
    first, second = (at for at, x in list(enumerate(proposals))[:2])
    take(client, job, [first])
    assert [name for name in {*start, *client.lines} if start.get(name) != client.lines.get(name)] == [
        proposals[first]["name"]
    ]
    client.edit("headway", line=proposals[second]["name"], headway=33)
    assert [x["status"] for x in ended(client)["proposals"][:3]] == ["taken", "edited", "open"]
    with pytest.raises(Refused, match="409.*was edited after the search began"):
        take(client, job)
    client.edit("undo")
    take(client, job)
    assert client.figures()["after"]["needs"] == job["needs"][1]


def test_changes_near_a_place_are_few_near_and_worth_what_they_say(client):
    line = longest_bus(client)
    node, xy = line["stops"][0][len(line["stops"][0]) // 2], town().nodes.xy
    job = searched(client, "near", node=node)
    assert 0 < len(job["proposals"]) <= 5
    for at, proposal in enumerate(job["proposals"]):
        stops = [stop for side in ("old", "new") if proposal[side] for stop in proposal[side]["stops"][0]]
        assert np.linalg.norm(xy[stops] - xy[node], axis=1).min() <= 1.5
        take(client, job, [at])
        before, after = (client.figures()[side] for side in ("before", "after"))
        assert proposal["minutes"] == pytest.approx(
            (after["trip_minutes"] - before["trip_minutes"]) * after["trips"]
        )
        client.edit("undo")


def test_a_search_shows_progress_and_stops_with_its_best_plan(client, monkeypatch):
    iterate, reached, go_on, best = Redesign.iterate, threading.Event(), threading.Event(), []

    def held_up(search):
        if len(set(best)) > 1:
            reached.set()
            go_on.wait(30)
        iterate(search)
        best.append(search.best_minutes)

    monkeypatch.setattr(Redesign, "iterate", held_up)
    client.ask("POST", "/search", task="network")
    while not reached.wait(0.05):
        assert client.ask("GET", "/search")["running"]
    job, rounds = client.ask("GET", "/search"), len(best)
    assert job["running"] and 0 < job["share"] < 1 and job["best"] < job["start"]
    with pytest.raises(Refused, match="running already"):
        client.ask("POST", "/search", task="headways")
    client.edit("draw", nodes=[3, 100], headway=10)
    assert client.figures()["touched"]["gaining"] > 0
    client.ask("DELETE", "/search")
    go_on.set()
    assert ended(client)["minutes"][1] == pytest.approx(best[-1]) and len(best) == rounds + 1
    assert client.ask("DELETE", "/search") is None


def test_a_budget_that_the_locked_lines_pass_is_explained(client):
    client.edit("draw", nodes=[3, 100, 200], headway=0.5)
    client.ask("POST", "/about", {"locks": dict.fromkeys(client.lines, True)})
    job = searched(client, "headways")
    assert not job["proposals"] and "Unlocking lines" in job["message"]


def test_a_days_proposals_hold_in_every_period(tmp_path):
    with serving(day := two_periods(), tmp_path) as am:
        take(am, job := searched(am, "network"))
        read_day_plan(tmp_path / am.key, day)
        sides = [each.figures()["after"] for each in (am, Client(am.port, am.key, 1))]
        minutes = sum(
            hours * x["trips"] * x["trip_minutes"] for hours, x in zip(day.hours, sides, strict=True)
        )
        assert minutes == pytest.approx(job["minutes"][1]) and minutes < job["minutes"][0]
