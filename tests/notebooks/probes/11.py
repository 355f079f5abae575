import numpy as np

from epikit.exercises.checker import keys_of
from tests.notebooks.probe import press, shown


def check(nb):
    # From a separate quadrature: the mean and standard deviation of beta, gamma and R0.
    weights = nb.posteriors[14]
    separate = [(1.735, 0.053), (0.542, 0.045), (3.222, 0.276)]
    for values, (mean, sd) in zip(
        [nb.betas, nb.gammas, nb.betas / nb.gammas], separate, strict=True
    ):
        assert abs(np.sum(weights * values) - mean) < 0.003
        assert abs(np.sum(weights * (values - mean) ** 2) ** 0.5 / sd - 1) < 0.02
    assert np.allclose([nb.R0_draws.mean(), *nb.ends], [nb.mean, nb.low, nb.high], atol=0.1)
    # Exercise 2's answer. A separate quadrature in beta and R0 gives 80.0%.
    chance = keys_of("boarding-school")["above-three"]
    error = 100 * (0.8 * 0.2 / nb.school.table()["effective draws"].min()) ** 0.5
    assert chance["answer"] == 80 and chance["tolerance"] > 3 * error
    assert nb.in_bed.between(nb.band["low"][1:], nb.band["high"][1:]).all()
    assert np.quantile(nb.infected, 0.025) > 695

    # The share is its flat prior until the survey comes, and the fatality is then its own prior.
    seed, share = nb.cases_only.draws.iloc[:, 1:3].to_numpy().T
    assert np.corrcoef(np.log(seed), np.log(share))[0, 1] < -0.8
    assert np.allclose(np.quantile(share, [0.1, 0.5, 0.9]), [0.145, 0.525, 0.905], atol=0.07)
    assert nb.with_deaths.draws.iloc[:, [1, 3]].corr().iloc[0, 1] > 0.7
    _, fatality, _, share = nb.with_prior.draws.iloc[:, :4].to_numpy().T
    assert np.allclose(np.quantile(fatality, [0.1, 0.9]), nb.surveyed.ppf([0.1, 0.9]), rtol=0.1)
    assert 0.4 < np.median(share) < 0.55 and (share > 0.25).mean() > 0.9
    assert all(result.converged for result in nb.steps.values())

    for place in range(3):  # each place on the ridge ends near the totals of 15 July
        press(nb.explorer, place)
        cases, deaths = shown(nb.explorer)
        assert np.allclose([cases[76], deaths[76]], [3802, 80], rtol=0.12)

    right, random, wrong = map(nb.intervals_of, nb.worlds)
    assert right["holds"].sum() >= 15 and random["holds"].sum() <= 8
    assert abs(random["estimate"].mean() - 0.3) < 0.01 and (wrong["high"] < 0.3).all()
    assert sum(bool(each.warnings) for each in list(nb.fits.values())[2]) <= 2
    assert nb.highest - nb.lowest > 3 * (random["high"] - random["low"])[1]
