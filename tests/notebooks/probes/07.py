import warnings

import numpy as np
import pandas as pd
from scipy.integrate import solve_ivp

from tests.notebooks.probe import lines, shown


def seir(betas, seed, population, days):
    """S and the running total of onsets, with 3 latent and 3 infectious days."""

    def slopes(t, y):
        s, e, i, _ = y
        infections = betas[max(day for day in betas if day <= t)] * s * i / population
        return [-infections, infections - e / 3, (e - i) / 3, e / 3]

    first = [population - 2 * seed, seed, seed, 0]
    options = {"t_eval": range(days + 1), "max_step": 0.5, "rtol": 1e-8}
    return solve_ivp(slopes, (0, days), first, **options).y[[0, 3]]


def check(nb):
    *values, seed = nb.result.estimates
    betas = dict(zip(nb.days, values, strict=True))
    s, onsets = seir(betas, seed, nb.N, 306)
    np.testing.assert_allclose(nb.r.iloc[nb.days], 3 * np.array(values) * s[nb.days] / nb.N, 1e-4)
    np.testing.assert_allclose(nb.band["best"].iloc[1:307], np.diff(onsets), rtol=1e-3)
    assert abs(onsets[-1] / 401_718 - 1) < 0.03  # SEADE's total on 31 December
    assert list(nb.r.iloc[nb.days] > 1) == [True, True, True, False, True]

    nb.explorer.set(change=-10, when="2021-02-01")
    _, onsets = seir({**betas, 338: 0.9 * values[-1]}, seed, nb.N, 396)
    np.testing.assert_allclose(shown(nb.explorer)[0][-182:], np.diff(onsets)[-182:], 1e-3)

    if nb.everything.attrs["daily"]:  # what the prose says
        model, naive = nb.score.abs().to_dict("records")
        assert naive["new"] < model["new"] and model["absolute"] < naive["absolute"]
        assert nb.last_r(nb.result)["low"] > 1 > nb.last_r(nb.december)["low"]
        assert nb.cori["mean"].iloc[-1] > 1 > nb.by_week["mean"].iloc[-1]
        assert nb.by_week.index[-1] == pd.Timestamp("2020-12-26")
        assert nb.band["best"]["2021-01"].is_monotonic_increasing
        assert nb.band["best"]["2020-10-15"] < nb.band["best"]["2020-08-01"] / 3
        errors = [other.rmse for other in nb.fits.values()]
        assert max(errors) < 1.01 * min(errors)

    # The simulated epidemic rises to the end, but what has been seen of it peaks in mid-April.
    weekly = nb.now.rolling(7, center=True).mean()
    assert 10 <= weekly["seen"].idxmax().day <= 20
    assert weekly["best"]["2024-04-22"] > weekly["best"]["2024-04-15"]
    latest = nb.now.tail(14)
    assert nb.began.tail(14).between(latest["low"], latest["high"]).mean() > 0.7
    widths = (latest["high"] - latest["low"]).to_numpy()
    assert widths[-1] > 3 * widths[0], "the band flares"

    def r_of(counts):
        with warnings.catch_warnings(action="ignore"):
            return nb.estimate_r(counts, nb.chances)["mean"].iloc[-1]

    growing = 1 / np.sum(nb.chances * 1.04 ** -np.arange(len(nb.chances)))  # Euler and Lotka's
    everyone, seen, corrected = map(r_of, nb.versions.values())
    assert abs(everyone - growing) < 0.1 and seen < 0.5 and abs(corrected - growing) < 0.6
    assert r_of(nb.as_of_today(1)["seen"]) > 1 > r_of(nb.as_of_today(2)["seen"]), "Exercise 5"

    # The form takes the same steps as the cells above it.
    study = nb.form.study
    pd.testing.assert_series_equal(study.used, nb.used, check_freq=False)
    np.testing.assert_allclose(study.r["estimate"], nb.r, rtol=0.01)
    np.testing.assert_allclose(study.score, nb.score, atol=0.01)
    np.testing.assert_allclose(lines(study.counts)[0][-1], nb.band["best"].iloc[-1], 0.01)
