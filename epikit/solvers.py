"""The numerical methods. Each carries a state across one segment and fills in its whole days.

A state has one row a compartment and, in a sweep, one column a member. `out[day]` is a state.
"""

import math
import warnings
from collections.abc import Callable

import numpy as np
from scipy.integrate import DOP853, ODEintWarning, odeint

from .inputs import Segment
from .system import System

# Errors are controlled relative to each compartment's own size, almost down to zero. One case in
# ten million, or the few left after a lockdown, sets the timing of the whole wave that follows.
FLOOR = 1e-30
# Half a day: an adaptive step could otherwise jump a short lockdown written as a function.
LONGEST_STEP = 0.5
LOOP_BELOW = 24  # members; smaller sweeps are faster one run at a time
BATCH = 2500  # members that share their steps; their arrays fit in the processor's cache


class SolverError(ValueError):
    """A solver gave up, or its result is impossible."""


def derivative(system: System, segment: Segment, swept: bool) -> Callable:
    """The function (state, day) -> change a day."""
    values, at = segment.values, segment.at
    if swept:
        many = system.change_of_many
        return lambda y, t: np.array(np.broadcast_arrays(y[0], *many(y, at(t)))[1:])
    one = system.change_of_one
    if segment.varies:
        return lambda y, t: one(y.tolist(), at(t))
    return lambda y, t: one(y.tolist(), values)


def daily_map(system: System, segment: Segment, y: np.ndarray, out: np.ndarray) -> np.ndarray:
    """A discrete model: today's values decide what moves by tomorrow."""
    f = derivative(system, segment, y.ndim > 1)
    for day in range(math.ceil(segment.start), math.ceil(segment.end)):
        out[day + 1] = y = y + f(y, day)
    return y


def rk4(system: System, segment: Segment, y: np.ndarray, out: np.ndarray, a_day: int) -> np.ndarray:
    """Classical Runge-Kutta, `a_day` steps a day. A step that spans a switch is cut there."""
    f = derivative(system, segment, y.ndim > 1)
    t, end = segment.start, segment.end
    for tick in range(math.floor(t * a_day) + 1, math.ceil(end * a_day) + 1):
        h = min(tick / a_day, end) - t
        k1 = np.asarray(f(y, t))
        k2 = np.asarray(f(y + h / 2 * k1, t + h / 2))
        k3 = np.asarray(f(y + h / 2 * k2, t + h / 2))
        k4 = np.asarray(f(y + h * k3, t + h))
        y, t = y + h / 6 * (k1 + 2 * k2 + 2 * k3 + k4), min(tick / a_day, end)
        if t.is_integer():
            out[int(t)] = y
    return y


def adaptive(system: System, segment: Segment, y: np.ndarray, out: np.ndarray) -> np.ndarray:
    """Error-controlled steps: LSODA for a few runs or a stiff sweep, else DOP853 in batches."""
    if y.ndim == 1:
        return lsoda(system, segment, y, out)
    y, members = y.copy(), y.shape[1]
    for first in range(0, members, BATCH):
        batch = slice(first, min(first + BATCH, members))
        if members >= LOOP_BELOW:
            last = dop853(system, segment.members(batch), y[:, batch], out[..., batch])
            if last is not None:
                y[:, batch] = last
                continue
        for i in range(batch.start, batch.stop):
            y[:, i] = lsoda(system, segment.members(i), y[:, i], out[..., i])
    return y


