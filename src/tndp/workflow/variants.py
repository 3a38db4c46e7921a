"""The variants of a sensitivity study, and which of them holds the files that several share."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import product
from typing import Any, NamedTuple

from tndp.errors import Fault, InputError
from tndp.io.native.config_file import parse_config
from tndp.model.algorithms import SECTIONS as ALGORITHMS
from tndp.model.config import Config

_SECTIONS = ("city", "model", "routes", "search", *ALGORITHMS)
_RESERVED = ("claim", "lines", "seed", "baseline", "paper", "value", "holds", "verdict")


class Cell(NamedTuple):
    """One comparison of PSO with the GA."""

    variant: str
    choices: dict[str, str]
    lines: int
    seed: int


class Variants:
    """`settings` has each variant's config, by a name that joins its options."""

    def __init__(self, config: Config) -> None:
        assert config.sensitivity
        options = config.sensitivity.choices
        if faults := list(_faults(options)):
            raise InputError(faults)
        self.cells: list[Cell] = []
        self.settings: dict[str, Config] = {}
        for grid in config.sensitivity.grids:
            for picked in product(*(list(options[c])[: None if c in grid.vary else 1] for c in options)):
                name, choices = "-".join(picked), dict(zip(options, picked, strict=True))
                self.settings[name] = _changed(config, [options[c][choices[c]] for c in choices], name)
                for seed in grid.seeds:
                    if (cell := Cell(name, choices, grid.lines, seed)) not in self.cells:
                        self.cells.append(cell)

    def first_like(self, variant: str, part: Callable[[Config], Any]) -> str:
        """The first variant that agrees with this one in that part of the settings."""
        wanted = part(self.settings[variant])
        return next(name for name, settings in self.settings.items() if part(settings) == wanted)


def _faults(choices: Mapping[str, Mapping[str, Mapping[str, Any]]]) -> Iterator[Fault]:
    for choice, options in choices.items():
        where = f"sensitivity.choices.{choice}"
        if choice in _RESERVED:
            yield Fault(where, None, "claims.csv has a column of that name", "Rename the choice")
        for option, change in options.items():
            for section in sorted(set(change).difference(_SECTIONS)):
                remedy = f"Use one of {', '.join(_SECTIONS)}"
                yield Fault(f"{where}.{option}", None, f"an option cannot change `{section}`", remedy)


def _changed(config: Config, changes: Sequence[Mapping[str, Any]], name: str) -> Config:
    values = config.model_dump(mode="json", include=set(_SECTIONS))
    for change in changes:
        for section, keys in change.items():
            values[section] |= keys
    return parse_config(values, f"sensitivity.choices, in the variant {name}")
