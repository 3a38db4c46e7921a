"""Scenarios on disk: a folder for each, which is a plan that every command reads."""

from __future__ import annotations

import hashlib
import json
import os
import threading
from collections import deque
from contextlib import ExitStack, suppress
from itertools import count
from pathlib import Path
from typing import NamedTuple

from pydantic import BaseModel, ValidationError

from tndp.errors import TndpError, quoted
from tndp.io.atomic import atomic_path, write_text
from tndp.io.native.day import PLAN_FILE
from tndp.io.native.lines import read_lines, write_lines
from tndp.model import Line
from tndp.model.day import Day
from tndp.network.sketch.request import plain

ABOUT = "scenario.json"
UNDO_STEPS = 500

Lines = tuple[Line, ...]
"""The bus lines and the fixed ones."""
Plans = tuple[Lines, ...]
"""Those of each period."""


class Conflict(TndpError):
    """A request was made for a state that has passed."""


class About(BaseModel):
    """`locked` lines are left alone by the search. `start` is a checksum of the plan that it began as."""

    name: str
    locked: list[str] = []
    start: str = ""


class Version(NamedTuple):
    """A state of a scenario, and the edit that `led` to it. `revision` is a checksum of its files."""

    plans: Plans
    led: str
    revision: str = ""


class Draft:
    """One scenario, with the steps that undo and redo it. Hold `lock` from `current` to a change."""

    def __init__(self, folder: Path, day: Day) -> None:
        self.folder, self._day, self.lock = folder, day, threading.RLock()
        self.past: deque[Version] = deque(maxlen=UNDO_STEPS)
        self.future: list[Version] = []
        self.now = self._read("")

    def current(self, revision: str | None = None) -> Version:
        """What the files hold, which must be `revision`. Another program's change becomes a step."""
        with self.lock:
            if self._checksum() != self.now.revision:
                self._step(self._read("change the file in another program"))
            if revision not in (None, self.now.revision):
                raise Conflict(
                    "This scenario was changed in another tab or program, so your last edit was not made."
                    " You now see it as it is saved."
                )
            return self.now

    def change(self, plans: Plans, what: str) -> None:
        """Save an edit. If that fails, nothing has changed."""
        if plans != self.now.plans:
            self._step(self._saved(Version(plans, what)))

    def undo(self) -> None:
        if self.past:
            was, self.now = self.now, self._saved(self.past[-1])
            self.past.pop()
            self.future.append(was)

    def redo(self) -> None:
        if self.future:
            was, self.now = self.now, self._saved(self.future[-1])
            self.future.pop()
            self.past.append(was)

    @property
    def about(self) -> About:
        return _about(self.folder)

    def describe(self, **changes: object) -> None:
        """Change what `about` holds."""
        _write_about(self.folder, self.about.model_copy(update=changes))

    def _step(self, version: Version) -> None:
        self.past.append(self.now)
        self.now, self.future = version, []

    def _saved(self, version: Version) -> Version:
        _write_plans(self.folder, self._day, version.plans, self.now.plans)
        return version._replace(revision=self._checksum())

    def _read(self, led: str) -> Version:
        revision, plans = self._checksum(), []
        for file, today in zip(_files(self.folder, self._day), self._day.instances, strict=True):
            # As for every command, the city's fixed lines run unless the file says otherwise.
            city, buses = today._with_plan(read_lines(file, today))
            plans.append((*buses, *city.fixed_lines))
        return Version(tuple(plans), led, revision)

    def _checksum(self) -> str:
        return _checksum(b"".join(file.read_bytes() for file in _files(self.folder, self._day)))


class Store:
    """The scenarios in `folder`. Each is known by its key, the name of its own folder."""

    def __init__(self, folder: Path, day: Day) -> None:
        self.folder, self._day = folder, day
        self._drafts: dict[str, Draft] = {}
        self._lock = threading.RLock()

    def names(self) -> dict[str, str]:
        """By key, the last to be saved first."""
        return {key: _about(self.folder / key).name for key in self._keys()}

    def draft(self, key: str) -> Draft:
        with self._lock:
            if key not in self._keys():
                self._drafts.pop(key, None)
                raise TndpError(f"There is no scenario {quoted(key)} in {self.folder}. Choose another.")
            if key not in self._drafts:
                self._drafts[key] = Draft(self.folder / key, self._day)
            return self._drafts[key]

    def create(self, name: str, plans: Plans, locked: list[str] | None = None, start: str = "") -> str:
        """A new scenario, in a new folder. A name that is taken gets a number."""
        with self._lock:
            taken = self.names().values()
            name = next(x for n in count(1) if (x := f"{name} {n}" if n > 1 else name) not in taken)
            stem = plain(name).replace(" ", "-")[:40] or "scenario"
            folders = (self.folder / (f"{stem}-{n}" if n > 1 else stem) for n in count(1))
            folder = next(each for each in folders if not os.path.lexists(each))
            _write_plans(folder, self._day, plans, ())
            _write_about(folder, About(name=name, locked=locked or [], start=start))
            return folder.name

    def starting_from(self, name: str, plans: Plans) -> str:
        """The scenario that began as this plan, so that the same command finds its edits again."""
        start = _checksum(repr(plans).encode())
        begun = (key for key in self._keys() if _about(self.folder / key).start == start)
        return next(begun, None) or self.create(name, plans, start=start)

    def _keys(self) -> list[str]:
        """Only folders that the editor made, and none with a link, which could lead anywhere."""
        saved = {}
        for about in self.folder.glob(f"*/{ABOUT}"):
            files = _files(about.parent, self._day)
            paths = {about, about.parent, *files, *(file.parent for file in files)}
            with suppress(FileNotFoundError):
                if not any(map(Path.is_symlink, paths)):
                    saved[about.parent.name] = max(file.stat().st_mtime_ns for file in files)
        return sorted(saved, key=saved.__getitem__, reverse=True)


def _files(folder: Path, day: Day) -> list[Path]:
    return [folder / period.name / PLAN_FILE for period in day.periods]


def _write_plans(folder: Path, day: Day, plans: Plans, there: Plans) -> None:
    """Those that differ from what is `there`. No file is replaced until all are written."""
    with ExitStack() as files:
        for at, file in enumerate(_files(folder, day)):
            if not there or plans[at] != there[at]:
                write_lines(plans[at], day.instances[at], files.enter_context(atomic_path(file)))


def _checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]


def _about(folder: Path) -> About:
    """A file that cannot be read must not lock the planner out of the plan."""
    try:
        return About.model_validate_json((folder / ABOUT).read_text("utf-8-sig", "replace"))
    except ValidationError:
        return About(name=folder.name)


def _write_about(folder: Path, about: About) -> None:
    write_text(folder / ABOUT, json.dumps(about.model_dump(), indent=2, ensure_ascii=False) + "\n")
