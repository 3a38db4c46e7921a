"""Merge and check the config, and cut it into the slices that rules depend on."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from snakemake.utils import update_config

from tndp.errors import Fault, InputError
from tndp.io.native.config_file import parse_config, read_yaml
from tndp.io.native.instance import read_instance
from tndp.model.config import CROWDING_KEYS, Config
from tndp.model.config_checks import unknown_design_lines
from tndp.workflow.pool_size import check_pool_size
from tndp.workflow.publishing import PUBLISHED_FOLDER
from tndp.workflow.variants import Variants

COMMAND_LINE = "--config"


def checked_settings(files: Sequence[Path], overrides: Mapping[str, Any]) -> Config:
    """The settings of `files` in turn, and then of `--config`.

    Snakemake has merged them too, but it reads a line called 010 as 8, and one called NO as false.
    """
    layers: list[tuple[str | Path, Mapping[str, Any]]] = [(file, read_yaml(file)) for file in files]
    layers.append((COMMAND_LINE, _with_nulls(overrides)))
    merged: dict[str, Any] = {}
    for _, layer in layers:
        update_config(merged, layer)
    try:
        settings = parse_config(merged, COMMAND_LINE)
    except InputError as error:
        raise InputError(_blame(fault, layers) for fault in error.faults) from None
    if settings.name.lower() == PUBLISHED_FOLDER:
        source = next(source for source, layer in reversed(layers) if "name" in layer)
        raise InputError(Fault(source, None, "results/published/ is for published copies", "Change `name`"))
    kinds = [kind for kind in ("benchmarks", "calibrations", "sensitivity") if getattr(settings, kind)]
    if len(kinds) > 1:
        source = next(source for source, layer in reversed(layers) if kinds[1] in layer)
        raise InputError(
            Fault(source, None, f"`{kinds[0]}` and `{kinds[1]}` are both set", "Run one at a time")
        )
    if settings.sensitivity:
        Variants(settings)  # Checks each variant's settings.
    if settings.study and not kinds:
        check_pool_size(settings.routes.a + settings.routes.b + settings.routes.c, settings)
    return settings


def _with_nulls(value: Any) -> Any:
    """`--config` gives nested values as text. Validation reads numbers and booleans from it, but not null."""
    if isinstance(value, Mapping):
        return {key: _with_nulls(inner) for key, inner in value.items()}
    return None if value in ("null", "~") else value


def _blame(fault: Fault, layers: Sequence[tuple[str | Path, Mapping[str, Any]]]) -> Fault:
    """The same fault, with its row, in the last layer that has it alone; else it lies between layers."""
    for source, layer in reversed(layers):
        for own in _faults(layer, source):
            if own.problem == fault.problem:
                return own
    sources = " + ".join(str(source) for source, layer in layers if layer)
    return Fault(sources, None, fault.problem, fault.remedy)


def _faults(layer: Mapping[str, Any], source: str | Path) -> Iterator[Fault]:
    try:
        parse_config(layer, source)
    except InputError as error:
        yield from error.faults


def alternatives(settings: Config) -> dict[str, dict[str, Any]]:
    """The settings that each alternative changes, by its name."""
    given = settings.alternatives or {}
    return {name: overrides.model_dump(mode="json", exclude_unset=True) for name, overrides in given.items()}


def check_names(settings: Config) -> None:
    """Refuse a line that the user's instance lacks before any job, and not when its design's turn comes."""
    designs = {"design": settings.design, **(settings.alternatives or {})}
    naming = {name: x for name, x in designs.items() if x.keep or x.keep_stops or x.protect}
    if not (naming and settings.city.path):
        return
    instance = read_instance(Path(settings.city.path))
    if faults := [
        Fault(name if wishes is settings.design else f"alternatives.{name}", None, *fault)
        for name, wishes in naming.items()
        for fault in unknown_design_lines(instance, settings.model_copy(update={"design": wishes}))
    ]:
        raise InputError(faults)


def one_design(settings: Config, overrides: Mapping[str, Any]) -> dict[str, Any]:
    """The slice of a design's job, with `overrides` laid over `design`. A budget takes the place of buses."""
    part = config_slice(settings, "model", "routes.max_detour", "comparison", "design")
    part["design"] |= ({"buses": None} if "budget" in overrides else {}) | {
        **overrides,
        "cores": None,
        "budgets": [],
    }
    return part


def config_slice(settings: Config, *keys: str) -> dict[str, Any]:
    """The named sections or `section.key`s, as plain data from which `Config(**slice)` is made."""
    whole = settings.model_dump(mode="json", exclude={"model": CROWDING_KEYS})
    part: dict[str, Any] = {}
    for section, _, key in (name.partition(".") for name in keys):
        if key:
            part.setdefault(section, {})[key] = whole[section][key]
        else:
            part[section] = whole[section]
    return part
