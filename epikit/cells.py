"""Read dates and counts as people write them. A whole column settles what one cell cannot."""

import datetime as dt
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

import numpy as np
import pandas as pd

ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
MONTHS = {
    spelling: number % 12 + 1
    for number, name in enumerate(
        re.findall(
            r"\w+",
            """january february march april may june july august september october november december
            janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro
            """,
        )
    )
    for spelling in (name, name[:3], name[:4])
}
FILLER = re.compile(
    r"de|of|st|nd|rd|th|o|as|at|feira|(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?"
    r"|seg(unda)?|ter(ca)?|qua(rta)?|qui(nta)?|sex(ta)?|sab(ado)?|dom(ingo)?"
)
TIME = re.compile(
    r"(t|\b)\d\d?(:\d\d|h(\d\d)?)(:\d\d([.,]\d+)?)? ?([ap]\.?m\.?)? ?"
    r"(z|utc|gmt|brt)? ?([+-]\d\d?(:?\d\d)?)?(?= \d{4}$|$)"
)
EMPTY = re.compile(r"(?i)[-–—.?]*|#?n[/.]?[ad]\.?|nan|null|none|<na>|s/[id]")
NO_YEAR = 4  # stands in for a year that is not written; a leap year, so 29 February is a date


def clean(cell: str) -> str:
    """A cell without stray spaces, invisible marks, or the ="..." and ' that Excel users add."""
    cell = " ".join(re.sub("[\ufeff\u200b-\u200f\x00\x1a]", "", cell).split())
    return re.sub(r"""^="(.*)"$|^'(?=\d)""", r"\1", cell)


def plain(text: str) -> str:
    """Text in lower case, without accents."""
    letters = unicodedata.normalize("NFKD", text).casefold()
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def fold(text: str) -> str:
    """Only the plain letters and digits of a name, for comparing it with another."""
    return re.sub(r"[\W_]", "", plain(text))


def quote(texts: Iterable[str], most: int = 8) -> str:
    """A few of a file's texts, for a message."""
    shown = [repr(text[:60]) for text in texts]
    return ", ".join(shown[:most]) + (f" and {len(shown) - most:,} more" * (len(shown) > most))


@lru_cache(maxsize=8192)
def date_fields(cell: str) -> tuple[str, ...]:
    """The two or three fields of a cell that is shaped like a date; otherwise none."""
    text = plain(clean(cell)) if len(cell) < 100 else ""
    if serial := re.fullmatch(r"([2-6]\d{4})([.,]\d+)?", text):  # Excel's days since 1900
        text = str(dt.date(1899, 12, 30) + dt.timedelta(int(serial[1])))
    text = re.sub(r"^((?:19|20)\d\d)(\d\d)(\d\d)(t\d+z?|\.0)?$", r"\1-\2-\3", TIME.sub("", text))
    fields = [word for word in re.findall(r"\d+|[^\W\d_]+", text) if not FILLER.fullmatch(word)]
    numbers = [field for field in fields if field not in MONTHS]
    shaped = len(fields) in (2, 3) and len(numbers) >= len(fields) - 1
    return tuple(fields) if shaped and all(map(str.isdecimal, numbers)) else ()


def _date(fields: tuple[str, ...], order: str) -> dt.date | None:
    """The date that these fields mean in this order, if they mean one."""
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
            year += 2000 if year < 69 else 1900
        date = dt.date(year, MONTHS.get(part["m"]) or int(part["m"]), int(part["d"]))
    except (ValueError, OverflowError):
        return None
    return date if "y" not in part or 1800 <= year <= 2200 else None


def _span(dates: Iterable[dt.date | None]) -> float:
    days = [date.toordinal() for date in dates if date]
    return max(days) - min(days) if days else np.inf


def _order(cells: list[str], others: Iterable[str]) -> str:
    """The order of the fields in `cells`. The dates of other places may reveal it."""
    own = sorted(set(cells))
    for evidence in (own, sorted({*own, *others})):
        read = {order: [_date(date_fields(cell), order) for cell in evidence] for order in ORDERS}
        failures = {order: dates.count(None) for order, dates in read.items()}
        best = [
            order
            for order in ("dmy", "mdy")
            if failures[order] <= min(failures["dmy"], failures["mdy"])
        ]
        # 15/03/20 and 16/03/20 are a day apart, not a year; 20/03/15 and 20/03/16 may be either.
        if failures["ymd"] <= failures[best[0]] and _span(read["ymd"]) < _span(read[best[0]]):
            best.append("ymd")
        if evidence is own and failures[best[0]] and "ymd" not in best:
            return best[0]  # no order fits them all, and the caller will name the cell
        unsure = [c for c in own if len({_date(date_fields(c), order) for order in best}) > 1]
        if not unsure:
            return best[0]
    options = " or ".join(f'date_order="{order}" ({ORDERS[order]})' for order in best)
    raise ValueError(
        f"The file does not reveal the date order of {quote(unsure[:1])}. Pass {options}."
    )


