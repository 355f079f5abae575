"""Recover known values from invented epidemics, solved here by SciPy with no code from epikit."""

import math
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import sympy as sp
from scipy import optimize, stats
from scipy.integrate import solve_ivp

from epikit import Flow, Free, Model, Steps, fit
from epikit.fitting import FitWarning
from epikit.fitting.streams import METHODS

pytestmark = pytest.mark.filterwarnings(
    "error"
)  # so every healthy fit shows that it has no warning

S, I, R, beta, gamma, N = sp.symbols("S I R beta gamma N", positive=True)
SIR = Model([Flow(S, I, beta * S * I / N), Flow(I, R, gamma * I)])


def epidemic(contact=lambda day: 0.3, infected=100, recovered=0, days=60):
    def change(day, state):
        infections = contact(day) * state[0] * state[1] / 10_000
        return [-infections, infections - 0.1 * state[1], 0.1 * state[1], infections]

    first = [10_000 - infected - recovered, infected, recovered, 0]
    solved = solve_ivp(change, (0, days), first, t_eval=range(days + 1), rtol=1e-10, max_step=1)
    return pd.DataFrame(solved.y.T, columns=["S", "I", "R", "total"])


TRUE = epidemic()
NOISY = pd.Series(np.random.default_rng(1).poisson(TRUE.total.diff().fillna(0)))
DATES = pd.date_range("2020-03-01", periods=61)


def fitted(observed=NOISY, parameters=None, **options):
    usual = {"observe": (S, I), "counts": "daily", "initial": {S: 9900, I: 100}}
    parameters = {beta: Free(0.5, 0, 2), gamma: 0.1, N: 10_000} | (parameters or {})
    return fit(SIR, observed, parameters=parameters, **usual | options)


def near(expected):
    return pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("method", [METHODS[0], METHODS[2]])
@pytest.mark.parametrize(
    ("observed", "observe", "counts"),
    [
        (TRUE.I, I, "current"),
        (TRUE.R, "R", "cumulative"),
        (TRUE.R.diff(), R, "daily"),
        (TRUE.total, (S, I), "cumulative"),
        (TRUE.total.diff(), ("S", "I"), "daily"),
        (TRUE.total[[60, 7, 30, 18, 41]], (S, I), "cumulative"),
    ],
)
def test_two_rates_are_recovered_from_each_kind_of_series(observed, observe, counts, method):
    result = fitted(
        observed, {gamma: Free(0.3, 0, 1)}, observe=observe, counts=counts, method=method
    )
    assert result.estimates.to_dict() == near({"beta": 0.3, "gamma": 0.1})
    assert result.predict()[observed.dropna().index].tolist() == near(observed.dropna().tolist())


def test_the_values_of_steps_are_recovered_and_named_by_date():
    true = epidemic(lambda day: 0.12 if 15 <= day < 35 else 0.3)
    opened = Free(0.5, 0, 2, name="open")
    steps = Steps({0: opened, 15: Free(0.5, 0, 2), 35: opened})
    result = fitted(true.total.diff().set_axis(DATES), {beta: steps})
    assert result.estimates.to_dict() == near({"open": 0.3, "beta from 2020-03-16": 0.12})
    assert result.parameters["beta"](40) == near(0.3)


@pytest.mark.parametrize("method", METHODS)
def test_an_initial_count_and_the_share_reported_are_recovered(method):
    seed = Free(1, 0, 1000)
    result = fitted(
        0.4 * epidemic(infected=25).total,
        counts="cumulative",
        initial={S: 10_000 - seed, I: seed},
        reported=Free(0.9, 0, 1),
        method=method,
    )
    assert result.estimates.to_dict() == near({"beta": 0.3, "I(0)": 25, "share reported": 0.4})
    assert result.initial == near({"S": 9975, "I": 25})
    assert result.run()["I"] == near(epidemic(infected=25).I.to_numpy())


@pytest.mark.parametrize("exp", [np.exp, math.exp])  # one takes arrays, and one does not
def test_the_arguments_of_a_function_of_the_day_are_recovered(exp):
    def fading(day, first, k):
        return first * exp(-k * day)

    true = epidemic(partial(fading, first=0.4, k=0.02), days=30)
    free = partial(fading, first=Free(0.3, 0, 2), k=Free(0.05, 0, 1))
    assert fitted(true.total.diff(), {beta: free}).estimates.tolist() == near([0.4, 0.02])


def test_a_daily_map_is_fitted_as_a_map():
    s, i, sizes = 9900, 100, []
    for _ in range(40):
        sizes.append(i)
        s, i = s - 0.3 * s * i / 1e4, i + 0.3 * s * i / 1e4 - 0.1 * i
    result = fit(
        Model(SIR.flows, discrete=True),
        pd.Series(sizes),
        observe=I,
        counts="current",
        initial={S: 9900, I: 100},
        parameters={beta: Free(0.5, 0, 1), gamma: 0.1, N: 1e4},
    )
    assert result.estimates["beta"] == near(0.3)


