"""What every constraint has: a limit, what a plan uses, what a move adds, a penalty's scale and a message."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from tndp.assignment.screening import Estimates
from tndp.errors import TndpError
from tndp.measures.estimates import Estimate, Outcome
from tndp.measures.moves import Batch, starts
from tndp.model import Instance, Line
from tndp.model.config import DesignSettings
from tndp.model.instance import Floats
from tndp.network.edits import laid_end_to_end
from tndp.redesign.rules import Rules
from tndp.redesign.settings import SearchSettings


class NoDesign(TndpError):
    """The constraints cannot all be met, or no plan was found that meets them."""


Amounts = float | Sequence[float] | NDArray
"""One number, or one for each thing that a constraint caps."""


class Brief(NamedTuple):
    """What a design is asked for in one period. All its figures are for an hour."""

    instance: Instance
    settings: DesignSettings
    search: SearchSettings
    rules: Rules
    today: Outcome
    trips: float
    hours: float = 1.0
    period: str = ""  # its name, in a day of several

    @property
    def lines(self) -> int:
        """How many lines may change; in a city with none, a guess from its buses."""
        start = self.rules.start
        guess = (self.settings.buses or 0) // self.search.buses_per_line
        return max(len(start) - len(self.rules.kept) if self.rules.today else max(guess, len(start)), 1)

    @property
    def minutes(self) -> float:
        """The generalised cost of all trips today, which penalties are scaled by."""
        return max(self.today.minutes, 1.0)


class Change(NamedTuple):
    """A move as constraints see it. `places` and `departures` are as `departures_added` gives them."""

    gone: Sequence[Line]
    new: Sequence[Line]
    estimate: Estimate
    outcome: Outcome  # of the plan before any of this round's moves
    places: NDArray[np.int64]
    departures: NDArray[np.int64]


@dataclass
class Screened:
    """Many moves on one `plan` as arrays, with what each is estimated to add."""

    plan: Sequence[Line]
    outcome: Outcome
    batch: Batch
    estimates: Estimates
    overload: Floats
    departures: tuple[NDArray, NDArray, NDArray] | None = None  # kept here for all that count them

    def only(self, kept: NDArray[np.bool_]) -> Screened:
        """The marked moves."""
        estimates = Estimates(*(each[kept] for each in self.estimates))
        return Screened(self.plan, self.outcome, self.batch.only(kept), estimates, self.overload[kept])

    def added(self, by_line: Callable[[Batch], Any]) -> Any:
        """A row for each move, from a measure that has one for each new line of a batch."""
        new = np.ones(len(self.batch.direction_count), np.int64)
        coming = csr_array(
            (new, np.arange(len(new)), starts(self.batch.new_count)), (len(self.overload), len(new))
        )
        gone = np.ones(len(self.batch.gone), np.int64), self.batch.gone, starts(self.batch.gone_count)
        return coming @ by_line(self.batch) - csr_array(gone, (len(self.overload), len(self.plan))) @ by_line(
            self._lines
        )

    @cached_property
    def _lines(self) -> Batch:
        lines, nothing = laid_end_to_end(self.plan), np.zeros(0, int)
        frequency = np.array([run.frequency for line in self.plan for run in line.directions], float)
        sizes = nothing, nothing, nothing, np.diff(lines.first), np.diff(lines.start)
        return Batch(*sizes, frequency, lines.stops, lines.minutes, lines.km, lines.closed)


class Scale(NamedTuple):
    """The shape of a penalty."""

    width: Amounts  # the excess that about doubles the penalty on one more unit
    first: Amounts  # the first multiplier: minutes of generalised cost for one unit
    least: float = 0.02  # the lowest multiplier, as a share of the first
    margin: float = 0.2  # widths under the limit to aim at, so that most rounds end within it


class Where(NamedTuple):
    """Where a plan breaks a constraint: positions in the plan, nodes and zones."""

    lines: Sequence[int] = ()
    nodes: Sequence[int] = ()
    zones: Sequence[int] = ()


class Constraint(ABC):
    """Holds if each entry of `used` is at most that of `limit`. An infinite limit is off."""

    needs_assignment: ClassVar[bool] = False
    """Whether `used` reads the outcome. What a move adds is then an estimate."""
    needs_loads: ClassVar[bool] = False
    """Whether it reads a move's overload, which takes a second pass to estimate."""
    is_rough: ClassVar[bool] = False
    """Whether what a move adds is so uncertain that a move may break it, at a penalty."""
    gives_way = False
    """Whether it may be broken if no plan can keep it and the others."""
    eased_by_fewer_buses: ClassVar[bool] = False
    weight: ClassVar[float] = 1
    """How much its excess counts in choosing the nearest plan, if none is feasible."""

    def __init__(self, brief: Brief) -> None:
        self.brief, self.settings = brief, brief.settings
        self.limit: Floats = np.atleast_1d(np.asarray(self.limits(), float))

    @abstractmethod
    def limits(self) -> Amounts:
        """One limit, or one for each thing that is capped."""

    @abstractmethod
    def used(self, plan: Sequence[Line], outcome: Outcome, tally: Any) -> Amounts:
        """What `plan` uses."""

    def added(self, change: Change, tally: Any) -> Amounts:
        """What a move adds to that. By default `used` is taken to be a sum over lines."""
        today = self.brief.today
        return np.subtract(self.used(change.new, today, None), self.used(change.gone, today, None))

    def screened(self, moves: Screened, tally: Any) -> NDArray | csr_array | None:
        """As `added`, for many moves at once. It only saves time: with None, the moves are judged later."""
        return None

    @abstractmethod
    def scale(self) -> Scale:
        """Of its penalty."""

    @abstractmethod
    def describe(self, used: Floats) -> str:
        """For a plan that breaks it: what was reached, and which setting to change."""

    def where(self, plan: Sequence[Line], outcome: Outcome, tally: Any) -> Where:
        """For a plan that breaks it. By default, the lines that it does not allow."""
        return Where(lines=[at for at, line in enumerate(plan) if not self.allows(line)])

    def least_bus_hours(self) -> float:
        """A lower bound for any plan that keeps it, so that a hopeless budget fails at once."""
        return 0.0

    def short_of_service(self, used: Floats) -> list[set[int]]:
        """Groups of nodes at which more buses would mend it. The search aims moves at them."""
        return []

    def allows(self, line: Line) -> bool:
        """False for a line that breaks it in any plan. No move proposes such a line."""
        return True

    def tally(self, plan: Sequence[Line]) -> Any:
        """Running counts of a plan, for a constraint that is no sum over lines."""
        return None

    def make(self, change: Change, tally: Any) -> None:
        """Bring `tally` up to date with a move that is made."""
        return None

    @property
    def hours(self) -> float:
        """For so long its penalty is paid."""
        return self.brief.hours

    def step(self, over: Floats, broken: NDArray[np.bool_]) -> Floats:
        """The share by which each multiplier rises after a round that ended `over` widths above the aim."""
        return self.brief.search.multiplier_step * np.clip(over, -1, 1)

    def broken(self, used: Amounts) -> NDArray[np.bool_]:
        """Which entries are past their limit."""
        return exceeds(used, self.limit)


