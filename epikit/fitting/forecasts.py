"""Turn plausible values of the unknowns into what each series might report."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from epikit.dynamics.guards.checks import number, whole
from epikit.fitting.kinds import mark
from epikit.fitting.likelihoods import Noise
from epikit.fitting.observed import DAYS_COVERED
from epikit.fitting.problem import Problem
from epikit.fitting.series import by_series
from epikit.fitting.streams import Stream, about
from epikit.interrupts import interruptible
from epikit.locales import tr

Counts = str | Mapping[Any, str] | None


class Outlook(NamedTuple):
    """One stream's curves: the `best`, and a row a draw. `noise` scatters the counts asked for."""

    best: np.ndarray
    curves: np.ndarray
    noise: Noise


class Forecaster:
    """What a fit and a posterior share. They differ in how they draw the unknowns."""

    _problem: Problem

    def _outlooks(
        self, last: int, kinds: list[str], draws: int, rng: np.random.Generator
    ) -> list[Outlook]:
        raise NotImplementedError

    @interruptible
    def forecast(
        self,
        days: Any = None,
        *,
        counts: Counts = None,
        level: float = 0.95,
        draws: int = 1000,
        seed: int | None = 0,
    ) -> pd.DataFrame:
        """The `best` curve, and a band from `low` to `high` for what would be reported.

        The band allows for uncertain unknowns and for scatter, but not for a wrong model. After
        a fit to new counts, cumulative forecasts carry on from the last total observed. With
        several series, each has its three columns under its name: `forecast()["deaths"]`.
        """
        ends, tables = tails(level), []
        for best, paths in self._paths(days, counts, draws, seed):
            low, high = np.maximum(np.quantile(paths, ends, axis=0), 0)
            tables.append(pd.DataFrame({"best": best, "low": low, "high": high}))
        return self._joined(tables, counts)

    @interruptible
    def quantiles(
        self,
        levels: Any,
        days: Any = None,
        *,
        counts: Counts = None,
        draws: int = 1000,
        seed: int | None = 0,
    ) -> pd.DataFrame:
        """The same forecast with a column for each of `levels`, for `weighted_interval_score`."""
        levels = np.atleast_1d(number("levels", levels))
        if levels.min() <= 0 or levels.max() >= 1:
            raise ValueError(tr("Give levels between 0 and 1, such as [0.1, 0.5, 0.9]."))
        tables = [
            pd.DataFrame(np.maximum(np.quantile(paths, levels, axis=0), 0).T, best.index, levels)
            for best, paths in self._paths(days, counts, draws, seed)
        ]
        return self._joined(tables, counts)

    def _paths(
        self, days: Any, counts: Counts, draws: int, seed: int | None
    ) -> list[tuple[pd.Series, np.ndarray]]:
        """For each stream, the best curve and a row for each draw of what might be reported."""
        last, kinds, rng = self._last(days), self._kinds(counts), generator(seed)
        outlooks = self._outlooks(last, kinds, whole("draws", draws, 10, 100_000), rng)
        found = []
        for stream, kind, outlook in zip(self._problem.streams, kinds, outlooks, strict=True):
            best, paths = _scattered(stream, kind, outlook, rng)
            found.append((as_series(stream, kind, best), _as(stream, kind, paths)))
        return found

    def _joined(self, parts: Sequence[Any], counts: Counts) -> Any:
        """One series' result as it is, and those of several side by side under their names."""
        labels = [stream.label for stream in self._problem.streams]
        alone = labels[0] is None
        joined = parts[0] if alone else pd.concat(parts, axis=1, keys=labels, sort=True)
        return mark(joined, self._kinds(counts), list(parts))

    def _last(self, days: Any) -> int:
        return self._problem.last if days is None else self._problem.calendar.day(days, "days")

    def _kinds(self, counts: Counts) -> list[str]:
        streams = self._problem.streams
        asked = by_series("counts", counts, [stream.label for stream in streams], None)
        for stream, kind in zip(streams, asked, strict=True):
            current = stream.counts == "current"
            choices = ["current"] if current else ["cumulative", "daily", "weekly"]
            if kind is not None and kind not in choices:
                refusal = tr(
                    "counts is {counts!r}. This fit offers {choices}.",
                    counts=kind,
                    choices=tr(" or ").join(choices),
                )
                raise ValueError(about(stream.label, refusal))
        return [kind or stream.counts for stream, kind in zip(streams, asked, strict=True)]


def _scattered(
    stream: Stream, kind: str, outlook: Outlook, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """The best curve, and the drawn ones with their scatter."""
    best, curves, noise = outlook
    if kind == "current" or (kind == "cumulative" and stream.on_totals):
        return best, noise.draw(curves, rng)
    new = noise.draw(np.diff(curves), rng)
    paths = np.cumsum(np.column_stack([curves[:, 0], new]), axis=1)
    if kind == "cumulative":
        return _anchored(stream, best), _anchored(stream, paths)
    return best, paths


def _anchored(stream: Stream, totals: np.ndarray) -> np.ndarray:
    """Running totals that, after the last observation, carry on from what was really reported.

    Where new counts were observed, that is their sum, and `totals` fills in the days with none.
    """
    days, values, totals = stream.data.days, stream.data.values, totals.copy()
    length = DAYS_COVERED.get(stream.counts)
    if length and days[0] == 0 and stream.counters:
        totals += values[0]  # reported before the model began
    if totals.shape[-1] > (end := days[-1]) + 1:
        if length:
            covered = totals[..., days] - totals[..., np.maximum(days - length, 0)]
            missed = values[days > 0].sum() - covered.sum(axis=-1)
        else:
            missed = values[-1] - totals[..., end]
        totals[..., end + 1 :] += missed[..., None]
    return totals


def as_series(stream: Stream, kind: str, curve: np.ndarray) -> pd.Series:
    last = len(curve) - 1
    index = stream.data.index(last)
    index = index[_rows(stream, kind, last)] if kind == "weekly" else index
    return pd.Series(_as(stream, kind, curve), index, name=kind)


def _as(stream: Stream, kind: str, curves: np.ndarray) -> np.ndarray:
    """Curves by day, turned into the new counts of each day or of each week."""
    if not (length := DAYS_COVERED.get(kind)):
        return curves
    new = np.full(curves.shape, np.nan)
    new[..., length:] = curves[..., length:] - curves[..., :-length]
    return new[..., _rows(stream, kind, curves.shape[-1] - 1)]


def _rows(stream: Stream, kind: str, last: int) -> np.ndarray:
    """Every day or, for weekly counts, the whole weeks in step with the last observation."""
    days = np.arange(last + 1)
    in_step = (days >= 7) & (days % 7 == stream.data.days[-1] % 7)
    return days[in_step] if kind == "weekly" else days


def tails(level: float) -> np.ndarray:
    if not (isinstance(level, Real) and 0 < level < 1):
        raise ValueError(
            tr("level is {level!r}. Give a share between 0 and 1, such as 0.95.", level=level)
        )
    return np.array([1 - level, 1 + level]) / 2


def generator(seed: Any) -> np.random.Generator:
    try:
        return np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise ValueError(
            tr("seed is {seed!r}. Give a whole number from 0 upwards, or None.", seed=seed)
        ) from None
