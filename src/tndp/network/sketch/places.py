"""Find the stops that a planner names, by id or by name."""

from __future__ import annotations

import difflib
import re
from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from scipy.cluster.hierarchy import fclusterdata

from tndp.errors import quoted, some
from tndp.model import Instance
from tndp.network.sketch.request import EditError, plain

# Stops of one name within this span are the two sides of a street, or the bays of a station.
_ONE_PLACE_KM = 0.5
_CANDIDATES_SHOWN = 12
_SEPARATOR = re.compile(r"(-+>|[>;|→\n])")
# These also stand within names, so they separate only if every part is then a stop.
_WEAK_SEPARATORS = (r",", r"\s[-–]\s", r"\s+")


@dataclass(frozen=True)
class Place:
    """The nodes that one id or name stands for."""

    label: str
    nodes: tuple[int, ...]


def stop_label(instance: Instance, node: int) -> str:
    """A node in a sentence."""
    name, stop = instance.nodes.names[node], instance.nodes.ids[node]
    return f"{name} ({stop})" if name and name != stop else stop


class Gazetteer:
    """A city's stops by id and name, those merged into another's node included. An id goes before a name."""

    def __init__(self, instance: Instance) -> None:
        self._instance, nodes, merged = instance, instance.nodes, instance.merged_stops
        self._ids = {stop.id: stop.node for stop in merged} | nodes.index
        self._named: dict[str, set[int]] = defaultdict(set)
        self._spelling: dict[str, str] = {}
        self._spelt: dict[str, set[int]] = defaultdict(set)
        for node, name in [*enumerate(nodes.names), *((stop.node, stop.name) for stop in merged)]:
            if key := plain(name):
                self._named[key].add(node)
                self._spelt[name.casefold()].add(node)
                self._spelling.setdefault(key, name)

    def places(self, cells: tuple[str, ...]) -> list[Place]:
        """The places in the cells, in order. One error tells of all that are unknown or ambiguous."""
        found, errors = [], {}
        for text in (text for cell in cells for text in self._split(cell)):
            try:
                found.append(self._place(text))
            except EditError as error:
                errors[text] = error
        if errors:
            *others, last = errors.values()
            raise EditError("\n  ".join([*map(str, others), last.problem]), last.remedy)
        return found

    def _knows(self, text: str) -> bool:
        return text in self._ids or plain(text) in self._named

    def _split(self, cell: str) -> list[str]:
        pieces, texts = _SEPARATOR.split(cell), []
        while pieces:
            # A name may hold a separator: take the longest run of pieces that spells one to the letter.
            runs = (n for n in range(len(pieces), 1, -2) if self._spells("".join(pieces[:n]).strip()))
            taken = next(runs, 1)
            texts += self._split_further("".join(pieces[:taken]).strip())
            pieces = pieces[taken + 1 :]
        return texts

    def _spells(self, text: str) -> bool:
        return text in self._ids or self._spelling.get(plain(text), "\0").casefold() == text.casefold()

    def _split_further(self, text: str) -> list[str]:
        if text and not self._knows(text):
            for separator in _WEAK_SEPARATORS:
                parts = [part.strip() for part in re.split(separator, text) if part.strip()]
                # Words of a misspelt name may each be a stop's name, so spaces separate only ids.
                if all(map(self._ids.__contains__ if separator == r"\s+" else self._knows, parts)):
                    return parts
        return [text] if text else []

    def _place(self, text: str) -> Place:
        if not self._knows(text) and text.removesuffix(".0") in self._ids:
            text = text.removesuffix(".0")
        if text in self._ids:
            return Place(stop_label(self._instance, self._ids[text]), (self._ids[text],))
        key = plain(text)
        if key not in self._named:
            raise EditError(f"no stop has the id or name {quoted(text)}{self._suggestions(text)}", _CHECK)
        candidates = self._apart(self._named[key])
        if len(candidates) == 1:
            return Place(self._spelling[key], tuple(candidates[0].tolist()))
        # Names that differ only in an accent or a stroke are told apart by their spelling.
        spelt = [found for found in candidates if self._spelt[text.casefold()].intersection(found.tolist())]
        if len(spelt) == 1 and not text.isascii():
            return Place(text, tuple(spelt[0].tolist()))
        shown = [self._describe(found, key) for found in candidates[:_CANDIDATES_SHOWN]]
        more = [f"and {len(candidates) - len(shown)} more"] * (len(candidates) > len(shown))
        problem = f"{quoted(text)} is the name of {len(candidates)} places:"
        raise EditError("\n  ".join([problem, *shown, *more]), "Write the id of the one that you mean")

    def _apart(self, named: set[int]) -> list[np.ndarray]:
        """The nodes of one name, in a group for each place."""
        nodes = np.array(sorted(named))
        if len(nodes) == 1:
            return [nodes]
        cluster = fclusterdata(self._instance.nodes.xy[nodes], _ONE_PLACE_KM, "distance", method="complete")
        return [nodes[cluster == number] for number in dict.fromkeys(cluster.tolist())]

    def _suggestions(self, text: str) -> str:
        key = plain(text)
        ids = [stop for stop in self._ids if stop.casefold().lstrip("0") == text.casefold().lstrip("0")]
        holding = sorted((name for name in self._named if key and key in name), key=len)
        names = holding or difflib.get_close_matches(key, self._named, 5, 0.75)
        close = ids + [self._spelling[name] for name in names]
        return f"; close to it: {some(close)}" if close else ""

    def _describe(self, found: np.ndarray, key: str) -> str:
        """Enough to recognise a place: where it is, what is next to it and what calls there."""
        nodes, here = self._instance.nodes, set(found.tolist())
        x, y = nodes.coordinates[found[0]]
        text = f"id {nodes.ids[found[0]]}, at " + (
            f"{y:.4f}, {x:.4f}" if nodes.geographic else f"{x:g}, {y:g}"
        )
        runs = [(line.name, d.stops) for line in self._instance.lines for d in line.directions]
        calling = list(dict.fromkeys(name for name, stops in runs if here.intersection(stops)))
        served = np.unique([stop for _, stops in runs for stop in stops]).astype(int)
        by_distance = served[np.argsort(np.hypot(*(nodes.xy[served] - nodes.xy[found[0]]).T), kind="stable")]
        if other := next((nodes.names[n] for n in by_distance if plain(nodes.names[n]) not in ("", key)), ""):
            text += f", near {other}"
        return f"{text}, on {some(calling, 4)}" if calling else text


_CHECK = "Look it up in nodes.csv, and put > between stops"
