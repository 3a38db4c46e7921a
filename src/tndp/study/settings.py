"""Which settings a search reads. The workflow imports this on every parse, so it stays light."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from tndp.model import Instance
from tndp.model.config import CROWDING_KEYS, Config, ModelSettings
from tndp.study.algorithms import ALGORITHMS
from tndp.study.algorithms.problem import Effort


def effort(config: Config, algorithm: str) -> Effort:
    """The budget of a run of `algorithm`."""
    shared = Effort(config.search.population * config.search.iterations, config.search.population)
    return ALGORITHMS[algorithm].own_effort(getattr(config, algorithm)) or shared


def as_studied(instance: Instance, config: Config) -> Instance:
    """The paper assigns trips between zones, so microzones count only if the config asks for them."""
    return instance if config.search.microzones else replace(instance, microzones=None)


def run_settings(config: Config, algorithm: str) -> dict[str, Any]:
    """The part of the config that a run of `algorithm` depends on. Crowding's keys are at their defaults."""
    settings = config.model_dump(mode="json", include={"model", "search", algorithm})
    settings["model"] |= ModelSettings().model_dump(mode="json", include=CROWDING_KEYS)
    if ALGORITHMS[algorithm].own_effort(getattr(config, algorithm)):
        del settings["search"]["iterations"]
    if not config.search.microzones:
        # So that runs stored before the key existed have the same settings.
        del settings["search"]["microzones"]
    if ALGORITHMS[algorithm].edits_routes:
        settings["routes"] = config.routes.model_dump(mode="json", exclude={"a", "b", "c"})
    return {key: settings[key] for key in ("model", "search", algorithm, "routes") if key in settings}
