"""A validation in words, and its table of statistics as text."""

from __future__ import annotations

import textwrap

from tndp.demand.counts import Agreement
from tndp.scenario.validation import Validation

LABELS = {
    "modelled": "The model",
    "forecast": "The forecast, anchored on counts",
    "left_out": "The model, each route left out",
    "no_change": "No change from today's counts",
    "bus_trips": "Bus trips alone",
}
HEADER = ("n", "r²", "RMSE", "within 25%", "total")
TERMS = (
    "RMSE is the root mean square error, as a share of the mean count. Total is modelled over counted. "
    "Bus trips alone needs no model: it shares out the counted total in proportion to departures."
)


def statistics(found: Validation) -> dict[str, dict[str, tuple[str, ...]]]:
    """Cells under `HEADER`, by title and label. A level that is not counted has no table."""
    return {
        f"Boardings by {level[:-1]}": {
            LABELS[name]: _cells(figures) for name, figures in found.agreements(level).items()
        }
        for level in ("routes", "stops")
        if len(getattr(found, level))
    }


def _cells(found: Agreement) -> tuple[str, ...]:
    forms = {
        "n": "{:,}",
        "r2": "{:.2f}",
        "rmse_percent": "{:,.1f}%",
        "within_25_percent": "{:.0f}%",
        "total_ratio": "{:,.2f}",
    }
    return tuple(
        "–" if (x := getattr(found, name)) is None else form.format(x) for name, form in forms.items()
    )


def verdict(found: Validation) -> list[str]:
    """Whether the model beats a guess that needs none, on the fairest test that the data give."""
    level = "routes" if len(found.routes) > 1 or not len(found.stops) else "stops"
    figures = found.agreements(level)
    error = {name: each.rmse_percent for name, each in figures.items() if each.rmse_percent is not None}
    if figures["modelled"].n < 2 or "modelled" not in error:
        return ["Too few routes and stops are counted to judge the model."]
    by, guess = f"By {level[:-1]}", f"{error['bus_trips']:.0f}% for a guess from bus trips alone"
    if "forecast" in error:
        same = f"{error['no_change']:.0f}% for assuming no change, and " if "no_change" in error else ""
        return [f"{by}, the forecast has an RMSE of {error['forecast']:.0f}%, against {same}{guess}."]
    said = [f"{by}, the model has an RMSE of {error['modelled']:.0f}%, against {guess}."]
    if found.fitted:
        said.append("The demand was fitted to these counts, so that shows a close fit, and is no test.")
        if "left_out" in error:
            said.append(
                f"The test is on routes that a fit left out: there the RMSE is {error['left_out']:.0f}%."
            )
            if error["left_out"] >= error["bus_trips"]:
                said.append("That is no better than the guess, so do not rely on the riders of a new line.")
    elif error["modelled"] >= error["bus_trips"]:
        said.append("The model is no better than that guess, so do not rely on a design made with it.")
    if not 0.5 < (total := figures["modelled"].total_ratio or 0) < 2:
        said.append(
            f"It has {total:,.2f} times the counted boardings: check that both are for the same hours."
        )
    if not found.instance.calibration:
        said.append("To fit the demand to counts, run tndp calibrate.")
    return said


def as_text(found: Validation) -> str:
    """For the terminal."""
    lines, width = [*verdict(found), ""], max(map(len, LABELS.values())) + 2
    for title, rows in statistics(found).items():
        for label, cells in {title: HEADER, **{f"  {label}": row for label, row in rows.items()}}.items():
            lines.append(f"{label:<{width}}" + "".join(f"{cell:>12}" for cell in cells))
    for name, period in found.periods.items():
        lines.append(f"In {name}: {' '.join(verdict(period)[:1])}")
    return "\n".join([*lines, "", textwrap.fill(TERMS, width + 60), *found.notes])
