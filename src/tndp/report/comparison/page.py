"""The comparison's page. It holds its data, its scripts and Leaflet, and so works offline."""

from __future__ import annotations

import base64
import json
import zlib
from collections.abc import Sequence
from importlib.resources import files
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from tndp.io.atomic import write_text
from tndp.report.comparison.cautions import page_notes
from tndp.report.comparison.measures import measure_tables, share_table
from tndp.report.comparison.page_data import page_data
from tndp.report.comparison.sentences import findings, glossary, period
from tndp.scenario.comparison import Comparison

# Files are named in full, which is how the workflow finds what a rule depends on.
_TEMPLATE, _STYLE = "comparison.html", "comparison.css"
# They are joined into one module, in this order. Only the last knows the page's elements and data: the others
# are parts, which any page may use.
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
    ours, leaflet = files("tndp.report") / "page", files("xstatic.pkg.leaflet") / "data"
    loader = PackageLoader("tndp.report", "page")
    templates = Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    data = json.dumps(page_data(comparison), separators=(",", ":"), allow_nan=False)
    page = templates.get_template(_TEMPLATE).render(
        comparison=comparison,
        city=comparison.instance,
        findings=findings(comparison),
        glossary=glossary(comparison),
        period=period(comparison),
        **page_notes(comparison)._asdict(),
        notes=notes,
        tables=filter(None, [share_table(comparison), *measure_tables(comparison)]),
        # Packed, the data take under half the space, and no name in them can end the script element.
        data=base64.b64encode(zlib.compress(data.encode())).decode(),
        styles=[file.read_text("utf-8") for file in (leaflet / "leaflet.css", ours / _STYLE)],
        leaflet=(leaflet / "leaflet.js").read_text("utf-8").partition("//# sourceMappingURL")[0],
        scripts=[(ours / name).read_text("utf-8") for name in _SCRIPTS],
    )
    write_text(path, page)
