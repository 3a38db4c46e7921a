"""The base of every section of the config."""

from __future__ import annotations

from typing import get_args

from pydantic import BaseModel, ConfigDict, ValidationInfo, WrapValidator, field_validator
from pydantic_core import PydanticCustomError


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True)

    @field_validator("*", mode="before")
    @classmethod
    def _no_switch_for_a_number(cls, value: object, info: ValidationInfo) -> object:
        """pydantic would read `false` as 0, where its writer may have meant no limit."""
        field = cls.model_fields[str(info.field_name)]
        # A field that wraps its check, as a standard does, gives a switch its own meaning.
        if not isinstance(value, bool) or any(isinstance(each, WrapValidator) for each in field.metadata):
            return value
        kinds = set(get_args(field.annotation) or [field.annotation])
        if kinds & {int, float}:
            unset = ", or null to leave it open" if type(None) in kinds else ""
            raise PydanticCustomError("number", f"Write a number{unset}")
        return value

    def _check_order(self, low: str, high: str) -> None:
        if getattr(self, low) > getattr(self, high):
            raise ValueError(f"{low} ({getattr(self, low):g}) is above {high} ({getattr(self, high):g})")
