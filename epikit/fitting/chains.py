"""Run emcee's walkers until their draws can be trusted, and measure how far they can."""

from __future__ import annotations

from collections.abc import Callable

import emcee
import numpy as np

from epikit.figures.meter import meter
from epikit.fitting.proposals import Mixture, learn
from epikit.locales import tr

ROUND = 10  # steps between two looks at the walkers
MIXED = 1.05  # the most that R-hat may be
# The share of steps by differential evolution, which needs no copy of the posterior: at first, and
# once a copy has proved poor.
LOCAL = 0.1, 0.25


def walk(
    log_density: Callable,
    near: np.ndarray,
    effective: int,
    max_steps: int,
    rng: np.random.Generator,
) -> np.ndarray:
    """Draws by step, walker and coordinate. `near` has a row a walker, close to the best fit.

    The proposals are held fixed while draws are kept, as a Markov chain requires. If they prove to
    suit badly they are made again, and the steps so far are thrown away as warm-up.
    """

    state: emcee.State

    def advance(mixture: Mixture, local: float, steps: int) -> np.ndarray:
        nonlocal state
        moves = [(emcee.moves.MHMove(mixture.propose), 1 - local), (emcee.moves.DEMove(), local)]
        sampler = emcee.EnsembleSampler(*near.shape, log_density, moves=moves, vectorize=True)
        sampler.log_prob_fn = log_density  # emcee's wrapper prints every walker at an interrupt
        state = sampler.run_mcmc(state, steps, skip_initial_state_check=True)
        return sampler.get_chain()

    with meter() as show:
        show(tr("Learning the posterior's shape"), 0)
        mixture, first = learn(log_density, near, rng)
        random = np.random.RandomState(rng.integers(2**32)).get_state()
        state, local, patience = emcee.State(first, random_state=random), LOCAL[0], 5 * ROUND
        chain, steps = advance(mixture, local, ROUND // 2)[:0], 0
        while steps < max_steps:
            more = min(max(ROUND, len(chain) // 5), max_steps - steps)
            chain, steps = np.vstack([chain, advance(mixture, local, more)]), steps + more
            worth, apart = effective_draws(chain).min(), r_hat(chain).max()
            if worth >= effective and apart <= MIXED:
                break
            mixing = (MIXED - 1) / max(apart - 1, 1e-9)
            show(tr("{draws:,.0f} effective draws", draws=worth), min(worth / effective, mixing))
            # A few walkers that stick in a tail which the copy lacks keep R-hat just too high.
            poor_copy = mixing < 0.25 or (mixing < 1 and len(chain) >= 1.5 * patience)
            if len(chain) >= patience and poor_copy and max_steps - steps > 2 * len(chain):
                spread_out = chain[np.linspace(0, len(chain) - 1, 16).astype(int)]
                mixture, local = Mixture(np.vstack(spread_out), rng), LOCAL[1]
                chain, patience = chain[:0], 3 * patience
    return chain


def r_hat(chain: np.ndarray) -> np.ndarray:
    """Gelman and Rubin's ratio: the spread of all draws, over that within half of one walker's."""
    half = len(chain) // 2
    halves = np.hstack([chain[:half], chain[half : 2 * half]])
    within = halves.var(axis=0, ddof=1).mean(axis=0)
    overall = within * (half - 1) / half + halves.mean(axis=0).var(axis=0, ddof=1)
    with np.errstate(all="ignore"):
        return np.nan_to_num(np.sqrt(overall / within), nan=np.inf, posinf=np.inf)


def effective_draws(chain: np.ndarray) -> np.ndarray:
    """How many independent draws would give each coordinate's mean as precisely.

    Correlations are measured from the mean of all walkers. emcee's own estimate measures from each
    walker's mean, which flatters short chains and hides a walker that is stuck.
    """
    steps, walkers, _ = chain.shape
    worth = []
    for values in np.moveaxis(chain, -1, 0):
        power = abs(np.fft.rfft(values - values.mean(), 2 * steps, axis=0)) ** 2
        covariance = np.fft.irfft(power.mean(axis=1))[:steps] / np.arange(steps, 0, -1)
        correlation = covariance[1:] / max(covariance[0], 1e-300)
        memory = 1 + 2 * correlation[np.minimum.accumulate(correlation) > 0].sum()
        worth.append(steps * walkers / memory if covariance[0] else 1)
    return np.array(worth)


def quantile(draws: np.ndarray, share: float, effective: float) -> tuple[float, float]:
    """A quantile and its Monte Carlo error.

    The share of the draws that lie below the true quantile has a binomial error. So we see how
    far the quantile moves as the share moves by that much.
    """
    wobble = np.sqrt(share * (1 - share) / effective)
    low, middle, high = np.quantile(draws, np.clip([share - wobble, share, share + wobble], 0, 1))
    return float(middle), float(high - low) / 2