def lsoda(system: System, segment: Segment, y: np.ndarray, out: np.ndarray) -> np.ndarray:
    """One run through SciPy's LSODA, which detects stiffness by itself."""
    start, end = segment.start, segment.end
    first, stop = math.floor(start) + 1, math.floor(end) + 1
    times = np.arange(first - 1, math.ceil(end) + 1, dtype=float)
    times[0], times[-1] = start, end
    f = derivative(system, segment, swept=False)
    options = {"hmax": LONGEST_STEP, "tcrit": [end]} if segment.varies else {}
    size = sum(y.tolist()) or 1.0
    # No step is relatively accurate where a rate jumps in an empty compartment: raise the floor.
    for floor in (FLOOR, 1e-18, 1e-13):
        with warnings.catch_warnings():
            warnings.simplefilter("error", ODEintWarning)
            try:
                path = odeint(f, y, times, rtol=1e-8, atol=floor * size, mxstep=20_000, **options)
            except ODEintWarning:
                continue
        out[first:stop] = path[1 : 1 + stop - first]
        return path[-1]
    raise SolverError(
        f"The solver could not reach the accuracy it needs between days {start:g} and {end:g}. "
        "A compartment may be growing without limit, or a rate switching on and off very fast. "
        "Check the flows and the size of each parameter."
    )


def _interpolant() -> np.ndarray:
    """DOP853's polynomial between two steps, as weights on its 16 slopes."""
    change, first, last = np.pad(DOP853.B, (0, 4)), np.eye(16)[0], np.eye(16)[12]
    return np.vstack([change, first - change, 2 * change - first - last, DOP853.D])


INTERPOLANT = _interpolant()
STAGES = np.vstack([np.pad(np.vstack([DOP853.A, DOP853.B]), ((0, 0), (0, 4))), DOP853.A_EXTRA])
NODES = np.concatenate([DOP853.C, [1], DOP853.C_EXTRA])
ERRORS = np.vstack([DOP853.E5, DOP853.E3])


def dop853(system: System, segment: Segment, y: np.ndarray, out: np.ndarray) -> np.ndarray | None:
    """A sweep through Dormand and Prince's eighth-order method, or None if it proves stiff.

    The coefficients are SciPy's. The loop is ours because SciPy's averages the error over all
    members, which lets one bad member hide among thousands; here the worst sets the step.
    """
    t, end, shape = segment.start, segment.end, y.shape
    rtol, longest = (1e-9, LONGEST_STEP) if segment.varies else (1e-7, math.inf)
    floor = FLOOR * np.maximum(y.sum(axis=0), 1e-200)
    rows = np.empty((17, y.size))  # the state, then 16 slopes, so each sum is one matrix product
    rows[0] = y.ravel()
    weights, h = np.ones((16, 17)), 0.1

    def stage(i: int) -> np.ndarray:
        state = (weights[i, : i + 1] @ rows[: i + 1]).reshape(shape)
        changes = system.change_of_many(state, segment.at(t + NODES[i] * h))
        for row, change in zip(rows[i + 1].reshape(shape), changes, strict=True):
            row[:] = change
        return state

    stage(0)
    for _ in range(int(100 + 4 * (end - t) + shape[1])):  # past this, a loop of LSODA is faster
        h = min(h, longest, end - t)
        weights[:, 1:] = h * STAGES
        for i in range(1, 13):
            new = stage(i)
        scale = floor + rtol * np.maximum(abs(rows[0].reshape(shape)), abs(new))
        fifth, third = (abs((ERRORS @ rows[1:14]).reshape(2, *shape)) / scale).max(axis=1)
        error = h * (fifth**2 / np.sqrt(fifth**2 + 0.01 * third**2 + 1e-300)).max()
        if error <= 1:
            reached = end if h == end - t else t + h
            first, stop = math.floor(t) + 1, math.floor(reached) + 1
            if first < stop:
                for i in range(13, 16):
                    stage(i)
                x = (np.arange(first, stop) - t) / h
                basis = np.cumprod([x, 1 - x] * 3 + [x], axis=0).T
                mix = np.column_stack([np.ones_like(x), h * basis @ INTERPOLANT])
                by_compartment = rows.reshape(17, *shape).swapaxes(0, 1)
                np.matmul(mix, by_compartment, out=out[first:stop].swapaxes(0, 1))
            if reached == end:
                return new
            t, rows[0], rows[1] = reached, new.ravel(), rows[13]
        h *= min(5, max(0.2, 0.85 * (error + 1e-30) ** -0.125)) if np.isfinite(error) else 0.2
        if h < 1e-12 * (1 + t):
            break
    return None
