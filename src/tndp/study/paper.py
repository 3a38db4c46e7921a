"""The paper's own figures."""

from __future__ import annotations

import math
from functools import cache
from pathlib import Path

import pandas as pd

EXISTING = (214, "existing")


@cache
def _tables() -> pd.DataFrame:
    return pd.read_csv(Path(__file__).with_name("paper_tables.csv"), comment="#", index_col=[0, 1])


def in_paper(lines: int, algorithm: str, term: str = "objective") -> float:
    """A term of its Table 2, or an iteration of its Table 1; NaN for a scenario that it does not have."""
    return float(_tables()[term].get((lines, algorithm), math.nan))
