"""An observed series: its checks, its calendar, and the model's values that correspond to it."""

from __future__ import annotations

import datetime
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from epikit.dynamics.guards.checks import MAX_DAYS, whole
from epikit.locales import local, tr

COUNTS = ("cumulative", "daily", "weekly", "current", "single days")
DAYS_COVERED = {"daily": 1, "single days": 1, "weekly": 7}


class Observed:
    """`values` on whole `days`, in order and with no NaN. `start` is day 0's date, or None."""

    def __init__(self, series: pd.Series, start: Any = None, name: str = "observed") -> None:
        if not isinstance(series, pd.Series):
            raise ValueError(
                tr(
                    "{name} must be a pandas Series indexed by day or by date, not a {kind}. Pass "
                    'one column, table["cases"], or pd.Series(values).',
                    name=name,
                    kind=type(series).__name__,
                )
            )
        if not pd.api.types.is_numeric_dtype(series) or np.isinf(series.astype(float)).any():
            raise ValueError(
                tr("{name} must hold finite numbers, with NaN for a day not observed.", name=name)
            )
        series = series.astype(float)
        if series.isna().all():
            raise ValueError(tr("{name} has no values. Check the dates you chose.", name=name))
        self.start = None if start is None else _date(start, "start")
        if pd.api.types.is_numeric_dtype(series.index):
            days = series.index.to_numpy(float)
        else:
            dates = _dates(series.index, name)
            self.start = self.start or dates.min()
            days = (dates - self.start).days.to_numpy(float)
        if not ((days % 1 == 0) & (days <= MAX_DAYS)).all():
            raise ValueError(
                tr(
                    "The index of {name} must be dates, or whole days to {max_days:,}.",
                    name=name,
                    max_days=MAX_DAYS,
                )
            )
        series = series.set_axis(days.astype(int)).dropna().sort_index()
        self.days, self.values = series.index.to_numpy(), series.to_numpy()
        if self.days[0] < 0:
            raise ValueError(
                tr(
                    "{name} begins on {day}, before the model does ({first}). Start earlier, or "
                    "cut the series with .loc[start:].",
                    name=name,
                    day=self.when(self.days[0]),
                    first=self.when(0),
                )
            )
        if len(twice := self.days[1:][np.diff(self.days) == 0]):
            raise ValueError(
                tr("{name} has two values for {day}. Keep one.", name=name, day=self.when(twice[0]))
            )

    def when(self, day: float) -> str:
        """A day as the user would write it."""
        if self.start is None:
            return tr("day {day:g}", day=day)
        return f"{local(self.start.to_pydatetime() + datetime.timedelta(float(day))):%Y-%m-%d}"

    def day(self, moment: Any, name: str) -> int:
        """The day number of `moment`, which is a day number or a date."""
        if isinstance(moment, Real):
            return whole(name, moment, 0, MAX_DAYS)
        if self.start is None:
            raise ValueError(
                tr(
                    "{name} is {moment!r}, but the data have no dates. Give a day number.",
                    name=name,
                    moment=moment,
                )
            )
        if (day := (_date(moment, name) - self.start).days) < 0:
            raise ValueError(
                tr(
                    "{name} is {moment}, before {day}. Choose a later date.",
                    name=name,
                    moment=moment,
                    day=self.when(0),
                )
            )
        return day

    def index(self, days: int) -> pd.Index:
        """Days 0 to `days`, as dates if there are any."""
        if self.start is None:
            return pd.RangeIndex(days + 1, name="day")
        return pd.date_range(self.start, periods=days + 1, name="date")

    def check_spacing(self, counts: str, weekday: bool = False) -> None:
        """Refuse counts that seem to cover more days, or fewer, than `counts` says."""
        gaps = np.diff(self.days)
        if counts == "weekly" and len(gaps) and gaps.min() < 7:
            raise ValueError(
                tr(
                    "Weekly counts must be 7 days apart, but some are {gap}. Index each by the "
                    "date of its week's last day, or by its day: 7, 14, 21, ...",
                    gap=gaps.min(),
                )
            )
        if counts != "daily":
            return
        between_cases = np.diff(self.days[self.values != 0])
        padded = not weekday and len(between_cases) >= 5 and not (between_cases % 7).any()
        if padded or len(gaps) >= 2 and periodic(gaps):
            raise ValueError(
                tr(
                    "These counts come about {gap:.0f} days apart. Say what each covers: "
                    'counts="weekly", with one row a week; counts="single days"; or, if all since '
                    'the last, counts="cumulative" with their .cumsum().',
                    gap=np.median(between_cases if padded else gaps),
                )
            )

    def spans(self, counts: str) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The new counts between observations, as (after day, to day, how many)."""
        days, values = self.days, self.values
        if length := DAYS_COVERED.get(counts):
            inside = days >= length  # The cases of day 0 came before the model began.
            return days[inside] - length, days[inside], values[inside]
        if days[0] > 0:
            days, values = np.r_[0, days], np.r_[0, values]
        return days[:-1], days[1:], np.diff(values)


def periodic(gaps: np.ndarray) -> bool:
    """Whether reports keep a rhythm, such as weeks or months, give or take a holiday."""
    usual = np.median(gaps)
    in_step = (gaps % 7 == 0) | (abs(gaps - usual) <= usual / 7)
    return bool(usual >= 3 and in_step.mean() >= 0.75)


def _dates(index: pd.Index, name: str) -> pd.DatetimeIndex:
    if isinstance(index, pd.DatetimeIndex) and not index.hasnans:
        return index.tz_localize(None).normalize()
    return pd.DatetimeIndex([_date(date, tr("A date in {name}", name=name)) for date in index])


def _date(value: Any, name: str) -> pd.Timestamp:
    """Text must be ISO: "03/04/2020" is a different day in Brazil and in the United States."""
    try:
        if isinstance(value, str):
            value = datetime.datetime.fromisoformat(value)
        if isinstance(value, datetime.date | np.datetime64) and not pd.isna(value):
            return pd.Timestamp(value).tz_localize(None).normalize()
    except ValueError:
        pass
    raise ValueError(
        tr('{name} is {value!r}. Give a date, as in "2020-03-31".', name=name, value=value)
    )
