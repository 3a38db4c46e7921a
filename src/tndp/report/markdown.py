"""Tables and numbers as Markdown."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence

from tabulate import tabulate

MISSING = "–"


def table(header: Sequence[str], rows: Sequence[Sequence[str]], *, text_columns: Sequence[int]) -> str:
    """A table that also reads well as plain text. All but `text_columns` are aligned right."""
    rule = ["---" if i in text_columns else "--:" for i in range(len(header))]
    align = ["left" if i in text_columns else "right" for i in range(len(header))]
    # The header goes in as a row, since tabulate would pad it wider than released tables have it.
    lines = tabulate([header, rule, *rows], (), "orgtbl", colalign=align, disable_numparse=True).split("\n")
    lines[1] = re.sub(r"(?<!\|) (?!\|)", "-", lines[1])
    return "\n".join(lines)


def page(title: str, *blocks: str) -> str:
    """A title and those of `blocks` that are not empty."""
    return "\n\n".join([f"# {title}", *filter(None, blocks)]) + "\n"


def whole(value: float) -> str:
    """`917,108`."""
    return f"{value:z,.0f}" if math.isfinite(value) else MISSING


def percent(value: float, digits: int = 2) -> str:
    """`-0.41%`, from a value that is in percent already."""
    return f"{value:+z,.{digits}f}%" if math.isfinite(value) else MISSING
