"""Every setting, with its default and meaning. The config reference is generated from these models."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import (
    Field,
    PlainSerializer,
    ValidationError,
    ValidationInfo,
    WrapValidator,
    create_model,
    field_validator,
    model_validator,
)
from pydantic_core import PydanticCustomError

from tndp.model.algorithms import SECTIONS
from tndp.model.experiments import Calibrations, Sensitivity
from tndp.model.section import Section as _Section
from tndp.model.shares import OFF, ON, Growth, Share, TypedShare

MAX_ZONES, MAX_NODES, MAX_LINES = 20_000, 500_000, 20_000

# Each algorithm brings its name and its own section, which a type checker cannot see.
if TYPE_CHECKING:
    AlgorithmName = str
    _AlgorithmSections = _Section
else:
    AlgorithmName = Literal[*SECTIONS]
    _AlgorithmSections = create_model(
        "_AlgorithmSections",
        __base__=_Section,
        **{name: (kind, kind()) for name, kind in SECTIONS.items()},
    )


class CitySettings(_Section):
    """Where the instance comes from."""

    source: Literal["generated", "rome", "porto_alegre", "seattle", "folder"] = Field(
        "generated",
        description="`generated`, `folder` (in `path`), or the public `rome`, `porto_alegre` or `seattle`.",
    )
    path: str | None = Field(None, description="The instance folder, for `source: folder`.")
    seed: int = Field(1, ge=0, description="Seed of the generated city.")
    zones: int = Field(
        128,
        ge=8,
        le=MAX_ZONES,
        description="Zones of Porto Alegre, or of the generated city, which grows with them.",
    )
    rome_zones: int = Field(450, ge=8, le=2500, description="Zones of Rome, clustered from its precincts.")
    rome_decay: float = Field(
        0.13,
        ge=0,
        description="How fast Rome's trips fall with distance, per km. [Fitted](data.md#calibration).",
    )
    seattle_zones: int = Field(450, ge=8, description="Zones of Seattle, grouped from its block groups.")
    seattle_period: Literal["AM", "MID", "PM", "XEV", "day"] = Field(
        "MID", description="Seattle's hours: 05-09, 09-15, 15-19, 19-22, or all four as a `day`."
    )

    @model_validator(mode="after")
    def _path_goes_with_folder(self) -> Self:
        if (self.source == "folder") != (self.path is not None):
            raise ValueError("`source: folder` and `path` go together")
        return self


CROWDING_KEYS = {"crowding_exponent", "crowding_rounds", "fixed_capacity"}
"""The keys of `model` that only an assignment with crowding reads. No search depends on them."""


class ModelSettings(_Section):
    """What riders and the operator pay, and the limits on lines."""

    walk_weight: float = Field(2, gt=0, description="Cost of a minute's walk, in minutes on board.")
    wait_weight: float = Field(1, gt=0, description="Cost of a minute's wait, in minutes on board.")
    headway_fraction: float = Field(0.5, gt=0, description="Mean wait as a share of the combined headway.")
    transfer_penalty: float = Field(5, ge=0, description="Minutes charged for a transfer (p_t).")
    unsatisfied_penalty: float = Field(
        150, gt=0, description="Minutes charged for a trip with no path or a dearer one than this (p_u)."
    )
    operator_weight: float = Field(1, ge=0, description="Weight of the operator's cost (W1).")
    user_weight: float = Field(1, ge=0, description="Weight of the riders' cost (W2).")
    unsatisfied_weight: float = Field(1, ge=0, description="Weight of unsatisfied demand (W3).")
    value_of_time: float = Field(3, ge=0, description="Cost of a rider's hour on board (C_u).")
    cost_per_km: float = Field(2.5, ge=0, description="Cost of a vehicle-km (C_km).")
    cost_per_hour: float = Field(30, ge=0, description="Cost of a vehicle-hour (C_h).")
    overload_penalty: float = Field(
        0, ge=0, description="Cost of a passenger-km above a bus line's capacity."
    )
    vehicle_capacity: float = Field(90, gt=0, description="Places in a bus (C_v).")
    load_factor: TypedShare = Field(1, gt=0, description="Share of the places that may be filled (fc_max).")
    crowding_exponent: float = Field(
        2, gt=0, description="With `--crowding`: the lower, the sooner a filling bus makes riders wait (β)."
    )
    crowding_rounds: int | None = Field(
        None,
        ge=1,
        description="With `--crowding`: most rounds. By default 40 to 2,000, fewer in a larger city.",
    )
    fixed_capacity: dict[str, Annotated[float, Field(gt=0)]] = Field(
        {},
        description=(
            "With `--crowding`: places in a vehicle of a fixed line, by its name or mode, "
            "as in `{metro: 1200}`. Other fixed lines never fill."
        ),
    )
    min_frequency: float = Field(3, gt=0, description="Fewest buses an hour on a line (f_min).")
    max_frequency: float = Field(30, gt=0, description="Most buses an hour on a line (f_max).")
    min_length: float = Field(3, ge=0, description="Shortest direction of a designed line, km (L_min).")
    max_length: float = Field(25, gt=0, description="Longest direction of a designed line, km (L_max).")
    frequency_rounds: int = Field(3, ge=2, description="Most assignments in one evaluation.")
    frequency_tolerance: float = Field(
        0.01, ge=0, description="Stop sooner once the summed change in frequency is below this share."
    )

    @model_validator(mode="after")
    def _limits_in_order(self) -> Self:
        self._check_order("min_frequency", "max_frequency")
        self._check_order("min_length", "max_length")
        return self

    def __hash__(self) -> int:
        """A config may be the key of a cache, and pydantic cannot hash a mapping."""
        return hash(tuple(value for _, value in self if not isinstance(value, dict)))


class RouteSettings(_Section):
    """The pool of candidate routes."""

    a: int = Field(100, ge=0, description="Direct routes between the heaviest zone pairs.")
    b: int = Field(338, ge=0, description="Routes between hubs, along the corridors where flow gathers.")
    c: int = Field(99, ge=0, description="Existing lines, busiest first.")
    max_detour: float = Field(
        1.5, ge=1, description="Running time of a new or edited route over the quickest between its ends."
    )
    max_overlap: float = Field(
        0.8, gt=0, le=1, description="A route that shares more than this with another is a repeat."
    )


class StudySearchSettings(_Section):
    """The study's effort and [constraints](method.md#constraints-on-a-search)."""

    population: int = Field(50, ge=2, description="Particles of PSO, individuals of the GA, or ants.")
    iterations: int = Field(100, ge=1, description="Their iterations; raising it continues a run.")
    keep_lines: tuple[str, ...] = Field(
        (), description="Existing bus lines that every plan holds; they count towards its lines."
    )
    max_fleet: int | None = Field(None, ge=1, description="Most buses that a plan may need.")
    start_from_existing: bool = Field(False, description="Start from the busiest existing lines.")
    microzones: bool = Field(
        False,
        description="Score plans at microzones, as designs do. It is slower.",
    )


