"""A scenario as the board's page, as GeoJSON or as a feed. Each is also kept in the scenario's folder."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Literal

from tndp.api.export import export_plans, with_plans
from tndp.errors import Fault, InputError
from tndp.io.outputs import Outputs
from tndp.model.config import ModelSettings
from tndp.model.day import Day
from tndp.report.comparison.outputs import PAGE, comparison_files, write_comparison
from tndp.scenario.comparison import Comparison
from tndp.scenario.day import compare_day
from tndp.web.store import Plans

Kind = Literal["page", "geojson", "gtfs"]


def export_page(day: Day, by_period: Sequence[Comparison], home: Path) -> Path:
    """With the tables that `tndp compare` writes beside it."""
    with Outputs("serve", (), keep_copies=True) as outputs:
        folder = outputs.folder(_folder(home), comparison_files(day))
        with folder.writing() as scratch:
            write_comparison(compare_day(day, by_period), scratch)
    return folder.path / PAGE


def export_lines(
    kind: Kind, day: Day, plans: Plans, model: ModelSettings, home: Path
) -> tuple[Path, list[str]]:
    """The file that `tndp export` writes, and notes on it."""
    path = _folder(home) / ("plan.zip" if kind == "gtfs" else "plan.geojson")
    day, buses, _ = with_plans(day, plans[0] if day.plain else plans, None, None)
    centre = None if day.instances[0].nodes.geographic else (0.0, 0.0)
    layer, feed = (None, path) if kind == "gtfs" else (path, None)
    with Outputs("serve", (), keep_copies=True) as outputs:
        notes = export_plans(day, buses, model, outputs, geojson=layer, gtfs=feed, centre=centre)
    return path, notes + ["The city has no place on the globe, so it lies at 0°, 0°."] * bool(centre)


def _folder(home: Path) -> Path:
    if (folder := home / "exports").is_symlink():
        raise InputError(Fault(folder, None, "this link may lead out of the scenario's folder", "Remove it"))
    return folder
