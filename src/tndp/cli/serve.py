"""`tndp serve`."""

from __future__ import annotations

import sys
import threading
import webbrowser
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from tndp.cli.city import read_city_day
from tndp.errors import Fault, InputError

if TYPE_CHECKING:
    from tndp.model.day import Day, DayPlan


def serve(
    instance: Annotated[
        Path | None,
        typer.Argument(
            help="The folder of an instance or a day. It stays as it is.", show_default="a generated city"
        ),
    ] = None,
    plan: Annotated[
        Path | None, typer.Option(help="Start from a copy of this lines.csv, table of edits or feed.")
    ] = None,
    config: Annotated[Path | None, typer.Option(help="A config file with the keys to change.")] = None,
    scenarios: Annotated[
        Path | None,
        typer.Option(help="The folder that edits are saved in.", show_default="INSTANCE-scenarios"),
    ] = None,
    port: Annotated[
        int | None,
        typer.Option(min=0, max=65535, help="The port on this machine.", show_default="8637, if free"),
    ] = None,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
) -> None:
    """Edit lines on a map in the browser, and see their riders at once."""
    from tndp.io.native.config_file import load_config
    from tndp.io.outputs import Outputs
    from tndp.web.editor import Editor
    from tndp.web.server import HOST, listen, make_server

    settings, home = load_config(config), (instance or Path("demo")).resolve()
    day = read_city_day(instance) if instance else _demo()
    start = None if plan is None else _plans_of(plan, day)
    folder = scenarios or home.with_name(f"{home.name}-scenarios")
    with Outputs("serve", [instance, plan, config]) as outputs, listen(port) as listener:
        # The claim keeps a second server away from these scenarios.
        outputs.folder(folder, ())
        print("Assigning today's network.", flush=True)
        editor = Editor(day, settings, folder)
        if plan and start:
            named = plan.resolve().parent if plan.name == "lines.csv" else plan.resolve()
            first = editor.store.starting_from(named.stem, start)
        else:
            first = next(iter(editor.store.names()), None) or editor.create("My plan", "")
        server, address = make_server(editor, listener, first), f"http://{HOST}:{listener.getsockname()[1]}"
        print(f"The editor is at {address}\nEach edit is saved in {folder}. Ctrl+C ends it.", flush=True)
        if not no_browser:
            # Some browsers' commands return only when their window is closed.
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
        with suppress(KeyboardInterrupt):
            server.run([listener])


def _demo() -> Day:
    """Always the same city, so that its scenarios are found again."""
    from tndp.cities.generated import generate_city
    from tndp.demand.microzones import refine
    from tndp.model.day import as_day

    return as_day(refine(generate_city(zones=64, seed=1)))


def _plans_of(plan: Path, day: Day) -> DayPlan:
    """A fixed line that the plan drops stays, at a frequency of 0, which a lines.csv can say."""
    from tndp.api.export import with_plans

    planned, buses, notes = with_plans(day, plan, None, None)
    sys.stderr.writelines(f"{note}\n" for note in notes)
    plans = []
    for city, placed, own in zip(day.instances, planned.instances, buses, strict=True):
        if len(placed.nodes.ids) > len(city.nodes.ids) or len(placed.links.km) > len(city.links.km):
            problem = (
                "this feed has stops or links that the city lacks, so it cannot be saved as a plan of it"
            )
            raise InputError(Fault(plan, None, problem, "Import the feed, and serve that instance"))
        fixed = {line.name: line.with_frequency(0) for line in city.fixed_lines}
        plans.append((*own, *(fixed | {line.name: line for line in placed.fixed_lines}).values()))
    return tuple(plans)
