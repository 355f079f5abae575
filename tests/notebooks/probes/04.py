import numpy as np
import pandas as pd
from scipy.integrate import solve_ivp

from epikit import holdout
from tests.notebooks.probe import lines, numbers_in, press, rises, shown

# From a separate implementation on the daily series. Its third phase begins two days after ours,
# since those days lie exactly on a tercile.
P = [1.03, 0.468, 0.415, 0.504, 0.431, 0.463, 0.495]
RMSE, TOP, WAIT = 6143, 0.49, 280
N = 12_325_232
RISE = 553_751 - 462_905  # the cases reported from the cut-off to 12 March


def infections(steps, days):
    """Cumulative infections on each day, straight from the paper's equations 1 to 3."""

    def slopes(_, y, p):
        total, e, i = y
        new = p * (0.5 * e + 0.41 * i) * (N - 1 - total) / N
        return [new, new - (1 / 7 + 0.1) * e, e / 7 - 1.1 * i]

    y, curve = [0, 1, 0], [0]
    for (first, p), last in zip(steps.items(), [*list(steps)[1:], days], strict=True):
        times = range(first + 1, last + 1)
        path = solve_ivp(slopes, (first, last), y, t_eval=times, args=(p,), rtol=1e-9, atol=1e-9).y
        y, curve = path[:, -1], [*curve, *path[0]]
    return pd.Series(curve, pd.date_range("2020-02-25", periods=days + 1))


def errors(nb, cutoff, **changes):
    """The model's error in new cases, and the naive forecast's. Unrounded, since some are close."""
    forecast = nb.fit_until(cutoff, **changes).predict(nb.day(cutoff) + 43)
    return holdout(nb.cases, forecast, cutoff=cutoff)["new"].to_numpy()


def check_hump(nb):
    assert nb.top == TOP and rises(nb.infected[nb.final_ps >= TOP])
    rows = [list(row.values()) for row in nb.humps.values()]
    np.testing.assert_allclose([top for *_, top in rows], [TOP, 0.59], atol=0.011)
    for _, critical, estimated, top in rows:
        assert critical < top and abs(estimated - top) < 0.03
    sagging, detour, surge = nb.three.values()
    assert sagging.argmax() < 7 < detour.argmax() and surge.max() > 2 * detour.max()

    # The explorer and Figures 2a and 2b, against one unbroken run from the first case.
    steps = nb.april.parameters["p"].values
    for place, final_p in enumerate(nb.endings.values()):
        total = infections({**steps, 420: final_p}, 820)
        new = total.diff()["2021-04-21":].to_numpy()
        press(nb.explorer, place)
        np.testing.assert_allclose(shown(nb.explorer)[0][-400:], new, rtol=1e-4, atol=0.05)
        wait = 1 + np.flatnonzero(new <= total.diff()["2020-10-11"])[0]
        at = nb.final_ps.tolist().index(final_p)
        assert nb.wait.lines["_"][at] == wait and numbers_in(nb.explorer)[1] == str(wait)
        np.testing.assert_allclose(nb.toll.lines["_"][at], total.iloc[420 + wait] / 1e6, rtol=1e-4)
    assert nb.final_ps[shown(nb.reporter, share=0.25)[0].argmax()] in (0.61, 0.62)


def check_forecast(nb):
    total = infections(nb.january.parameters["p"].values, 381)
    np.testing.assert_allclose(lines(nb.both[1])[0], total, rtol=1e-5, atol=1.01)
    np.testing.assert_allclose(shown(nb.forecaster)[0], np.diff(total), rtol=1e-4)
    new_error = (total["2021-03-12"] - total["2021-01-28"]) / RISE - 1
    assert nb.score(nb.january, nb.CUTOFF).loc["model", "new"] == round(100 * new_error)
    assert nb.band["low"].iloc[-1] < RISE / 2 and nb.band["high"].iloc[-1] > 2 * RISE


