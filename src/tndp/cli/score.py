"""`tndp score`."""

from __future__ import annotations

import json
from dataclasses import asdict, fields
from pathlib import Path
from typing import Annotated

import typer


def score(
    network: Annotated[str, typer.Argument(help="A public network such as mandl1, or a NAME_links.txt.")],
    file: Annotated[Path, typer.Argument(help="Route sets: a route a line as 1-2-3, or a front's table.")],
    routes: Annotated[int | None, typer.Option(min=0, help="Routes in a set; 0 for any number.")] = None,
    min_nodes: Annotated[int | None, typer.Option(min=0, help="Fewest nodes in a route.")] = None,
    max_nodes: Annotated[int | None, typer.Option(min=0, help="Most nodes in a route; 0 for any.")] = None,
    config: Annotated[
        Path | None, typer.Option(help="Take the instance of this name, with its limits, from a config.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print a JSON list, with an object a set.")] = False,
) -> None:
    """Score route sets by the rules of Mandl's and Mumford's benchmark, and name the limits that they break.

    Those networks have their usual limits unless you give others. The exit status is 1 if any is broken.
    """
    from tndp.cli.run import workflow_home
    from tndp.errors import TndpError
    from tndp.io.native.config_file import load_config
    from tndp.study.literature.network import read_network
    from tndp.study.literature.route_sets import read_route_sets
    from tndp.study.literature.scoring import Figures, judge

    settings = load_config(config or workflow_home() / "config" / "benchmarks.yaml").benchmarks
    own = settings.instances.get(network) if settings else None
    if config and not own:
        raise TndpError(f"{config} has no {network} under `benchmarks.instances`. Name one that it has.")
    usual = (own.routes, own.min_nodes, own.max_nodes) if own else (0, 2, 0)
    limits = [a if b is None else b for a, b in zip(usual, (routes, min_nodes, max_nodes), strict=True)]
    streets = read_network((own and own.network) or network)
    results = [(given.title, *judge(streets, given, *limits)) for given in read_route_sets(file)]
    faulty = sum(bool(broken) for *_, broken in results)
    if as_json:
        empty = dict.fromkeys(field.name for field in fields(Figures))
        records = [{"set": t, **(asdict(f) if f else empty), "broken": b} for t, f, b in results]
        print(json.dumps(records, indent=2))
    else:
        print("travel time  route time  % with 0, 1, 2, more transfers  set")
        for title, figures, broken in results:
            row = "{0:11.4f}  {5:10.10g}  {1:6.2f}  {2:6.2f}  {3:6.2f}  {4:6.2f}"
            print(f"{row.format(*asdict(figures).values()) if figures else '   no score':55}  {title}")
            print("".join(f"    broken: {fault}\n" for fault in broken), end="")
        count, fewest, most = limits
        nodes = f"{fewest} to {most}" if most else f"{fewest} or more"
        print(f"Limits: {count or 'any number of'} routes of {nodes} nodes.", end=" ")
        print(f"Sets that keep them: {len(results) - faulty} of {len(results)}.")
    if faulty:
        raise typer.Exit(1)
