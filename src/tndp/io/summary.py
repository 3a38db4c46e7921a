"""What an import kept, what it left out and why, and what the user should know."""

from __future__ import annotations


class Summary:
    """Notes gathered along the way, printed in sections. What holds in every period of a day is said once."""

    def __init__(self) -> None:
        self._sections: dict[str, list[str]] = {"Kept": [], "Left out": [], "Warnings": []}

    def kept(self, text: str) -> None:
        """Note what is in the instance."""
        if text not in self._sections["Kept"]:
            self._sections["Kept"].append(text)

    def left_out(self, count: float, text: str) -> None:
        """Note `count` things that are not in the instance, if there are any."""
        if count:
            self._sections["Left out"].append(f"{count:,.0f} {text}")

    def warn(self, text: str) -> None:
        """Note what may mislead, or is still missing."""
        if text not in self._sections["Warnings"]:
            self._sections["Warnings"].append(text)

    @property
    def warnings(self) -> tuple[str, ...]:
        """The warnings so far."""
        return tuple(self._sections["Warnings"])

    def __str__(self) -> str:
        sections = [
            "\n".join([title, *(f"  {note}" for note in notes)])
            for title, notes in self._sections.items()
            if notes
        ]
        return "\n".join(sections)
