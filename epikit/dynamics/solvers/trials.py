"""A sweep for a first look: quick, coarse, and with no check that its results are possible."""

import math
from contextlib import suppress
from typing import Any

import numpy as np

from epikit.dynamics.compiler.system import System
from epikit.dynamics.solvers.adaptive import adaptive
from epikit.dynamics.solvers.base import derivative
from epikit.dynamics.solvers.fixed import daily_map, steps
from epikit.dynamics.solvers.segments import Segment, prepare

TOLERANCE = 1e-4
STABLE = 1.6  # the most that a rate times a fixed step may be
MOST_STEPS = 8  # a day; past this, error-controlled steps are faster


def simulate_roughly(system: System, initial: Any, parameters: Any, days: int) -> np.ndarray:
    """The states by day, compartment and member. One member's nonsense does not stop the rest."""
    y, segments = prepare(system, initial, parameters, days)
    out = np.empty((days + 1, *y.shape))
    out[0] = y
    for segment in segments:
        if system.model.discrete:
            y = daily_map(system, segment, y, out)
        elif segment.swept and (a_day := steps_needed(system, segment, y)) <= MOST_STEPS:
            y = heun(system, segment, y, out, a_day)
        else:
            y = adaptive(system, segment, y, out, TOLERANCE)
    return out


def heun(
    system: System, segment: Segment, y: np.ndarray, out: np.ndarray, a_day: int
) -> np.ndarray:
    """Second-order steps, `a_day` of them a day: half the work of RK4, and enough for a look."""
    change = derivative(system, segment, swept=True)
    for t, reached in steps(segment, a_day):
        ahead = y + (reached - t) * change(y, t)
        y = (y + ahead + (reached - t) * change(ahead, reached)) / 2
        if reached.is_integer():
            out[int(reached)] = y
    return y


def steps_needed(system: System, segment: Segment, y: np.ndarray) -> int:
    """Steps a day that keep Heun's method stable, to judge by the rates as the segment begins."""
    with suppress(ValueError, OverflowError):  # no derivative, or none that is finite
        entries = system.jacobian(y, segment.at(segment.start))
        rates = abs(np.hstack([0.0, *(slope for _, slope in entries)]))
        return max(math.ceil(rates[np.isfinite(rates)].max() / STABLE), 1)
    return MOST_STEPS + 1
