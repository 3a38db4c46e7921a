"""All that the page may ask of one city. It knows nothing of HTTP."""

from __future__ import annotations

import threading
from itertools import count
from pathlib import Path
from typing import NamedTuple

from tndp.errors import TndpError
from tndp.model.config import Config
from tndp.model.day import Day
from tndp.network.sketch.gestures import Gestures
from tndp.scenario.scenario import Scenario
from tndp.web.edits import Desk, LineEdit, Rename, Step, Take, in_words
from tndp.web.exports import Kind, export_lines, export_page
from tndp.web.figures import Check, Figures
from tndp.web.proposals import with_proposals
from tndp.web.searches import Job, Question, Task
from tndp.web.store import Conflict, Draft, Lines, Plans, Store
from tndp.web.swaps import through_the_day
from tndp.web.views import Json, changes_view, city_view, day_needs, line_view


class View(NamedTuple):
    """What a page shows: a `period` of the scenario `key` at its `revision`, beside the scenario `against`.

    If `against` is empty, that is today's network.
    """

    key: str
    period: int = 0
    revision: str = ""
    against: str = ""


class Editor:
    """Any thread may call it. A lone instance is a day of one period."""

    def __init__(self, day: Day, config: Config, folder: Path) -> None:
        self.day, self._config, self.store = day, config, Store(folder, day)
        self.view, self._gestures = city_view(day, config), [Gestures(city) for city in day.instances]
        self._figures: dict[int, Figures] = {}
        self._jobs: dict[str, Job] = {}
        self._numbers, self._searching, self._loading = count(1), threading.Lock(), threading.Lock()
        self.figures_of(0)

    def figures_of(self, period: int) -> Figures:
        """A period is laid out and assigned when it is first shown."""
        with self._loading:
            if period not in self._figures:
                self._figures[period] = Figures(Scenario(self.day.instances[period], self._config))
            return self._figures[period]

    def create(self, name: str, copy: str) -> str:
        """A new scenario, as a copy of another or of today's network."""
        if not copy:
            return self.store.create(name, tuple((*x.existing, *x.fixed_lines) for x in self.day.instances))
        draft = self.store.draft(copy)
        return self.store.create(name, draft.current().plans, draft.about.locked)

    def state(self, view: View) -> Json:
        draft = self._draft(view)
        with draft.lock:
            draft.current()
            return self._state(draft, view.period, ())

    def describe(self, key: str, name: str | None, locks: dict[str, bool]) -> Json:
        """Rename a scenario, or lock and unlock lines."""
        draft = self.store.draft(key)
        with draft.lock:
            about = draft.about
            if name != about.name and name in self.store.names().values():
                raise TndpError("There is a scenario of that name already. Choose another.")
            locked = dict.fromkeys(about.locked, True) | locks
            draft.describe(name=name or about.name, locked=[line for line in locked if locked[line]])
            return draft.about.model_dump()

    def preview(self, view: View, edit: LineEdit) -> Json | None:
        """The line as an edit would leave it. Nothing is saved."""
        line = edit.swap(self._desk(self._draft(view).now.plans, view.period)).new
        return line_view(line, self._config.model) if line else None

    def edit(self, view: View, edit: LineEdit | Step | Take) -> Json:
        """Make and save an edit, if the page is up to date. The answer holds only the lines that changed."""
        draft, period = self._draft(view), view.period
        with draft.lock:
            plans = draft.current(view.revision).plans
            if isinstance(edit, Step):
                draft.undo() if edit.kind == "undo" else draft.redo()
            elif isinstance(edit, Take):
                if not (job := self._jobs.get(view.key)) or job.number != edit.search:
                    raise Conflict("Those proposals were closed in another tab. Search again.")
                taken = (each for at, each in enumerate(job.proposals) if at in edit.proposals)
                draft.change(with_proposals(plans, taken), "take the search's changes")
            else:
                swap = edit.swap(self._desk(plans, period))
                draft.change(through_the_day(self.day, plans, period, swap, edit.kind), in_words(edit, swap))
                if isinstance(edit, Rename) and edit.line in draft.about.locked:
                    # Both names, so that the lock also holds after an undo.
                    self.describe(view.key, None, {edit.name: True})
            return self._state(draft, period, plans[period])

    def figures(self, view: View) -> Json:
        wanted = self._to_assign(view)
        return self.figures_of(view.period).of(*wanted)

    def reach(self, view: View, node: int) -> Json:
        wanted = self._to_assign(view)
        return self.figures_of(view.period).reach(self._known(node), *wanted)

    def export(self, view: View, kind: Kind) -> tuple[Path, list[str]]:
        """The file, and notes on it."""
        draft = self._draft(view)
        if kind != "page":
            return export_lines(kind, self.day, draft.current().plans, self._config.model, draft.folder)
        drafts = [draft, *([self.store.draft(view.against)] if view.against else [])]
        sides, found = [(each.current().plans, each.about.name) for each in drafts], []
        for period in range(len(self.day.periods)):
            scenario = self.figures_of(period).scenario
            found.append(
                scenario.compare(*(scenario.alternative(plans[period], name) for plans, name in sides))
            )
        return export_page(self.day, found, draft.folder), []

    def start_search(self, view: View, task: Task, node: int) -> Json | None:
        """One at a time, as each takes every core."""
        draft = self._draft(view)
        with self._searching:
            if any(job.running for job in self._jobs.values()):
                raise TndpError("A search is running already. Stop it, or wait until it ends.")
            question = Question(task, draft.current().plans, draft.about.locked, self._known(node))
            self._jobs[view.key] = Job(next(self._numbers), self.day, self._config, question, self._minutes)
        return self.search(view)

    def search(self, view: View) -> Json | None:
        """The scenario's last search."""
        job = self._jobs.get(view.key)
        return job.view(self._draft(view).now.plans, view.period) if job else None

    def end_search(self, view: View) -> Json | None:
        """Stop one that runs, and forget one that has ended."""
        with self._searching:
            if (job := self._jobs.get(view.key)) and job.running:
                job.stop()
            else:
                self._jobs.pop(view.key, None)
        return self.search(view)

    def _minutes(self, plans: Plans) -> float:
        """The generalised cost of all the day's trips."""
        return sum(hours * self.figures_of(at).minutes(plans[at]) for at, hours in enumerate(self.day.hours))

    def _draft(self, view: View) -> Draft:
        if view.period >= len(self.day.periods):
            raise TndpError("The city has no such period. Reload the page.")
        return self.store.draft(view.key)

    def _desk(self, plans: Plans, period: int) -> Desk:
        others = tuple(line for at, lines in enumerate(plans) if at != period for line in lines)
        return Desk(plans[period], self.day.instances[period], self._gestures[period], others)

    def _to_assign(self, view: View) -> tuple[Lines, Lines | None, Check]:
        """The work is given up as soon as another edit is saved."""
        draft = self._draft(view)

        def check() -> None:
            if draft.now.revision != view.revision:
                raise Conflict("There is a later edit.")

        other = self.store.draft(view.against).current().plans[view.period] if view.against else None
        return draft.current(view.revision).plans[view.period], other, check

    def _known(self, node: int) -> int:
        if node >= len(self.day.instances[0].nodes.ids):
            raise TndpError("The city has no such stop. Reload the page.")
        return node

    def _state(self, draft: Draft, period: int, known: Lines) -> Json:
        now, had, model = draft.now, set(map(id, known)), self._config.model
        desk = self._desk(now.plans, period)
        names = [line.name for line in desk.lines]
        return draft.about.model_dump() | {
            "revision": now.revision,
            "period": period,
            "folder": str(draft.folder),
            "names": names,
            "lines": [line_view(line, model) for line in desk.lines if id(line) not in had],
            "resting": sorted({line.name for line in desk.others}.difference(names)),
            "changes": changes_view(desk.city.lines, desk.lines),
            "needs": day_needs(self.day, now.plans, model),
            "undo": now.led if draft.past else None,
            "redo": draft.future[-1].led if draft.future else None,
        }
