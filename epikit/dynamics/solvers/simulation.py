"""Deterministic runs: choose a solver, cross each segment, and refuse an impossible result."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from numbers import Real
from typing import Any

import numpy as np

from epikit.dynamics.compiler.system import System
from epikit.dynamics.guards.checks import MAX_DAYS, InputError, steps_a_day, whole
from epikit.dynamics.results import Run
from epikit.dynamics.solvers.adaptive import adaptive
from epikit.dynamics.solvers.base import TOLERANCE, GaveUp, SolverError
from epikit.dynamics.solvers.fixed import daily_map, rk4
from epikit.dynamics.solvers.segments import Segment, clock, prepare
from epikit.locales import tr

MAX_STEPS = 1_000_000
CHECKED_AT_ONCE = 200_000  # values, so that checking a large run takes little memory
SLACK = 1e-7  # of the population: how far below zero rounding may leave a count


def simulate(
    system: System, initial: Any, parameters: Any, days: Any, method: str, step: Any, tolerance: Any
) -> Run:
    """A run with no warnings and no second look, as a fit needs. promise.py has a user's."""
    days = whole("days", days, 1, MAX_DAYS)
    solve, cure = choose(system.model.discrete, method, step, tolerance, days)
    y, segments = prepare(system, initial, parameters, days)
    return Run(system.model, system.names, cross(system, y, segments, solve, cure))


def cross(
    system: System, y: np.ndarray, segments: list[Segment], solve: Callable, cure: str
) -> np.ndarray:
    """The state on each day, from the first."""
    out = np.empty((int(segments[-1].end) + 1, *y.shape))
    out[0] = y
    with np.errstate(all="ignore"):
        for segment in segments:
            try:
                y = solve(system, segment, y, out)
            except GaveUp as stop:
                check_start(system, segment, y)
                raise SolverError(why_it_gave_up(system, stop)) from None
            except (ArithmeticError, TypeError, ValueError) as error:
                check_start(system, segment, y)
                if isinstance(error, InputError | SolverError):
                    raise
                raise SolverError(
                    tr(
                        "A rate became undefined or too large between days {start:g} and {end:g} "
                        "({error}). {cure}",
                        start=segment.start,
                        end=segment.end,
                        error=error,
                        cure=cure,
                    )
                ) from None
        check_result(system, segments, out, cure)
    return out


def choose(
    discrete: bool, method: str, step: Any, tolerance: Any, days: int
) -> tuple[Callable, str]:
    """The solver, and what to suggest if its result is impossible."""
    if method not in ("adaptive", "rk4"):
        raise ValueError(
            tr('method is {method!r}. Choose "adaptive" (the default) or "rk4".', method=method)
        )
    if tolerance is not None and (discrete or method == "rk4"):
        raise ValueError(tr("tolerance applies to the default method only. Leave it out."))
    if discrete:
        if method != "adaptive" or step is not None:
            raise ValueError(
                tr("A discrete model moves a day at a time. Leave out method and step.")
            )
        return daily_map, tr("One day's flows must not take more than a compartment holds.")
    if method == "adaptive":
        if step is not None:
            raise ValueError(
                tr('step applies to fixed steps only. Add method="rk4", or drop step.')
            )
        solve = partial(adaptive, tolerance=checked_tolerance(tolerance, days))
        return solve, tr("Check that each flow falls to zero as its source empties.")
    a_day = steps_a_day(1 if step is None else step)
    if a_day * days > MAX_STEPS:
        raise ValueError(
            tr(
                "step={step} would take {steps:,} steps, past the limit of {max_steps:,}. Use a "
                "longer step, or the default method.",
                step=step,
                steps=a_day * days,
                max_steps=MAX_STEPS,
            )
        )
    cure = tr(
        "RK4's step may be too long for these rates: use a smaller step, or the default method."
    )
    return partial(rk4, a_day=a_day), cure


