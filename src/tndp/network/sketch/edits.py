"""Apply a planner's edits to today's lines, one by one, and say what each came to."""

from __future__ import annotations

import difflib
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from itertools import pairwise

from tndp.errors import quoted, some
from tndp.model import Direction, Instance, Line
from tndp.model.lines import route_name, routes_of
from tndp.network.sketch.places import Gazetteer, Place, stop_label
from tndp.network.sketch.request import Edit, EditError
from tndp.network.sketch.routing import Paths, Router
from tndp.network.sketch.through import ThroughRuns
from tndp.network.timing import retimed


class Sketch:
    """Today's lines, as the rows so far have left them. Edits take the same streets as in a `guide`."""

    def __init__(self, instance: Instance, guide: Sketch | None = None) -> None:
        self._instance, self._guide = instance, guide
        self.lines = {line.name: line for line in instance.lines}
        self.notes: list[str] = []
        self._timed: dict[str, float] = {}
        self._through = ThroughRuns(instance, self.lines)
        self._main: dict[str, str] = {}
        self._parted: dict[str, str] = {}

    @cached_property
    def _router(self) -> Router:
        return self._guide._router if self._guide else Router(self._instance)

    @cached_property
    def _gazetteer(self) -> Gazetteer:
        return self._guide._gazetteer if self._guide else Gazetteer(self._instance)

    def apply(self, edit: Edit) -> None:
        if edit.action != "add":
            edit = self._of_whole_route(edit)
        action = edit.action or self._implied(edit)
        if action == "drop":
            self._drop(edit)
        elif action == "add":
            self._add(edit)
        elif action == "headway":
            if edit.frequency is None:
                raise EditError("`headway` is empty", "Give the minutes between buses")
            if edit.stops:
                remedy = "Empty `stops`, or write `reroute`, `divert` or `extend`, which take a headway too"
                raise EditError("a change of headway has no use for stops", remedy)
            self._set_headway(self._find(edit.line), edit.frequency)
        else:
            self._change_route(action, edit)

    def finish(self) -> tuple[Line, ...]:
        """All lines, with the through runs that the edits have left."""
        self._through.join()
        if ended := [name for name in self._parted if name not in self.lines and "+" in name]:
            self.notes.append(f"Buses no longer run through as {', '.join(ended)}.")
        return tuple(self.lines.values())

    def rest(self, lines: Sequence[Line]) -> None:
        """Keep these with no buses, so that later edits still change their routes."""
        for line in lines:
            self.lines[line.name] = line.with_frequency(0)
            self._timed.pop(line.name, None)

    def named(self, name: str) -> list[Line]:
        """The lines that an edit of this name may change: one, with its variants and through runs."""
        found = self._matches(name.removesuffix("~1"), self._through.routes)
        return [line for line in self.lines.values() if {line.name, *routes_of(line.name)} & set(found)]

    def _of_whole_route(self, edit: Edit) -> Edit:
        """A route's name also stands for its part of a line such as `45+75`."""
        found = self._matches(edit.line, self._through.routes)
        if len(found) != 1:
            return edit
        route = found[0]
        if parted := self._through.take_apart(route):
            self._parted |= dict.fromkeys(parted, route)
            self.notes.append(
                f"Route {route} also runs as a part of {', '.join(parted)}, and is changed there too. "
                "The other routes keep their buses."
            )
        if any(route in routes_of(name)[1:] for name in self._parted):
            self._main.setdefault(route, self._through.main_line(route))
        if left := [name for name in self.lines if route in routes_of(name)[1:]]:
            self.notes.append(
                f"Line {', '.join(left)} stays as it is, though it may run partly as route {route}: nothing "
                "says where. Give it a row of its own, or import the feed again."
            )
        return replace(edit, line=self._main.get(route, edit.line)) if edit.action != "drop" else edit

    def _implied(self, edit: Edit) -> str:
        if edit.frequency and not edit.stops:
            return "headway"
        if edit.frequency and not self._matches(edit.line):
            return "add"
        problem = "`action` is empty" + ("" if edit.frequency else ", and there is no headway")
        raise EditError(problem, "Write drop, headway, add, reroute, divert or extend")

    def _matches(self, name: str, more: Sequence[str] = ()) -> list[str]:
        """Programs turn `075` into `75` or `75.0`, so those find it if no line has them to the letter."""
        rules = (str, _as_seen, lambda text: _as_seen(text).lstrip("0").removesuffix(".0"))
        names = dict.fromkeys([*self.lines, *more])
        return next(filter(None, ([n for n in names if rule(n) == rule(name)] for rule in rules)), [])

    def _find(self, name: str) -> Line:
        found = self._matches(name) or self._matches(name.removesuffix("~1"))
        if len(found) == 1:
            if padded := [other for other in self.lines if other != found[0] == other.lstrip("0")]:
                self.notes.append(f"The table says {name}, not {padded[0]}: check that no zero was lost.")
            return self.lines[found[0]]
        if not found and name in self._parted:
            problem = f"an earlier row changes route {quoted(self._parted[name])}, a part of {quoted(name)}"
            raise EditError(problem, "Name each of its routes in a row of its own")
        if not found and any(line.name == name for line in self._instance.lines):
            raise EditError(f"an earlier row drops line {quoted(name)}", "Remove one of the rows")
        joined = [known for known in self.lines if name in re.split("[/+:]", known)]
        close = found or joined or difflib.get_close_matches(name, self.lines, 5, 0.7)
        problem = f"there is no line {quoted(name)}" + (f"; close to it: {some(close)}" if close else "")
        raise EditError(problem, "Name one line as in the instance's lines.csv, or write `add` for a new one")

    def _variants(self, line: Line) -> list[str]:
        return [name for name in self.lines if re.fullmatch(re.escape(line.name) + r"~\d+", name)]

    def _drop(self, edit: Edit) -> None:
        if edit.stops:
            remedy = "Empty `stops` to drop it all, or write `reroute` with the stops of the part that stays"
            raise EditError("`drop` removes a whole line, and has no use for stops", remedy)
        line = self._find(edit.line)
        variants = [] if edit.line.endswith("~1") else self._variants(line)
        for name in (line.name, *variants):
            del self.lines[name]
        also = f", with its variants {', '.join(variants)}" if variants else ""
        self.notes.append(f"Line {line.name} is dropped{also}.")

    def _set_headway(self, line: Line, frequency: float) -> None:
        if self._timed.setdefault(line.name, frequency) != frequency:
            raise EditError(
                f"an earlier row gives line {quoted(line.name)} another headway", "Keep one of them"
            )
        new = self.lines[line.name] = line.with_frequency(frequency)
        self.notes.append(f"Line {line.name} runs {_every(new)}; it ran {_every(line)}.{self._others(line)}")

    def _others(self, line: Line) -> str:
        variants = self._variants(line)
        if line.name in self._main.values():
            variants = [x for x in self.lines if x != line.name and route_name(x) == route_name(line.name)]
        return f" This row leaves its variants {', '.join(variants)} as they are." if variants else ""

    def _add(self, edit: Edit) -> None:
        name = " ".join(edit.line.split())
        if name in self.lines:
            remedy = "Give the new line another name, or write `reroute` to change that one"
            raise EditError(f"there is a line {quoted(edit.line)} already", remedy)
        if edit.frequency is None:
            raise EditError("a new line has no `headway`", "Give the minutes between buses")
        places = self._places(edit)
        line = along(self._instance, Line(name, ()), self._router.route(places)).with_frequency(
            edit.frequency
        )
        self.lines[line.name], self._timed[line.name] = line, edit.frequency
        self.notes.append(f"Line {line.name} is new: {self._describe(line)}, {_every(line)}.")
        self._note_the_way(line, places)

    def _change_route(self, action: str, edit: Edit) -> None:
        today, places = self._find(edit.line), self._places(edit)
        if today.fixed:
            remedy = "Change its headway or drop it here; give another route in a lines.csv"
            raise EditError(
                f"{quoted(today.name)} is a fixed line, which does not follow the streets", remedy
            )
        before = {stop for direction in today.directions for stop in direction.stops}
        if action == "extend":
            paths = self._router.extend(places, today)
        elif action == "divert" or len(places) == 1:
            paths = self._router.divert(places, today)
        elif all(self._router.km_to(place, list(before)).min() > 0.15 for place in places):
            remedy = "List the whole route from end to end, or write `divert` to go by way of these stops"
            raise EditError(f"none of the stops is on line {quoted(today.name)}", remedy)
        else:
            paths = self._router.route(places, today)
        line = self.lines[today.name] = along(self._instance, today, paths)
        lost = before.difference(*paths)
        self.notes.append(
            f"Line {line.name} now has {self._describe(line)}; it had {_km(today):.1f} km. "
            f"It leaves {len(lost)} of its {len(before)} stops.{self._others(line)}"
        )
        self._note_the_way(line, places, today)
        if edit.frequency:
            self._set_headway(line, edit.frequency)

    def _places(self, edit: Edit) -> list[Place]:
        if places := self._gazetteer.places(edit.stops):
            return places
        raise EditError("`stops` is empty", "List a few stops by id or name, with > between them")

    def _describe(self, line: Line) -> str:
        out = line.directions[0]
        start, end = (stop_label(self._instance, out.stops[at]) for at in (0, -1))
        ends = f"from {start} to {end}" + (" and back" if len(line.directions) > 1 else "")
        minutes = sum(direction.duration for direction in line.directions)
        return f"{_km(line):.1f} km and {minutes:.0f} minutes {ends}"

    def _note_the_way(self, line: Line, places: Sequence[Place], today: Line | None = None) -> None:
        """What the streets forced on the line, which the planner should check."""
        for place in places:
            km = [self._router.km_to(place, direction.stops).min() for direction in line.directions]
            if max(km) > 0.15:
                ways = "one direction" if min(km) <= 0.15 else "it"
                self.notes.append(
                    f"Line {line.name}: {ways} passes {max(km) * 1000:.0f} m from {place.label}."
                )
        known = _turns(today) if today else []
        if turns := [stop_label(self._instance, stop) for stop in _turns(line) if stop not in known]:
            self.notes.append(f"Line {line.name} turns back at {', '.join(turns)}: check that a bus can.")