def step_on_breach(broken: NDArray[np.bool_], brief: Brief) -> Floats:
    """For a limit of 0, which no plan can be under: a whole step up if it is broken, else slowly down."""
    return brief.search.multiplier_step * np.where(broken, 1, -0.25)


def exceeds(used: Amounts, limit: Floats) -> NDArray[np.bool_]:
    """A sum may pass its limit by rounding alone."""
    return np.greater(used, limit * (1 + 1e-12))


class Standard(Constraint):
    """A rule of good practice, set by its `key` under `design`."""

    key: ClassVar[str]

    def __init__(self, brief: Brief) -> None:
        setting = getattr(brief.settings, self.key) if brief.settings.standards else None
        self.brief, self.gives_way, self.is_on = brief, setting == "auto", setting is not None
        self.value = float(self.usual() if setting is None or isinstance(setting, str | bool) else setting)
        super().__init__(brief)
        if not self.is_on:
            self.limit = np.full(len(self.limit), np.inf)

    @abstractmethod
    def usual(self) -> float:
        """The setting's default in this city."""

    @abstractmethod
    def shortfall(self, used: Floats) -> str:
        """By how much a plan breaks it."""

    def describe(self, used: Floats) -> str:
        return f"{self.shortfall(used)}. Ease design.{self.key}."
