"""One place's series, taken through the steps of notebook 7: flaws, fit, R and hold-out score."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from epikit.city import checks, cleaning, pictures
from epikit.city.changes import find_changes, growth_rates
from epikit.city.cleaning import listed, span
from epikit.city.diseases import MODELS, Disease
from epikit.city.late import Late
from epikit.city.pictures import AHEAD, COUNTS_R, MODEL_R
from epikit.data.flaws import find_flaws, is_weekly
from epikit.dynamics.steps import Steps
from epikit.figures.export import to_csv
from epikit.figures.plots import Plot
from epikit.fitting import Fit, FitWarning, Free, fit
from epikit.fitting.diagnosis import WEEKDAYS
from epikit.fitting.scores import holdout
from epikit.locales import tr

SETTLE = np.timedelta64(14, "D")  # how long a change takes to show in the counts
MOST_CHANGES = 26
FEWEST, RECENT = 10, 28  # R needs so many cases within so many days, or two generations if longer
CLEAR = 1.15  # a fortnight's count this many times the last is a clear rise


class Study:
    """A fit to the running `total` from `first` to `last`; `notes` says what was chosen for you.

    `changes` are the dates on which behaviour changed, or None to find them from the data.
    `reported` is the share of the cases that `total` counts. A `disease` takes the place of the
    model named by `model`. `total` may be a `Late`, which allows for late reports.

    `r` is the model's R on each day, and NaN once cases have all but stopped. `r_from_counts` is
    that of `estimate_r`, or None if the reports are too few. `doubts` holds a clause for each
    reason to distrust the last R.
    """

    def __init__(
        self,
        total: pd.Series | Late,
        population: int,
        model: str = next(iter(MODELS)),
        first: pd.Timestamp | None = None,
        last: pd.Timestamp | None = None,
        changes: Sequence[pd.Timestamp] | None = None,
        reported: float = 1.0,
        *,
        disease: Disease | None = None,
        weekday: bool = False,
    ) -> None:
        self.population, self.model, self.reported = population, model, reported
        self.disease, self.weekday = disease or MODELS[model], weekday
        self.late = total if isinstance(total, Late) else Late(total)
        self.notes: list[str] = list(self.late.notes)
        self.doubts: list[str] = []
        total = self.late.total if first else self.late.from_first_report(self.notes)
        total = cleaning.window(total, first, last, self.notes)
        #: Whether the fit ends where late reports made it end, and not at an earlier `last`.
        self.to_the_end = last is None or last >= self.late.total.index[-1]
        self.weekly = is_weekly(total.index)
        self.flaws, self.used = self._clean(total)
        self._check_size()
        self.changes = self._find_changes() if changes is None else self._checked(changes)

        self.fit = self._fit(self.used, self.changes)
        remarks = self.fit._remarks()
        self.notes += [remark for remark in remarks if remark != tr(WEEKDAYS)]
        self.needs_weekday = tr(WEEKDAYS) in remarks
        self.r = self._model_r()
        self.r_from_counts = self._compare_r()
        self._doubt_r()
        self.band_scores = pd.Series(dtype=float)
        self.score, self.verdict = self._score(hindsight=changes is not None)
        self.counts = self._draw_counts()
        self.reproduction = pictures.reproduction(self.r, self.r_from_counts, self.counts)

    def to_csv(self, **settings: str) -> bytes:
        """A row a day, with the settings, the scores and the notes in constant columns."""
        counts, r = self.counts, self.reproduction
        bands = {"fit": counts.bands["95% band"], MODEL_R: r.bands["95% interval"]}
        if self.r_from_counts is not None:
            bands[COUNTS_R] = self.r_from_counts["low"], self.r_from_counts["high"]
        about = {"model": self.model, "population": self.population, "reported": self.reported}
        about |= {"fitted": span(self.used), "notes": " ".join([self.verdict, *self.notes])}
        about["days of change"] = " ".join(f"{day:%Y-%m-%d}" for day in self.changes)
        about |= {f"hold-out {' '.join(k)}": v for k, v in self.score.stack().items()}
        about |= {f"hold-out {k} interval score": v for k, v in self.band_scores.items()}
        about["new counts are for a"] = "week" if self.weekly else "day"
        about["generation mean"], about["generation sd"] = np.round(self.disease.generation(), 2)
        # A spreadsheet set to Portuguese splits at semicolons, and a formula could follow one.
        about = {
            k: v.replace(";", ",") if isinstance(v, str) else v
            for k, v in (settings | about).items()
        }
        return to_csv(replace(counts, lines={**counts.lines, **r.lines}, bands=bands), about)

    def _clean(self, total: pd.Series) -> tuple[pd.DataFrame, pd.Series]:
        flaws = find_flaws(total)
        return flaws, cleaning.trusted(total, flaws, self.notes)

    def _as_total(self, series: pd.Series) -> pd.Series:
        """A running total whose rises grow as the epidemic does."""
        return series

    def _observed(self, series: pd.Series) -> tuple[dict[str, Any], float]:
        """What `fit` is told that the series is, and how many it shows were infected before it."""
        return {"observe": self.disease.case, "counts": "cumulative"}, series.iloc[0]

    def _check_size(self) -> None:
        if np.ptp(self._as_total(self.used)) < FEWEST:
            raise ValueError(
                tr(
                    "Under 10 are new from {span}. Widen First day and Last day.",
                    span=span(self.used),
                )
            )
        if self.used.max() >= self.population * self.reported:
            raise ValueError(
                tr(
                    "The total of {total:,.0f}, as {reported:g}% of the true one, leaves nobody "
                    "of {population:,} susceptible. Check Population and Reported (%).",
                    total=self.used.max(),
                    reported=100 * self.reported,
                    population=self.population,
                )
            )

    def _find_changes(self) -> list[pd.Timestamp]:
        found = find_changes(self._as_total(self.used))
        outcome = tr("they were found from the data: {dates}", dates=listed(found, MOST_CHANGES))
        self.notes.append(
            tr(
                "With no days of change given, {outcome}.",
                outcome=outcome if found else tr("none was found"),
            )
        )
        return found

    def _checked(self, changes: Sequence[pd.Timestamp]) -> list[pd.Timestamp]:
        first, last = self.used.index[[0, -1]]
        if outside := [day for day in changes if not first < day < last]:
            raise ValueError(
                tr(
                    "Days of change: keep {dates} within {span}.",
                    dates=listed(outside),
                    span=span(self.used),
                )
            )
        if len(set(changes)) > MOST_CHANGES:
            raise ValueError(
                tr("Days of change: give at most {most_changes}.", most_changes=MOST_CHANGES)
            )
        return sorted(set(changes))

    def _fit(self, series: pd.Series, changes: list[pd.Timestamp]) -> Fit:
        """Fit a contact rate for each period, and how many were infected on the first day."""
        disease, start, unit = self.disease, series.index[0], self.disease.unit_r0()
        contacts = {(day - start).days: Free(1.2 / unit, 0, 15 / unit) for day in [start, *changes]}
        observed, already = self._observed(series)
        uninfected = self.population - already / self.reported
        shares = disease.seeds(growth_rates(self._as_total(series), changes)[0])
        infected = sum(shares.values())
        most = uninfected / max(infected, 2)
        seed = Free(min(10, most / 2), 0, most, name="infected at first")
        initial = {"S": uninfected - infected * seed} | {k: v * seed for k, v in shares.items()}
        with warnings.catch_warnings(action="ignore", category=FitWarning):  # they go in the notes
            return fit(
                disease.model,
                series,
                **observed,
                initial=initial,
                parameters=disease.rates | {"N": self.population, disease.contact: Steps(contacts)},
                reported=self.reported,
                method="negative binomial",
                weekday=self.weekday,
            )

    def _model_r(self) -> pd.DataFrame:
        """R on each day, with its interval."""
        starts, days = [self.used.index[0], *self.changes], self.fit.predict().index
        by_period = self.fit.table().iloc[: len(starts)].set_axis(starts)
        if self.late.extremes:
            by_period = self._widened(by_period)
        share_susceptible = self.fit.run()["S"] / self.population
        contacts = by_period.reindex(days, method="ffill")
        r = contacts.mul(self.disease.unit_r0() * share_susceptible, axis=0)

        total = self._as_total(self.used).asfreq("D").interpolate()
        recent = total.diff().rolling(self.recent_days, min_periods=1).sum()
        return r.where(recent[::-1].cummax()[::-1].bfill() >= FEWEST, axis=0)

    @property
    def recent_days(self) -> int:
        """The days within which R needs some cases."""
        return max(RECENT, round(2 * self.disease.generation()[0]))

    def _widened(self, by_period: pd.DataFrame) -> pd.DataFrame:
        """Add to each interval what the ends of the band for late reports would do to R."""

        def log_r(total: pd.Series) -> np.ndarray:
            moved = (self.used + total - self.late.total)[self.used.index].cummax()
            return np.log([*map(self.disease.r_at, growth_rates(moved, self.changes))])

        best, lowest, highest = map(log_r, [self.late.total, *self.late.extremes])
        estimate, shifts = by_period["estimate"], np.exp([lowest - best, highest - best]) - 1
        below = np.hypot(estimate - by_period["low"], estimate * shifts.min(axis=0).clip(max=0))
        above = np.hypot(by_period["high"] - estimate, estimate * shifts.max(axis=0).clip(min=0))
        return by_period.assign(low=(estimate - below).clip(lower=0), high=estimate + above)

    def _compare_r(self) -> pd.DataFrame | None:
        serial_interval = self.disease.serial_interval()
        try:
            seen = checks.r_from_counts(self.used, serial_interval)
        except ValueError as error:
            self.notes.append(tr("There is no R from the counts alone. {error}", error=error))
            return None
        fitted = checks.r_from_counts(self.fit.predict()[self.used.index], serial_interval)
        if stretches := checks.disagreements(seen, fitted):
            self.notes.append(
                tr(
                    "Warning: the model's R and R from the counts alone disagree from {stretches}. "
                    "Distrust the model there: look for a turn that needs a day of change, or for "
                    "late reports.",
                    stretches=tr(" and from ").join(map(span, stretches)),
                )
            )
            if stretches[-1].index[-1] > self.used.index[-1] - SETTLE:
                self.doubts.append(tr("R from the counts alone disagrees with it"))
        return seen if len(seen) else None

    def _doubt_r(self) -> None:
        r, ratio = self.r["estimate"].iloc[-1], checks.last_fortnight(self._as_total(self.used))
        if r < 1 and ratio >= CLEAR:
            self.doubts.append(tr("the last fortnight's count rose by {by:.0%}", by=ratio - 1))
        if r > 1 and ratio <= 1 / CLEAR:
            self.doubts.append(tr("the last fortnight's count fell by {by:.0%}", by=1 - ratio))
        if self.to_the_end:
            self.doubts += self.late.doubts + self.late.doubts_of_a_fall * bool(r < 1)
        if cleaning.days_between(self.used).median() > 14:
            self.doubts.append(tr("counts that are weeks apart date a turn only roughly"))
        if self.fit.warnings:
            self.doubts.append(
                tr("the fit has a fault, noted below, so the interval may be too narrow")
            )

    def _score(self, hindsight: bool) -> tuple[pd.DataFrame, str]:
        """Fit again without the last four weeks, and forecast them."""
        cutoff = self.used.index[-1] - AHEAD
        known = self.used.loc[:cutoff]
        try:
            if len(known) < 5 or known.index[0] > known.index[-1] - SETTLE:
                raise ValueError(tr("It needs 5 reports, over two weeks, before the last 28 days."))
            settled = [day for day in self.changes if day <= known.index[-1] - SETTLE]
            early = self._fit(known, settled if hindsight else find_changes(known))
            score = holdout(self.used, early.predict(self.used.index[-1]), cutoff=cutoff)
            self.band_scores = checks.band_scores(early, self.used, cutoff)
        except ValueError as error:
            return pd.DataFrame(), tr("There is no hold-out score. {error}", error=error)
        new_warnings = [message for message in early.warnings if message not in self.fit.warnings]
        self.notes += [
            tr("In the hold-out fit: {message}", message=message) for message in new_warnings
        ]
        model, naive = (
            tr("{miss:.0%} too high", miss=miss)
            if miss > 0
            else tr("{miss:.0%} too low", miss=abs(miss))
            for miss in score["new"]
        )
        # The model's band comes from random draws, which settle about two digits of its score.
        rounded = {name: float(f"{value:.2g}") for name, value in self.band_scores.items()}
        return score, (
            tr(
                "Hold-out: the model's new count was {model}, and the naive forecast's {naive}. "
                "Their bands have interval scores of {model_score:,.0f} and {naive_score:,.0f}, "
                "where lower is better. {note}",
                model=model,
                naive=naive,
                model_score=rounded["model"],
                naive_score=rounded["naive"],
                note=score.attrs["note"],
            )
        )

    def _draw_counts(self) -> Plot:
        outliers = self.flaws["first"][self.flaws["flaw"] == "outlier"]
        return pictures.new_counts(self.fit, self.used, self.late, self.to_the_end, outliers)


class CurrentStudy(Study):
    """The same for current counts, such as people in bed, which are taken for a share of I."""

    def _clean(self, total: pd.Series) -> tuple[pd.DataFrame, pd.Series]:
        return find_flaws(total.iloc[:1]), total  # a current count may fall, or stand still

    def _as_total(self, series: pd.Series) -> pd.Series:
        return (series * cleaning.days_between(series).fillna(1)).cumsum()

    def _observed(self, series: pd.Series) -> tuple[dict[str, Any], float]:
        return {"observe": "I", "counts": "current"}, 0

    def _compare_r(self) -> None:
        return None

    def _score(self, hindsight: bool) -> tuple[pd.DataFrame, str]:
        return pd.DataFrame(), tr(
            "Current counts are fitted as a share of those now infectious. They give no hold-out "
            "score, and no R from the counts alone."
        )

    def _draw_counts(self) -> Plot:
        return pictures.current_counts(self.fit, self.used)
