"""Turn one place's rows of text into counts by date, one row a period."""

from dataclasses import dataclass, field

import pandas as pd

from epikit.casefiles import patients, tabnet
from epikit.casefiles.counts import number, read_counts
from epikit.casefiles.layout import matching
from epikit.casefiles.periods import (
    Notation,
    dates_of,
    period_lasting,
    period_of,
    without_overlaps,
)
from epikit.casefiles.publishers import TABNET, TYPED
from epikit.casefiles.selection import COUNTS, Selection
from epikit.casefiles.text import clean, fold, quote
from epikit.casefiles.vocabulary import IDENTITY, PERSONAL
from epikit.casefiles.weeks import years_in
from epikit.locales import tr

TOTAL = r"(?im)^(?:total(?: geral)?|grand total|soma|sum):?$"


@dataclass
class Timeline:
    counts: pd.DataFrame  # as written: they may be new counts or totals
    period: str  # of the latest rows
    rows_kept: int
    numbered: bool = False  # the rows named their weeks or months, and not days
    by_patient: bool = False  # rows were added up, so the counts are new ones
    population: int = 0  # the latest
    disease: str | None = None
    reports: pd.DataFrame | None = None
    discarded: int = 0  # notifications left out
    #: For the weeks that are still filling up, the share of the expected cases that is in.
    arrived: dict[pd.Timestamp, float] = field(default_factory=dict)
    since: pd.Timestamp | None = None  # where the rows of `period` begin, if others come before


def by_date(
    found: Selection, notation: Notation, line_list: bool | None, keep_discarded: bool
) -> Timeline:
    layout = found.layout
    if layout.line_list or found.report_heading:
        return _of_patients(found, notation, bool(line_list), keep_discarded)
    rows = _dated_rows(found)
    dates, numbered = dates_of(rows, found, notation, layout.heading("date"))
    table = _with_counts(rows, found, notation).assign(date=dates)
    period = numbered or period_of(dates.unique().sort_values(), layout.unit)
    timeline = Timeline(pd.DataFrame(), period, 0, bool(numbered))
    if "start" in layout.at:
        table = _of_periods(table, found, notation, timeline)
    if line_list is None and _has_a_row_a_case(table, found):
        timeline.counts, timeline.by_patient = _add_up(table, found, asked=False), True
    else:
        timeline.counts = _one_row_a_day(table, found, by_week=numbered == "week")
    timeline.rows_kept = table["where"][table[COUNTS].notna().any(axis=1)].nunique()
    timeline.population = _latest_population(table)
    timeline.disease = layout.publisher.disease
    if layout.publisher is TABNET:
        timeline.disease = tabnet.disease(layout)
        if numbered and not any(kind for _, kind in found.headings.values()):
            timeline.counts = tabnet.with_zeros(timeline.counts, period)
    if "estimate" in layout.at:
        timeline.arrived = _still_filling(table, found)
    return timeline


def _with_counts(rows: pd.DataFrame, found: Selection, notation: Notation) -> pd.DataFrame:
    table = rows.copy()
    for role in COUNTS:
        cells = rows[role].set_axis(rows["where"])
        if found.layout.publisher is TABNET:
            cells = cells.replace(r"^\s*-\s*$", "0", regex=True)
        heading = found.headings.get(role, (role,))[0]
        table[role] = read_counts(cells, heading, notation.decimal, found.show)
    if table["cases"].isna().all():
        raise ValueError(
            tr(
                "The file has no cases for this place. Name their column with cases_column=. If "
                "this is Johns Hopkins' file of deaths, give both: read_cases([confirmed, deaths], "
                "place)."
            )
        )
    return table


