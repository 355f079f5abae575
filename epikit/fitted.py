"""The result of a fit: estimates, intervals, warnings and forecasts.

Uncertainty comes from the usual large-sample approximation, the inverse of the information at the
best fit. It is applied to the logarithm of an unknown that is clearly positive.
"""

from __future__ import annotations

import html
import warnings
from collections.abc import Mapping
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy import special

from .inputs import Name, whole
from .noise import NegativeBinomial, Normal
from .run import Run

if TYPE_CHECKING:
    from .fitting import Problem


class FitWarning(UserWarning):
    """A fit did not converge, missed the data, ended on a bound, or left an unknown open."""

    @classmethod
    def show(cls, message: str) -> None:
        """Warn with no file path, which in a notebook would name only a temporary file."""
        warnings.warn_explicit(message, cls, "fit", 1, module="epikit")


class Fit:
    """What `fit` returns. Wherever a method takes `days`, a last date will do as well.

    `estimates` holds the unknowns by name. `initial`, `parameters` and `reported` are the
    arguments of `fit` with the estimates in place. `rmse` is the error on the counts that were
    fitted, and `overdispersion` is the negative binomial's (None for least squares).
    """

    def __init__(
        self,
        problem: Problem,
        x: np.ndarray,
        mean: np.ndarray,
        slopes: np.ndarray,
        noise: Normal | NegativeBinomial,
        converged: bool,
    ) -> None:
        self._problem, self._x, self._slopes, self._noise = problem, x, slopes, noise
        self._spare = len(mean) - len(x)  # degrees of freedom
        self.estimates = pd.Series(x, list(problem.unknowns), name="estimate")
        self.initial, self.parameters, self.reported = problem.filled(x)
        self.converged = bool(converged)
        self.rmse = float(np.sqrt(np.mean((mean - problem.y) ** 2)))
        self.overdispersion = noise.scale if isinstance(noise, NegativeBinomial) else None

        spread = np.sqrt(noise.variance(mean, problem.length))
        width = problem.high - problem.low
        weighted = slopes / spread[:, None] * width
        # The identity rows keep the inverse finite. An unknown that the data leave open gets an
        # error as large as its bounds are wide; the others are as good as untouched.
        _, singular, axes = np.linalg.svd(np.vstack([weighted, np.eye(len(x))]), False)
        self._root = width[:, None] * axes.T / singular  # covariance = root @ root.T
        self._error = np.linalg.norm(self._root, axis=1)
        self._in_logs = (problem.low >= 0) & (self._error < np.minimum(2 * x, width / 4))
        self.warnings = self._find_faults(mean, weighted)
        self._caveat = self._find_caveat(mean, (mean - problem.y) / spread)

    def table(self, *, level: float = 0.95) -> pd.DataFrame:
        """Each unknown's `estimate`, and the `low` and `high` ends of its interval."""
        reach = special.stdtrit(self._spare, _tails(level))[:, None] * self._error
        low, high = np.clip(self._moved(reach), self._problem.low, self._problem.high)
        return self.estimates.to_frame().assign(low=low, high=high)

    def run(self, days: Any = None, *, parameters: Mapping[Name, Any] | None = None) -> Run:
        """The best run, in true counts. `parameters` replaces some values, for a scenario."""
        return self._problem.run(self._x, self._last(days), parameters)

    def predict(
        self,
        days: Any = None,
        *,
        counts: str | None = None,
        parameters: Mapping[Name, Any] | None = None,
    ) -> pd.Series:
        """What the best run would report each day, as `counts` (by default, those observed)."""
        last, counts = self._last(days), self._counts(counts)
        curve = self._problem.curve(self._x, last, parameters)
        values = _daily(curve) if counts == "daily" else curve.copy()
        return pd.Series(values, self._problem.data.index(last), name=counts)

    def forecast(
        self,
        days: Any = None,
        *,
        counts: str | None = None,
        level: float = 0.95,
        draws: int = 1000,
        seed: int | None = 0,
    ) -> pd.DataFrame:
        """The `best` curve, and a band from `low` to `high` for what would be reported.

        The band allows for uncertain unknowns and for scatter, but not for a wrong model. After
        a fit to new counts, cumulative forecasts carry on from the last total observed.
        """
        problem, data, tails = self._problem, self._problem.data, _tails(level)
        last, counts = self._last(days), self._counts(counts)
        rng = np.random.default_rng(seed)
        best = self.predict(last, counts=counts)
        curves = problem.curves(self._draw(whole("draws", draws, 10, 100_000), rng), last)
        if counts == "current" or (counts == "cumulative" and problem.on_totals):
            paths = self._noise.draw(curves, rng)
        else:
            new = self._daily_noise().draw(np.diff(curves), rng)
            paths = np.cumsum(np.column_stack([curves[:, 0], new]), axis=1)
            if counts == "daily":
                paths = _daily(paths)
            elif problem.counts == "cumulative" and last > (end := data.days[-1]):
                paths[:, end + 1 :] += data.values[-1] - paths[:, [end]]
                best.iloc[end + 1 :] += data.values[-1] - best.iloc[end]
        low, high = np.maximum(np.quantile(paths, tails, axis=0), 0)
        return pd.DataFrame({"best": best, "low": low, "high": high})

    def __repr__(self) -> str:
        return "\n".join([self._summary(), self._text().to_string(), *self._remarks()])

    def _repr_html_(self) -> str:
        summary, *remarks = (
            f"<p>{html.escape(s)}</p>" for s in [self._summary(), *self._remarks()]
        )
        return "\n".join([summary, self._text().to_html(border=0), *remarks])

    def _summary(self) -> str:
        problem = self._problem
        kind = problem.counts if problem.after is None else "new"
        method = "Least squares" if self.overdispersion is None else "Negative binomial"
        extra = "" if self.overdispersion is None else f", overdispersion {self.overdispersion:.2g}"
        return f"{method} on {len(problem.y)} {kind} counts: RMSE {_short(self.rmse)}{extra}."

    def _text(self) -> pd.DataFrame:
        table = self.table().map(_short)
        return table[["estimate"]].assign(**{"95% interval": table["low"] + " to " + table["high"]})

    def _remarks(self) -> list[str]:
        return [f"Warning: {message}" for message in self.warnings] + self._caveat

    def _last(self, days: Any) -> int:
        data = self._problem.data
        return int(data.days[-1]) if days is None else data.day(days, "days")

    def _counts(self, counts: str | None) -> str:
        fitted = self._problem.counts
        choices = ["current"] if fitted == "current" else ["cumulative", "daily"]
        if counts is not None and counts not in choices:
            raise ValueError(f"counts is {counts!r}. This fit offers {' or '.join(choices)}.")
        return counts or fitted

    def _moved(self, by: np.ndarray) -> np.ndarray:
        """The estimates moved by each row of `by`; by a factor, for those held in logarithms."""
        x, logs = self._x, self._in_logs
        moved = x + by
        moved[:, logs] = x[logs] * np.exp(np.clip(by[:, logs] / x[logs], -100, 100))
        return moved

    def _draw(self, draws: int, rng: np.random.Generator) -> np.ndarray:
        """Plausible values of the unknowns within their bounds, from Student's t; one a column."""
        low, high, tries = self._problem.low, self._problem.high, 20 * draws
        tails = np.sqrt(self._spare / rng.chisquare(self._spare, (tries, 1)))
        x = self._moved(tails * rng.standard_normal((tries, len(low))) @ self._root.T)
        outside = ((x < low) | (x > high)).any(axis=1)
        return np.clip(x[np.argsort(outside, kind="stable")[:draws]], low, high).T

    def _daily_noise(self) -> Normal | NegativeBinomial:
        """The scatter of one day's count, which a fit to totals has not yet measured."""
        if not self._problem.on_totals:
            return self._noise
        after, to, y = self._problem.data.spans("cumulative")
        mean = self._problem.new(self.predict().to_numpy(), after, to)
        return self._noise.refit(y, mean, to - after, self._slopes)

    def _find_faults(self, mean: np.ndarray, weighted: np.ndarray) -> list[str]:
        problem, x, error = self._problem, self._x, self._error
        names = self.estimates.index
        faults = []
        if not self.converged:
            faults.append(
                f"The fit did not converge, so {_listed(names)} may be far from the best. "
                "Try better guesses, fewer unknowns or a higher max_steps."
            )
        y, length = problem.y, problem.length
        flat = np.linalg.norm(length * y.sum() / length.sum() - y)
        if np.linalg.norm(mean - y) > 1.5 * flat + 0.1 * np.linalg.norm(y):
            faults.append(
                "The curve is further from the data than a flat line would be. "
                "Try other guesses, and check observe, counts and start."
            )
        effect = np.linalg.norm(weighted, axis=0)  # of crossing the bounds, in standard errors
        idle = effect < 2
        if idle.any():
            faults.append(
                f"The data say almost nothing about {_listed(names[idle])}. Use a fixed value, "
                "more data, or a guess at which the model comes nearer to the data."
            )
        near = 1e-3 * np.minimum(error, problem.scale) + 1e-7 * abs(x)
        for side, bound in (("lower", problem.low), ("upper", problem.high)):
            for i in np.flatnonzero((abs(x - bound) <= near) & ~idle):
                faults.append(
                    f"{names[i]} ended on its {side} bound, {bound[i]:g}, so its interval is "
                    "unreliable. Widen the bound if that makes sense, or else question the model."
                )
        # An unknown is entangled if the others can mimic nearly all of its effect, and that
        # leaves it vague. With perfect mimicry it is entangled however small the scatter.
        units = weighted[:, ~idle] / effect[~idle]
        inverse = np.linalg.inv(units.T @ units + 1e-12 * np.eye(units.shape[1]))
        inflation = np.diag(inverse)
        reach = special.stdtrit(self._spare, 0.975) * error
        vague = (reach > np.minimum(abs(x), (problem.high - problem.low) / 2))[~idle]
        tangled = (inflation > 1e6) | ((inflation > 25) & vague)
        likeness = abs(inverse) / np.sqrt(np.outer(inflation, inflation)) - np.eye(len(inverse))
        involved = tangled.copy()
        for row in likeness[tangled]:
            involved |= row >= min(0.95, row.max())
        if involved.any():
            faults.append(
                f"The data cannot tell {_listed(names[~idle][involved])} apart: a change in one "
                "can be made up by the rest. Fix one of them from other evidence."
            )
        return faults

    def _find_caveat(self, mean: np.ndarray, residuals: np.ndarray) -> list[str]:
        if self._problem.on_totals:
            return [
                "These intervals, and the forecast bands, are too narrow: least squares treats "
                "cumulative counts as independent, though each contains all the earlier ones."
            ]
        size = residuals @ residuals
        if size < 1:  # The data are exact, to the solver's accuracy.
            return []
        if residuals[1:] @ residuals[:-1] > size * max(0.3, 3 / len(residuals) ** 0.5):
            return [
                "The errors come in runs, above the curve and then below it, so these "
                "intervals and the forecast bands are probably too narrow."
            ]
        small, large = np.array_split(residuals[np.argsort(mean / self._problem.length)] ** 2, 2)
        by_chance = special.fdtri(len(large), len(small), 0.99)  # the most that their ratio can be
        if self.overdispersion is None and large.mean() > by_chance * small.mean():
            return [
                "Larger counts scatter more, which least squares ignores, so these intervals and "
                'the forecast bands may be too narrow. Try method="negative binomial".'
            ]
        return []


def _daily(totals: np.ndarray) -> np.ndarray:
    return np.diff(totals, prepend=np.nan)


def _tails(level: float) -> np.ndarray:
    if not (isinstance(level, Real) and 0 < level < 1):
        raise ValueError(f"level is {level!r}. Give a share between 0 and 1, such as 0.95.")
    return np.array([1 - level, 1 + level]) / 2


def _short(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def _listed(names: pd.Index) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
