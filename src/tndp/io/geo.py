"""The libraries of the `geo` extra, loaded only when a file needs one."""

from __future__ import annotations

import importlib
from typing import Any

from tndp.errors import TndpError


def geo_library(name: str, task: str) -> Any:
    """The module `name`, or an error that says how to get it."""
    try:
        return importlib.import_module(name)
    except ImportError as error:
        raise TndpError(f"{task} needs {name}. Install it with `pip install 'tndp[geo]'`.") from error