def read_dates(
    cells: pd.Series, others: Iterable[str], order: str | None, year: int | None
) -> pd.DatetimeIndex:
    """Read a column of date-shaped cells. Its index says where each stands, for messages."""
    order = order or _order(list(cells), others)
    dates = []
    for where, cell in cells.items():
        if not (date := _date(date_fields(cell), order)):
            raise ValueError(
                f"{quote([cell])} ({where}) is not a date, reading {ORDERS[order]}. Correct it and "
                "write all dates in one order, or pass date_order= or date_column=."
            )
        dates.append(date)

    # A spreadsheet in the wrong language swaps day and month where it can, and leaves the rest.
    iso = [len(date_fields(cell)[0]) == 4 for cell in cells]
    if any(iso) and all(swap == (d.day <= 12) for d, swap in zip(dates, iso, strict=True)):
        swapped = (d.replace(month=d.day, day=d.month) if d.day <= 12 else d for d in dates)
        if not all(iso) and _span(swapped) < _span(dates):
            raise ValueError(
                "Days 1 to 12 are stored as dates and the rest as text, so a spreadsheet seems to "
                "have swapped day and month. Use the original file, or retype them as 2020-03-01."
            )
    if bare := [cell for cell, date in zip(cells, dates, strict=True) if date.year == NO_YEAR]:
        if len(bare) < len(dates):
            raise ValueError(f"Some dates have a year, but not {quote(bare, 3)}. Add it to them.")
        if year is None:
            raise ValueError(
                f"Dates such as {quote(bare[:1])} have no year. Pass the year of the earliest, "
                "as in year=2020."
            )
        dates = _with_years(dates, year)
    return pd.DatetimeIndex(dates, name="date").as_unit("ns")


def _with_years(dates: list[dt.date], year: int) -> list[dt.date]:
    """Start at `year`, and move on to the next where rows in date order pass New Year."""
    steps = np.diff([date.toordinal() for date in dates])
    turns = np.where(abs(steps) > 183, -np.sign(steps), 0)
    steps = steps + 366 * turns
    if turns.any() and steps.min() < 0 < steps.max():
        raise ValueError(
            "The dates have no year and are out of order, so year= cannot tell where a new year "
            "starts. Sort the rows, or write the years in."
        )
    years = np.cumsum([0, *turns])
    try:
        return [d.replace(year=year + y) for d, y in zip(dates, years - years.min(), strict=True)]
    except ValueError:
        raise ValueError(f"With year={year}, 29 February is not a date. Check year=.") from None


def number(cell: str, decimal: str) -> float | None:
    """The whole number in a cell, given its decimal mark; NaN if empty, None if it has none."""
    text = clean(cell).replace("−", "-")
    if EMPTY.fullmatch(text):
        return np.nan
    group = "[ '’.,]".replace(decimal, "")
    digits = rf"\d{{1,15}}|[1-9]\d{{0,2}}(?:{group}\d{{3}}){{1,4}}"
    match = re.fullmatch(rf"([+-]?(?:{digits}))(?:[{decimal}](\d*))?([eE]\+?[01]?\d)?", text)
    if not match:
        return None
    whole, fraction, power = match.groups("")
    if power.startswith("E") and len(fraction) < int(power[1:]):
        return None  # Excel's 1.23E+06 has lost its last digits
    value = float(f"{re.sub(group, '', whole)}.{fraction}{power}")
    return value if value.is_integer() and abs(value) < 1e13 else None


def read_counts(cells: pd.Series, column: str, decimal: str | None) -> np.ndarray:
    """Read a column of counts. People come whole, so 1.234 and 1,234 both mean 1234."""
    read = {mark: np.array([number(c, mark) for c in cells], object) for mark in decimal or ".,"}
    failed = {mark: np.equal(values, np.array(None)) for mark, values in read.items()}
    sound = [values.astype(float) for mark, values in read.items() if not failed[mark].any()]
    if not sound:
        always = np.all(list(failed.values()), axis=0)
        bad = cells[always if always.any() else min(failed.values(), key=np.sum)]
        raise ValueError(
            f"{quote(bad[:1])} ({bad.index[0]}) in column {quote([column])} is not a whole number "
            "written in full and like the others. Correct or empty the cell, or name a column of "
            "counts with cases_column= or deaths_column=."
        )
    differ = abs(sound[0] - sound[-1]) > 0  # only where a cell is like 2.000
    if differ.any():
        if not any(re.fullmatch(r"[1-9]\d*", clean(cell)) for cell in cells):
            raise ValueError(
                f"{quote(cells[differ][:1])} in column {quote([column])} may be units or "
                'thousands. Name the decimal mark: decimal="." or decimal=",".'
            )
        return max(sound, key=lambda values: np.nansum(abs(values)))  # 800 has no decimals
    return sound[0]