class ComparisonSettings(_Section):
    """Comparing two networks."""

    elasticity: float = Field(
        -1.0,
        ge=-3,
        le=0,
        description="Of trips to generalised cost, for the estimate of riders won and lost. 0 makes none.",
    )
    base_map: str = Field(
        "https://tile.openstreetmap.org/{z}/{x}/{y}.png",
        pattern=r"^https?://.*\{z\}",
        description="Tiles of the base map.",
    )
    base_map_credit: str = Field("© OpenStreetMap contributors", description="Shown with the base map.")


class FitSettings(_Section):
    """[Fitting demand to counts](calibration.md)."""

    start: Literal["auto", "matrix", "people", "counts"] = Field(
        "auto",
        description="The priors: the instance's `matrix`, its `people` and jobs, or the `counts` alone. "
        "`auto` takes the first of these that it has, and mixes a modelled matrix with the others.",
    )
    rounds: int = Field(20, ge=1, description="Rounds of each fit. More meet the counts more closely.")
    folds: int = Field(
        5, ge=0, description="Groups of routes that are left out in turn, to test the fit. Under 2, no test."
    )
    seed: int = Field(1, ge=0, description="Seed of those groups. The fitted demand does not depend on it.")


def _name_in_words(name: object, check: Callable[[object], str]) -> str:
    try:
        return check(name)
    except ValidationError:
        raise PydanticCustomError(
            "folder_name",
            "It names a folder: start with a letter or digit, and use only letters, digits, "
            "`_`, `-` and `.`, as in my-city",
        ) from None


_FolderName = Annotated[str, Field(pattern=r"^\w[\w.-]*$"), WrapValidator(_name_in_words)]


