"""What a run starts from: `Steps`, and the checks that turn a user's values into numbers."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from difflib import get_close_matches
from numbers import Real
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np
import sympy as sp

if TYPE_CHECKING:
    from .system import System

Name: TypeAlias = Any  # a SymPy symbol, or its name

MAX_DAYS = 100_000
MAX_VALUES = 200_000_000  # runs × compartments × days, or 1.6 GB


class InputError(ValueError):
    """A value that is no use as a rate or a count."""


class Steps:
    """A parameter that changes on given days: `Steps({0: 0.15, 90: 0.25})`.

    Each value holds from its day on, and may be a number, an array or a function of the day.
    """

    def __init__(self, values: Mapping[Any, Any]) -> None:
        if not isinstance(values, Mapping):
            raise ValueError(f"Steps takes days and values, as in {{0: 0.15}}, not {values!r}.")
        self.values = dict(values)

    def __call__(self, day: float) -> Any:
        """The value in force on `day`."""
        value = self.values[max(d for d in self._days("Steps") if d <= max(day, 0))]
        return value(day) if callable(value) else value

    def __repr__(self) -> str:
        return f"Steps({self.values!r})"

    def _days(self, name: str) -> list[Any]:
        for day in self.values:
            if not isinstance(day, Real) or not 0 <= float(day) < math.inf:
                raise ValueError(f"{name} has a step on day {day!r}. Count days from 0 upwards.")
        if 0 not in self.values:
            raise ValueError(f"{name} has no value on day 0 in {self}. Add one: {{0: value, ...}}.")
        return sorted(self.values)


class Segment(NamedTuple):
    """A stretch of days with no switch. Each value is a number, an array or a function."""

    start: float
    end: float
    values: list[Any]

    @property
    def varies(self) -> bool:
        return any(map(callable, self.values))

    def at(self, day: float) -> list[Any]:
        return [value(day) if callable(value) else value for value in self.values]

    def members(self, which: int | slice) -> Segment:
        """The same stretch for one member of a sweep, or for a slice of them."""

        def pick(value: Any) -> Any:
            if callable(value):
                return lambda day: pick(value(day))
            if isinstance(value, float):
                return value
            return value[which] if isinstance(which, slice) else float(value[which])

        return self._replace(values=[pick(value) for value in self.values])


def prepare(
    system: System, initial: Any, parameters: Any, days: int, runs: int = 1
) -> tuple[np.ndarray, list[Segment]]:
    """Check a run's inputs. Return its first state (a column a member, if swept) and segments."""
    model = system.model
    counts = by_name(initial, model.compartments, "initial")
    given = by_name(parameters, model.parameters, "parameters")
    if missing := [p.name for p in model.parameters if p.name not in given]:
        raise ValueError(f"No value for {', '.join(missing)}. Add it to parameters.")
    lengths: dict[str, int] = {}

    def checked(name: str, value: Any, signed: bool = False, day: float | None = None) -> Any:
        if day is not None and callable(value):
            function = checked_function(name, value, signed, day)
            checked(name, function(day), signed)
            return function
        value = number(name, value, signed)
        if not isinstance(value, float):
            lengths[name] = len(value)
        return value

    first = [checked(f"initial {name}", counts.get(name, 0.0)) for name in system.names]
    schedules = []
    for symbol in model.parameters:
        name, value, signed = symbol.name, given[symbol.name], symbol in system.signed
        if isinstance(value, Steps):
            pieces = [(d, f"{name} from day {d}", value.values[d]) for d in value._days(name)]
        else:
            pieces = [(0, name, value)]
        schedules.append({float(d): checked(label, v, signed, d) for d, label, v in pieces})

    if len(set(lengths.values())) > 1:
        sizes = ", ".join(f"{name} has {n}" for name, n in lengths.items())
        raise ValueError(
            f"Swept values must have the same length, but {sizes}. "
            "For every combination, use numpy.meshgrid and ravel each array."
        )
    members = max(lengths.values(), default=1)
    if (size := max(members, runs) * len(first) * (days + 1)) > MAX_VALUES:
        raise ValueError(
            f"{max(members, runs):,} runs of {days:,} days would hold {size:,} values, past the "
            f"limit of {MAX_VALUES:,}. Ask for fewer runs or days, or work in batches."
        )
    state = np.array([np.broadcast_to(x, members) for x in first] if lengths else first)
    starts = sorted({0.0} | {day for schedule in schedules for day in schedule if day < days})
    return state, [
        Segment(start, end, [s[max(d for d in s if d <= start)] for s in schedules])
        for start, end in zip(starts, [*starts[1:], float(days)], strict=True)
    ]


