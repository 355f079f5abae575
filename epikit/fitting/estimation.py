"""Fit a model's unknowns to observed series, and say how far to trust the result."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import pandas as pd

from epikit.dynamics.flows import Name
from epikit.dynamics.guards.checks import whole
from epikit.dynamics.model import Model
from epikit.fitting.diagnosis import FitWarning
from epikit.fitting.problem import Problem
from epikit.fitting.result import Fit
from epikit.fitting.search import search
from epikit.fitting.series import read_streams
from epikit.fitting.unknowns import Arithmetic
from epikit.interrupts import interruptible

Curve = Name | tuple[Name | None, Name | None]
Share = float | Arithmetic


@interruptible
def fit(
    model: Model,
    observed: pd.Series | pd.DataFrame | Mapping[Any, pd.Series],
    *,
    observe: Curve | Mapping[Any, Curve],
    counts: str | Mapping[Any, str],
    initial: Mapping[Name, Any],
    parameters: Mapping[Name, Any],
    start: Any = None,
    reported: Share | Mapping[Any, Share] = 1.0,
    method: str = "least squares",
    max_steps: int = 200,
    weekday: bool | Mapping[Any, bool] = False,
) -> Fit:
    """Find the values of every `Free` in `initial`, `parameters` and `reported`.

    The search covers the whole of the bounds, and gives the same answer every time.

    To fit several series at once, pass a table and `observe={"cases": (S, I), "deaths": D}`.
    `counts`, `reported` and `weekday` may then be dictionaries by column too.

    Args:
        observed: indexed by day or by date. It may be sparse, and NaN means not observed.
        observe: a compartment, or a flow as (source, target).
        counts: what `observed` holds: "cumulative" totals, "daily" new counts, "weekly" ones
            dated by their last day, or the "current" size of a compartment. Daily counts that
            are a week apart are refused, unless you call them "single days".
        start: the date of day 0; by default, the first date in `observed`.
        reported: the share of the true counts that is observed.
        method: "least squares" on the series as given, "least squares on new counts", or
            "negative binomial". The last two turn cumulative totals into new counts.
        max_steps: how many trial values each stage of the search may take.
        weekday: also fit a factor for each day of the week, by which its new counts are scaled.
    """
    streams = read_streams(
        model,
        observed,
        start,
        method,
        observe=observe,
        counts=counts,
        reported=reported,
        weekday=weekday,
    )
    problem = Problem(model, streams, initial, parameters, method)
    max_steps = whole("max_steps", max_steps, 1, 1_000_000)
    # A fault in the user's own values is an error, not a step to avoid.
    problem.run(problem.guess, 1)
    problem.expected(problem.guess)
    result = Fit(search(problem, max_steps))
    for message in result.warnings:
        FitWarning.show(message)
    return result
