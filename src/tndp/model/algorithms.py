"""The settings of the study's algorithms. Each has a section of the config under its name."""

from __future__ import annotations

from typing import Literal

from pydantic import Field

from tndp.model.section import Section


class PsoSettings(Section):
    """The start values of the three crossover rates, and [two readings](study.md#two-readings-of-pso)."""

    cr1: float = Field(0.55, ge=0, le=1, description="Pull towards the particle's own best.")
    cr2: float = Field(0.65, ge=0, le=1, description="Pull towards the swarm's best.")
    cr3: float = Field(0.53, ge=0, le=1, description="Pull towards a random route.")
    cr3_draw: Literal["position", "particle"] = Field(
        "position",
        description="Draw CR3 for each `position`, or for a whole `particle`.",
    )
    stall: Literal["best", "window"] = Field(
        "best",
        description="Judge progress by the swarm's `best`, or by each `window`'s minimum.",
    )


class GaSettings(Section):
    """The genetic algorithm's operators."""

    tournament: int = Field(3, ge=1, description="Individuals that compete to be a parent.")
    crossover: float = Field(0.9, ge=0, le=1, description="Chance that a child has two parents.")
    mutations: float = Field(1, ge=0, description="Mean number of a child's lines replaced from the pool.")
    elite: int = Field(2, ge=0, description="Best individuals that pass on unchanged.")


class AnnealingSettings(Section):
    """Simulated annealing."""

    evaluations: int = Field(5000, ge=1, description="Plans that a run may submit.")
    batch: int = Field(2, ge=1, description="Moves tried at once; more workers than this stay idle.")
    edit_routes: bool = Field(True, description="Edit routes too; if false, only swap them with the pool's.")
    screen: int = Field(
        1, ge=1, le=100, description="Moves estimated for each that is evaluated. With 1, all are evaluated."
    )


class AntSettings(Section):
    """The ant colony's pheromone."""

    evaporation: float = Field(0.1, gt=0, le=1, description="Share of the pheromone renewed in an iteration.")
    ranks: int = Field(
        6, ge=1, description="Plans that lay pheromone: the best so far, and the iteration's best."
    )
    exploration: float = Field(1, gt=0, description="Routes that an ant takes off an agreed trail.")


SECTIONS: dict[str, type[Section]] = {
    "pso": PsoSettings,
    "ga": GaSettings,
    "annealing": AnnealingSettings,
    "ants": AntSettings,
}
"""Reports list the algorithms in this order."""
