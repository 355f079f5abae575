"""Fixed steps, as in the papers: a daily map, and classical Runge-Kutta."""

import math
from collections.abc import Iterator
from itertools import chain, pairwise

import numpy as np

from epikit.dynamics.compiler.system import System
from epikit.dynamics.solvers.base import derivative
from epikit.dynamics.solvers.segments import Segment


def daily_map(system: System, segment: Segment, y: np.ndarray, out: np.ndarray) -> np.ndarray:
    """A discrete model: today's values decide what moves by tomorrow."""
    f = derivative(system, segment, y.ndim > 1)
    for day in range(math.ceil(segment.start), math.ceil(segment.end)):
        out[day + 1] = y = y + f(y, day)
    return y


def steps(segment: Segment, a_day: int) -> Iterator[tuple[float, float]]:
    """Each step's start and end, `a_day` of them a day. A step that spans a switch is cut there."""
    ticks = range(math.floor(segment.start * a_day) + 1, math.ceil(segment.end * a_day) + 1)
    return pairwise(chain([segment.start], (min(tick / a_day, segment.end) for tick in ticks)))


def rk4(system: System, segment: Segment, y: np.ndarray, out: np.ndarray, a_day: int) -> np.ndarray:
    """Classical Runge-Kutta, `a_day` steps a day."""
    f = derivative(system, segment, y.ndim > 1)
    for t, reached in steps(segment, a_day):
        h = reached - t
        k1 = np.asarray(f(y, t))
        k2 = np.asarray(f(y + h / 2 * k1, t + h / 2))
        k3 = np.asarray(f(y + h / 2 * k2, t + h / 2))
        k4 = np.asarray(f(y + h * k3, t + h))
        y = y + h / 6 * (k1 + 2 * k2 + 2 * k3 + k4)
        if reached.is_integer():
            out[int(reached)] = y
    return y
