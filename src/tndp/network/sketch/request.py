"""One edit as a planner asks for it, and why it may be refused."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass

from tndp.errors import TndpError

# Letters that have no base letter, as a keyboard without them types them.
_TYPED_AS = str.maketrans(
    {"ı": "i", "æ": "ae", "œ": "oe", "þ": "th", "ð": "d", "ŋ": "n", "ə": "e", "ʻ": "'", "ʼ": "'"}
)


class EditError(TndpError):
    """Why one row cannot be applied."""

    def __init__(self, problem: str, remedy: str) -> None:
        super().__init__(f"{problem}. {remedy}.")
        self.problem, self.remedy = problem, remedy


@dataclass(frozen=True)
class Edit:
    """`action` may be empty. `frequency` is an hour, if given. `stops` are the cells that name stops.

    In a day, its frequency holds in the `periods` at these positions, or with none wherever the line runs.
    """

    position: int
    action: str
    line: str
    frequency: float | None
    stops: tuple[str, ...]
    periods: tuple[int, ...] = ()


def plain(name: str) -> str:
    """Without case, accents and punctuation, which people do not type as the agency does."""
    letters = unicodedata.normalize("NFKD", name.casefold()).translate(_TYPED_AS)
    return " ".join(re.findall(r"\w+", "".join(map(_bare, letters))))


def _bare(letter: str) -> str:
    """Unicode does not split the stroke or hook off a letter such as ł, but its name tells the base."""
    if letter.isascii():
        return letter
    if unicodedata.combining(letter) or unicodedata.category(letter) == "Cf":
        return ""
    base = re.match(r"LATIN \w+ LETTER (\w) WITH ", unicodedata.name(letter, ""))
    return base[1].lower() if base else letter
