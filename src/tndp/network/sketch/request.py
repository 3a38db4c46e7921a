"""One edit as a planner asks for it, and why it may be refused."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass

from tndp.errors import TndpError


class EditError(TndpError):
    """Why one row cannot be applied."""

    def __init__(self, problem: str, remedy: str) -> None:
        super().__init__(f"{problem}. {remedy}.")
        self.problem, self.remedy = problem, remedy


@dataclass(frozen=True)
class Edit:
    """`action` may be empty. `frequency` is an hour, if given. `stops` are the cells that name stops."""

    position: int
    action: str
    line: str
    frequency: float | None
    stops: tuple[str, ...]


def plain(name: str) -> str:
    """Without case, accents and punctuation, which people do not type as the agency does."""
    letters = unicodedata.normalize("NFKD", name.casefold())
    return " ".join(re.findall(r"\w+", "".join(c for c in letters if not unicodedata.combining(c))))
