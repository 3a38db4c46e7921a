"""A tiny town and made-up run folders, whose right figures can be worked out on paper."""

import json
from dataclasses import fields, replace

import numpy as np
import pandas as pd

from tndp.io.native.instance import write_instance
from tndp.io.native.lines import write_lines
from tndp.measures.results import Terms
from tndp.model import Connectors, Demand, Instance, Links, Nodes, Zones, route_along

# 0 - 1 - 2
# |   |   |
# 3 - 4 - 5     Streets are 2 km long; each node is a zone.
XY = np.array([[0, 2], [2, 2], [4, 2], [0, 0], [2, 0], [4, 0]], dtype=float)
STREETS = [(0, 1), (1, 2), (3, 4), (4, 5), (0, 3), (1, 4), (2, 5)]


def bus(instance, name, path, frequency):
    return route_along(instance.links, name, [path, path[::-1]]).with_frequency(frequency)


def town(*, geographic=False, existing=True, demand_kind="modelled", name="Town", stop="Stop"):
    """Today one bus runs 3-4-5 and a train 2-5. Trips: 300 from 0 to 2, 120 from 0 to 1, 50 from 3 to 5."""
    coordinates = XY / [55.6, 111.2] + [25, 60] if geographic else XY
    ids = tuple("abcdef")
    tail, head = np.array(STREETS + [pair[::-1] for pair in STREETS], dtype=np.int32).T
    each, six = np.ones(len(tail)), np.arange(6, dtype=np.int32)
    instance = Instance(
        Nodes(ids, coordinates, geographic, tuple(f"{stop} {i}" for i in range(6)), np.ones(6, dtype=bool)),
        Links(tail, head, 2 * each, 6 * each, 25 * each),
        Zones(ids, coordinates),
        Connectors(six, six, np.zeros(6)),
        Demand(six[[0, 0, 3]], six[[2, 1, 5]], np.array([300.0, 120, 50])),
        name=name,
        credits=(f"Survey of {name}",),
        demand_kind=demand_kind,
    )
    rail = replace(bus(instance, "Train", [2, 5], 4), mode="rail", fixed=True)
    return replace(instance, lines=(rail, bus(instance, "South", [3, 4, 5], 6))[: 1 + existing])


def terms(objective, **others):
    return {field.name: 10 for field in fields(Terms)} | {"objective": objective} | others


def write_run(root, algorithm, seed, best, *, lines=1, step=50, **others):
    """A run whose best value at each iteration is `best`, with `step` evaluations an iteration."""
    folder = root / "runs" / str(lines) / algorithm / str(seed)
    folder.mkdir(parents=True)
    best = np.array(best, dtype=float)
    iteration = np.arange(1, len(best) + 1)
    minimum = np.nan_to_num(best, nan=np.nanmax(best))
    history = {"iteration": iteration, "evaluations": step * iteration, "best": best, "minimum": minimum}
    history |= {"mean": 1.1 * minimum} | dict.fromkeys(
        ["cr1", "cr2", "cr3"], 0.6 if algorithm == "pso" else None
    )
    history["temperature"] = 1 / iteration if algorithm == "annealing" else None
    pd.DataFrame(history).to_csv(folder / "history.csv", index=False)
    summary = {"format_version": 1, "lines": lines, "algorithm": algorithm, "seed": seed, "seconds": 1.5}
    summary |= {"evaluations": step * len(best), "settings": {}, "inputs": {}, "packages": {}}
    summary |= {"terms": terms(best[-1], **others), "settled": terms(best[-1] + 1)}
    (folder / "summary.json").write_text(json.dumps(summary))
    return folder


def write_scenario(root, instance, line="North"):
    """The instance and two runs. The better plan, the GA's, is one line 0-1-2 at 4 buses an hour."""
    write_instance(instance, root / "instance")
    folders = [write_run(root, "pso", 1, [900]), write_run(root, "ga", 1, [800])]
    write_lines([bus(instance, "Worse", [1, 4], 3)], instance, folders[0] / "lines.csv")
    write_lines([bus(instance, line, [0, 1, 2], 4)], instance, folders[1] / "lines.csv")
    return folders
