"""A page that holds its data, its scripts and Leaflet, and so works offline."""

from __future__ import annotations

import base64
import json
import zlib
from collections.abc import Sequence
from importlib.resources import files
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from tndp.io.atomic import write_text


def write_page(
    path: Path, template: str, *, styles: Sequence[str], scripts: Sequence[str], data: Any, **values: Any
) -> None:
    """From files of `page/`. Name each in full, which is how the workflow finds what a rule depends on."""
    ours, leaflet = files("tndp.report") / "page", files("xstatic.pkg.leaflet") / "data"
    loader = PackageLoader("tndp.report", "page")
    templates = Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    packed = zlib.compress(json.dumps(data, separators=(",", ":"), allow_nan=False).encode())
    page = templates.get_template(template).render(
        **values,
        # Packed, the data take under half the space, and no name in them can end the script element.
        data=base64.b64encode(packed).decode(),
        styles=[file.read_text("utf-8") for file in (leaflet / "leaflet.css", *(ours / x for x in styles))],
        leaflet=(leaflet / "leaflet.js").read_text("utf-8").partition("//# sourceMappingURL")[0],
        scripts=[(ours / name).read_text("utf-8") for name in scripts],
    )
    write_text(path, page)
