"""Which settings a search reads. The workflow imports this on every parse, so it stays light."""

from __future__ import annotations

from typing import Any

from tndp.config import Config


def run_settings(config: Config, algorithm: str) -> dict[str, Any]:
    """The part of the config that a run of `algorithm` depends on."""
    settings = config.model_dump(mode="json", include={"model", "search", algorithm})
    if algorithm == "annealing":
        del settings["search"]["iterations"]
        settings["routes"] = config.routes.model_dump(mode="json", exclude={"a", "b", "c"})
    return settings
