"""The edits that the page may ask for. Each is checked by its fields, and knows what it does to the lines."""

from __future__ import annotations

import unicodedata
from dataclasses import replace
from typing import Annotated, Literal, NamedTuple

from pydantic import AfterValidator, BaseModel, Field

from tndp.errors import quoted
from tndp.model import Instance, Line
from tndp.network.sketch.gestures import Gestures
from tndp.network.sketch.request import EditError
from tndp.web.store import Lines
from tndp.web.swaps import Swap, dropped, free_name, line_named, timed_for

MOST_POINTS, LONGEST_NAME = 100, 60


def _tidy(name: str) -> str:
    name = " ".join(name.split())
    if not 0 < len(name) <= LONGEST_NAME or any(unicodedata.category(x) in ("Cc", "Cs") for x in name):
        raise ValueError(f"a name needs 1 to {LONGEST_NAME} letters")
    return name


Name = Annotated[str, AfterValidator(_tidy)]
Position = Annotated[int, Field(ge=0)]
Minutes = Annotated[float, Field(ge=0.5, le=1440)]


class Desk(NamedTuple):
    """The period that an edit is made in."""

    lines: Lines
    city: Instance
    gestures: Gestures
    others: Lines = ()  # the scenario's, in a day's other periods

    def find(self, name: str) -> Line:
        if line := line_named(self.lines, name):
            return line
        raise EditError(f"there is no line {quoted(name)}", "Choose another")

    @property
    def names(self) -> set[str]:
        """Today's too, since a line is matched with today's of the same name."""
        return {line.name for line in (*self.lines, *self.city.lines, *self.others)}


class Draw(BaseModel):
    kind: Literal["draw"]
    nodes: list[Position] = Field(max_length=MOST_POINTS, min_length=2)
    headway: Minutes

    def swap(self, desk: Desk) -> Swap:
        return Swap(None, desk.gestures.draw(free_name(desk.names), self.nodes, 60 / self.headway))


class _OfLine(BaseModel):
    line: str

    def swap(self, desk: Desk) -> Swap:
        old = desk.find(self.line)
        return Swap(old, self.edited(old, desk))

    def edited(self, line: Line, desk: Desk) -> Line | None:
        raise NotImplementedError


class _AtCall(_OfLine):
    direction: Position
    call: Position


class Drag(_AtCall):
    kind: Literal["drag"]
    node: Position

    def edited(self, line: Line, desk: Desk) -> Line:
        return desk.gestures.drag(line, self.direction, self.call, self.node)


class MoveEnd(_AtCall):
    kind: Literal["end"]
    node: Position

    def edited(self, line: Line, desk: Desk) -> Line:
        return desk.gestures.move_end(line, self.direction, self.call, self.node)


class Skip(_AtCall):
    kind: Literal["skip", "call"]

    def edited(self, line: Line, desk: Desk) -> Line:
        return desk.gestures.skip(line, self.direction, self.call, self.kind == "skip")


class Headway(_OfLine):
    kind: Literal["headway"]
    headway: Minutes

    def edited(self, line: Line, desk: Desk) -> Line:
        return line.with_frequency(60 / self.headway)


class Drop(_OfLine):
    """A line that rests is dropped in this period alone."""

    kind: Literal["drop", "rest"]

    def edited(self, line: Line, desk: Desk) -> Line | None:
        return dropped(line)


class Rename(_OfLine):
    kind: Literal["rename"]
    name: Name

    def edited(self, line: Line, desk: Desk) -> Line:
        if line.fixed:
            raise EditError("a fixed line keeps its name", "Rename it in the city's lines.csv")
        if self.name != line.name and any(self.name == other.name for other in (*desk.lines, *desk.others)):
            raise EditError(f"there is a line {quoted(self.name)} already", "Choose another name")
        return replace(line, name=self.name)


class Restore(BaseModel):
    """Today's line `was`, in place of `line`, or with None beside the others."""

    kind: Literal["restore"]
    was: str
    line: str | None = None

    def swap(self, desk: Desk) -> Swap:
        if self.was != self.line and line_named((*desk.lines, *desk.others), self.was):
            raise EditError(f"there is a line {quoted(self.was)} already", "Rename that one first")
        today = desk._replace(lines=desk.city.lines).find(self.was)
        return Swap(None if self.line is None else desk.find(self.line), today)


class Run(BaseModel):
    """A line of another period runs in this one too."""

    kind: Literal["run"]
    line: str

    def swap(self, desk: Desk) -> Swap:
        if line_named(desk.lines, self.line):
            raise EditError(f"line {quoted(self.line)} runs already", "Reload the page")
        return Swap(None, timed_for(desk.city, desk._replace(lines=desk.others).find(self.line)))


LineEdit = Run | Draw | Drag | MoveEnd | Skip | Headway | Drop | Rename | Restore


class Step(BaseModel):
    kind: Literal["undo", "redo"]


class Take(BaseModel):
    """Some `proposals` of the search with this number."""

    kind: Literal["take"]
    search: int
    proposals: list[Position]


_VERBS = {
    "draw": "draw line",
    "drag": "move line",
    "end": "move an end of line",
    "skip": "skip a stop of line",
    "call": "put back a stop of line",
    "headway": "change the headway of line",
    "drop": "drop line",
    "rest": "rest line",
    "run": "run line",
    "rename": "rename line",
    "restore": "bring back today's line",
}


def in_words(edit: LineEdit, swap: Swap) -> str:
    """What follows "Undo"."""
    line = swap.new or swap.old
    assert line
    return f"{_VERBS[edit.kind]} {line.name}"
