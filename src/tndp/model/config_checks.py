"""What a config asks of an instance that the instance cannot give."""

from __future__ import annotations

import difflib
from collections.abc import Iterator, Sequence

from tndp.errors import quoted, some
from tndp.model import Instance
from tndp.model.config import Config


def unmet_wishes(instance: Instance, config: Config) -> Iterator[tuple[str, str]]:
    """Each problem with its remedy."""
    search = config.search
    yield from _unknown_lines("search.keep_lines", search.keep_lines, instance)
    yield from unknown_design_lines(instance, config)
    if (kept := len(set(search.keep_lines))) > min(config.lines):
        yield (
            f"search.keep_lines names {kept} lines, more than the {min(config.lines)} of a plan",
            "Raise `lines`",
        )
    if search.start_from_existing and not instance.existing:
        yield "search.start_from_existing is set, but the instance has no bus lines", "Turn it off"


def unknown_design_lines(instance: Instance, config: Config) -> Iterator[tuple[str, str]]:
    """The problems and remedies of the names under `design:`."""
    yield from _unknown_lines("design.keep", config.design.keep, instance)
    yield from _unknown_lines("design.protect", config.design.protect, instance)
    yield from _unknown_lines("design.keep_stops", config.design.keep_stops, instance)


def _unknown_lines(key: str, names: Sequence[str], instance: Instance) -> Iterator[tuple[str, str]]:
    known, fixed = [line.name for line in instance.existing], {line.name for line in instance.fixed_lines}
    for name in dict.fromkeys(names):
        if name in fixed:
            yield (
                f"{key} names {quoted(name)}, a fixed line, which runs in every plan",
                "Take it off the list",
            )
        elif name not in known:
            remedy = _suggestion(name, known) or "Use the names in its column `line`"
            if {part.strip() for part in name.split(",")} <= set(known):
                remedy = "Name each line on its own, as in --keep 1 --keep 2, or [1, 2] in a config"
            yield f"{key} names {quoted(name)}, which is no bus line in lines.csv", remedy


def _suggestion(name: str, known: Sequence[str]) -> str:
    """A through run such as `1+2` is close to each of its routes."""
    wanted = name.casefold()
    alike = difflib.get_close_matches(wanted, [other.casefold() for other in known])
    close = [other for other in known if wanted in other.casefold().replace("/", "+").split("+")]
    close += [other for folded in alike for other in known if other.casefold() == folded]
    return f"Close names: {some(list(dict.fromkeys(close)))}" if close else ""