@pytest.mark.parametrize("method", METHODS)
def test_counts_from_before_day_0_are_not_taken_for_new_ones(method):
    options = {"counts": "cumulative", "method": method}
    assert fitted(5000 + TRUE.total, **options).rmse < 0.01
    late = epidemic(recovered=500).R.loc[5:]
    assert fitted(late, observe=R, initial={S: 9400, I: 100, R: 500}, **options).rmse < 0.01


def test_a_curve_that_is_worse_than_a_flat_line_is_called_so():
    with pytest.warns(FitWarning) as caught:
        fitted(NOISY, {beta: Free(5, 4, 100)})
    assert "further from the data than a flat line" in str(caught[0].message)


def test_values_that_cannot_run_are_passed_over():
    result = fitted(TRUE.total.diff(), {gamma: Free(0, -1, 1)})
    assert result.estimates.tolist() == near([0.3, 0.1])


@pytest.mark.parametrize("guess", [0, 0.01, 1, 2])
def test_the_guess_may_be_far_off_or_on_a_bound(guess):
    assert fitted(TRUE.total.diff(), {beta: Free(guess, 0, 2)}).estimates["beta"] == near(0.3)


def test_least_squares_and_its_interval_agree_with_curve_fit():
    def curve(_, contact):
        return epidemic(lambda day: contact).total.diff()[1:]

    (best,), ((variance,),) = optimize.curve_fit(curve, None, NOISY[1:], [0.3], epsfcn=1e-10)
    estimate, low, high = fitted().table().loc["beta"]
    assert estimate == near(best)
    assert (high - low) / 2 == pytest.approx(stats.t.ppf(0.975, 59) * variance**0.5, rel=1e-3)


def test_the_negative_binomial_agrees_with_scipys_likelihood():
    mean = TRUE.total.diff()[1:]
    counts = pd.Series(stats.nbinom.rvs(5, 5 / (5 + mean), random_state=0), mean.index)

    def cost(x):
        mean, size = epidemic(lambda day: x[0]).total.diff()[1:], 1 / x[1]
        return -stats.nbinom.logpmf(counts, size, size / (size + mean)).sum()

    best = optimize.minimize(cost, [0.3, 0.2], method="Nelder-Mead").x
    result = fitted(counts, method="negative binomial")
    assert result.estimates["beta"] == pytest.approx(best[0], rel=1e-3)
    assert result.overdispersion == pytest.approx(best[1] * 60 / 59, rel=0.01)  # n / (n - p)


def test_predictions_take_dates_and_scenarios():
    result = fitted(TRUE.total.set_axis(DATES)[10:30], counts="cumulative", start="2020-03-01")
    assert result.predict("2020-04-30").index.equals(DATES)
    assert result.predict(60, counts="daily")[1:].tolist() == near(TRUE.total.diff()[1:].tolist())
    calmer = result.predict(60, parameters={beta: 0.2})
    assert calmer.tolist() == near(epidemic(lambda day: 0.2).total.tolist())


def test_a_forecast_carries_on_from_the_last_total_and_repeats_with_its_seed():
    totals = NOISY.cumsum()[:30]
    result = fitted(totals, counts="cumulative", method="negative binomial")
    band = result.forecast(40, draws=100)
    assert band.best[30] - totals[29] == near(result.predict(40, counts="daily")[30])
    assert totals[29] <= band.low[30] < band.best[30] < band.high[30]
    assert band.equals(result.forecast(40, draws=100))
    assert not band.equals(result.forecast(40, draws=100, seed=1))


@pytest.mark.parametrize(
    ("parameters", "options", "message"),
    [
        ({beta: Free(0.35, 0, 2)}, {"max_steps": 1}, "did not converge"),
        ({beta: Free(0.2, 0, 0.25)}, {}, "beta ended on its upper bound, 0.25"),
        ({beta: Free(0.5, 0.33, 1)}, {}, "beta ended on its lower bound, 0.33"),
        ({N: Free(5000, 100, 1e5)}, {}, "cannot tell beta and N apart"),
        ({beta: Steps({0: Free(0.5, 0, 2), 90: Free(1, 0, 2)})}, {}, "about beta from day 90"),
        ({gamma: 0.15}, {}, "errors come in runs"),
    ],
)
def test_each_fault_has_its_own_warning(parameters, options, message):
    with pytest.warns(FitWarning, match=message) as caught:
        result = fitted(NOISY, parameters, **options)
    assert result.warnings == [str(warning.message) for warning in caught]
    assert len(caught) == 1 and message in repr(result)
    assert result.converged == ("converge" not in message)


def test_early_growth_cannot_settle_three_unknowns():
    with pytest.warns(FitWarning):  # by chance, one of them may also end on a bound
        result = fitted(NOISY[:8], {gamma: Free(0.2, 0, 1)}, reported=Free(0.5, 0, 1))
    assert "cannot tell beta, gamma and share reported apart" in " ".join(result.warnings)


