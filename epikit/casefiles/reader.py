"""Read one place's cases and deaths from a file, as its publisher or a spreadsheet saved it."""

import warnings
from typing import Any, NamedTuple

import pandas as pd

from epikit.casefiles.dates import ORDERS, YEARS
from epikit.casefiles.layout import Options
from epikit.casefiles.periods import Notation
from epikit.casefiles.publishers import REPORT, TYPED
from epikit.casefiles.rows import Pass
from epikit.casefiles.selection import Selection, choices, select
from epikit.casefiles.series import Totals, running_totals
from epikit.casefiles.sources import sources
from epikit.casefiles.text import clean, quote
from epikit.casefiles.timeline import Timeline, by_date
from epikit.interrupts import interruptible
from epikit.locales import tr


class CaseFile(NamedTuple):
    frame: pd.DataFrame  # as `read_cases` returns it
    #: For `nowcast`: the `cases` with each `onset` and date `reported`, if the file has both.
    reports: pd.DataFrame | None


def read_cases(
    path: Any,
    place: str | int | None = None,
    *,
    state: str | None = None,
    date_column: str | None = None,
    cases_column: str | None = None,
    deaths_column: str | None = None,
    place_column: str | None = None,
    cumulative: bool | tuple[bool, bool] | None = None,
    date_order: str | None = None,
    year: int | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    line_list: bool | None = None,
    current: bool = False,
    keep_discarded: bool = True,
    report_column: str | None = None,
) -> pd.DataFrame:
    """Read one place's cumulative `cases` and, if the file has them, `deaths`, indexed by date.

    `path` is a CSV, TSV, workbook, dbf, gzip or zip file of up to 2 GB unpacked (500 MB for a
    workbook): its path, its bytes, a binary file object or an upload; or a list of these, for a
    table in parts. A row may be a day, one patient, or a week or month, dated by its last day.
    `place` is a name, with or without accents, an IBGE code, or one of `places(path)`.

    The other options settle what a file leaves open, and a ValueError names the one to pass:

    - `state`: where the place is, as in "BA" or "Bahia".
    - `date_column`, `cases_column`, `deaths_column`, `place_column`: a column's heading.
    - `cumulative`: True for running totals, False for new counts, or a pair for (cases, deaths).
    - `date_order`: "dmy", "mdy" or "ymd". `year`: that of the earliest date, if none is written.
    - `decimal`: "." or ",". `sheet`: one sheet of a workbook, or one file of a zip.
    - `line_list`: whether each row is one patient.
    - `current`: True for counts such as people in bed. They are returned as they are written.
    - `keep_discarded`: False leaves out the notifications that were discarded.
    - `report_column`: the heading of the dates on which patients were reported.

    Falling totals and missing days are left as they are, with a warning. The frame's `attrs` hold
    `notes` (a list of sentences), `place`, the `layout`, `columns` and `rows` that were used, the
    `period` of a row and, if the file gives it, `population`.
    """
    frame = read_file(
        path,
        place,
        state=state,
        date_column=date_column,
        cases_column=cases_column,
        deaths_column=deaths_column,
        place_column=place_column,
        cumulative=cumulative,
        date_order=date_order,
        year=year,
        decimal=decimal,
        sheet=sheet,
        line_list=line_list,
        current=current,
        keep_discarded=keep_discarded,
        report_column=report_column,
    ).frame
    if frame.attrs["warnings"]:
        warnings.warn(" ".join(frame.attrs["warnings"]), stacklevel=2)
    return frame