def along(instance: Instance, today: Line, paths: Paths) -> Line:
    """Each path takes the frequency of today's direction that it is most like."""
    if min(map(len, paths)) < 2:
        raise EditError("the stops are too close together for a line", "Name ends that are further apart")
    likeness = [[len(set(pairwise(p)) & set(pairwise(d.stops))) for d in today.directions] for p in paths]
    directions = []
    for number, (stops, shared) in enumerate(zip(paths, likeness, strict=True)):
        like = today.directions[shared.index(max(shared))] if shared else Direction((), (), ())
        run = like if stops == like.stops else retimed(instance.links, stops, like)
        directions.append(replace(run, label=str(number)))
    return replace(today, directions=tuple(directions))


def _as_seen(name: str) -> str:
    """Pasted text has no-break spaces and separate accents, which nobody can see."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def _turns(line: Line) -> list[int]:
    triples = (zip(d.stops, d.stops[1:], d.stops[2:], strict=False) for d in line.directions)
    return list(dict.fromkeys(b for calls in triples for a, b, c in calls if a == c))


def _km(line: Line) -> float:
    return sum(direction.length for direction in line.directions)


def _every(line: Line) -> str:
    headways = dict.fromkeys(f"{60 / d.frequency:.3g}" for d in line.directions if d.frequency)
    return f"every {' and '.join(headways)} minutes" if headways else "no buses"
