"""What a fit to counts tells its user."""

from __future__ import annotations

from tndp.demand.counts import Agreement
from tndp.model import Instance
from tndp.model.day import Day, as_day
from tndp.scenario.calibration import route_agreements
from tndp.scenario.periods import by_period

_STARTS = {
    "matrix": "the instance's matrix",
    "mixed": "the modelled matrix, people and jobs, and today's service",
    "people": "people and jobs, and today's service",
    "counts": "today's service alone",
}


def fit_sentences(city: Instance | Day) -> list[str]:
    """Of a calibrated city: how the counts were read, how close the fit is, and what it cannot know."""
    day = as_day(city)
    return by_period(day.periods, [_of_instance(instance) for instance in day.instances])


def _of_instance(instance: Instance) -> list[str]:
    found = instance.calibration
    assert found
    fitted, left_out = route_agreements(found)
    said = [
        *found.counts.notes,
        f"Fitted {instance.demand.trips.sum():,.0f} trips an hour to {len(found.counts):,} counts, "
        f"starting from {_STARTS[found.start]}.",
    ]
    if fitted.n:
        said.append(f"Boardings on the routes that were fitted: {_error(fitted)}.")
    said.append(
        f"On routes that were left out of a fit in turn: {_error(left_out)}. Expect that of a new line."
        if left_out.n
        else "No route was left out to test the fit: that takes counts of two routes, and `fit.folds` of 2."
    )
    return [
        *said,
        f"Counts do not pin a matrix, so {len(found.unseen)} more fits from other priors are kept, to test "
        "designs on. Every fit leans towards today's network, and knows no rider who stays away today.",
    ]


def _error(found: Agreement) -> str:
    if found.rmse_percent is None:
        return "none were counted"
    r2 = "" if found.r2 is None or found.n < 3 else f", r² {found.r2:.2f}"
    return f"RMSE {found.rmse_percent:.1f}% of the mean{r2}, over {found.n:,} route{'s' * (found.n != 1)}"
