"""A compile cache for numba that is safe to share.

numba's own cache looks at one file, so it goes stale when a callee changes; it has no lock; and it prefers
the install folder, which may be read-only.
"""

from __future__ import annotations

import contextlib
import getpass
import hashlib
import inspect
import os
import pickle
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np
from filelock import BaseFileLock, FileLock
from platformdirs import user_cache_path

from tndp.errors import TndpError

# numba's type stubs lack the options and settings used here.
_numba: Any = numba

Function = TypeVar("Function", bound=Callable[..., Any])

# A function is compiled anew for each type of an argument, and for each constant. These casts prevent that.
as_int: Callable[[Any], int] = _numba.int64
as_bool: Callable[[Any], bool] = _numba.boolean


def inner(function: Function, **options: bool) -> Function:
    """Compile a function that only other compiled functions call."""
    return _numba.njit(
        error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True, forceinline=True, **options
    )(function)


def routine(function: Function) -> Function:
    """As `inner`, for one that is too large to be copied into each caller."""
    return _numba.njit(error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True)(function)


def uncounted(function: Function) -> Function:
    """As `inner`, with no counting of references to arrays, here or in callees. None may make an array."""
    return inner(function, _nrt=False)


@inner
def span(start: Any, end: Any) -> Any:
    """A range that is known not to be negative, so that indexing with it needs no check."""
    return range(np.uint64(start), np.uint64(end))


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It is cached until any source file in its folder changes."""
    if _numba.config.DISABLE_JIT:
        raise TndpError("NUMBA_DISABLE_JIT is set, but the assignment runs only compiled. Unset it.")
    dispatcher = _numba.njit(error_model="numpy", nogil=True)(function)
    folder = _cache_folder(Path(inspect.getfile(function)).parent)
    if folder is None:
        return dispatcher
    usual = _numba.config.CACHE_DIR
    _numba.config.CACHE_DIR = str(folder)
    try:
        dispatcher.enable_caching()
    finally:
        _numba.config.CACHE_DIR = usual
    compile_or_load = dispatcher.compile

    def compile_alone(signature: Any) -> Any:
        with _lock(folder):
            try:
                return compile_or_load(signature)
            except (EOFError, pickle.UnpicklingError):
                for damaged in folder.rglob("*.nb[ci]"):
                    damaged.unlink()
                return compile_or_load(signature)

    dispatcher.compile = compile_alone
    return dispatcher


@cache
def _lock(folder: Path) -> BaseFileLock:
    return FileLock(folder / "lock")


@cache
def _cache_folder(sources: Path) -> Path | None:
    """The first writable place, in a folder named after the sources; None if there is none."""
    digest = hashlib.sha256(f"{sys.version} {numba.__version__}".encode())
    for file in sorted({*sources.glob("*.py"), Path(__file__)}):
        digest.update(file.read_bytes())
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    for root in (chosen, user_cache_path("tndp"), _private_scratch):
        with contextlib.suppress(OSError, KeyError):
            if root:
                folder = Path(root() if callable(root) else root) / f"compiled-{digest.hexdigest()[:16]}"
                folder.mkdir(parents=True, exist_ok=True)
                tempfile.TemporaryFile(dir=folder).close()
                return folder
    return None


def _private_scratch() -> Path:
    """A folder for users with no writable home. Cached code is run, so nobody else may own it."""
    folder = Path(tempfile.gettempdir()) / f"tndp-{getpass.getuser()}"
    folder.mkdir(mode=0o700, exist_ok=True)
    if hasattr(os, "getuid") and folder.lstat().st_uid != os.getuid():
        raise PermissionError(folder)
    return folder