def checked_tolerance(tolerance: Any, days: int) -> float:
    """Errors build up from wave to wave, so the default is tighter for a run of many years."""
    if tolerance is None:
        return max(TOLERANCE * min(1, (1000 / days) ** 3), 1e-12)
    if not (isinstance(tolerance, Real) and 1e-13 <= float(tolerance) <= 1e-3):
        raise ValueError(
            tr("tolerance is {tolerance!r}. Give a number from 1e-13 to 1e-3.", tolerance=tolerance)
        )
    return float(tolerance)


def check_start(system: System, segment: Segment, y: np.ndarray) -> None:
    """Name the flow at fault, if one is already undefined as a segment begins."""
    values = segment.at(segment.start)
    if np.isfinite(y).all():
        system.check_rates(system.rates(y, values), values, segment.start, math.inf)


def why_it_gave_up(system: System, stop: GaveUp) -> str:
    """Take short steps from the last good state, to see whether a rate or a count goes wrong."""
    y, step = stop.state, min(1, stop.segment.end - stop.day) / 1000
    for day in stop.day + step * np.arange(1, 1001):
        values = stop.segment.at(day)[: len(system.parameters)]
        if not (-SLACK * stop.state.sum() <= y.min() and y.max() < 1e3 * stop.state.max() + 1):
            break
        system.check_rates(system.rates(y, values), values, round(day, 2), math.inf)
        y = y + step * system.change(y, values)
    return tr(
        "The solver could not reach the accuracy it needs after day {day:.5g}. Look for a count "
        "that grows without limit, or a rate that is far too large or swings too fast.",
        day=stop.day,
    )


def check_result(system: System, segments: list[Segment], out: np.ndarray, cure: str) -> None:
    """Refuse counts that are negative or not finite, and flows that run backwards."""
    feasible = out.min() >= 0 and np.isfinite(out[-1]).all()
    if feasible and not system.may_reverse:
        return
    slack = SLACK * np.maximum(out[0].sum(axis=0), 1e-6)
    fault = None if feasible else first_impossible(out, slack)
    good_days = len(out) if fault is None else fault[0]
    for segment in segments if system.may_reverse or fault else ():
        for days in pieces(out, math.ceil(segment.start), min(math.ceil(segment.end), good_days)):
            check_directions(system, segment, out, days, slack)
    if fault is not None:
        member = tr(" in member {member} of the sweep", member=fault[2]) if len(fault) > 2 else ""
        raise SolverError(
            tr(
                "{name} became {count:.3g} on day {day}{member}, but a count must be finite and "
                "not negative. {cure}",
                name=system.names[fault[1]],
                count=out[fault],
                day=fault[0],
                member=member,
                cure=cure,
            )
        )


def pieces(out: np.ndarray, start: int, stop: int) -> Iterator[slice]:
    """The days from `start` to `stop`, as many at a time as can be checked at once."""
    length = max(CHECKED_AT_ONCE // out[0].size, 1)
    return (slice(day, min(day + length, stop)) for day in range(start, stop, length))


def first_impossible(out: np.ndarray, slack: Any) -> tuple[int, ...] | None:
    """The day, compartment and member of the first count that is negative or not finite."""
    for days in pieces(out, 0, len(out)):
        bad = ~(np.isfinite(out[days]) & (out[days] >= -slack))
        if bad.any():
            day, *rest = map(int, np.unravel_index(bad.argmax(), bad.shape))
            return days.start + day, *rest
    return None


def check_directions(
    system: System, segment: Segment, out: np.ndarray, days: slice, slack: Any
) -> None:
    """Refuse a flow that runs backwards on one of these days."""
    calendar = range(days.start, days.stop)

    def by_day(function: Callable) -> np.ndarray:
        values = np.array(calendar if function is clock else [*map(function, calendar)], float)
        return values.reshape(len(calendar), -1) if out.ndim == 3 else values

    values = [by_day(value) if callable(value) else value for value in segment.values]
    rates = system.rates(out[days].swapaxes(0, 1), values)
    if (np.isfinite(rates) & (rates >= -slack)).all():
        return
    for day in calendar:  # to find the first fault, and name it
        values = segment.at(day)
        system.check_rates(system.rates(out[day], values), values, day, slack)