def _of_patients(
    found: Selection, notation: Notation, asked: bool, keep_discarded: bool
) -> Timeline:
    """For a line list, or a table of how many patients share an onset and a report."""
    layout, reports = found.layout, None
    rows = found.rows if layout.line_list else _with_counts(found.rows, found, notation)
    disease, notified = patients.disease_of(rows, found), rows["cases"].sum()
    rows = patients.without_discarded(rows, found, keep_discarded)
    discarded = int(notified - rows["cases"].sum())
    dates, numbered = patients.dates_in(rows, "date", found, notation)
    if dates.isna().all():
        raise ValueError(
            tr("No patient has a date that can be read. Name its column with date_column=.")
        )
    if undated := int(rows["cases"][dates.isna()].sum()):
        found.notes.append(
            tr(
                "Patients with no date that can be read ({undated:,}) were left out.",
                undated=undated,
            )
        )
    table = rows[COUNTS].assign(date=dates)[dates.notna()]
    if found.report_heading:
        table, reports = patients.with_reports(table, rows, found, notation)
    counts = _add_up(table, found, asked or not layout.line_list)
    kept = int(table["cases"].sum()) if layout.line_list else len(table)
    period = numbered or period_of(counts.index, layout.unit)
    if period == "week" and not layout.unit and counts.index.day_of_week.nunique() > 1:
        period = "day"  # a few patients who happened to fall ill a week apart
    return Timeline(
        counts, period, kept, by_patient=True, disease=disease, reports=reports, discarded=discarded
    )


def _dated_rows(found: Selection) -> pd.DataFrame:
    """The rows, less the undated ones and the total that may stand below a table."""
    rows, notes = found.rows, found.notes
    dated = rows["date"].map(found.layout.is_dated).astype(bool)
    dates_below = dated[::-1].groupby(rows["table"][::-1]).cumsum()[::-1]
    for row in rows[~dated].itertuples():
        if dates_below[row.Index]:
            raise ValueError(
                tr(
                    "There are cases on {where}, but {date} is not a date. Write it as in "
                    "2020-03-15, remove the row, or pass date_column=.",
                    where=row.where,
                    date=found.show([row.date]),
                )
            )
        notes.append(tr("The row on {where} has no date, and was left out.", where=row.where))
    rows = rows[dated]
    if found.layout.days or found.layout.publisher is not TYPED:
        return rows
    totals = rows["row"].str.contains(TOTAL)
    if len(rows) > 1 and totals.iloc[-1] and totals.sum() == 1:
        notes.append(
            tr(
                "The last row, on {where}, says total, and was left out.",
                where=rows["where"].iloc[-1],
            )
        )
        return rows[~totals]
    return rows


def _of_periods(
    table: pd.DataFrame, found: Selection, notation: Notation, timeline: Timeline
) -> pd.DataFrame:
    """For rows with a first and a last day. Sets the `timeline`'s period."""
    if not table["start"].map(found.layout.is_dated).all():
        return table
    starts = dates_of(table.assign(date=table["start"]), found, notation, "end").dates
    table = table.assign(start=starts)
    are_totals = found.headings["cases"][1]
    if are_totals or are_totals is None and starts.nunique() == 1:  # totals share their start
        return table
    table = without_overlaps(table, found.notes).sort_values("date", kind="stable")
    lengths = table["date"].dt.as_unit("s") - table["start"].dt.as_unit("s")
    periods = (lengths.dt.days + 1).map(period_lasting)
    timeline.period = periods.iloc[-1]
    if len(others := table["date"][periods != timeline.period]):
        timeline.since = table["date"][table["date"] > others.max()].min()
        found.notes.append(
            tr(
                "Rows cover periods of several lengths, and of one only from {since:%Y-%m-%d} on.",
                since=timeline.since if pd.notna(timeline.since) else others.max(),
            )
        )
    definitions = {fold(cell): clean(cell) for cell in table["definition"]}
    if len(definitions) > 1:
        found.notes.append(
            tr(
                "What counts as a case changes from row to row: {definitions}.",
                definitions=quote(definitions.values()),
            )
        )
    return table


