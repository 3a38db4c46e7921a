"""How long an edit takes in `tndp serve`, over HTTP, as a multiple of one assignment on the same cores.

python benchmarks/editor.py [--json] [--edits N] [INSTANCE ...]

Without instances it builds Rome and Seattle, with microzones.
Each edit is new, is saved, and is given its exact figures.
"""

from __future__ import annotations

import argparse
import json
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from http.client import HTTPConnection
from pathlib import Path
from typing import Any

import numpy as np
from common import seconds

import tndp
from tndp.cities.build import build_instance
from tndp.demand.microzones import refine
from tndp.model import Instance
from tndp.model.day import as_day
from tndp.web.editor import Editor
from tndp.web.server import listen, make_server

CONFIGS = Path(__file__).parents[1] / "config"
KINDS = ("draw", "drag", "end", "skip", "headway", "drop")
WARM_UP = len(KINDS)


@contextmanager
def serving(editor: Editor) -> Iterator[HTTPConnection]:
    with listen(0) as listener:
        server = make_server(editor, listener, editor.create("plan", ""))
        thread = threading.Thread(target=server.run, args=[[listener]])
        thread.start()
        try:
            yield HTTPConnection(*listener.getsockname())
        finally:
            server.should_exit = True
            thread.join()


def ask(connection: HTTPConnection, path: str, body: Any = None) -> tuple[bytes, float]:
    """The answer, which is empty if the request was refused, and its seconds."""
    sent, began = body and json.dumps(body).encode(), time.perf_counter()
    headers = {"content-type": "application/json"}
    connection.request("POST" if body else "GET", f"/api/scenarios/plan{path}", sent, headers)
    response = connection.getresponse()
    return response.read() * (response.status == 200), time.perf_counter() - began


def random_edit(kind: str, city: Instance, lines: list[dict], rng: np.random.Generator) -> dict[str, Any]:
    """A drag or a new end goes 0.3 to 1.5 km, and a new line has five places as far apart as 3 km."""

    def near(node: int, most: float) -> int:
        km = np.linalg.norm(city.nodes.xy - city.nodes.xy[node], axis=1)
        return int(rng.choice(np.flatnonzero((km > 0.3) & (km <= max(most, km[km > 0.3].min())))))

    line = lines[rng.integers(len(lines))]
    stops = line["stops"][0]
    call = len(stops) - 1 if kind == "end" else int(rng.integers(len(stops)))
    if kind == "draw":
        nodes = [stops[call]]
        for _ in range(4):
            nodes.append(near(nodes[-1], 3))
        return {"kind": kind, "nodes": nodes, "headway": 10}
    at = {"direction": 0, "call": call, "node": near(stops[call], 1.5)}
    return {"kind": kind, "line": line["name"], "headway": float(rng.uniform(5, 30))} | at


def measure(city: Instance, config: tndp.Config, edits: int) -> dict[str, Any]:
    rng, times = np.random.default_rng(1), list[tuple[float, float, float, float]]()
    with tempfile.TemporaryDirectory() as folder:
        editor = Editor(as_day(city), config, Path(folder))
        evaluator = editor.figures_of(0).scenario.evaluator
        with serving(editor) as connection:
            while len(times) < WARM_UP + edits:
                state, kind = json.loads(ask(connection, "")[0]), KINDS[len(times) % len(KINDS)]
                edit = random_edit(kind, city, [x for x in state["lines"] if not x["fixed"]], rng)
                _, routing = ask(connection, "/preview", edit)
                answer, saving = ask(connection, f"/edits?revision={state['revision']}", edit)
                if not answer or (revision := json.loads(answer)["revision"]) == state["revision"]:
                    continue
                figures, assigning = ask(connection, f"/figures?revision={revision}")
                assert figures
                # Between the edits, so that both meet the same load on the machine.
                assignment = seconds(lambda: evaluator.evaluate(city.existing, keep_frequencies=True))
                times.append(
                    (assignment, saving + assigning, routing if kind in KINDS[:3] else np.nan, saving)
                )
    assignments, whole, routes, saved = np.array(times[WARM_UP:]).T
    one = float(np.median(assignments))
    return {
        "assignments_per_edit": float(np.percentile(whole, 95)) / one,
        "assignments_per_route": float(np.nanpercentile(routes, 95)) / one,
        "assignments_until_saved": float(np.percentile(saved, 95)) / one,
        "median_assignments_per_edit": float(np.median(whole)) / one,
        "assignment_seconds": one,
        "cores": evaluator.solver.threads.cores,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instances", nargs="*", type=Path)
    parser.add_argument("--edits", type=int, default=60)
    parser.add_argument("--json", action="store_true")
    given = parser.parse_args()
    cities = {x.name: measure(tndp.load_instance(x), tndp.Config(), given.edits) for x in given.instances}
    for name in () if given.instances else ("rome", "seattle"):
        config = tndp.load_config(CONFIGS / f"{name}.yaml")
        city = build_instance(config.city)
        cities[name] = measure(city if city.microzones else refine(city), config, given.edits)
    worst = {
        key: max(x[key] for x in cities.values()) for key in ("assignments_per_edit", "assignments_per_route")
    }
    if given.json:
        print(json.dumps(worst | {"cities": cities}, indent=2))
        return
    for name, figures in cities.items():
        print(f"{name}: " + ", ".join(f"{key} {value:.3g}" for key, value in figures.items()))


if __name__ == "__main__":
    main()
