"""Find what is wrong with a reported series, and leave the series as it is."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from epikit.locales import tr, trn

OUTAGE_COUNT = 20  # reports that must have been due in a pause
FAR, FAR_COUNT = 5, 50  # an outlier is this many times off, and by this many cases


class Rhythm(NamedTuple):
    days: int  # between reports
    shortest_outage: int  # in reports; a daily one must outlast a weekend
    around: int  # the reports on each side that show what is usual


DAILY, WEEKLY = Rhythm(1, 3, 7), Rhythm(7, 1, 2)
Flaw = tuple[pd.Timestamp, pd.Timestamp, str, str]


def find_flaws(cumulative: pd.Series) -> pd.DataFrame:
    """List the flaws of a running total, daily or weekly and indexed by date, earliest first.

    Each row has the `first` and `last` day affected, the `flaw` and a `detail` in words:

    - "falling total": the total is lower than at the report before.
    - "missing days": no row, or an empty value, on a day or week when a report was due.
    - "outage": nothing new for three days or more, or in a weekly series for a week, when the
      reports on both sides, and any fall before it, would lead one to expect at least 20.
    - "outlier": a report adds over five times as many as any near it, or under a fifth as many.

    The last two are suspicions: the series alone cannot prove them.
    """
    if not isinstance(cumulative, pd.Series) or not isinstance(cumulative.index, pd.DatetimeIndex):
        raise ValueError(tr('find_flaws needs one column indexed by date, such as frame["cases"].'))
    total = cumulative.dropna().astype(float).sort_index()
    total.index = total.index.tz_localize(None).normalize()
    if total.index.has_duplicates or total.index.hasnans:
        raise ValueError(tr("A date is repeated or empty. Give one value a day, for one place."))

    found = list(_falls(total))
    for part in _by_rhythm(total):
        rhythm = WEEKLY if is_weekly(part.index) else DAILY
        due = on_schedule(part)
        found += [*_gaps(due, rhythm), *_outages(due.diff(), rhythm), *_outliers(due, rhythm)]
    table = pd.DataFrame(sorted(found), columns=["first", "last", "flaw", "detail"])
    return table.astype({"first": total.index.dtype, "last": total.index.dtype})


def is_weekly(dates: pd.DatetimeIndex) -> bool:
    """Whether reports come a week apart, bar a few that are missing or a day or two late."""
    gaps = np.diff(dates.to_numpy("datetime64[D]")).astype(int)
    return len(gaps) > 0 and gaps.min() >= 4 and bool(np.percentile(gaps, 40, method="lower") == 7)


def one_a_week(total: pd.Series) -> pd.Series:
    """The total on one day of each week, if by its end the series moves on that day alone.

    Some publishers report once a week, and repeat that total on the other six days.
    """
    moves = _weekly_moves(total)
    return total[total.index.day_of_week == moves[0].day_of_week] if len(moves) else total


def _weekly_moves(total: pd.Series) -> pd.DatetimeIndex:
    """The last dates on which the total moved, if five or more in a row share a weekday."""
    moves = total.index[total.diff().fillna(0) != 0]
    on_other_days = np.flatnonzero(moves.day_of_week != moves.day_of_week[-1:].max())
    moves = moves[on_other_days.max(initial=-1) + 1 :]
    return moves if len(moves) >= 5 else moves[:0]


def _by_rhythm(total: pd.Series) -> list[pd.Series]:
    """The series, in two parts if its publisher went from daily reports to weekly ones."""
    moves = _weekly_moves(total)
    if not len(moves) or is_weekly(total.index):
        return [total]
    daily = total.loc[: moves[0]]
    if daily.iloc[:-1].nunique() == 1:  # it was weekly from the start
        return [one_a_week(total)]
    last_daily = daily.index[daily.diff().fillna(0) != 0][-2]
    return [total.loc[:last_daily], one_a_week(total).loc[last_daily:]]


def on_schedule(total: pd.Series) -> pd.Series:
    """The total on each day when a report was due, with NaN where none came."""
    if not is_weekly(total.index):
        return total.asfreq("D")
    dates = [total.index[0]]
    for date in total.index[1:]:
        weeks = round((date - dates[-1]).days / 7)
        dates += [*pd.date_range(dates[-1], periods=weeks, freq="7D", unit=date.unit)[1:], date]
    return total.reindex(pd.Index(dates, total.index.dtype, name=total.index.name))


def mostly_lost(values: np.ndarray) -> bool:
    """Whether values fall too often, and too far, to be a running total with some corrections."""
    steps = np.diff(values)
    falls, busy = (steps < 0).sum(), ((values[1:] != 0) | (steps != 0)).sum()
    lost = -steps[steps < 0].sum() / max(steps[steps > 0].sum(), 1)
    return bool(falls >= max(busy / 4, 2) and lost >= 0.2)


def _falls(total: pd.Series) -> Iterator[Flaw]:
    for start, stop in _runs(total.diff() < 0):
        detail = tr(
            "the total falls from {before:,.0f} to {after:,.0f}",
            before=total.iloc[start - 1],
            after=total.iloc[stop - 1],
        )
        yield total.index[start], total.index[stop - 1], "falling total", detail


def _gaps(due: pd.Series, rhythm: Rhythm) -> Iterator[Flaw]:
    for start, stop in _runs(due.isna()):
        detail = tr("no report for {pause}", pause=_length(stop - start, rhythm))
        yield due.index[start], due.index[stop - 1], "missing days", detail


def _outages(new: pd.Series, rhythm: Rhythm) -> Iterator[Flaw]:
    for start, stop in _runs(new == 0):
        # The first report after a pause holds its backlog, so it says nothing of the usual rate.
        later = new.iloc[stop + 1 : stop + 1 + rhythm.around]
        after = later.mean() if len(later) == rhythm.around or later.any() else np.nan
        before = new.iloc[max(start - rhythm.around, 0) : start].mean()
        usual = np.minimum(before, np.inf if np.isnan(after) else after)
        due = min(usual * (stop - start), _if_the_fall_went_on(new, start, stop, rhythm))
        if stop - start >= rhythm.shortest_outage and due >= OUTAGE_COUNT:
            pause = _length(stop - start, rhythm)
            detail = tr(
                "nothing new for {pause}, amid about {usual}",
                pause=pause,
                usual=_rate(usual, rhythm),
            )
            yield new.index[start], new.index[stop - 1], "outage", detail


def _if_the_fall_went_on(new: pd.Series, start: int, stop: int, rhythm: Rhythm) -> float:
    """The cases that a pause would have held. An outbreak that is dying out ends in true zeros."""
    recent, earlier = (
        new.iloc[max(end - rhythm.around, 0) : max(end, 0)].mean()
        for end in (start, start - rhythm.around)
    )
    if not 0 <= recent < earlier:
        return np.inf
    since_the_middle = np.arange(stop - start) + (rhythm.around + 1) / 2
    return recent * np.sum((recent / earlier) ** (since_the_middle / rhythm.around))


def _outliers(due: pd.Series, rhythm: Rhythm) -> Iterator[Flaw]:
    total, places = due.dropna(), np.flatnonzero(due.notna())
    new = _rises(total.to_numpy())
    latest = 0  # the last report that brought news
    for i in np.flatnonzero(new > 0).tolist():
        waited, latest = places[i] - places[latest], i  # a report may hold all since then
        before, after = new[max(i - rhythm.around, 1) : i], new[i + 1 : i + 1 + rhythm.around]
        near = np.r_[before, after]
        if len(near) < min(4, rhythm.around) or not near.any():
            continue
        trend = 1.0  # at either end of the series, a week may only be carrying a trend on
        nearest_last = before if len(before) else after[::-1]
        if rhythm is WEEKLY and len(near) == len(nearest_last) and near.all():
            trend = nearest_last[-1] / nearest_last[-2]
        most, least = near.max() * waited * max(trend, 1), near.min() * min(trend, 1)
        too_many = new[i] > max(FAR * most, most + FAR_COUNT)
        if too_many or new[i] < min(least / FAR, least - FAR_COUNT):
            usual = _rate(np.median(near), rhythm)
            detail = tr(
                "the total of {total:,.0f} adds {new:,.0f}, amid about {usual}",
                total=total.iloc[i],
                new=new[i],
                usual=usual,
            )
            yield total.index[i], total.index[i], "outlier", detail


def _rises(totals: np.ndarray) -> np.ndarray:
    """What each report adds. A fall adds nothing, and nor does the climb back out of a dip."""
    steps = np.diff(totals, prepend=totals[:1])
    rises, owed = np.maximum(steps, 0), 0.0
    for i, step in enumerate(steps):
        if step < 0:
            owed -= step
        elif step > 0:
            rises[i], owed = step - owed if step >= owed / 2 else step, 0.0
    return np.maximum(rises, 0)


def _length(reports: int, rhythm: Rhythm) -> str:
    if rhythm is WEEKLY:
        return trn("{count} week", "{count} weeks", reports)
    return trn("{count} day", "{count} days", reports)


def _rate(count: float, rhythm: Rhythm) -> str:
    return (
        tr("{count:,.0f} a week", count=count)
        if rhythm is WEEKLY
        else tr("{count:,.0f} a day", count=count)
    )


def _runs(mask: pd.Series) -> Iterator[tuple[int, int]]:
    """The start and stop positions of each run of True."""
    edges = np.flatnonzero(np.diff(mask.to_numpy(dtype=int), prepend=0, append=0)).tolist()
    return zip(edges[::2], edges[1::2], strict=True)
