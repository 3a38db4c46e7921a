"""The comparison's page."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from tndp.report.comparison.cautions import page_notes
from tndp.report.comparison.day import day_tables
from tndp.report.comparison.measures import measure_tables, share_table
from tndp.report.comparison.page_data import page_data
from tndp.report.comparison.sentences import findings, glossary, period
from tndp.report.offline import write_page
from tndp.scenario.comparison import Comparison
from tndp.scenario.day import DayComparison

# Scripts are joined into one module, in this order. Only the last knows the page's elements and data: the
# others are parts, which any page may use.
_SCRIPTS = (
    "elements.js",
    "networks.js",
    "scene.js",
    "map.js",
    "basemap.js",
    "details.js",
    "search.js",
    "address.js",
    "listing.js",
    "tables.js",
    "print.js",
    "comparison.js",
)


def write_comparison_page(comparison: Comparison, path: Path, notes: Sequence[str]) -> None:
    """Sentences and measures are plain HTML; scripts add the map and the long tables.

    A day's page opens with the whole day, and holds each period's texts and data for its switch.
    """
    periods = comparison.periods if isinstance(comparison, DayComparison) else {}
    data = page_data(comparison)
    # What a period has in common with the day is stored once.
    own = {
        name: {key: value for key, value in page_data(each).items() if value != data[key]}
        for name, each in periods.items()
    }
    write_page(
        path,
        "comparison.html",
        styles=["comparison.css"],
        scripts=_SCRIPTS,
        data=data | {"byPeriod": own},
        city=comparison.instance,
        whole=_texts(comparison, notes),
        periods={name: _texts(each, each.notes) for name, each in periods.items()},
    )


def _texts(comparison: Comparison, notes: Sequence[str]) -> dict[str, Any]:
    tables = day_tables(comparison) if isinstance(comparison, DayComparison) else []
    return {
        "comparison": comparison,
        "findings": findings(comparison),
        "glossary": glossary(comparison),
        "period": period(comparison),
        **page_notes(comparison)._asdict(),
        "notes": notes,
        "tables": filter(None, [*tables, share_table(comparison), *measure_tables(comparison)]),
    }
