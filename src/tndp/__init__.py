"""Design a city's bus network.

The names in `__all__` are the public API. Every submodule is private and may change in any release.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from tndp.api.functions import (
        calibrate,
        compare,
        design,
        evaluate,
        export,
        generate_routes,
        load_day,
        load_instance,
        load_plan,
        save_plan,
        solve,
    )
    from tndp.errors import TndpError
    from tndp.io.native.config_file import load_config
    from tndp.model.config import Config

__all__ = [
    "Config",
    "TndpError",
    "calibrate",
    "compare",
    "design",
    "evaluate",
    "export",
    "generate_routes",
    "load_config",
    "load_day",
    "load_instance",
    "load_plan",
    "save_plan",
    "solve",
]

_MODULES = {"Config": "model.config", "TndpError": "errors", "load_config": "io.native.config_file"}


def __getattr__(name: str) -> Any:
    # Importing on first use keeps numba out of `tndp --help`.
    if name not in __all__:
        raise AttributeError(f"module 'tndp' has no attribute {name!r}")
    return getattr(import_module(f"tndp.{_MODULES.get(name, 'api.functions')}"), name)


def __dir__() -> list[str]:
    return __all__
