"""Notebook 4's steps, from phases to hump, for any reading of Malagutti & Eisencraft."""

import warnings
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from epikit import data, models
from epikit.dynamics.steps import Steps
from epikit.fitting import Fit, FitWarning, Free, fit
from epikit.fitting.scores import holdout
from epikit.phases import merge_runs

START, CUTOFF, MARCH, END = "2020-02-25", "2021-01-28", "2021-03-12", "2021-04-20"
LULL, BETWEEN_WAVES = "2020-10-11", slice("2020-07-01", END)
N = 12_325_232
DISEASE = {"epsilon": 0.5, "alpha": 0.41, "Delta_EI": 1 / 7, "Delta_IH": 1, "N": N}
DISEASE |= {"delta_E": 0.1, "delta_I": 0.1, "delta_H": 0.1}
FLOWS = {"infections": ("S", "E"), "onsets": ("E", "I"), "admissions": ("I", "H")}
LOSSES = {"totals": "least squares", "daily counts": "least squares on new counts"}
FINAL_PS = np.arange(20, 101) / 100
# Many readings share their data, their phases, and so their fits.
cases, isolation = cache(data.sao_paulo_cases), cache(data.sao_paulo_isolation)


def phases_until(date: str, smoothing: int, shortest: int) -> pd.Series:
    index = isolation()[:date].asfreq("D").interpolate()
    smooth = index.rolling(smoothing, center=True, min_periods=1).mean().round(9)
    terciles = smooth.quantile([1 / 3, 2 / 3]).round(9)
    return merge_runs(
        pd.cut(smooth, [0, *terciles, 1], labels=["green", "yellow", "red"]), shortest
    )


@cache
def fit_until(date: str, first_days: tuple[pd.Timestamp, ...], case: str, loss: str) -> Fit:
    known = cases()[:date]
    days = [(first - pd.Timestamp(START)).days for first in first_days[1:]]
    p = Steps({0: Free(1, 0, 2)} | {day: Free(0.5, 0, 2) for day in days})
    with warnings.catch_warnings(action="ignore", category=FitWarning):  # no reading fits exactly
        return fit(
            models.seihr,
            known,
            observe=FLOWS[case],
            counts="cumulative",
            initial={"S": N - 1, "E": 1},
            parameters={**DISEASE, "p": p},
            method=LOSSES[loss],
        )


@cache
def hump(april: Fit, case: str) -> dict[str, Any]:
    """Carry the fit on under each final p, until new cases are down to October's lull."""
    state = april.run().to_frame().iloc[-1][list("SEIHR")].to_dict()
    rates = {**DISEASE, "p": FINAL_PS}
    run = models.seihr.simulate(state, rates, 1000, count={"cases": FLOWS[case]})
    new, lull = np.diff(run["cases"]), april.predict(counts="daily")[LULL]
    past_peak = np.arange(new.shape[1]) >= new.argmax(axis=1)[:, None]
    waits = 1 + ((new <= lull) & past_peak).argmax(axis=1)
    left, top = run["S"][np.arange(len(waits)), waits], waits.argmax()
    rising, falling = np.diff(waits[: top + 1]), np.diff(waits[top:])
    r0 = models.seihr.reproduction_number(["E", "I"], {"S": "N"})
    full_r0 = float(r0.subs({s: (DISEASE | {"p": 1})[s.name] for s in r0.free_symbols}))
    at_first, at_last = (full_r0 * FINAL_PS * s / N for s in (state["S"], left))
    return {
        "hump.top": FINAL_PS[top],
        "longest wait": waits[top],
        "hump.rises": rising.sum() > 0 and rising.min() >= 0,
        "hump.falls": falling.sum() < 0 and falling.max() <= 0,
        "hump.middle": waits[top] > max(waits[0], waits[-1]),
        "herd.immunity": np.all(((at_first > 1) & (at_last < 1))[top:]),
        "herd.toll": np.all(np.diff(left[top:]) < 0),
    }


def reported_lull(smoothing: int) -> pd.Timestamp:
    """The lowest centred mean of the reports, among those that November's outage does not touch."""
    new = cases().diff()
    new["2020-11-06":"2020-11-10"] = np.nan  # the outage, and the day of its backlog
    return new.rolling(smoothing, center=True).mean()[BETWEEN_WAVES].idxmin()


def reading(smoothing: int, shortest: int, case: str, loss: str) -> dict[str, Any]:
    early, phases = (phases_until(date, smoothing, shortest) for date in (CUTOFF, END))
    january = fit_until(CUTOFF, tuple(early.index), case, loss)
    april = fit_until(END, tuple(phases.index), case, loss)
    errors = 100 * holdout(cases(), january.predict(MARCH), cutoff=CUTOFF)
    later_phases = [*phases.index[phases.index > CUTOFF], pd.Timestamp(END)]
    return {
        "green.colour": phases.asof(CUTOFF),
        "green.end": later_phases[0].date(),
        "forecast.close": errors.loc["model", "cumulative"],
        "error in new cases": errors.loc["model", "new"],
        "forecast.skill": abs(errors["new"]).idxmin() == "model",
        "lull.model": april.predict(counts="daily")[BETWEEN_WAVES].idxmin().date(),
        "lull.data": reported_lull(smoothing).date(),
        **hump(april, case),
    }
