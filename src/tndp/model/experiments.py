"""The config's sections for experiments that take the place of a study: calibration and sensitivity."""

from __future__ import annotations

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from tndp.model.section import Section

# Folders are named by these, joined with hyphens.
_Name = Annotated[str, Field(pattern=r"^\w[\w.]*$")]
_Fitted = Literal[
    "rome_decay", "walk_weight", "wait_weight", "headway_fraction", "transfer_penalty", "unsatisfied_penalty"
]
_Observed = Literal["in_vehicle_hours", "waiting_hours", "access_hours", "boardings", "unsatisfied"]


class Calibration(Section):
    """The settings to `fit`, and the terms of the existing network that they should lead `to`."""

    fit: tuple[_Fitted, ...] = Field(min_length=1)
    to: dict[_Observed, Annotated[float, Field(gt=0)]]

    @model_validator(mode="after")
    def _enough_figures(self) -> Self:
        if len(self.fit) > len(self.to):
            raise ValueError(f"{len(self.fit)} settings cannot be fitted to only {len(self.to)} of the terms")
        return self


class Grid(Section):
    """PSO and the GA with so many `lines`, for each seed and each combination of the choices in `vary`."""

    lines: int = Field(ge=1)
    seeds: tuple[Annotated[int, Field(ge=0)], ...] = Field(min_length=1)
    vary: tuple[str, ...] = ()


class Sensitivity(Section):
    """Each choice has named options, each a few settings. A choice that is not varied takes its first."""

    choices: dict[_Name, Annotated[dict[_Name, dict[str, dict[str, Any]]], Field(min_length=1)]] = Field(
        min_length=1
    )
    grids: tuple[Grid, ...] = Field(min_length=1)

    @model_validator(mode="after")
    def _choices_exist(self) -> Self:
        if unknown := [name for grid in self.grids for name in grid.vary if name not in self.choices]:
            raise ValueError(f"`vary` names {unknown[0]}, but the choices are {', '.join(self.choices)}")
        return self


Calibrations = Annotated[dict[_Name, Calibration], Field(min_length=1)]