@pytest.mark.parametrize("method", METHODS)
def test_a_healthy_fit_has_no_warning(method):
    result = fitted(NOISY.cumsum(), {gamma: Free(0.3, 0, 1)}, counts="cumulative", method=method)
    assert result.converged and result.warnings == []
    assert result.estimates.tolist() == pytest.approx([0.3, 0.1], rel=0.1)


def test_a_fit_says_when_its_intervals_are_too_narrow():
    assert "narrow" not in repr(fitted(method="negative binomial"))
    assert "narrow" not in repr(
        fitted(TRUE.total.diff() + np.random.default_rng(0).normal(size=61))
    )
    assert "cumulative counts as independent" in repr(fitted(NOISY.cumsum(), counts="cumulative"))
    assert "Larger counts scatter more" in repr(fitted())


def test_a_name_stays_text_in_html():
    shown = fitted(NOISY, {beta: Free(0.5, 0, 2, name="<b>")})._repr_html_()
    assert "&lt;b&gt;" in shown and "<b>" not in shown


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"observed": [1, 2, 3]}, "must be a pandas Series"),
        ({"observed": TRUE}, "Pass one column"),
        ({"observed": NOISY.astype(str)}, "finite numbers"),
        ({"observed": NOISY.replace(0, np.inf)}, "finite numbers"),
        ({"observed": NOISY * np.nan}, "has no values"),
        ({"observed": NOISY * 0}, "Every count to be fitted is zero"),
        ({"observed": NOISY[:2]}, r"more counts \(it has 1\) than unknowns \(1\)"),
        ({"observed": NOISY[[1, 2, 2]]}, "two values for day 2"),
        ({"observed": NOISY.set_axis(NOISY.index / 2)}, "whole days"),
        ({"observed": NOISY.set_axis(DATES.strftime("%d/%m/%Y"))}, "'01/03/2020'. Give a date"),
        ({"observed": NOISY.set_axis(DATES), "start": "2020-03-05"}, "before the model does"),
        ({"observed": NOISY - 20, "method": METHODS[2]}, "The count is negative on day"),
        ({"counts": "cumulative", "method": METHODS[2]}, "The total falls on day"),
        ({"counts": "total"}, "Choose from: 'cumulative'"),
        ({"counts": "current"}, "A flow has no current size"),
        ({"method": "poisson"}, "Choose from: 'least squares'"),
        ({"observe": I}, "People leave I"),
        ({"observe": "r"}, "Did you mean R"),
        ({"observe": (S, R)}, r"not one of the flows \(S, I\)"),
        ({"observe": I, "counts": "current", "method": METHODS[1]}, "no new counts"),
        ({"reported": 40}, "at most 1"),
        ({"reported": Free(0.5, 0, 2)}, "at most 1"),
        ({"max_steps": 0}, "max_steps is 0"),
        ({"parameters": {beta: 0.3}}, "nothing to fit"),
        ({"parameters": {gamma: -1}}, "gamma is negative"),
        ({"parameters": {gamma: np.array([0.1, 0.2])}}, "not a sweep"),
    ],
)
def test_bad_input_names_its_cause(options, message):
    with pytest.raises(ValueError, match=message):
        fitted(**options)


@pytest.mark.parametrize(
    "numbers", [(3, 0, 2), (1, 2, 0), (1, 1, 1), (1, 0, math.inf), ("1", 0, 2)]
)
def test_a_guess_must_lie_between_finite_bounds(numbers):
    with pytest.raises(ValueError, match="three finite numbers"):
        Free(*numbers)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"days": "2020-05-01"}, "the data have no dates"),
        ({"counts": "current"}, "offers cumulative or daily"),
        ({"level": 95}, "such as 0.95"),
        ({"draws": 1}, "draws is 1"),
    ],
)
def test_a_bad_forecast_names_its_cause(options, message):
    with pytest.raises(ValueError, match=message):
        fitted().forecast(**options)


def test_the_cure_for_a_falling_total_works():
    totals = NOISY.cumsum().mask(NOISY.index == 20, 0)
    options = {"counts": "cumulative", "method": "negative binomial"}
    with pytest.raises(ValueError, match=r"day 20.*observed.where\(observed >= observed.cummax"):
        fitted(totals, **options)
    result = fitted(totals.where(totals >= totals.cummax()), **options)
    assert result.estimates["beta"] == pytest.approx(0.3, rel=0.02)


@pytest.mark.filterwarnings("ignore::epikit.fitting.FitWarning")
@pytest.mark.parametrize(
    ("page", "examples", "word"),
    [("fitting.md", 2, "naive"), ("uncertainty.md", 1, "R-hat"), ("data.md", 1, "São Paulo")],
)
def test_the_manuals_examples_run(page, examples, word, capsys):
    text = (Path(__file__).parents[2] / "docs" / page).read_text("utf-8")
    exec("".join(part.split("```")[0] for part in text.split("```python")[1:][:examples]), {})
    assert word in capsys.readouterr().out
