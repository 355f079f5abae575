"""One run, through SciPy's LSODA, which detects stiffness by itself.

LSODA takes one floor for each compartment's error, and keeps it. So we read its result as far as
those floors served, and start again from there with better ones.
"""

import math
import warnings
from collections.abc import Callable

import numpy as np
from scipy.integrate import ODEintWarning, odeint

from epikit.dynamics.compiler.system import Equations
from epikit.dynamics.solvers.base import (
    FLOOR,
    LONGEST_STEP,
    TINY,
    VANISHES,
    GaveUp,
    derivative,
    dormant,
    without_the_vanished,
)
from epikit.dynamics.solvers.brief import longest_step
from epikit.dynamics.solvers.segments import Segment

# Where a function of the day jumps in an empty compartment, or a rate such as N - S - R has lost
# its digits, no step is relatively accurate. These floors, as shares of the population, are tried.
COARSER = (1e-18, 1e-13)
UNSEEN = 1e-7  # of the smallest count. Until it is that large, a filling one is solved loosely.
MANY = 40  # counts


def lsoda(
    system: Equations, segment: Segment, y: np.ndarray, out: np.ndarray, tolerance: float
) -> np.ndarray:
    """The state at the segment's end."""
    start, end = segment.start, segment.end
    first, stop = math.floor(start) + 1, math.floor(end) + 1
    times = np.arange(first - 1, math.ceil(end) + 1, dtype=float)
    times[0], times[-1] = start, end
    longest = longest_step(system, segment, y, tolerance)
    states = path(system, segment._replace(longest=longest), y, times, tolerance)
    out[first:stop] = states[1 : 1 + stop - first]
    return states[-1]


def path(
    system: Equations, segment: Segment, y: np.ndarray, times: np.ndarray, tolerance: float
) -> np.ndarray:
    """The states at `times`, a row each. The first is `y`."""
    states = closely(system, segment, y, times, tolerance)
    if len(states) == len(times):
        return states
    done, coarse_for = len(states), 1
    whole = np.empty((len(times), len(y)))
    whole[:done] = states
    while done < len(times):
        y = without_the_vanished(whole[done - 1])
        ahead = times[done - 1 : done + 100 * len(states)]  # so that little is solved in vain
        states = closely(system, segment, y, ahead, tolerance)
        if len(states) == 1:
            states = coarsely(system, segment, y, ahead[: 1 + coarse_for], tolerance)
            coarse_for *= 8
        whole[done - 1 : done - 1 + len(states)] = states
        done += len(states) - 1
    return whole


def closely(
    system: Equations, segment: Segment, y: np.ndarray, times: np.ndarray, tolerance: float
) -> np.ndarray:
    """As many of the states as one start gives with every count relatively accurate."""
    change = derivative(system, segment, swept=False)
    floors = floors_for(y.tolist(), change(y, times[0]), tolerance)
    if asleep := dormant(change, y, times[0]):
        states = solve(held_empty(change, asleep, len(y)), segment, y, times, tolerance, floors)
        if (woken := states[:, asleep].any(axis=1)).any():  # as by a function of the day
            states = states[: woken.argmax()]
            if len(states) == 1:
                states = solve(change, segment, y, times, tolerance, floors)
    else:
        states = solve(change, segment, y, times, tolerance, floors)
    if len(states) == 1 or states[1:].min() > max(max(floors) / tolerance, VANISHES):
        return states
    return states[: rows_served(states, np.array(floors), tolerance)]


def floors_for(counts: list[float], rises: list[float], tolerance: float) -> list[float]:
    """The error that each count is always allowed: next to none, unless it starts from nothing."""
    empty = [abs(count) <= FLOOR * max(rise, 0) for count, rise in zip(counts, rises, strict=True)]
    sizes = (
        rise if none else count for count, rise, none in zip(counts, rises, empty, strict=True)
    )
    smallest = min((size for size in sizes if size > 0), default=0.0)
    floor = max(UNSEEN * tolerance * smallest, FLOOR * (sum(counts) or 1.0))
    return [floor if none else TINY for none in empty]


def held_empty(change: Callable, asleep: list[int], size: int) -> Callable:
    """LSODA's linear algebra leaves rounding errors in an empty I, from which a wave would grow."""
    awake = np.ones(size)
    awake[asleep] = 0
    return lambda y, t: change(y * awake, t)


def rows_served(states: np.ndarray, floors: np.ndarray, tolerance: float) -> int:
    """The rows until some count, which is not just filling from nothing, nears its floor."""
    size = abs(states)
    low = (size[1:] < np.maximum(floors / tolerance, VANISHES)) & (size[1:] > 0)
    low &= size[1:] < 10 * size[:-1]
    if not low.any():
        return len(states)
    row = 1 + int(low.any(axis=1).argmax())
    vanishes = (size[row, low[row - 1]] < VANISHES).all()
    return row + 1 if vanishes or row == 1 else row


def coarsely(
    system: Equations, segment: Segment, y: np.ndarray, times: np.ndarray, tolerance: float
) -> np.ndarray:
    change = derivative(system, segment, swept=False)
    for share in COARSER:
        states = solve(change, segment, y, times, tolerance, share * (y.sum() or 1.0))
        if len(states) > 1:
            return states
    raise GaveUp(times[0], y, segment)


def solve(
    change: Callable,
    segment: Segment,
    y: np.ndarray,
    times: np.ndarray,
    tolerance: float,
    floors: list[float] | float,
) -> np.ndarray:
    """The states at as many of the times as LSODA reaches."""
    start, options, of_elapsed = times[0], {}, change
    elapsed = times - start  # near 0, floats can hold the shortest steps
    if segment.varies:
        options = {"hmax": segment.longest or LONGEST_STEP, "tcrit": elapsed[-1:]}
        if start:
            start = float(start)

            def of_elapsed(y: np.ndarray, t: float) -> list[float]:
                return change(y, start + t)

    # While compartments fill from nothing, LSODA takes a model for stiff, and a full Jacobian
    # costs a call for each count. So a large model is first tried with a diagonal one.
    attempts = [{"mxstep": 500, "ml": 0, "mu": 0}] * (len(y) >= MANY) + [{"mxstep": 20_000}]
    for attempt in attempts:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ODEintWarning)
            states, report = odeint(
                of_elapsed,
                y,
                elapsed,
                full_output=True,
                rtol=tolerance,
                atol=np.asarray(floors),  # an interrupt as odeint reads a list becomes its error
                **options,
                **attempt,
            )
        if "successful" in report["message"] and math.isfinite(states[-1].sum()):
            return states
    reached = (report["tcur"] >= elapsed[1:] * (1 - 1e-12)) & np.isfinite(states[1:]).all(axis=1)
    return states[: 1 + int(reached.argmin())]
