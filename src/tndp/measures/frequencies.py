"""Frequency setting: alternate assignment and the paper's equation 5."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from tndp.assignment.arrays import Network, Trips
from tndp.assignment.hyperpaths import Hyperpaths
from tndp.assignment.solver import Solver
from tndp.measures.supply import Supply
from tndp.model.config import ModelSettings

# Minutes to which labels settle in the first round, the second, and later ones. Pricing is exact.
_LABEL_TOLERANCES = (5.0, 0.5, 0.01)


def settled(model: ModelSettings) -> ModelSettings:
    """The same model, with frequencies set tightly."""
    rounds, tolerance = max(model.frequency_rounds, 20), min(model.frequency_tolerance, 0.001)
    return model.model_copy(update={"frequency_rounds": rounds, "frequency_tolerance": tolerance})


def set_frequencies(
    solver: Solver, trips: Trips, network: Network, supply: Supply, model: ModelSettings
) -> tuple[NDArray[np.float64], int]:
    """A frequency for each line of the plan, and the assignments used; one round is left for pricing."""
    low, high = model.min_frequency, model.max_frequency
    frequency = np.full(len(supply.order), (low + high) / 2)
    done = 0
    for done in range(1, model.frequency_rounds):
        rough = _LABEL_TOLERANCES[min(done, len(_LABEL_TOLERANCES)) - 1]
        everything = np.append(frequency[supply.line], supply.fixed_frequency)
        loads = Hyperpaths(solver, network, everything, tolerance=rough).load(trips).loads
        assert loads is not None
        needed = supply.peak(loads.flows.load) / (model.load_factor * model.vehicle_capacity)
        if done == 2:
            # More buses draw more riders, so equation 5 converges slowly. Overshoot by half a step.
            needed *= np.sqrt(needed.clip(low, high) / frequency)
        before, frequency = frequency, needed.clip(low, high)
        if done > 1 and np.abs(frequency - before).sum() <= model.frequency_tolerance * before.sum():
            break
    return frequency, done
