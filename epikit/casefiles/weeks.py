"""Read numbered weeks, and date each by its last day.

An epidemiological week, as Brazil and the CDC count them, runs from Sunday to Saturday. An ISO week
runs from Monday to Sunday. In both, week 1 is the one that holds 4 January.
"""

import datetime as dt
import re
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import pandas as pd

from epikit.casefiles.text import clean
from epikit.locales import tr
from epikit.locales.text import plain

YEAR, NUMBER = r"(?P<year>(?:1[5-9]|2[01])\d\d)", r"(?P<number>\d\d?)"
WORD = r"(?:semana|sem|se|epi ?week|week|ew|wk)(?: epi\w*)?[ ._-]*"
ISO = re.compile(rf"{YEAR}[ -]?w{NUMBER}")
NAMED = [re.compile(rf"{WORD}{NUMBER}(?:(?: ?[/,-] ?| de | of | ){YEAR})?")]
NAMED += [re.compile(rf"{YEAR}[ /_-]*{WORD}{NUMBER}")]
# These could be months, or anything, so they are weeks only under a heading that says so.
BARE = [re.compile(rf"{YEAR}[/_-]?{NUMBER}"), re.compile(rf"{NUMBER}(?:[/-]{YEAR})?")]


class Week(NamedTuple):
    year: int | None
    number: int
    iso: bool


@lru_cache(maxsize=8192)
def week_in(cell: str, headed: bool = False) -> Week | None:
    """The week that a cell names, if it names one. `headed` is whether its column holds weeks."""
    text = plain(clean(cell)).removesuffix(".0") if len(cell) < 60 else ""
    for pattern in [ISO, *NAMED, *BARE * headed]:
        if match := pattern.fullmatch(text):
            year = int(match["year"]) if match["year"] else None
            return Week(year, int(match["number"]), pattern is ISO)
    return None


def last_day(year: int, number: int, iso: bool) -> dt.date | None:
    """None if the year has no such week."""

    def first_week(year: int) -> dt.date:
        fourth, last_weekday = dt.date(year, 1, 4), 6 if iso else 5
        return fourth + dt.timedelta((last_weekday - fourth.weekday()) % 7)

    date = first_week(year) + dt.timedelta(weeks=number - 1)
    return date if number >= 1 and date < first_week(year + 1) else None


def years_in(lines: list[str]) -> list[int]:
    """The years that a table's title gives: in "Ano: 2023", else "Período: 2023", else anywhere."""
    for label in (r"\W*(ano|year)\b", r"\W*periodo\b", ""):
        text = " ".join(line for line in lines if re.match(label, plain(line)))
        if years := re.findall(rf"(?<![\d/]){YEAR}(?!\d)", text):
            return sorted(set(map(int, years)))
    return []


def read_weeks(weeks: list[Week], wheres: list[str]) -> pd.DatetimeIndex:
    dates = []
    for week, where in zip(weeks, wheres, strict=True):
        if not (date := last_day(week.year or 0, week.number, week.iso)):
            raise ValueError(
                tr(
                    "{year} has no week {number} ({where}). Correct it, or year=.",
                    year=week.year,
                    number=week.number,
                    where=where,
                )
            )
        dates.append(date)
    return pd.DatetimeIndex(dates, name="date")


def across_new_year(years: list[int | None], numbers: list[int]) -> list[int | None]:
    """The weeks' own years, from calendar years that may end in week 1 or start in week 52."""
    rows, own = [(None, 0), *zip(years, numbers, strict=True), (None, 0)], list(years)
    for i in range(len(years) - 1):
        before, (year, late), following, after = rows[i : i + 4]
        if year and late >= 52 and following == (year, 1):
            ends_the_year, starts_it = before == (year, late - 1), after == (year, 2)
            if ends_the_year and not starts_it:
                own[i + 1] = year + 1
            elif starts_it and not ends_the_year:
                own[i] = year - 1
    return own


def with_years(
    years: list[int | None], numbers: list[int], titled: list[int], year: int | None, leap: int
) -> list[int]:
    """The year of each numbered week or month, where the rows give none.

    `titled` holds the title's years, and `year` is the user's. A new year starts wherever the
    rows, in order, go back by more than `leap`.
    """
    if all(years):
        return [known for known in years if known]
    if any(years):
        raise ValueError(tr("Some rows have a year, and others none. Add it to them all."))
    turns = [0]
    for before, after in pairwise(numbers):
        turns.append(turns[-1] + (after - before < -leap) - (after - before > leap))
    spanned = max(turns) - min(turns) + 1
    if year is None and (not titled or titled[-1] - titled[0] + 1 != spanned):
        raise ValueError(
            tr(
                "The weeks or months have no year. Pass that of the earliest, as in year=2023; if "
                "the table adds up several, as TabNet does, export one year at a time."
            )
        )
    return [(year or titled[0]) - min(turns) + turn for turn in turns]
