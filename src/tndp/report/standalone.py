"""An HTML page that holds its data, its scripts and Leaflet, and so works offline."""

from __future__ import annotations

import base64
import html
import json
import zlib
from collections.abc import Sequence
from importlib.resources import files
from pathlib import Path
from string import Template

import numpy as np

from tndp.io.atomic import write_text
from tndp.model import Line
from tndp.model.instance import Floats


def write_page(path: Path, sources: Sequence[str], title: str, data: dict, **parts: str) -> None:
    """Fill in a template with `parts`, which are HTML and are not escaped.

    `sources` are the files of page/: the template, its styles, and scripts that run as one module. They are
    named in full, which is how the workflow finds what a rule depends on.
    """
    ours, leaflet = files("tndp.report") / "page", files("xstatic.pkg.leaflet") / "data"
    text = json.dumps(data, separators=(",", ":"), allow_nan=False)

    def joined(suffix: str) -> str:
        names = (name for name in ("shared.css", "shared.js", *sources) if name.endswith(suffix))
        return "\n".join((ours / name).read_text("utf-8") for name in names)

    page = Template(joined(".html")).substitute(
        parts,
        title=html.escape(title),
        # Packed, the data take under half the space, and no name in them can end the script element.
        data=base64.b64encode(zlib.compress(text.encode())).decode(),
        leaflet_style=(leaflet / "leaflet.css").read_text("utf-8"),
        leaflet_script=(leaflet / "leaflet.js").read_text("utf-8").partition("//# sourceMappingURL")[0],
        style=joined(".css"),
        script=joined(".js"),
    )
    write_text(path, page)


def page_routes(lines: Sequence[Line]) -> list[dict]:
    """The lines as a page's scripts read them, but for what `page_services` adds."""
    return [
        {
            "name": line.name,
            "mode": line.mode,
            "stops": [direction.stops for direction in line.directions],
            "km": [round(direction.length, 1) for direction in line.directions],
        }
        for line in lines
    ]


def page_services(lines: Sequence[Line], loads: Sequence[Sequence[Floats]]) -> list[dict]:
    """The lines' frequencies and loads."""
    return [
        {
            "fleet": line.fleet,
            "frequency": [round(direction.frequency, 2) for direction in line.directions],
            "loads": [np.rint(load).astype(int).tolist() for load in line_loads],
        }
        for line, line_loads in zip(lines, loads, strict=True)
    ]