def _still_filling(table: pd.DataFrame, found: Selection) -> dict[pd.Timestamp, float]:
    """The last weeks, back to where three running have all the cases that are expected of them."""
    table = table.drop_duplicates("date").sort_values("date", ascending=False)
    expected = pd.to_numeric(table["estimate"].map(clean).str.replace(",", "."), errors="coerce")
    short = list(table["cases"] < expected)
    weeks = next(i for i in range(len(short) + 1) if not any(short[i : i + 3]))
    if weeks:
        found.notes.append(
            tr(
                "From the week that ends on {first:%Y-%m-%d}, the counts are still filling up: "
                "{column} expects more.",
                first=table["date"].iloc[weeks - 1],
                column=quote([found.layout.heading("estimate")]),
            )
        )
    shares = (table["cases"] / expected).clip(upper=1).fillna(1).set_axis(table["date"])
    return shares.iloc[:weeks].sort_index().to_dict()


def _has_a_row_a_case(table: pd.DataFrame, found: Selection) -> bool:
    """Whether the dates repeat under a column of ones, which its heading does not call totals."""
    publisher = found.layout.publisher
    if publisher.cumulative is not None or found.headings["cases"][1]:
        return False
    ones = table["cases"].dropna().isin([0, 1]).all()
    return bool(ones and table[table["cases"] == 1].duplicated(["date", "part"]).any())


def _add_up(table: pd.DataFrame, found: Selection, asked: bool) -> pd.DataFrame:
    layout, counts = found.layout, table.groupby("date")[COUNTS].sum(min_count=1)
    of_people = matching(layout.header, IDENTITY) or matching(layout.header, PERSONAL)
    all_declared = all(map(layout.publisher.knows, layout.header))
    known = asked or of_people or all_declared or found.report_heading or len(layout.header) == 1
    if not known and counts["cases"].max() == 1:
        raise ValueError(
            tr(
                "No date is repeated, so a row may be a patient or a day. Pass line_list=True, or "
                "name the column of counts with cases_column=."
            )
        )
    heading = quote([layout.heading("date")])
    if table["cases"].max() > 1 and not layout.line_list:
        said = tr("The rows were added up by {heading}", heading=heading)
    else:
        said = tr("Each row was read as one case, and counted by {heading}", heading=heading)
    said += (
        tr(", the date of onset: recent days are still filling up. ") if layout.by_onset else ". "
    )
    found.notes.append(said + tr('A day with no case has no row; .asfreq("D").ffill() adds them.'))
    return counts


def _one_row_a_day(table: pd.DataFrame, found: Selection, by_week: bool) -> pd.DataFrame:
    table = table.assign(row=table["row"].where(table["cases"].notna()), share="")
    are_totals = found.headings["cases"][1]
    if found.layout.publisher is TABNET and by_week:  # each year's table has its part of a week
        table["share"] = table["year"] + table["table"].map(
            {name: str(years_in(layout.title)) for name, layout in found.layouts.items()}
        )
    elif by_week and not are_totals:  # the week across New Year may have a row in each year
        table["share"] = table["year"].map(clean)
    days = table.groupby(["date", "part", "share"])
    clash = (days[COUNTS].transform("nunique") > 1).any(axis=1)
    if not are_totals:  # equal daily counts may be two groups of people
        clash |= days["row"].transform("nunique") > 1
    if clash.any():
        same = table[clash & (table["date"] == table["date"][clash].min())]
        raise ValueError(
            tr(
                "Rows contradict each other on {date:%Y-%m-%d}: {where}. Keep one row a day, or "
                "pass place_column= and place= for several places, sheet= for several tables, or "
                "line_list=True for patients.",
                date=same["date"].iloc[0],
                where="; ".join(same["where"].iloc[:4]),
            )
        )
    if repeats := int((days["cases"].count() - 1).clip(lower=0).sum()):
        found.notes.append(tr("Repeated rows ({repeats:,}) were counted once.", repeats=repeats))
    # A day on which a province is missing has no total for the country.
    return days[COUNTS].first().groupby("date").sum(min_count=table["part"].nunique())


def _latest_population(table: pd.DataFrame) -> int:
    cells = table[table["part"] == ""].sort_values("date", kind="stable")["population"]
    for cell in cells[::-1].unique():
        if (value := max(number(cell, mark) or 0 for mark in ".,")) > 0:
            return int(value)
    return 0
