from fractions import Fraction
from itertools import groupby

import pandas as pd
import pytest

from epikit import data
from epikit.phases import SAO_PAULO, merge_runs, spans


def daily(letters):
    return pd.Series(list(letters), pd.date_range("2020-01-01", periods=len(letters)))


@pytest.mark.parametrize(
    ("letters", "expected"),
    [
        ("gggrrr", {1: "g", 4: "r"}),
        ("gggyrrr", {1: "g", 5: "r"}),  # a short run joins the phase before it
        ("gggrrggg", {1: "g"}),  # and does not split that phase in two
        ("gggrr", {1: "g"}),
        ("grrr", {1: "g", 2: "r"}),  # the first run has nothing to join
    ],
)
def test_short_runs_join_the_phase_before(letters, expected):
    assert {date.day: c for date, c in merge_runs(daily(letters), 3).items()} == expected


@pytest.mark.parametrize(
    "colours",
    [
        daily(""),
        daily(["g", None, "g"]),
        daily("ggg").iloc[::2],
        daily("ggg").iloc[::-1],
        pd.Series(list("ggg")),
    ],
)
def test_gaps_are_refused(colours):
    with pytest.raises(ValueError, match="every date"):
        merge_runs(colours, 3)


def test_spans_meet_and_stop_at_the_date_given():
    found = spans(merge_runs(daily("ggrrggyy"), 2), "2020-01-06")
    days = {colour: [(a.day, b.day) for a, b in pairs] for colour, pairs in found.items()}
    assert days == {"g": [(1, 3), (5, 6)], "r": [(3, 5)]}
    assert spans(SAO_PAULO, "2019-01-01") == {}


@pytest.mark.daily_series
def test_the_stored_phases_follow_from_the_isolation_index():
    """Notebook 4's recipe, in exact fractions, because several days fall exactly on a tercile."""
    index = data.sao_paulo_isolation()[:"2021-04-20"].asfreq("D").interpolate()
    values = [Fraction(value).limit_denominator(400) for value in index]
    windows = [values[max(i - 7, 0) : i + 7] for i in range(len(values))]
    means = [sum(window) / len(window) for window in windows]
    low, high = (sorted(means)[(len(means) - 1) * third // 3] for third in (1, 2))
    colours = ["green" if m <= low else "yellow" if m <= high else "red" for m in means]

    phases = []
    for colour, run in groupby(zip(index.index, colours, strict=True), lambda pair: pair[1]):
        dates = [date for date, _ in run]
        if not phases or (len(dates) >= 14 and colour != phases[-1][1]):
            phases.append((dates[0], colour))
    assert phases == list(SAO_PAULO.items())
