"""Tables and numbers as Markdown."""

from __future__ import annotations

import math
from collections.abc import Sequence

MISSING = "–"


def table(header: Sequence[str], rows: Sequence[Sequence[str]], *, text_columns: Sequence[int]) -> str:
    """A table that also reads well as plain text. All but `text_columns` are aligned right."""
    widths = [max(3, *map(len, column)) for column in zip(header, *rows, strict=True)]
    rule = ["-" * (width - 1) + ("-" if i in text_columns else ":") for i, width in enumerate(widths)]

    def line(cells: Sequence[str]) -> str:
        padded = (
            c.ljust(widths[i]) if i in text_columns else c.rjust(widths[i]) for i, c in enumerate(cells)
        )
        return f"| {' | '.join(padded)} |"

    return "\n".join(map(line, [header, rule, *rows]))


def page(title: str, *blocks: str) -> str:
    """A title and those of `blocks` that are not empty."""
    return "\n\n".join([f"# {title}", *filter(None, blocks)]) + "\n"


def whole(value: float) -> str:
    """`917,108`."""
    return f"{value:z,.0f}" if math.isfinite(value) else MISSING


def percent(value: float, digits: int = 2) -> str:
    """`-0.41%`, from a value that is in percent already."""
    return f"{value:+z,.{digits}f}%" if math.isfinite(value) else MISSING
