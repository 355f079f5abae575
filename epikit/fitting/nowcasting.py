"""Estimate the cases that have begun but are not yet reported, by a chain ladder.

Recent weeks show what share of a week's cases arrives within each delay. A count that is still
filling up is divided by the share that should have arrived. The same is then done as of each
earlier date, and the band is as wide as those nowcasts turned out to be wrong.
"""

from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from epikit.dynamics.guards.checks import MAX_DAYS, whole
from epikit.fitting.diagnosis import FitWarning
from epikit.fitting.triangle import LONGEST_DELAY, Triangle
from epikit.interrupts import interruptible
from epikit.locales import tr

USUAL_DELAY = 182  # days; the longest that is corrected for, unless `max_delay` says otherwise
RECENT = {1: 28, 7: 8}  # the days, or weeks, of onset from which each delay's share is learnt
ENOUGH = 100  # cases; if those periods hold fewer, earlier ones are added
LENT = 3  # the period before counts for as much as this many cases, which steadies a count near 0
PAST = {1: 175, 7: 25}  # the earlier nowcasts whose errors make the band
FEWEST = {1: 21, 7: 6}  # with fewer errors than this there is no band
SETTLED = 0.5  # the share of a nowcast's missing cases that must be due before it is judged


@interruptible
def nowcast(reports: pd.DataFrame, as_of: Any = None, max_delay: int | None = None) -> pd.DataFrame:
    """The cases `seen` so far, the `best` estimate of their final count, and a 95% band for it.

    `reports` has the columns `onset` and `reported`, which hold dates, and `cases` unless each row
    is one patient. The result is indexed by onset: by week if all onsets fall on one weekday, and
    otherwise by day. Nothing reported after `as_of` is used; by default that is the last report.
    Cases are expected for `max_delay` days after onset, by default 182; later ones stay in `seen`.

    Rows with a missing or impossible date are left out. With too little history for a band, `low`
    and `high` are NaN. Either gives a `FitWarning`, and a sentence in `attrs["notes"]`. Delays
    lengthen in a surge, so `best` can fall while cases rise: read it with its band.
    """
    ladder = Ladder(reports, as_of, max_delay)
    if ladder.notes:
        FitWarning.show(" ".join(ladder.notes))
    return ladder.table


