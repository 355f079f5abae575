"""Read dates as people write them. A whole column settles what one cell cannot."""

import datetime as dt
import re
from collections.abc import Iterable
from functools import lru_cache

import numpy as np
import pandas as pd

from epikit.casefiles.months import MONTHS, full_year
from epikit.casefiles.text import Show, clean
from epikit.locales import later, tr
from epikit.locales.text import plain

ORDERS = {"dmy": later("day first"), "mdy": later("month first"), "ymd": later("year first")}
FILLER = re.compile(
    r"de|of|st|nd|rd|th|o|as|at|feira|(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?"
    r"|seg(unda)?|ter(ca)?|qua(rta)?|qui(nta)?|sex(ta)?|sab(ado)?|dom(ingo)?"
)
TIME = re.compile(
    r"(t|\b)\d\d?(:\d\d|h(\d\d)?)(:\d\d([.,]\d+)?)? ?([ap]\.?m\.?)? ?"
    r"(z|utc|gmt|brt)? ?([+-]\d\d?(:?\d\d)?)?(?= \d{4}$|$)"
)
YEARS = range(1000, 2201)
NO_YEAR = 4  # stands in for a year that is not written; a leap year, so 29 February is a date


@lru_cache(maxsize=8192)
def date_fields(cell: str) -> tuple[str, ...]:
    """The two or three fields of a cell that is shaped like a date; otherwise none."""
    text = plain(clean(cell)) if len(cell) < 100 else ""
    if serial := re.fullmatch(r"([2-6]\d{4})([.,]\d+)?", text):  # Excel's days since 1900
        text = str(dt.date(1899, 12, 30) + dt.timedelta(int(serial[1])))
    text = re.sub(
        r"^((?:1[5-9]|20)\d\d)(\d\d)(\d\d)(t\d+z?|\.0)?$", r"\1-\2-\3", TIME.sub("", text)
    )
    fields = [word for word in re.findall(r"\d+|[^\W\d_]+", text) if not FILLER.fullmatch(word)]
    numbers = [field for field in fields if field not in MONTHS]
    shaped = len(fields) in (2, 3) and len(numbers) >= len(fields) - 1
    return tuple(fields) if shaped and all(map(str.isdecimal, numbers)) else ()


def date_of(fields: tuple[str, ...], order: str) -> dt.date | None:
    """The date that these fields mean in this order, if they mean one."""
    if not fields:
        return None
    if len(fields) == 2:
        order = order.replace("y", "")
    elif len(fields[0]) == 4:
        order = "ymd"
    named = [field for field in fields if field in MONTHS]
    if named:
        fields = (*named, *(field for field in fields if field not in MONTHS))
        order = "m" + order.replace("m", "")
    part = dict(zip(order, fields, strict=True))
    try:
        year = int(part.get("y", NO_YEAR))
        if len(part.get("y", "")) == 2:
            year = full_year(year)
        date = dt.date(year, MONTHS.get(part["m"]) or int(part["m"]), int(part["d"]))
    except (ValueError, OverflowError):
        return None
    return date if "y" not in part or year in YEARS else None


def _span(dates: Iterable[dt.date | None]) -> float:
    days = [date.toordinal() for date in dates if date]
    return max(days) - min(days) if days else np.inf


def _order(cells: list[str], others: Iterable[str], usual: str | None, show: Show) -> str:
    """The order of the fields in `cells`. Other places' dates may reveal it; else it is `usual`."""
    own = sorted(set(cells))
    for evidence in (own, sorted({*own, *others})):
        read = {order: [date_of(date_fields(cell), order) for cell in evidence] for order in ORDERS}
        failures = {order: dates.count(None) for order, dates in read.items()}
        best = [
            order
            for order in ("dmy", "mdy")
            if failures[order] <= min(failures["dmy"], failures["mdy"])
        ]
        # 15/03/20 and 16/03/20 are a day apart, not a year; 20/03/15 and 20/03/16 may be either.
        if failures["ymd"] <= failures[best[0]] and _span(read["ymd"]) < _span(read[best[0]]):
            best.append("ymd")
        if evidence is own and failures[best[0]] and "ymd" not in best and usual not in best:
            return best[0]  # no order fits them all, and the caller will name the cell
        unsure = [c for c in own if len({date_of(date_fields(c), order) for order in best}) > 1]
        if not unsure:
            return best[0]
    if usual in best:
        return usual
    options = tr(" or ").join(f'date_order="{order}" ({tr(ORDERS[order])})' for order in best)
    raise ValueError(
        tr(
            "The file does not reveal the date order of {unsure}. Pass {options}.",
            unsure=show(unsure[:1]),
            options=options,
        )
    )