@interruptible
def read_file(
    path: Any,
    place: str | int | None = None,
    *,
    state: str | None = None,
    date_column: str | None = None,
    cases_column: str | None = None,
    deaths_column: str | None = None,
    place_column: str | None = None,
    cumulative: bool | tuple[bool, bool] | None = None,
    date_order: str | None = None,
    year: int | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    line_list: bool | None = None,
    current: bool = False,
    keep_discarded: bool = True,
    report_column: str | None = None,
) -> CaseFile:
    """The `frame` that `read_cases` gives, and the `reports` that `nowcast` takes, or None.

    It raises no warning: those of `read_cases` are in `frame.attrs["warnings"]`.
    """
    kinds = cumulative if isinstance(cumulative, tuple) else (cumulative, cumulative)
    for option, value, valid, expected in [
        ("date_order", date_order, date_order in list(ORDERS), '"dmy", "mdy" or "ymd"'),
        ("decimal", decimal, decimal in (".", ","), '"." or ","'),
        ("year", year, year in YEARS, tr("a year, such as 2020")),
        ("cumulative", cumulative, [*map(type, kinds)] == [bool] * 2, tr("True, False or a pair")),
        ("line_list", line_list, isinstance(line_list, bool), tr("True or False")),
        ("current", current, isinstance(current, bool), tr("True or False")),
        ("keep_discarded", keep_discarded, isinstance(keep_discarded, bool), tr("True or False")),
    ]:
        if value is not None and not valid:
            raise ValueError(
                tr(
                    "{option}={value!r} is not understood. It must be {expected}.",
                    option=option,
                    value=value,
                    expected=expected,
                )
            )
    if current and isinstance(cumulative, bool):
        raise ValueError(
            tr("Current counts are neither totals nor new ones. Leave out cumulative=.")
        )
    query = None if place is None else str(place).removesuffix(".0").strip() or None
    named = _named(date_column, cases_column, deaths_column, place_column, report_column)
    options = Options(named, daily=kinds[0] is False, line_list=line_list)
    found = select(sources(path), sheet, options, query, None if state is None else str(state))
    notation = Notation(date_order, None if year is None else int(year), decimal)
    patients = line_list if kinds[0] is not True else False
    timeline = by_date(found, notation, patients, keep_discarded is not False)
    if current and timeline.by_patient:
        raise ValueError(
            tr("A list of patients gives new cases, not current ones. Leave out current=.")
        )

    totals = running_totals(found, timeline, cumulative, current)
    totals.frame.attrs = _about(found, timeline, totals)
    return CaseFile(totals.frame, timeline.reports)


@interruptible
def places(
    path: Any,
    *,
    date_column: str | None = None,
    cases_column: str | None = None,
    place_column: str | None = None,
    sheet: str | None = None,
    line_list: bool | None = None,
) -> list[str]:
    """The choices for `read_cases(path, place=...)`, sorted; none if the file names no place."""
    options = Options(_named(date_column, cases_column, None, place_column), line_list=line_list)
    return list(choices(Pass(options, lambda place: False).read(sources(path), sheet)))


def _named(*headings: str | None) -> dict[str, str]:
    roles = zip(["date", "cases", "deaths", "city", "entered"], headings, strict=False)
    return {role: clean(str(heading)) for role, heading in roles if heading is not None}


def _about(found: Selection, timeline: Timeline, totals: Totals) -> dict[str, Any]:
    """The frame's `attrs`. They are plain values, since pandas copies, compares and saves them."""
    layout = found.layout
    roles = sorted(layout.at.keys() - REPORT, key=lambda role: (layout.at[role], role))
    columns = {role: layout.heading(role) for role in roles}
    if layout.days:
        columns["date"] = f"{layout.header[layout.days[0]]} … {layout.header[layout.days[-1]]}"
    if timeline.reports is not None:
        columns["reported"] = found.report_heading
    name = layout.publisher.name
    summary = tr(
        "Layout: {layout}. Columns used: {columns}. Rows kept: {kept:,} of {read:,}.",
        layout=tr(name) if layout.publisher is TYPED else name,
        columns=quote(dict.fromkeys(columns.values()), most=len(columns)),
        kept=timeline.rows_kept,
        read=found.rows_read,
    )
    arrived = {f"{date:%Y-%m-%d}": share for date, share in timeline.arrived.items()}
    doubts = list(dict.fromkeys(found.notes))
    about: dict[str, Any] = {
        "place": found.label,
        "notes": [*doubts, *totals.remarks, summary],
        "warnings": doubts,
        "layout": name,
        "columns": columns,
        "rows": {"kept": timeline.rows_kept, "read": found.rows_read},
        "period": timeline.period,
        "by_onset": layout.by_onset,
        "disease": timeline.disease,
        "incomplete": list(arrived),
        "arrived": arrived,
        "discarded": timeline.discarded,
        "unsure": totals.unsure,
    }
    about |= {"population": timeline.population} if timeline.population else {}
    return about | ({"line_list": True} if timeline.by_patient else {})