class Ladder:
    """`nowcast`'s `table` and `notes`, and the share of each period that should have `arrived`.

    `doubt` is the factor by which each period's missing count may be out, 19 times in 20, through
    changes in the delays alone; or NaN, with too little history.

    The arrays within have a row for each nowcast, today's first and then ever earlier ones, and a
    column for each age: how many periods before that nowcast the cases began.
    """

    def __init__(self, reports: pd.DataFrame, as_of: Any, max_delay: int | None) -> None:
        days = USUAL_DELAY if max_delay is None else whole("max_delay", max_delay, 0, MAX_DAYS)
        self.triangle = triangle = Triangle(reports, as_of)
        periods = len(triangle.dates)
        longest = min(-(-min(days, LONGEST_DELAY) // triangle.step), periods - 1)
        self._totals, self._ages = triangle.totals(longest), np.arange(longest + 1)
        origins = periods - 1 - np.arange(min(PAST[triangle.step] + longest // 3, periods))
        self._rows = origins[:, None] - self._ages
        self._seen = np.where(self._rows >= 0, self._totals[self._rows.clip(0), self._ages], 0)
        self._shares = self._learn_shares()
        self._missing = self._estimate_missing()

        def by_onset(by_age: np.ndarray, older: float = 0) -> pd.Series:
            padded = np.pad(by_age, (0, periods - len(by_age)), constant_values=older)
            return pd.Series(padded[::-1], triangle.dates)

        # The oldest ages have the fewest errors to go by, and borrow those of a younger one.
        errors = pd.DataFrame([self._past_error(age) for age in range(longest + 1)]).ffill()
        variance, reach = errors.to_numpy().T
        low, high = self._band(reach * np.sqrt(variance + 1 / (self._seen[0] + LENT)))
        self.doubt = np.exp(by_onset(reach * np.sqrt(variance)))
        missing = {"seen": 0 * self._ages, "best": self._missing[0], "low": low, "high": high}
        self.table = pd.DataFrame({k: triangle.seen + by_onset(v) for k, v in missing.items()})
        self.arrived = by_onset(self._shares[0], older=1)
        doubts = self._doubts(cut_short=longest * triangle.step < days)
        self.notes, self.untested = triangle.notes + doubts, bool(doubts)
        self.table.attrs = {"notes": self.notes, "as_of": triangle.as_of}

    def _learn_shares(self) -> np.ndarray:
        """The share of a period's cases that has come by each age."""
        totals = self._totals.copy()
        totals[: self.triangle.first_whole] = 0
        sums = np.vstack([0 * self._ages, totals.cumsum(axis=0)])  # over the periods before each
        least = min(ENOUGH / 3, totals[:, -1].sum() / 5) or 1  # so that one slow case is no trend
        shares = np.ones(self._rows.shape)
        for age in self._ages[:0:-1]:
            by_now, before = sums[:, age], sums[:, age - 1]
            stop = (self._rows[:, age] + 1).clip(0)
            with_enough = np.searchsorted(by_now, by_now[stop] - ENOUGH, side="right") - 1
            start = np.minimum(stop - RECENT[self.triangle.step], with_enough).clip(0)
            come = by_now[stop] - by_now[start]
            come_last = come - (before[stop] - before[start])
            shares[:, age - 1] = shares[:, age] * (1 - come_last / np.maximum(come, least))
        return shares.clip(0, 1)

    def _estimate_missing(self) -> np.ndarray:
        """Each period's level is about seen / share, and the rest of that level is yet to come."""
        missing, level = np.zeros(self._seen.shape), self._seen[:, -1]
        for age in self._ages[::-1]:
            seen, share = self._seen[:, age], self._shares[:, age]
            lent = LENT / (1 + (seen / 20) ** 2)  # it fades once a count can speak for itself
            level = (seen + lent * level / (level + 1)) / (share + lent / (level + 1))
            missing[:, age] = (1 - share) * level
        return missing

    def _band(self, reach: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The band for today's missing cases, if their mean's logarithm may be out by `reach`."""
        missing = self._missing[0]
        fewest, most = _by_chance(missing)
        below = np.hypot(missing * (1 - np.exp(-reach)), missing - fewest)
        above = np.hypot(missing * (np.exp(reach) - 1), most - missing)
        low = np.floor(np.maximum(missing - below, 0))
        high = np.maximum(np.round(missing + above), missing)
        complete = self._shares[0] == 1
        return np.where(complete, 0, low), np.where(complete, 0, high)

    def _past_error(self, age: int) -> tuple[float, float]:
        """The variance of the missing count's logarithm, beyond chance, and Student's t for it."""
        step, shares = self.triangle.step, self._shares
        ago = np.arange(1, len(self._rows))
        age_now = np.minimum(age + ago, self._ages[-1])
        # An earlier nowcast is judged on the part of its missing cases that should be here by now.
        due = (shares[ago, age_now] - shares[ago, age]) / np.maximum(1 - shares[ago, age], 1e-9)
        history = self._rows[ago, age] - self.triangle.first_whole
        judged = np.flatnonzero((due >= SETTLED) & (history >= 14 // step))[: PAST[step]]
        if len(judged) < FEWEST[step]:
            return np.nan, np.nan
        ago, age_now = ago[judged], age_now[judged]
        foreseen = self._missing[ago, age] * due[judged]
        came = self._totals[self._rows[ago, age], age_now] - self._seen[ago, age]
        errors = np.log((came + 1) / (foreseen + 1)) ** 2
        chance = foreseen / (foreseen + 1) ** 2 + 1 / (self._seen[ago, age] + LENT)
        weights = foreseen / (foreseen + 10) + 1e-9  # a miss among few cases says little
        own = max(np.average(errors - chance, weights=weights), 0)
        weeks = len(judged) * step / 7
        return own, special.stdtrit(max(weeks - 1, 3), 0.975)

    def _doubts(self, cut_short: bool) -> list[str]:
        doubts = []
        if self.table["low"].isna().any():
            doubts.append(
                tr(
                    "There is too little history for a band: it takes the errors of about two "
                    "months of earlier nowcasts. The estimate may be far out."
                )
            )
        history = len(self.table) - self.triangle.first_whole
        if cut_short and (history < 2 or self._shares[0, min(history // 2, self._ages[-1])] < 0.9):
            doubts.append(
                tr(
                    "The reports span too short a time to show the longest delays, so the "
                    "estimate is probably too low."
                )
            )
        return doubts


def _by_chance(mean: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The whole numbers between which Poisson scatter about `mean` falls 19 times in 20."""
    fewest, most = (np.ceil(special.pdtrik(tail, mean + 1e-9)) for tail in (0.025, 0.975))
    return fewest, np.maximum(most, mean)
