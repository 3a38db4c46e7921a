"""The look that figures and maps share, and how they become small PNG files."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import matplotlib.style
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from tndp.io.atomic import atomic_path

INK = "#22272e"
MUTED = "#656d76"
# Okabe and Ito's colours, which colour-blind readers can tell apart.
BLUE, VERMILION = "#0072b2", "#d55e00"

_STYLE = {
    "axes.axisbelow": True,
    "axes.edgecolor": MUTED,
    "axes.grid": True,
    "axes.labelcolor": INK,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titleweight": "bold",
    "axes.xmargin": 0.01,
    "figure.dpi": 130,
    "grid.color": "#e8eaed",
    "legend.frameon": False,
    "text.color": INK,
    "text.parse_math": False,  # A dollar sign in a user's name stays a dollar sign.
    "xtick.color": MUTED,
    "ytick.color": MUTED,
}
_FOOTNOTE_CHARACTERS_PER_INCH = 17
_FOOTNOTE_LINE_INCHES = 0.14


@contextmanager
def png_figure(path: Path, width: float, height: float, notes: Iterable[str]) -> Iterator[Figure]:
    """Yield an empty figure, in inches, with `notes` at its foot; then write it to `path`."""
    footnote = textwrap.wrap(" ".join(filter(None, notes)), int(width * _FOOTNOTE_CHARACTERS_PER_INCH))
    foot = _FOOTNOTE_LINE_INCHES * len(footnote) + 0.08
    height += foot
    with matplotlib.style.context(["default", _STYLE]):
        figure = Figure(figsize=(width, height))
        figure.set_layout_engine("constrained", rect=(0.005, foot / height, 0.99, 1 - (foot + 0.05) / height))
        figure.text(0.1 / width, 0.06 / height, "\n".join(footnote), size=7.5, color=MUTED, va="bottom")
        yield figure
        canvas = FigureCanvasAgg(figure)
        canvas.draw()
    image = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
    with atomic_path(path) as scratch:
        # A palette makes the file a third of the size.
        image.quantize(256, Image.Quantize.FASTOCTREE).save(scratch, optimize=True)
