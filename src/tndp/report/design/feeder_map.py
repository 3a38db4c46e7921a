"""A feeder design on the map: its district's lines, today and as designed."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import cycle
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Circle

from tndp.io.native.lines import read_lines
from tndp.measures.coverage import NEAR_KM, bus_departures, km_to_service
from tndp.model import Instance, Line
from tndp.model.config import DesignSettings
from tndp.network.changes import EDITED
from tndp.redesign.district import District
from tndp.report.design.outputs import PLAN
from tndp.report.ground import RAIL, add_lines, data_credits, draw_city, line_paths, row_of_panels
from tndp.report.style import INK, MUTED, png_figure
from tndp.study.results import counted, demand_note

_KEPT: dict[str, Any] = {"color": "#9a9a94", "linewidth": 0.9}
_STATION: dict[str, Any] = {"marker": "s", "color": INK, "markerfacecolor": "white", "linestyle": ""}
_LOST: dict[str, Any] = {"marker": "x", "color": INK, "markersize": 5, "linestyle": ""}
_COLOURS = [
    *("#e6194b", "#1b9e77", "#f58231", "#4363d8", "#911eb4", "#e0b400"),
    *("#000075", "#f032e6", "#8c564b", "#66a61e", "#800000", "#00a6c4"),
]
_MOST_NAMED = 30


def write_feeder_map(instance: Instance, folder: Path, settings: DesignSettings, path: Path) -> None:
    """`folder` holds the design. If there is none, only today's lines are drawn."""
    assert settings.feeder
    district, nodes = District(instance, settings.feeder, settings.feeder_km), instance.nodes
    station, centre = nodes.names[district.station] or nodes.ids[district.station], nodes.xy[district.station]
    networks = {f"Today, around {station}": instance.existing}
    notes = [f"Lines that leave the circle of {settings.feeder_km:g} km stay as they are."]
    if (folder / PLAN).exists():
        networks["The design"] = read_lines(folder / PLAN, instance)
    else:
        notes.append("No design within the guards was found.")
    local = [[line for line in plan if district.holds(line)] for plan in networks.values()]
    colours = dict(zip(dict.fromkeys(_family(x) for lines in local for x in lines), cycle(_COLOURS)))
    frame = centre + 1.04 * settings.feeder_km * np.array([[-1], [1]])
    stops = bus_departures(instance, instance.existing) > 0
    notes += [demand_note(instance), *data_credits(instance)]
    height = 6.8 + 0.06 * min(max(map(len, local)), _MOST_NAMED)
    with png_figure(path, 6.4 * len(networks), height, notes) as figure:
        panels = row_of_panels(figure, len(networks))
        for axes, (title, plan), lines in zip(panels, networks.items(), local, strict=True):
            draw_city(axes, instance, frame)
            axes.add_patch(Circle(centre, settings.feeder_km, fill=False, color=MUTED, linestyle=":"))
            add_lines(axes, line_paths(instance, (x for x in plan if not district.holds(x))), **_KEPT)
            add_lines(axes, line_paths(instance, instance.fixed_lines), **RAIL)
            keys = _draw_lines(axes, instance, lines, colours)
            keys += [Line2D([], [], label="Other bus lines", **_KEPT), Line2D([], [], label="Rail", **RAIL)]
            keys += axes.plot(*nodes.xy[district.stations].T, label="Station", zorder=4, **_STATION)
            if len(lost := nodes.xy[stops & (km_to_service(instance, plan) > NEAR_KM)]):
                keys += axes.plot(*lost.T, label=f"No service within {1000 * NEAR_KM:g} m", zorder=4, **_LOST)
            axes.set_title(f"{title}: {counted(len(lines), 'line')}")
            axes.legend(handles=keys, loc="upper left", bbox_to_anchor=(0, 0), ncols=3, fontsize=8)


def _family(line: Line) -> str:
    return line.name.partition(EDITED)[0]


def _draw_lines(
    axes: Axes, instance: Instance, lines: Sequence[Line], colours: dict[str, Any]
) -> list[Line2D]:
    """Each line is shifted a little, so that those on one street lie side by side. Return their keys."""
    step, keys = np.ptp(axes.get_xlim()) / 300, []
    place = {name: number % 7 - 3 for number, name in enumerate(colours)}
    for line in lines:
        style = {"color": colours[_family(line)], "linewidth": 1.6}
        shift = step * place[_family(line)] * np.array([0.8, -0.6])
        add_lines(axes, [path + shift for path in line_paths(instance, [line])], zorder=3, **style)
        buses = np.mean([direction.frequency for direction in line.directions])
        keys.append(Line2D([], [], label=f"{line.name}: {buses:.2g} an hour", **style))
    return keys if len(keys) <= _MOST_NAMED else []
