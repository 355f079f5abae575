"""The result of a fit: its estimates, tables and forecasts."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy import special

from epikit.dynamics.flows import Name
from epikit.dynamics.guards.checks import known_name, number, whole
from epikit.dynamics.results import Run
from epikit.fitting import bootstrap, weekdays
from epikit.fitting.diagnosis import FitWarning, find_caveats, find_faults, listed
from epikit.fitting.forecasts import Counts, Forecaster, Outlook, as_series, generator, tails
from epikit.fitting.intervals import Curvature
from epikit.fitting.printing import Printed, short, with_intervals
from epikit.fitting.profiles import Profile
from epikit.fitting.search import Found
from epikit.fitting.streams import METHODS, Stream, about, check_choice
from epikit.fitting.unknowns import with_values
from epikit.interrupts import interruptible
from epikit.locales import tr

if TYPE_CHECKING:
    from epikit.fitting.posterior import Posterior


class Fit(Forecaster, Printed):
    """What `fit` returns. Wherever a method takes `days`, a last date will do as well.

    `estimates` holds the unknowns by name. `initial`, `parameters` and `reported` are the
    arguments of `fit` with the estimates in place. `rmse` is the error on the counts that were
    fitted, and `overdispersion` is the negative binomial's (None for least squares).
    `weekday` holds the seven factors of a fit with `weekday=True`, and is otherwise None.
    With several series, `reported`, `rmse`, `overdispersion` and `weekday` are dictionaries.
    """

    def __init__(self, found: Found) -> None:
        self._found, self._problem = found, found.misfit.problem
        problem, x = self._problem, found.x
        streams, noises, means, _ = zip(*found.by_stream(), strict=True)
        self.estimates = pd.Series(x, list(problem.unknowns), name="estimate")
        self.initial, self.parameters = problem.filled(x)
        self.reported = self._named([with_values(s.reported, problem.values(x)) for s in streams])
        self.converged = bool(found.converged)
        self.rmse = self._named(list(map(_rmse, streams, means)))
        scales = self._named([noise.scale for noise in noises])
        self.overdispersion = scales if problem.method == METHODS[2] else None
        factors = [weekdays.by_name(stream) for stream in streams]
        self.weekday = None if all(each is None for each in factors) else self._named(factors)

        self._curvature = Curvature(problem, x, found.misfit.evidence(x, found.mean, found.slopes))
        self.warnings = find_faults(found, self._curvature)
        self._caveats = find_caveats(found, self._curvature)

    def _named(self, values: list[Any]) -> Any:
        labels = [stream.label for stream in self._problem.streams]
        return values[0] if labels[0] is None else dict(zip(labels, values, strict=True))

    @interruptible
    def table(
        self,
        *,
        level: float = 0.95,
        intervals: str = "curvature",
        draws: int = 200,
        seed: int | None = 0,
    ) -> pd.DataFrame:
        """Each unknown's `estimate`, and the `low` and `high` ends of its interval.

        `intervals="profile"` follows the likelihood itself, not its "curvature" at the best fit.
        It is slower, and better for an unknown that is vague, skewed or near a bound.

        Both blame all scatter on reporting. `intervals="bootstrap"` allows for chance in the
        epidemic itself: it draws `draws` random epidemics at the estimates, and refits each.
        """
        check_choice("intervals", intervals, ("curvature", "profile", "bootstrap"))
        ends = tails(level)
        low, high = self._curvature.interval(ends)
        if intervals == "profile":
            limit = special.stdtrit(self._problem.spare, ends[1])
            for i, error in enumerate(self._curvature.error):
                profile = Profile(self._found.misfit, self._found.x, i)
                low[i], high[i] = (profile.end(side * error * limit / 2, limit) for side in (-1, 1))
        if intervals == "bootstrap":
            draws = whole("draws", draws, 20, 100_000)
            refits = bootstrap.refits(self._found, draws, generator(seed))
            least, most = np.quantile(refits, ends, axis=0, method="weibull")
            # A refit leaves an unknown where it was if only a prior settles it, or nothing does.
            low, high = np.minimum(low, least), np.maximum(high, most)
        return self.estimates.to_frame().assign(low=low, high=high)

    @interruptible
    def profile(self, name: Name, values: Any = None) -> pd.Series:
        """The log-likelihood that is lost when one unknown is held at each of `values`.

        The others are fitted again each time, and any priors count towards the loss. A 95%
        interval holds the values that lose less than about 2. By default, the values span
        somewhat more than that.
        """
        problem, names = self._problem, list(self.estimates.index)
        i = names.index(known_name(name, names, tr("the unknowns")))
        if values is None:
            low, high = self._curvature.interval(tails(0.998))[:, i]
            values = np.linspace(low, high, 15)
        values = np.atleast_1d(number("values", values, signed=True))
        if values.min() < problem.low[i] or values.max() > problem.high[i]:
            raise ValueError(
                tr(
                    "Keep values within the bounds, {low:g} to {high:g}.",
                    low=problem.low[i],
                    high=problem.high[i],
                )
            )
        profile = Profile(self._found.misfit, self._found.x, i)
        for value in sorted(values, key=lambda value: abs(value - profile.best)):
            profile(value)  # outwards, so that each fit starts from its neighbour's
        lost = [profile(value) / 2 for value in values]
        return pd.Series(lost, pd.Index(values, name=names[i]), name="log-likelihood lost")

    @interruptible
    def posterior(
        self,
        *,
        seed: int | None = 0,
        overdispersion: Any = None,
        effective: int = 2000,
        max_steps: int = 1000,
    ) -> Posterior:
        """Draw from the posterior with emcee. The fit's method must be the negative binomial.

        Args:
            overdispersion: the prior of that quantity, or a number at which to hold it; with
                several series, a dictionary will do too. The default is exponential, with mean 1.
            effective: go on until the draws of every unknown are worth this many independent ones.
            max_steps: give up, with a warning, after this many steps of each walker.
        """
        from epikit.fitting.posterior import Posterior

        effective = whole("effective", effective, 10, 1_000_000)
        max_steps = whole("max_steps", max_steps, 10, 20_000)
        result = Posterior(
            self._found, self._curvature, overdispersion, effective, max_steps, generator(seed)
        )
        for message in result.warnings:
            FitWarning.show(message)
        return result

    def run(self, days: Any = None, *, parameters: Mapping[Name, Any] | None = None) -> Run:
        """The best run, in true counts. `parameters` replaces some values, for a scenario."""
        return self._problem.run(self._found.x, self._last(days), parameters)

    def predict(
        self,
        days: Any = None,
        *,
        counts: Counts = None,
        parameters: Mapping[Name, Any] | None = None,
    ) -> Any:
        """What the best run would report each day, as `counts` (by default, those observed).

        It is a pandas Series or, for several series, a table with a column each.
        """
        last, kinds = self._last(days), self._kinds(counts)
        curves = self._problem.curves(self._found.x, last, parameters)
        return self._joined(list(map(as_series, self._problem.streams, kinds, curves)), counts)

    def _outlooks(
        self, last: int, kinds: list[str], draws: int, rng: np.random.Generator
    ) -> list[Outlook]:
        problem, found = self._problem, self._found
        best = problem.curves(found.x, last)
        drawn = problem.curves(self._curvature.draw(draws, rng), last)
        outlooks = []
        for i, (stream, noise, _, slopes) in enumerate(found.by_stream()):
            if stream.on_totals and kinds[i] != "cumulative":  # a day's scatter is not yet measured
                after, to, y = stream.data.spans("cumulative")
                mean = stream.new(problem.curves(found.x, problem.last)[i], after, to)
                noise = noise.refit(y, mean, to - after, slopes)
            outlooks.append(Outlook(best[i], drawn[i], noise))
        return outlooks

    def _summary(self) -> list[str]:
        negative_binomial = self.overdispersion is not None
        kinds = {"cumulative": tr("cumulative counts"), "current": tr("current counts")}
        lines = []
        for stream, noise, mean, _ in self._found.by_stream():
            scatter = tr(", overdispersion {overdispersion:.2g}", overdispersion=noise.scale)
            line = tr(
                "{method} on {count} {kind}: RMSE {rmse}{extra}.",
                method=tr("Negative binomial") if negative_binomial else tr("Least squares"),
                count=len(stream.y),
                kind=kinds[stream.counts] if stream.after is None else tr("new counts"),
                rmse=short(_rmse(stream, mean)),
                extra=scatter if negative_binomial else "",
            )
            lines.append(about(stream.label, line))
        if len(lines) > 1 and not negative_binomial:
            lines.append(tr("Each series is weighted by its own scatter, whatever its size."))
        if self._problem.priors:
            lines.append(
                tr(
                    "The estimates are the posterior's mode, with a prior on {names}.",
                    names=listed(self.estimates.index[list(self._problem.priors)]),
                )
            )
        return lines

    def _text(self) -> pd.DataFrame:
        return with_intervals(self.table())

    def _footnotes(self) -> list[str]:
        by_chance = tr(
            "This epidemic starts from few cases, so chance shapes its course. For intervals that "
            'allow for that, use .table(intervals="bootstrap").'
        )
        return self._remarks() + [by_chance] * bootstrap.starts_small(self._found)


def _rmse(stream: Stream, mean: np.ndarray) -> float:
    return float(np.sqrt(np.mean((mean - stream.y) ** 2)))
