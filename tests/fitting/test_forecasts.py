"""Forecasts know their kind and carry on from the data; intervals are as wide as they should be."""

import copy
import multiprocessing
import pickle
from operator import methodcaller

import numpy as np
import pandas as pd
import pytest
import sympy as sp
from scipy import optimize, stats

from benchmarks.coverage import held_by_chance
from epikit import Flow, Free, Model, fit, holdout
from tests.fitting.test_fitting import NOISY, TRUE, I, N, R, S, beta, epidemic, fitted, gamma, near

pytestmark = pytest.mark.filterwarnings("error")

COUNTED = {"method": "negative binomial"}
SEEN = NOISY[:41].mask(NOISY.index[:41] == 0, 7)  # day 0 has cases too


@pytest.fixture(scope="module")
def daily():
    return fitted(SEEN, **COUNTED)


def test_holdout_refuses_a_forecast_of_another_kind_but_not_one_that_was_converted(daily):
    totals, band = NOISY.cumsum(), daily.forecast(60, draws=30)
    for new in (band["best"], band.high[30:], band["best"].round(), daily.predict(60)):
        with pytest.raises(ValueError, match="predicted holds daily counts"):
            holdout(totals, new, cutoff=40)
    with pytest.raises(ValueError, match="predicted looks like new counts"):
        holdout(totals, 1.1 * band["best"], cutoff=40)
    running = daily.forecast(60, counts="cumulative", draws=30)["best"]
    with pytest.raises(ValueError, match="predicted holds cumulative counts"):
        holdout(NOISY, running, cutoff=40, counts="daily")
    summed = holdout(totals, band["best"].cumsum(), cutoff=40)
    parted = holdout(NOISY, running.diff()[42:], cutoff=41, counts="daily")
    for score, first in ((summed, 41), (parted, 42)):
        assert 1 + score.new["model"] == near(band["best"][first:].sum() / NOISY[first:].sum())


def test_totals_forecast_from_new_counts_are_those_from_the_same_data_as_totals(daily):
    as_totals = fitted(SEEN.cumsum(), counts="cumulative", **COUNTED).forecast(60)
    assert daily.forecast(60, counts="cumulative").to_numpy() == near(as_totals.to_numpy())


def test_the_model_fills_in_what_a_total_lacks():
    weeks = NOISY.cumsum()[:43:7].diff().dropna()
    result = fitted(weeks.drop(14), counts="weekly", **COUNTED)
    filled = weeks.drop(14).sum() + result.predict()[14] + result.predict(43, counts="daily")[43]
    assert result.forecast(43, counts="cumulative", draws=30).best[43] == near(filled)


def test_a_fit_pickles_copies_and_goes_to_another_process(daily):
    band = methodcaller("forecast", 50, draws=30, seed=[0])  # --other-seed leaves a list alone
    for same in (pickle.loads(pickle.dumps(daily)), copy.deepcopy(daily), copy.copy(daily)):
        assert repr(same) == repr(daily) and band(same).equals(band(daily))
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        assert pool.apply(band, [daily]).equals(band(daily))


def test_a_band_from_few_counts_has_students_tails():
    """Far beyond four counts, the band is that of the estimate: t on 3 degrees, not the normal."""
    result = fitted(TRUE.I[:4] + [0, 0.05, -0.06, 0.02], observe=I, counts="current")
    _, *ends = result.table().loc["beta"]
    low, high = (result.predict(20, parameters={beta: end})[20] for end in ends)
    band = result.forecast(20, draws=5000).loc[20]
    assert band.high - band.low == pytest.approx(high - low, rel=0.1)


def test_weekday_factors_cost_six_degrees_of_freedom():
    days = np.arange(1, 15)
    factors = np.array([1.4, 1.3, 1.2, 1.1, 1, 0.6, 0.4])
    noise = np.random.default_rng(0).normal(0, 1, 14)
    seen = pd.Series(TRUE.total.diff()[days].to_numpy() * factors[days % 7] + noise, days)
    result = fitted(seen, weekday=True)

    def curve(_, contact):
        new = epidemic(lambda day: contact, days=14).total.diff()[days]
        return new.to_numpy() * result.weekday.to_numpy()[days % 7]

    _, ((variance,),) = optimize.curve_fit(curve, None, seen, [0.3], epsfcn=1e-10)
    _, low, high = result.table().loc["beta"]
    reach = stats.t.ppf(0.975, 7) * np.sqrt(variance * 13 / 7)  # curve_fit counts 13, not 7
    assert (high - low) / 2 == pytest.approx(reach, rel=0.01)


@pytest.mark.parametrize("jump", ["Piecewise", "Heaviside"])
def test_the_day_of_a_jump_is_fitted(jump):
    t, tau, later = sp.symbols("t tau later", nonnegative=True)
    contact = sp.Piecewise((beta, t < tau), (later, True))
    if jump == "Heaviside":
        contact = beta + (later - beta) * sp.Heaviside(t - tau)
    true = epidemic(lambda day: 0.25 if day < 31.4 else 0.1, infected=10).total.diff().fillna(0)
    table = fit(
        Model([Flow(S, I, contact * S * I / N), Flow(I, R, gamma * I)]),
        pd.Series(np.random.default_rng(2).poisson(true)),  # with a false valley at day 32
        observe=(S, I),
        counts="daily",
        initial={S: 9990, I: 10},
        parameters={beta: Free(0.3, 0, 1), later: Free(0.2, 0, 1), tau: Free(20, 5, 60)}
        | {gamma: 0.1, N: 10_000},
        **COUNTED,
    ).table()
    truth = pd.Series({"beta": 0.25, "later": 0.1, "tau": 31.4})[table.index]
    assert truth.between(table.low, table.high).all()
    assert ((table.high - table.low) < 0.1 * truth).all()


def test_the_bootstrap_holds_in_random_epidemics_where_the_curvature_does_not():
    held = held_by_chance("a random epidemic, counted exactly", 5, draws=20).sum()
    assert held["bootstrap"] >= 4 and held["curvature"] <= 2


def test_the_bootstrap_is_seeded_needs_people_and_is_pointed_to(daily):
    first, again = (daily.table(intervals="bootstrap", draws=20) for _ in "12")
    assert first.equals(again) and 'intervals="bootstrap"' in repr(daily)
    many = fitted(epidemic(infected=2000).total.diff(), initial={S: 8000, I: 2000})
    shares = fitted(NOISY / 1e4, {N: 1}, initial={S: 0.99, I: 0.01})
    assert "bootstrap" not in repr(many) + repr(shares)
    with pytest.raises(ValueError, match="whole people"):
        shares.table(intervals="bootstrap")
