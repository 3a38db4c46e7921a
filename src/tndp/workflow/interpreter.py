"""Let jobs start from an environment whose path has a space in it."""

from __future__ import annotations

import os
import shlex
import sys


def make_interpreter_safe_for_shell() -> None:
    """Snakemake hands `sys.executable` to the shell unquoted, so an awkward path must be found by name."""
    if shlex.quote(sys.executable) != sys.executable:
        folder, sys.executable = os.path.split(sys.executable)
        os.environ["PATH"] = os.pathsep.join([folder, os.environ.get("PATH", os.defpath)])