def _as_standard(value: object, check: Callable[[object], float]) -> object:
    words = {"auto": "auto"} | dict.fromkeys(ON, True) | dict.fromkeys(OFF)
    return words[word] if (word := str(value).lower()) in words else check(value)


def _standard(number: object) -> Any:
    """A standard's setting: `auto`, true, off, or such a number."""
    return Annotated[number, WrapValidator(_as_standard), PlainSerializer(lambda value: value)]


if TYPE_CHECKING:
    _Amount = float | bool | str | None
    _Angle = _Amount
    _Kept = _Amount
    _Load = _Amount
else:
    _Amount, _Angle = (
        _standard(Annotated[float, Field(gt=0)]),
        _standard(Annotated[float, Field(gt=0, le=180)]),
    )
    _Kept, _Load = _standard(Annotated[Share, Field(ge=0, le=1)]), _standard(Annotated[Share, Field(gt=0)])


class DesignSettings(_Section):
    """For [`tndp design`](design.md). `false` turns a guard off."""

    budget: Share = Field(
        1.0,
        gt=0,
        lt=10,
        description="Cap on bus-hours, km and buses, as a share of today's: `0.9`, `90%` or `-10%`.",
    )
    buses: int | None = Field(None, ge=1, description="If given, the only cap, in place of `budget`.")
    frequencies_only: bool = Field(False, description="Change headways, and no route.")
    max_changes: int | None = Field(
        None, ge=0, description="Most routes that may go, and most that may be new."
    )
    max_headway_changes: int | None = Field(
        None, ge=0, description="Most lines that may get another headway on today's stops."
    )
    keep: tuple[str, ...] = Field((), description="Today's lines that keep their stops and frequency.")
    protect: tuple[str, ...] = Field(
        (), description="Today's lines that keep their stops, and run at least as often."
    )
    keep_stops: tuple[str, ...] = Field((), description="Today's lines whose headway alone may change.")
    feeder: str | None = Field(None, description="A station's id or name: redesign only its feeders.")
    feeder_km: float = Field(3, gt=0, description="With `feeder`: the district's radius.")
    seed: int = Field(1, ge=0, description="Seed of the search.")
    cores: int | None = Field(
        None, ge=1, description="Threads; the result is the same for any. `null` is one for each core."
    )
    moves: int | None = Field(
        None,
        ge=1,
        description="The effort: changes of route to try. `null` is 500 for each of today's lines.",
    )
    minutes: float | None = Field(
        None, gt=0, description="A limit on the search's time. The result then does not repeat exactly."
    )
    stops_kept: Share | None = Field(
        0.95, ge=0, le=1, description="Guard: least share of today's stops kept."
    )
    worst_zone: Growth | None = Field(
        1.1, ge=1, lt=10, description="Guard: most that a zone's mean trip may cost: `110%` of today's."
    )
    remote_stops: Share | None = Field(
        0.75,
        ge=0,
        le=1,
        description="Guard: least share of today's buses near a stop that the demand does not reach.",
    )
    guard_unsatisfied: bool = Field(True, description="Guard: no more unsatisfied trips than today.")
    guard_overload: bool = Field(True, description="Guard: no more overloaded passenger-km than today.")
    standards: bool = Field(
        True,
        description=(
            "`false` turns off all the [standards](design.md#standards) below. Each is `auto` (its default,"
            " which gives way before a design fails), `true` (the default, held firmly), a number, or"
            " `false`."
        ),
    )
    termini: tuple[str, ...] = Field((), description="Further stops, by id or name, at which a line may end.")
    termini_metres: _Amount = Field("auto", description="Greatest distance from a terminus.")
    running_minutes: _Amount = Field("auto", description="Longest direction.")
    sharpest_turn: _Angle = Field("auto", description="In degrees.")
    headway_standard: _Amount = Field("auto", description="Longest headway.")
    service_kept: _Kept = Field("auto", description="Least share of stops.")
    stop_room: _Amount = Field("auto", description="Most buses an hour at a stop.")
    residents_kept: _Kept = Field("auto", description="Least share of residents.")
    load_standard: _Load = Field("auto", description="Most riders, as a share of the places.")
    budgets: tuple[Annotated[Share, Field(gt=0, lt=10)], ...] = Field(
        (),
        description="The workflow makes a design for each of these, in place of `budget`, and their curve.",
    )

    @field_validator("stops_kept", "worst_zone", "remote_stops", mode="before")
    @classmethod
    def _off_or_default(cls, value: object, info: ValidationInfo) -> object:
        word = str(value).lower()
        return (
            None if word in OFF else cls.model_fields[str(info.field_name)].default if word in ON else value
        )

    @field_validator("guard_unsatisfied", "guard_overload", "standards", mode="before")
    @classmethod
    def _null_is_off(cls, value: object) -> object:
        return False if str(value).lower() in OFF else value


