"""What the benchmarks share: Rome at the paper's settings, seeded plans, and a stopwatch."""

from __future__ import annotations

import os
import time
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

import tndp
from tndp.cities.build import build_instance
from tndp.model import Instance, Line, Plan

ROME_CONFIG = Path(__file__).parents[1] / "config" / "rome.yaml"
_CORES = sorted(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else []


def rome() -> tuple[Instance, Plan, tndp.Config]:
    """The instance, its pool and its config."""
    config = tndp.load_config(ROME_CONFIG)
    instance = build_instance(config.city)
    return instance, tndp.generate_routes(instance, config=config), config


def random_plan(pool: Sequence[Line], lines: int, seed: int) -> Plan:
    return tuple(pool[route] for route in np.random.default_rng(seed).choice(len(pool), lines, replace=False))


def seconds(work: Callable[..., object], *arguments: object) -> float:
    began = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - began


def use_cores(count: int) -> None:
    """Hold this thread, and those that it starts later, to so many of the process's first cores."""
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, _CORES[:count])
