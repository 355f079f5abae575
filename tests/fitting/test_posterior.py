"""A posterior agrees with a published one and with quadrature, or says that it may not."""

import pickle
import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats

from benchmarks.posteriors import IN_BED, PRIORS, SCATTER, infectious, school
from epikit import Flow, Free, Model, fit
from epikit.fitting import FitWarning, chains
from epikit.fitting.chains import effective_draws, quantile, r_hat
from epikit.fitting.printing import as_far_as_known
from tests.fitting.test_fitting import NOISY, I, N, R, S, beta, fitted, gamma

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture(scope="module")
def best():
    return school()


@pytest.fixture(scope="module")
def posterior(best):
    return best.posterior(overdispersion=SCATTER)


def test_the_boarding_school_agrees_with_a_run_of_stan(posterior):
    """The figures are those of a public rerun of Grinsztajn et al.'s program."""
    draws = posterior.draws.eval("R0 = beta / gamma")[["beta", "gamma", "R0"]]
    assert draws.mean().tolist() == pytest.approx([1.74, 0.54, 3.22], rel=0.01)
    assert draws.std().tolist() == pytest.approx([0.05, 0.05, 0.28], rel=0.06, abs=0.007)
    assert posterior.converged and posterior.table()["effective draws"].min() >= 2000


def test_the_draws_and_the_band_agree_with_quadrature(posterior):
    betas, gammas = np.linspace(1.45, 2.1, 27), np.linspace(0.33, 0.8, 25)
    b, g, scatter = np.meshgrid(betas, gammas, np.linspace(0.01, 0.8, 40), indexing="ij")
    mean = np.array([[infectious(x, y) for y in gammas] for x in betas])[:, :, None]
    size = 1 / scatter[..., None]
    counts = stats.nbinom(size, size / (size + mean))
    weight = counts.pmf(IN_BED.to_numpy()).prod(axis=-1) * SCATTER.pdf(scatter)
    weight *= PRIORS["beta"].pdf(b) * PRIORS["gamma"].pdf(g)
    weight /= weight.sum()
    for values, (_, row) in zip((b, g, scatter), posterior.table().iterrows(), strict=True):
        middle = np.sum(weight * values)
        spread = np.sum(weight * (values - middle) ** 2) ** 0.5
        assert row["mean"] == pytest.approx(middle, abs=0.07 * spread)
        assert row["sd"] == pytest.approx(spread, rel=0.07)
    _, low, high = posterior.forecast(level=0.8, draws=4000).loc[6]
    below = [np.sum(weight * counts.cdf(end)[..., 5]) for end in (low, high)]
    assert below == pytest.approx([0.1, 0.9], abs=0.02)


def test_a_seed_repeats_the_draws_and_an_overdispersion_can_be_held(best):
    first, again, other = (best.posterior(seed=seed, overdispersion=0.1) for seed in (1, 1, 2))
    assert first.draws.equals(again.draws) and not first.draws.equals(other.draws)
    assert list(first.draws) == ["beta", "gamma"]


def test_it_pickles_draws_itself_and_runs_scenarios(posterior):
    copy = pickle.loads(pickle.dumps(posterior))
    assert copy.forecast(draws=30).equals(posterior.forecast(draws=30))
    assert (copy.run(parameters={beta: 0}, draws=30)["S"] == 762).all()
    assert len(copy.plot_pairs().axes) == 3
    (prior,) = copy.plot_priors("gamma").axes[0].lines
    cut_at_zero = stats.truncnorm(-0.8, np.inf, 0.4, 0.5)
    assert prior.get_ydata() == pytest.approx(cut_at_zero.pdf(prior.get_xdata()), rel=1e-4)


def test_along_a_ridge_the_posterior_is_the_prior():
    """Only beta / N matters. A flat prior on beta tilts the lognormal on N by a factor of N."""
    people = Free(10_000, 1000, 100_000, prior=stats.lognorm(0.4, scale=10_000))
    result = fitted(NOISY[:20], {N: people, beta: Free(0.5, 0, 5)}, method="negative binomial")
    posterior = result.posterior()
    logs = np.log(posterior.draws["N"] / 10_000)
    assert (logs.mean(), logs.std()) == pytest.approx((0.4**2, 0.4), abs=0.03)
    assert "hardly narrow the prior of N." in repr(posterior)


