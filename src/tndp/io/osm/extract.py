"""The highways of an OpenStreetMap file, which may be in any order and hold an editor's changes."""

from __future__ import annotations

import bz2
import codecs
import gzip
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any
from xml.parsers import expat

from tndp.io.geo import geo_library

Place = tuple[float, float]

_XML: dict[str, Any] = {"osm": open, "osm.gz": gzip.open, "osm.bz2": bz2.open}
_STARTS = {
    b"\x1f\x8b": "osm.gz",
    b"BZh": "osm.bz2",
    **dict.fromkeys((b"<", codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "osm"),
}
UNREADABLE = (RuntimeError, ValueError, OSError, EOFError, expat.ExpatError)


class Extract:
    """`obstacles` has the tags of the nodes that are barriers or height limits, by id."""

    def __init__(self, path: Path) -> None:
        self._osmium = osmium = geo_library("osmium", "Reading OpenStreetMap")
        self._path, self._format = path, _format_of(path)
        self._deleted = _deleted_in_editor(path, self._format)
        self._locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
        self._locations.ignore_errors()
        # Nodes get a pass of their own, as they may follow their ways.
        nodes = self._read(osmium.osm.NODE, self._locations, osmium.filter.KeyFilter("barrier", "maxheight"))
        self.obstacles = {node.id: dict(node.tags) for node in nodes if self._exists("node", node)}

    def highways(self) -> Iterator[tuple[Any, list[tuple[int, Place | None]]]]:
        """Each way's tags, valid until the next, and its nodes. One that the file lacks has no place."""
        kind, filters = self._osmium.osm.WAY, [self._osmium.filter.KeyFilter("highway")]
        placed = (node.location.valid() for way in self._read(kind, *filters) for node in way.nodes)
        # Overpass's `out geom` puts the places in the ways themselves.
        if not next(placed, False):
            filters.append(self._locations)
        for way in self._read(kind, *filters):
            if self._exists("way", way):
                yield way.tags, [(node.ref, self._place(node)) for node in way.nodes]

    def _read(self, kind: Any, *filters: Any) -> Any:
        objects = self._osmium.FileProcessor(self._osmium.io.File(str(self._path), self._format), kind)
        for step in filters:
            objects = objects.with_filter(step)
        return objects

    def _exists(self, kind: str, item: Any) -> bool:
        return item.visible and (kind, str(item.id)) not in self._deleted

    def _place(self, node: Any) -> Place | None:
        location = node.location
        if location.valid():
            return location.lon, location.lat
        return self._new_nodes.get(node.ref) if node.ref < 0 else None

    @cached_property
    def _new_nodes(self) -> dict[int, Place]:
        """An editor gives negative ids to what is not uploaded yet, and osmium's index drops those."""
        nodes = self._read(self._osmium.osm.NODE)
        return {node.id: (node.lon, node.lat) for node in nodes if node.id < 0 and node.location.valid()}


def _format_of(path: Path) -> str:
    """By the first bytes, as downloads have any name. Empty if osmium is to go by the name."""
    with path.open("rb") as file:
        start = file.read(64)
    if b"OSMHeader" in start:
        return "pbf"
    if {".opl", ".o5m"} & set(path.suffixes):
        return ""
    return next((name for mark, name in _STARTS.items() if start.lstrip().startswith(mark)), "")


def _deleted_in_editor(path: Path, file_format: str) -> set[tuple[str, str]]:
    """JOSM keeps what was deleted in the file, with a mark that osmium does not read."""
    deleted = set()

    def note(kind: str, attributes: dict[str, str]) -> None:
        if attributes.get("action") == "delete":
            deleted.add((kind, attributes.get("id", "")))

    if file_format in _XML:
        parser = expat.ParserCreate()
        parser.StartElementHandler = note
        with _XML[file_format](path, "rb") as file:
            parser.ParseFile(file)
    return deleted