def by_name(given: Any, symbols: Iterable[sp.Symbol], argument: str) -> dict[str, Any]:
    """Key a dictionary by name, refusing names that are unknown or given twice."""
    if not hasattr(given, "items"):
        raise ValueError(f"{argument} must be a dictionary of names and values, not {given!r}.")
    known = [symbol.name for symbol in symbols]
    named = {}
    for key, value in given.items():
        name = known_name(key, known, argument)
        if name in named:
            raise ValueError(f"{argument} gives {name} twice, by symbol and by name. Keep one.")
        named[name] = value
    return named


def known_name(key: Name, known: Iterable[str], where: str) -> str:
    """The name of `key`, which must be one of `known`."""
    name = key.name if isinstance(key, sp.Symbol) else str(key)
    if name not in known:
        lower = {k.lower(): k for k in known}
        close = get_close_matches(name.lower(), lower, n=1)
        guess = f" Did you mean {lower[close[0]]}?" if close else ""
        choices = ", ".join(known) or "nothing"
        raise ValueError(f"Unknown name {name!r} in {where}.{guess} Choose from: {choices}.")
    return name


def number(name: str, value: Any, signed: bool = False) -> Any:
    """`value` as a finite float or a 1-D array of them, negative only if `signed`."""
    if isinstance(value, int | float) and 0 <= value < 1e300:
        return float(value)
    try:
        array = np.asarray(value)
        items = array.ravel() if array.dtype == object else ()
        if array.dtype.kind not in "biufO" or any(isinstance(x, str | None) for x in items):
            raise TypeError
        array = array.astype(float)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} is {value!r}, not a number. Give one, as in 0.25.") from None
    if array.ndim > 1 or array.size == 0:
        raise InputError(f"{name} has shape {array.shape}. A sweep is a 1-D array, not empty.")
    if not np.isfinite(array).all():
        raise InputError(f"{name} is NaN or infinite. Give a finite number.")
    if not signed and array.min() < 0:
        raise InputError(
            f"{name} is negative ({array.min():g}). Rates and counts must be 0 or more; "
            "declare a parameter that may take either sign with real=True."
        )
    return array if array.ndim else float(array)


def checked_function(name: str, function: Any, signed: bool, first_day: float) -> Callable:
    """A user's function of the day, made to name the parameter whenever it misbehaves."""

    def evaluate(day: float) -> Any:
        try:
            value = function(day)
        except Exception as error:
            raise InputError(
                f"The function for {name} failed on day {day:g} with {error!r}. "
                "It must take one argument, the day, which need not be whole."
            ) from error
        if isinstance(value, float) and 0 <= value < math.inf:
            return float(value)
        return number(f"{name} on day {day:g}", value, signed)

    size = getattr(evaluate(first_day), "shape", ())

    def call(day: float) -> Any:
        value = evaluate(day)
        if getattr(value, "shape", ()) != size:
            raise InputError(f"The function for {name} must return as many values on every day.")
        return value

    return call


def whole(name: str, value: Any, low: int, high: int) -> int:
    """`value` as an integer within its limits."""
    if isinstance(value, bool) or not isinstance(value, Real) or not low <= float(value) <= high:
        raise ValueError(f"{name} is {value!r}. Give a whole number from {low} to {high:,}.")
    if value != math.floor(value):
        raise ValueError(f"{name} is {value!r}. Round it to a whole number.")
    return int(value)  # type: ignore[call-overload]


def steps_a_day(step: Any) -> int:
    """How many steps of length `step` make a day."""
    if isinstance(step, Real) and 1e-6 <= (length := float(step)) <= 1:
        count = round(1 / length)
        if math.isclose(count * length, 1):
            return count
    raise ValueError(f"step is {step!r}. It must divide one day evenly: 1, 0.5, 0.25, 0.1, ...")