def test_a_valley_that_is_never_visited_is_named():
    chain, days = Model([Flow(S, I, beta * S), Flow(I, R, gamma * I)]), np.arange(30)
    arrived = 1e5 * (1 - (0.5 * np.exp(-0.1 * days) - 0.1 * np.exp(-0.5 * days)) / 0.4)
    with pytest.warns(FitWarning, match="distant answer"):
        result = fit(
            chain,
            pd.Series(arrived.round()),
            observe=R,
            counts="cumulative",
            initial={S: 1e5},
            parameters={beta: Free(0.3, 0, 1), gamma: Free(0.2, 0, 1)},
            method="negative binomial",
        )
    with pytest.warns(FitWarning, match=r"second valley, at beta = 0\.[1459]"):
        result.posterior(overdispersion=0)


def test_walkers_that_are_stopped_too_soon_say_so(best):
    with pytest.warns(FitWarning, match="have not mixed"):
        assert not best.posterior(max_steps=10, effective=5000).converged


def test_the_checks_know_a_slow_chain_and_a_stuck_one():
    noise = np.random.default_rng(0).normal(size=(600, 100, 1))
    slow = signal.lfilter([1], [1, -0.8], noise, axis=0)[100:]  # 9 steps make one draw
    assert effective_draws(slow) == pytest.approx(50_000 / 9, rel=0.15) and r_hat(slow) < 1.03
    noise[:, :10] += 2
    assert effective_draws(noise) < 1000 and r_hat(noise) > 1.1


def test_what_has_no_likelihood_or_no_prior_is_refused(best):
    with pytest.raises(ValueError, match='method="negative binomial"'):
        fitted().posterior()
    for bad, message in [(-1, "overdispersion is -1"), ("wide", "SciPy"), ({"I": 1}, "one series")]:
        with pytest.raises(ValueError, match=message):
            best.posterior(overdispersion=bad)


def test_fitting_loads_no_sampler_and_sampling_no_figures():
    code = """import sys, epikit.fitting
assert not {"emcee", "scipy.stats"} & set(sys.modules)
import epikit.fitting.posterior
assert not {"matplotlib", "ipywidgets"} & set(sys.modules)"""
    subprocess.run([sys.executable, "-c", code], check=True)


def test_a_quantile_s_error_is_its_spread_over_many_samples():
    samples = np.random.default_rng(0).exponential(size=(400, 2000))
    for share in (0.025, 0.5, 0.975):
        values, errors = np.array([quantile(sample, share, 2000) for sample in samples]).T
        assert errors.mean() == pytest.approx(values.std(), rel=0.15)
        assert values.mean() == pytest.approx(stats.expon.ppf(share), abs=errors.mean() / 2)


def test_it_prints_no_digit_that_is_only_noise(posterior):
    cases = [(1.73284, 0.0012), (0.5396, 0.008), (1234.5, 31), (0.0004, 0.02), (2.5, 0)]
    assert [as_far_as_known(*case) for case in cases] == ["1.733", "0.54", "1,230", "0.00", "2.5"]
    row = r"gamma +0\.5\d\d? +0\.4\d\d? to 0\.6\d\d? +\d,\d00 +1\.0\d"
    assert re.search(row, repr(posterior))


def test_a_copy_that_keeps_r_hat_just_too_high_is_made_again(monkeypatch):
    """As when one walker sticks in a tail: more steps with the same copy would not free it."""
    copies, usual = [], chains.Mixture
    monkeypatch.setattr(chains, "Mixture", lambda *given: copies.append(1) or usual(*given))
    monkeypatch.setattr(chains, "r_hat", lambda chain: r_hat(chain) if copies else np.r_[1.06])
    rng = np.random.default_rng(0)
    near = rng.normal(size=(256, 2))
    chain = chains.walk(lambda x: -(x**2).sum(axis=1) / 2, near, 2000, 1000, rng)
    assert len(copies) == 1 and len(chain) < 100
