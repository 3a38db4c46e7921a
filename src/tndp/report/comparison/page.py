"""The comparison's page."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from tndp.report.comparison.cautions import page_notes
from tndp.report.comparison.measures import measure_tables, share_table
from tndp.report.comparison.page_data import page_data
from tndp.report.comparison.sentences import findings, glossary, period
from tndp.report.offline import write_page
from tndp.scenario.comparison import Comparison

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
    """Sentences and measures are plain HTML; scripts add the map and the long tables."""
    write_page(
        path,
        "comparison.html",
        styles=["comparison.css"],
        scripts=_SCRIPTS,
        data=page_data(comparison),
        comparison=comparison,
        city=comparison.instance,
        findings=findings(comparison),
        glossary=glossary(comparison),
        period=period(comparison),
        **page_notes(comparison)._asdict(),
        notes=notes,
        tables=filter(None, [share_table(comparison), *measure_tables(comparison)]),
    )