def check_readings(nb):
    """The stored table, against the separate implementation's 96 readings."""
    assert len(nb.readings) == 96
    errors = nb.readings["forecast.close"].abs()
    assert [(errors <= margin).sum() for margin in (5, 10, 11)] == [23, 48, 60]
    assert (nb.readings["hump.top"].min(), nb.readings["hump.top"].max()) == (0.49, 0.53)
    assert nb.readings[["hump.rises", "hump.falls"]].all(axis=None)


def check_skill(nb):
    """What the prose says of the forecasts from the daily series."""
    (on_totals, naive), (on_daily, _) = errors(nb, nb.CUTOFF), errors(nb, nb.CUTOFF, **nb.DAILY)
    assert [round(100 * error) for error in (on_totals, on_daily, naive)] == [91, 4, 9]
    assert abs(on_daily) < abs(naive) < abs(on_totals)

    totals = np.array([errors(nb, cutoff) for cutoff in nb.cutoffs])
    daily = np.array([errors(nb, cutoff, **nb.DAILY) for cutoff in nb.cutoffs])
    behind_on_totals, behind_on_daily = (abs(e[:, 0]) - abs(e[:, 1]) for e in (totals, daily))
    # On daily counts it has no clear win: two near ties, one on each side, and three losses.
    ahead, behind, *losses = sorted(behind_on_daily)
    assert -0.005 < ahead < 0 < behind < 0.005 and len(losses) == 3 and min(losses) > 0.05
    assert (behind_on_totals < 0).sum() == 1 and behind_on_totals.min() > -0.05, "one narrow win"
    assert all(e[:, 0].min() < 0 < e[:, 0].max() for e in (totals, daily))

    # The notebook's own choices are two of the stored readings.
    ours = nb.readings.query("smoothing == 14 and shortest == 14 and case == 'infections'")
    expected = 100 * np.array([on_totals, on_daily])
    np.testing.assert_allclose(ours["error in new cases"], expected, rtol=2e-3)
    assert ours["forecast.skill"].tolist() == [False, True]


def check_likelihood(nb):
    assert (nb.new_cases["2020-11-06":"2020-11-09"] == 0).all()
    assert nb.reports["2020-11-06":"2020-11-09"].empty, "the likelihood leaves the outage out"
    assert 0.45 < nb.counted.overdispersion / nb.raw.overdispersion < 0.55
    np.testing.assert_allclose([nb.allowed[0], nb.allowed[-1]], [0.400, 0.521], atol=0.005)
    assert nb.allowed[0] < nb.level < nb.allowed[-1]
    assert (nb.band["low"] < nb.cases[nb.ahead] - 462_905).all()

    truth = nb.cases[nb.MARCH]
    bands = np.array([forecast.iloc[-1] for forecast in nb.rivals.values()])
    _, low, high = bands.T
    assert (low[:2] < truth).all() and (truth < high).all(), "the first two hold the truth"
    counted, raw, squares = map(nb.interval_score, low, high, [truth] * 3)
    assert 1 / 3 < counted / raw < 2 / 3, "roughly half"
    assert 2 / 3 < squares / counted < 4 / 3, "about as well"
    assert abs(truth - low[-1]) < 0.05 * squares, "it lies at the very edge of Figure 1's"


def check(nb):
    daily = nb.cases.attrs["daily"]
    assert round(nb.full_R0, 3) == 2.278
    np.testing.assert_allclose(nb.april.estimates, P, atol=0.004 if daily else 0.01)
    assert not nb.april.warnings and not nb.january.warnings
    check_hump(nb)
    check_forecast(nb)
    check_readings(nb)
    if daily:
        assert nb.waits.max() == WAIT and abs(nb.april.rmse / RMSE - 1) < 0.03
        assert nb.single.warnings, "one p for the whole epidemic is said to fit poorly"
        _, bridged = nb.phases_picture().points.values()
        assert len(bridged) == 4
        assert nb.weekly_mean[["2020-11-02", "2020-10-16"]].round().tolist() == [592, 646]
        check_skill(nb)
        check_likelihood(nb)
