"""A search from a scenario, in a thread of its own."""

from __future__ import annotations

import threading
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from tndp.errors import TndpError
from tndp.io.native.config_file import with_design
from tndp.measures.resources import Resources
from tndp.model import Line
from tndp.model.config import Config
from tndp.model.day import Day
from tndp.redesign.constraints.base import NoDesign
from tndp.redesign.naming import named
from tndp.redesign.periods import runs
from tndp.redesign.search import Redesign
from tndp.redesign.settings import DEFAULT_SEARCH
from tndp.redesign.solve import find_day_design
from tndp.runner.progress import Search
from tndp.web.proposals import Proposal, calls_of, proposals_from, with_proposals
from tndp.web.store import Plans
from tndp.web.views import Json, day_needs, line_view

Task = Literal["headways", "near", "network"]

# Near a place, the lines that pass within the first distance may change. They must change within the second.
_NEAR_LINES_KM, _NEAR_CHANGE_KM = 0.5, 1.5
_FEWEST_LINES, _MOST_LINES, _NEAR_MOVES = 2, 12, 3000
_MOST_SCORED, _FEW = 12, 5
# Each change near a place is assigned alone afterwards, so no extra rounds go into a feasible whole.
# A round assigns the whole city, and draws `few_lines` moves. Large rounds keep the wait short.
_NEAR_SEARCH = DEFAULT_SEARCH.model_copy(update={"few_lines": 150, "overtime_rounds": 0})


class Question(NamedTuple):
    """A `task` for these `plans`, whose `locked` lines stay. Changes near a place are near `node`."""

    task: Task
    plans: Plans
    locked: Collection[str]
    node: int