def read_dates(
    cells: pd.Series,
    others: Iterable[str],
    order: str | None,
    year: int | None,
    show: Show,
    usual: str | None = None,
    lenient: bool = False,
) -> pd.DatetimeIndex:
    """Read a column of date-shaped cells. Its index says where each stands, for messages.

    `usual` is the publisher's order. If `lenient`, a cell that is a date in no order gives NaT.
    """
    if lenient:
        real = np.array([any(date_of(date_fields(c), it) for it in ("dmy", "mdy")) for c in cells])
        if real.any() and not real.all():
            read = iter(read_dates(cells[real], others, order, year, show, usual))
            return pd.DatetimeIndex([next(read) if ok else pd.NaT for ok in real], name="date")
    order = order or _order(list(cells), others, usual, show)
    dates = []
    for where, cell in cells.items():
        if not (date := date_of(date_fields(cell), order)):
            raise ValueError(
                tr(
                    "{cell} ({where}) is not a date, reading {orders}. Correct it and write all "
                    "dates in one order, or pass date_order= or date_column=.",
                    cell=show([cell]),
                    where=where,
                    orders=tr(ORDERS[order]),
                )
            )
        dates.append(date)

    # A spreadsheet in the wrong language swaps day and month where it can, and leaves the rest.
    iso = [len(date_fields(cell)[0]) == 4 for cell in cells]
    if any(iso) and all(swap == (d.day <= 12) for d, swap in zip(dates, iso, strict=True)):
        swapped = (d.replace(month=d.day, day=d.month) if d.day <= 12 else d for d in dates)
        if not all(iso) and _span(swapped) < _span(dates):
            raise ValueError(
                tr(
                    "Days 1 to 12 are stored as dates and the rest as text, so a spreadsheet seems "
                    "to have swapped day and month. Use the original file, or retype them as "
                    "2020-03-01."
                )
            )
    if bare := [cell for cell, date in zip(cells, dates, strict=True) if date.year == NO_YEAR]:
        if len(bare) < len(dates):
            raise ValueError(
                tr("Some dates have a year, but not {bare}. Add it to them.", bare=show(bare[:3]))
            )
        if year is None:
            raise ValueError(
                tr(
                    "Dates such as {bare} have no year. Pass the year of the earliest, as in "
                    "year=2020.",
                    bare=show(bare[:1]),
                )
            )
        dates = _with_years(dates, year)
    # In seconds, since pandas 2 would take nanoseconds, which cannot hold a year such as 1023.
    return pd.DatetimeIndex(np.array(dates, "datetime64[s]"), name="date")


def finest(dates: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """In nanoseconds, like the course's other series, unless that cannot reach back far enough."""
    return dates.as_unit("ns" if dates.year.min() > 1900 else "s")


def _with_years(dates: list[dt.date], year: int) -> list[dt.date]:
    """Start at `year`, and move on to the next where rows in date order pass New Year."""
    steps = np.diff([date.toordinal() for date in dates])
    turns = np.where(abs(steps) > 183, -np.sign(steps), 0)
    steps = steps + 366 * turns
    if turns.any() and steps.min() < 0 < steps.max():
        raise ValueError(
            tr(
                "The dates have no year and are out of order, so year= cannot tell where a new "
                "year starts. Sort the rows, or write the years in."
            )
        )
    years = np.cumsum([0, *turns])
    try:
        return [d.replace(year=year + y) for d, y in zip(dates, years - years.min(), strict=True)]
    except ValueError:
        raise ValueError(
            tr("With year={year}, 29 February is not a date. Check year=.", year=year)
        ) from None