class BenchmarkLimits(_Section):
    """The route sets allowed on one benchmark network, and the budget of a run."""

    routes: int = Field(ge=2, description="Routes in a set.")
    min_nodes: int = Field(ge=2, description="Fewest nodes in a route.")
    max_nodes: int = Field(ge=2, description="Most nodes in a route.")
    evaluations: int = Field(ge=1, description="Moves that a run for the riders' end tries.")
    front_evaluations: int | None = Field(
        None, ge=0, description="Moves of the search for the front: `evaluations` if not set, 0 for no front."
    )
    network: str | None = Field(
        None, description="A public network's name, or the path of one's files; else the instance's name."
    )

    @property
    def front_budget(self) -> int:
        return self.evaluations if self.front_evaluations is None else self.front_evaluations

    @model_validator(mode="after")
    def _limits_in_order(self) -> Self:
        self._check_order("min_nodes", "max_nodes")
        return self


class BenchmarkSettings(_Section):
    """The literature's benchmark. If set, the workflow runs it for each seed, in place of a city."""

    instances: dict[_FolderName, BenchmarkLimits] = Field(
        min_length=1, description="The limits and budgets, under the name that the results get."
    )
    published: str | None = Field(
        None, description="A table of pairs to set the fronts beside: its path, also under `$TNDP_DATA`."
    )


class Config(_AlgorithmSections):
    """A whole experiment: one search for each number of lines, algorithm and seed."""

    name: _FolderName = Field("default", description="Results go to `results/<name>/`.")
    lines: tuple[Annotated[int, Field(ge=1, le=MAX_LINES)], ...] = Field(
        (40, 55, 85, 110, 130), min_length=1, description="The scenarios: bus lines in a plan."
    )
    algorithms: tuple[AlgorithmName, ...] = Field(
        ("pso", "ga"), min_length=1, description=f"Any of `{'`, `'.join(SECTIONS)}`."
    )
    seeds: tuple[Annotated[int, Field(ge=0)], ...] = Field(
        (1,), min_length=1, description="One run of each search for each seed."
    )
    city: CitySettings = CitySettings()
    model: ModelSettings = ModelSettings()
    routes: RouteSettings = RouteSettings()
    search: StudySearchSettings = StudySearchSettings()
    comparison: ComparisonSettings = ComparisonSettings()
    fit: FitSettings = FitSettings()
    design: DesignSettings = DesignSettings()
    alternatives: dict[_FolderName, DesignSettings] | None = Field(
        None,
        description=(
            "The workflow makes [these designs](design.md#alternatives) in place of the one: "
            "each has a name, and the keys of `design` that it changes."
        ),
    )
    study: bool = Field(True, description="Whether the workflow runs the paper's searches beside the design.")
    benchmarks: BenchmarkSettings | None = Field(
        None, description="Run the literature's [benchmark](benchmarks.md) and no city."
    )
    calibrations: Calibrations | None = Field(
        None, description="Only [fit settings](data.md#calibration) to the existing network."
    )
    sensitivity: Sensitivity | None = Field(
        None,
        description="Run PSO and the GA in [variants](study.md#sensitivity), in place of the study.",
    )

    @field_validator("alternatives")
    @classmethod
    def _one_design_each(cls, given: dict[str, DesignSettings] | None) -> dict[str, DesignSettings] | None:
        for name, wishes in (given or {}).items():
            if wishes.budgets:
                raise ValueError(f"{name} has `budgets`, but an alternative has one `budget`")
            if wishes.buses and "budget" in wishes.model_fields_set:
                raise ValueError(f"{name} has both `budget` and `buses`")
        return given

    @field_validator("lines", "algorithms", "seeds")
    @classmethod
    def _no_repeats(cls, values: tuple[object, ...]) -> tuple[object, ...]:
        if len(set(values)) < len(values):
            raise ValueError("a value is listed twice")
        return values
