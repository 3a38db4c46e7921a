"""The paper's Figures 1-3 for one scenario: how each search converges, and how they compare."""

from __future__ import annotations

from itertools import cycle
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

from tndp.io.native.instance import read_instance
from tndp.io.native.runs import Run
from tndp.report.style import INK, MUTED, png_figure
from tndp.study.algorithms import ALGORITHMS
from tndp.study.results import (
    ALGORITHM_NAMES,
    Scenario,
    by_scenario,
    counted,
    demand_note,
    read_runs,
    screening_note,
)

_CONTROL_COLOURS = (INK, "#cc79a7", "#e69f00")
_THOUSANDS = FuncFormatter(lambda value, _: f"{value:,.10g}")


def write_figures(run_folders: list[Path], out: Path, instance_folder: Path) -> None:
    """Write `<algorithm>.png` for each algorithm of one scenario, and `comparison.png`."""
    ((lines, scenario),) = by_scenario(read_runs(run_folders)).items()
    note = demand_note(read_instance(instance_folder))
    for algorithm, runs in scenario.items():
        title = f"{ALGORITHM_NAMES[algorithm]}, {counted(lines, 'line')}"
        _write_convergence(runs, title, note, out / f"{algorithm}.png")
    _write_comparison(scenario, f"Best plan so far, {counted(lines, 'line')}", note, out / "comparison.png")


def _write_convergence(runs: list[Run], title: str, note: str, path: Path) -> None:
    kind = ALGORITHMS[runs[0].algorithm]
    # For a search with no population, an iteration is just a row of its history.
    along = "evaluations" if kind.own_effort(kind.Settings()) else "iteration"
    ratios = [3, 1] if kind.controls else [1]
    with png_figure(path, 7.5, 5.2 if kind.controls else 4.2, [_seeds_note(len(runs)), note]) as figure:
        panels = figure.subplots(len(ratios), sharex=True, squeeze=False, height_ratios=ratios)[:, 0]
        _draw_band(panels[0], _by_seed(runs, "mean", along), "Mean of the iteration", MUTED)
        _draw_band(panels[0], _by_seed(runs, "minimum", along), "Minimum of the iteration", kind.colour)
        _label_objective(panels[0], title)
        if kind.controls:
            _draw_controls(panels[1], runs, kind.controls, along)
        panels[-1].set_xlabel(along.capitalize())


def _write_comparison(scenario: Scenario, title: str, note: str, path: Path) -> None:
    seeds = max(map(len, scenario.values()))
    caution = "No conclusion can be drawn from one seed." if seeds == 1 else _seeds_note(seeds)
    screening = screening_note(run for runs in scenario.values() for run in runs)
    with png_figure(path, 7.5, 4.2, [caution, screening, note]) as figure:
        axes = figure.subplots()
        for algorithm, runs in scenario.items():
            best = _by_seed(runs, "best", "evaluations")
            _draw_band(axes, best, ALGORITHM_NAMES[algorithm], ALGORITHMS[algorithm].colour)
        _label_objective(axes, title)
        axes.set_xlabel("Evaluations")


def _seeds_note(seeds: int) -> str:
    if seeds == 1:
        return "One seed."
    return f"Lines are medians of {seeds} seeds; dark bands span the quartiles, pale ones the range."


def _by_seed(runs: list[Run], column: str, along: str) -> pd.DataFrame:
    """A column for each seed. A value holds until the seed's next one."""
    return pd.DataFrame({run.seed: run.history.set_index(along)[column] for run in runs}).sort_index().ffill()


def _draw_band(axes: Axes, values: pd.DataFrame, label: str, colour: str) -> None:
    # Under a fleet cap a seed may have no plan yet; a band over the others would flatter the search.
    values = values.dropna()
    lowest, lower, median, upper, highest = np.percentile(values, [0, 25, 50, 75, 100], axis=1).reshape(5, -1)
    if values.shape[1] > 1:
        axes.fill_between(values.index, lowest, highest, color=colour, alpha=0.12, linewidth=0)
        axes.fill_between(values.index, lower, upper, color=colour, alpha=0.25, linewidth=0)
    marker = "o" if len(values) == 1 else ""
    axes.plot(values.index, median, color=colour, linewidth=1.5, marker=marker, label=label)


def _label_objective(axes: Axes, title: str) -> None:
    axes.set(title=title, ylabel="Objective")
    axes.xaxis.set_major_locator(MaxNLocator(8, steps=[1, 2, 5, 10], integer=True, min_n_ticks=1))
    axes.xaxis.set_major_formatter(_THOUSANDS)
    axes.yaxis.set_major_formatter(_THOUSANDS)
    axes.legend(loc="upper right")


def _draw_controls(axes: Axes, runs: list[Run], controls: dict[str, str], along: str) -> None:
    """One seed's: each seed resets them at other times, so a median would hide the saw teeth."""
    history = runs[0].history
    for (column, label), colour in zip(controls.items(), cycle(_CONTROL_COLOURS)):
        axes.step(history[along], history[column], where="post", color=colour, linewidth=1.1, label=label)
    axes.set_ylabel(f"Seed {runs[0].seed}")
    axes.legend(ncols=3, loc="lower right", bbox_to_anchor=(1, 0.97), borderpad=0, fontsize=9)