class Job:
    """Starts at once, and edits may go on beside it. `minutes` gives the cost of all the day's trips."""

    def __init__(
        self, number: int, day: Day, config: Config, question: Question, minutes: Callable[[Plans], float]
    ) -> None:
        self.number, self._day, self._config, self._asked, self._minutes = (
            number,
            day,
            config,
            question,
            minutes,
        )
        self._buses = [[line for line in lines if not line.fixed] for lines in question.plans]
        self.proposals: list[Proposal] = []
        self._search: Redesign | None = None
        self._progress: Json = {"share": 0}
        self._result: Json = {"message": "The search failed. The terminal says why."}
        self._stop, self._thread = threading.Event(), threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    @property
    def running(self) -> bool:
        return self._thread.is_alive()

    def stop(self) -> None:
        """It ends after the round that it is in, with its best plan so far."""
        self._stop.set()

    def view(self, plans: Plans, period: int) -> Json:
        """For a page that shows this period of these plans."""
        running = self.running
        about = {
            "number": self.number,
            "task": self._asked.task,
            "running": running,
            "stopped": self._stop.is_set(),
        }
        if running:
            return about | self._progress
        return about | self._result | {"proposals": [self._view(x, plans, period) for x in self.proposals]}

    def _view(self, proposal: Proposal, plans: Plans, period: int) -> Json:
        model, swaps = self._config.model, proposal.swaps
        shown = next(swap for swap in (swaps[period], *swaps) if any(swap))
        return {side: line and line_view(line, model) for side, line in shown._asdict().items()} | {
            "name": proposal.name,
            "text": proposal.text,
            "minutes": proposal.minutes,
            "status": proposal.status(plans),
            "needs": self._needs(proposal),
        }

    def _needs(self, proposal: Proposal) -> list[Json]:
        """Of its line, before and after."""
        sides = zip(*proposal.swaps, strict=True)
        return [day_needs(self._day, [[x] if x else [] for x in side], self._config.model) for side in sides]

    def _run(self) -> None:
        start = self._asked.plans
        try:
            self._progress["start"] = before = self._minutes(start)
            found, message = self._find()
            proposals = proposals_from(self._day, start, found)
            self.proposals = self._best_few(proposals, before) if self._asked.task == "near" else proposals
            after = with_proposals(start, self.proposals)
            self._result = {
                "message": message,
                "minutes": [before, self._minutes(after)],
                "needs": [day_needs(self._day, plans, self._config.model) for plans in (start, after)],
            }
        except TndpError as error:
            self._result = {"message": str(error)}
        finally:
            self._search = None

    def _find(self) -> tuple[Sequence[Sequence[Line]], str]:
        """The plans, and what must be said of them."""
        task, plans, locked, _ = self._asked
        lines = {line.name: line for buses in self._buses for line in buses}
        wishes: Json = {"frequencies_only": True} if task == "headways" else {}
        free = [line for line in lines.values() if line.name not in locked]
        if task == "near":
            free = sorted(free, key=lambda line: self._km(calls_of(line)))[:_MOST_LINES]
            free = [
                x
                for at, x in enumerate(free)
                if at < _FEWEST_LINES or self._km(calls_of(x)) <= _NEAR_LINES_KM
            ]
            wishes = {"moves": min(self._config.design.moves or _NEAR_MOVES, _NEAR_MOVES)} | self._room()
        # The search has no say on fixed lines, so it takes the scenario's as given.
        cities = tuple(city._with_plan(x)[0] for city, x in zip(self._day.instances, plans, strict=True))
        day, config = replace(self._day, instances=cities), with_design(self._config, wishes)
        held, tuning = (
            lines.keys() - {x.name for x in free},
            _NEAR_SEARCH if task == "near" else DEFAULT_SEARCH,
        )
        try:
            found = find_day_design(day, config, self._drive, self._buses, held, tuning)
        except NoDesign as error:
            if not (search := self._search):
                raise NoDesign(f"{error}\nUnlocking lines may help too." if locked else str(error)) from None
            last = named(search.plans, search.around.start[0], cities[0])
            broken = "; ".join(
                text.rpartition(". ")[0] for text in search.around.constraints.describe(search.nearest)
            )
            message = f"It found no plan that keeps every limit{broken and ': '}{broken}."
            message += " These are the changes that it had reached."
            return [list(filter(runs, plan)) for plan in last], "" if task == "near" else message
        return [each.plan for each in found], "" if task == "near" else " ".join(
            x for each in found for x in each.alerts
        )

    def _room(self) -> Json:
        """A few lines cannot pay for a whole network that is over its budget, so they are not asked to."""
        design = self._config.design
        now, today = (day_needs(self._day, x, self._config.model) for x in (self._buses, self._day.existing))
        if design.buses or not today["buses"]:
            return {"buses": max(design.buses or 1, now["buses"])}
        return {
            "budget": min(max(design.budget, *(now[x] / today[x] + 1e-9 for x in Resources._fields)), 9.9)
        }

    def _drive(self, search: Search) -> None:
        assert isinstance(search, Redesign)
        self._search = search
        while not (search.finished or self._stop.is_set()):
            search.iterate()
            best = None if search.best is None else search.best_minutes
            self._progress = self._progress | {
                "share": search.evaluations / search.max_evaluations,
                "best": best,
            }

    def _best_few(self, proposals: list[Proposal], before: float) -> list[Proposal]:
        """The nearest are each assigned alone. Those that save minutes or money stay, best first."""
        near = sorted(
            (x for x in proposals if self._km(x.nodes) <= _NEAR_CHANGE_KM), key=lambda x: self._km(x.nodes)
        )
        scored = []
        for each in near[:_MOST_SCORED]:
            minutes = self._minutes(with_proposals(self._asked.plans, [each])) - before
            old, new = self._needs(each)
            if minutes < 0 or new["cost"] < old["cost"]:
                scored.append(each._replace(minutes=minutes))
        return sorted(scored, key=lambda each: each.minutes or 0)[:_FEW]

    def _km(self, nodes: Sequence[int]) -> float:
        """From the place to the nearest of them."""
        xy = self._day.instances[0].nodes.xy
        return float(np.linalg.norm(xy[list(nodes)] - xy[self._asked.node], axis=1).min())
