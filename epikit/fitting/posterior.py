"""Draws from a fit's posterior: their table, figures and forecasts."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from epikit.dynamics.flows import Name
from epikit.dynamics.guards.checks import known_name, whole
from epikit.dynamics.results import Run
from epikit.fitting import chains
from epikit.fitting.density import Density
from epikit.fitting.diagnosis import AS_WIDE, listed, only_the_prior, spelt_out
from epikit.fitting.forecasts import Forecaster, Outlook, generator, tails
from epikit.fitting.intervals import Curvature
from epikit.fitting.printing import Printed, as_far_as_known
from epikit.fitting.search import Found
from epikit.fitting.streams import METHODS
from epikit.interrupts import interruptible
from epikit.locales import local, tr

if TYPE_CHECKING:
    from matplotlib.figure import Figure

WALKERS = 256  # at the least; the solver takes little longer over these than over 32
NEGLIGIBLE = np.log(100)  # a valley whose density is lower by this much need not be visited


class Posterior(Forecaster, Printed):
    """What `Fit.posterior` returns.

    `draws` has a column for each unknown and for the overdispersion, and a row for each `chain`
    (one of emcee's walkers) and `draw`. `converged` says whether the walkers mixed.
    """

    def __init__(
        self,
        found: Found,
        curvature: Curvature,
        overdispersion: Any,
        effective: int,
        max_steps: int,
        rng: np.random.Generator,
    ) -> None:
        self._problem = found.misfit.problem
        if self._problem.method != METHODS[2]:
            raise ValueError(
                tr(
                    "A posterior needs a likelihood for the counts, and {method!r} states none. "
                    'Fit again with method="negative binomial".',
                    method=self._problem.method,
                )
            )
        self._density = density = Density(self._problem, overdispersion)
        near = _near_the_best(density, found, curvature, rng)
        coordinates = chains.walk(density, near, effective, max_steps, rng)
        self._r_hat, self._worth = chains.r_hat(coordinates), chains.effective_draws(coordinates)
        steps, walkers, size = coordinates.shape
        self.draws = pd.DataFrame(
            density.points(coordinates).swapaxes(0, 1).reshape(-1, size),
            pd.MultiIndex.from_product([range(walkers), range(steps)], names=["chain", "draw"]),
            density.names,
        )
        unmixed = (self._r_hat > chains.MIXED) | (self._worth < effective)
        self.converged = not unmixed.any()
        self.warnings = self._mixing_faults(unmixed) + self._valleys_missed(found)
        self._caveats = only_the_prior(
            [n for i, n in enumerate(self._unknowns) if self._as_wide(i)]
        )

    @property
    def _unknowns(self) -> list[str]:
        return list(self._problem.unknowns)

    def table(self, *, level: float = 0.95) -> pd.DataFrame:
        """Each column's median `estimate`, its central interval, and how well it was sampled."""
        low, high = self.draws.quantile(tails(level)).to_numpy()
        columns = {"estimate": self.draws.median(), "low": low, "high": high}
        columns |= {"mean": self.draws.mean(), "sd": self.draws.std()}
        columns |= {"effective draws": self._worth.astype(int), "R-hat": self._r_hat}
        return pd.DataFrame(columns)

    @interruptible
    def run(
        self,
        days: Any = None,
        *,
        parameters: Mapping[Name, Any] | None = None,
        draws: int = 1000,
        seed: int | None = 0,
    ) -> Run:
        """A sweep in true counts, with a run for each of `draws`; `parameters` makes a scenario."""
        points = self._some(whole("draws", draws, 10, 100_000), generator(seed))
        x = points[:, : self._density.unknowns].T
        return self._problem.sweep(x, self._last(days), parameters)

    def plot_pairs(self, *names: Name, alt: str = "") -> Figure:
        """Draw each pair of the named columns, or of all the unknowns. A ridge is a streak."""
        from epikit.figures.distributions import pairs

        return pairs(self.draws[self._chosen(names)], alt)

    def plot_priors(self, *names: Name, alt: str = "") -> Figure:
        """Draw the prior beside the posterior, for the named columns or for all the unknowns."""
        from epikit.figures.distributions import before_and_after

        chosen = self._chosen(names)
        priors = {name: self._prior_curve(self._density.names.index(name)) for name in chosen}
        return before_and_after(priors, self.draws[chosen], alt)

    def _chosen(self, names: tuple[Name, ...]) -> list[str]:
        known = self._density.names
        chosen = [known_name(name, known, tr("the unknowns")) for name in names]
        return list(dict.fromkeys(chosen)) or self._unknowns

    def _prior_curve(self, i: int) -> tuple[np.ndarray, np.ndarray]:
        """Values and their density, over as much of the prior as leaves the posterior legible."""
        density, prior = self._density, self._density.priors.get(i)
        low, high = prior.quantile([0.002, 0.998]) if prior else (density.low[i], density.high[i])
        least, most = self.draws.iloc[:, i].quantile([0.002, 0.998])
        reach = 3 * (most - least)
        ends = np.clip(low, least - reach, least), np.clip(high, most, most + reach)
        values = np.linspace(*ends, 300)
        if prior is None:
            return values, np.full(len(values), 1 / (high - low))
        return values, np.exp(prior.log_density(values))

    def _some(self, draws: int, rng: np.random.Generator) -> np.ndarray:
        return rng.choice(self.draws.to_numpy(), draws, replace=draws > len(self.draws))

    def _outlooks(
        self, last: int, kinds: list[str], draws: int, rng: np.random.Generator
    ) -> list[Outlook]:
        """The best curve is the mean of those drawn, so that its days add up to its totals."""
        points, density = self._some(draws, rng), self._density
        curves = self._problem.curves(points[:, : density.unknowns].T, last)
        return [Outlook(c.mean(axis=0), c, density.noise(i, points)) for i, c in enumerate(curves)]

    def _mixing_faults(self, unmixed: np.ndarray) -> list[str]:
        if not unmixed.any():
            return []
        fault = tr(
            "The walkers have not mixed in {names} (R-hat up to {r_hat:.2f}, and as few as "
            "{draws:,.0f} effective draws), so these draws may not be the posterior. Raise "
            "max_steps, give tighter priors, or fix an unknown.",
            names=listed(self.draws.columns[unmixed]),
            r_hat=self._r_hat.max(),
            draws=self._worth.min(),
        )
        return [fault]

    def _valleys_missed(self, found: Found) -> list[str]:
        """A warning if the search found a second valley, about as deep, with no draw near it."""
        if not found.rivals:
            return []
        density, points = self._density, self.draws.to_numpy()
        drawn, scatter = np.hsplit(points, [density.unknowns])
        bottoms = np.array([found.x, *found.rivals])
        typical = np.tile(np.median(scatter, axis=0), (len(bottoms), 1))
        best, *heights = density.at(np.hstack([bottoms, typical]))
        spread = drawn.std(axis=0) + 1e-300
        precision = np.linalg.pinv(np.atleast_2d(np.cov((drawn / spread).T)))
        for rival, height in zip(found.rivals, heights, strict=True):
            apart = (drawn - rival) / spread
            nearest = ((apart @ precision) * apart).sum(axis=1).min()
            if height > best - NEGLIGIBLE and nearest > density.unknowns:
                fault = tr(
                    "The search found a second valley, at {values}, which the walkers never "
                    "visited. The draws leave it out. Rule one out with a prior or the bounds.",
                    values=spelt_out(self._unknowns, rival),
                )
                return [fault]
        return []

    def _as_wide(self, i: int) -> bool:
        """Whether an unknown's draws are about as spread as its prior, flat or not."""
        density = self._density
        flat = 0.34 * (density.high[i] - density.low[i])
        before = density.priors[i].deviation if i in density.priors else flat
        return bool(np.ptp(self.draws.iloc[:, i].quantile([0.16, 0.84])) / 2 > AS_WIDE * before)

    def _summary(self) -> list[str]:
        walkers, steps = self.draws.index[-1]
        summary = tr(
            "The posterior's medians, from {walkers} walkers of {steps:,} steps each.",
            walkers=walkers + 1,
            steps=steps + 1,
        )
        return [summary]

    def _text(self) -> pd.DataFrame:
        def quantiles(share: float) -> list[str]:
            return [
                as_far_as_known(*chains.quantile(self.draws[name].to_numpy(), share, worth))
                for name, worth in zip(self.draws, self._worth, strict=True)
            ]

        intervals = zip(quantiles(0.025), quantiles(0.975), strict=True)
        text = {
            "estimate": quantiles(0.5),
            tr("95% interval"): [low + tr(" to ") + high for low, high in intervals],
            "effective draws": [as_far_as_known(worth, worth / 7) for worth in self._worth],
            "R-hat": [f"{local(ratio):.2f}" for ratio in self._r_hat],
        }
        return pd.DataFrame(text, self.draws.columns)


def _near_the_best(
    density: Density, found: Found, curvature: Curvature, rng: np.random.Generator
) -> np.ndarray:
    """Coordinates round the best fit, spread as its curvature suggests, and all possible."""
    walkers = max(WALKERS, 32 * len(density.names))
    tries = 2 * walkers
    scales = [found.by_stream()[stream][1].scale for stream in density.places]
    scatter = np.maximum(scales, 1e-3) * rng.lognormal(0, 0.5, (tries, len(scales)))
    points = np.hstack([curvature.draw(tries, rng).T, scatter])
    outside = (points <= density.low) | (points >= density.high)
    for i, column in enumerate(outside.T):
        shares = rng.uniform(0.01, 0.99, column.sum())
        flat = density.low[i] + shares * (density.high[i] - density.low[i])
        points[column, i] = density.priors[i].quantile(shares) if i in density.priors else flat
    coordinates = density.coordinates(points)
    heights = density(coordinates)
    if np.isfinite(heights).sum() < 4 * len(density.names):
        raise ValueError(tr("The model cannot run near the best fit. Narrow the bounds."))
    # On a curved ridge, many of these have fallen off. They start again from one that has not.
    ranked = np.sort(heights)[::-1]
    lowest = min(ranked[0] - 10 - 2 * len(density.names), ranked[4 * len(density.names) - 1])
    return np.resize(coordinates[heights >= lowest], (walkers, len(density.names)))
