"""What a search changed, as a proposal for each line, which the planner may take or leave."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from tndp.model import Line
from tndp.model.day import Day
from tndp.scenario.lines import describe_change
from tndp.scenario.matching import LineChange, match_lines
from tndp.scenario.places import stop_names
from tndp.web.store import Conflict, Plans
from tndp.web.swaps import Swap, free_name, line_named, swapped


class Proposal(NamedTuple):
    """`swaps` are by period, and `nodes` are where it acts. `minutes` is what it alone adds, if known."""

    name: str
    swaps: tuple[Swap, ...]
    text: str
    nodes: tuple[int, ...]
    minutes: float | None = None

    def status(self, plans: Plans) -> str:
        """In a scenario as it is now: open, taken, or edited since."""
        now = [line_named(lines, self.name) for lines in plans]
        old, new = map(list, zip(*self.swaps, strict=True))
        return "open" if now == old else "taken" if now == new else "edited"


def with_proposals(plans: Plans, proposals: Iterable[Proposal]) -> Plans:
    """Those that are taken already are passed over."""
    for each in proposals:
        if each.status(plans) == "edited":
            raise Conflict(f"Line {each.name} was edited after the search began. Undo that, or search again.")
        plans = tuple(
            swapped(lines, Swap(line_named(lines, each.name), swap.new))
            for lines, swap in zip(plans, each.swaps, strict=True)
        )
    return plans


def proposals_from(day: Day, start: Plans, found: Sequence[Sequence[Line]]) -> list[Proposal]:
    """How the bus lines `found` differ from those at the `start`. An edited line keeps its name."""
    before, after = (
        list({x.name: x for lines in each for x in lines if not x.fixed}.values()) for each in (start, found)
    )
    taken = {line.name for lines in (*start, *(city.lines for city in day.instances)) for line in lines}
    names, proposals = stop_names(day.instances[0].nodes), []
    for pair in match_lines(before, after):
        was, now = (
            None if at is None else each[at] for at, each in ((pair.before, before), (pair.after, after))
        )
        taken.add(name := was.name if was else free_name(taken))
        swaps = []
        for old, new in zip(start, found, strict=True):
            line = line_named(new, now.name) if now else None
            swaps.append(Swap(line_named(old, name), line and replace(line, name=name)))
        if text := _in_words(day, swaps, pair, names):
            line = now or was
            assert line
            nodes = (*pair.added, *pair.dropped) or calls_of(line)
            proposals.append(Proposal(name, tuple(swaps), text, nodes))
    return proposals


def calls_of(line: Line) -> tuple[int, ...]:
    """The nodes of all its directions."""
    return tuple(stop for run in line.directions for stop in run.stops)


def _in_words(day: Day, swaps: Sequence[Swap], pair: LineChange, names: Sequence[str]) -> str:
    """Empty if nothing changes. Periods with the same change share a sentence."""
    periods: dict[str, list[str]] = {}
    for period, (old, new) in zip(day.periods, swaps, strict=True):
        if old and new:
            change = next(iter(match_lines([old], [new])))
            text = describe_change(change, old, new, names)
        elif old or new:
            rests = old and pair.after is not None
            text = "Rests." if rests else describe_change(pair, old, new, names)
        else:
            continue
        if text:
            periods.setdefault(text, []).append(period.name)
    whole = len(day.periods)
    return " ".join(text if len(x) == whole else f"{', '.join(x)}: {text}" for text, x in periods.items())
