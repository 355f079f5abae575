"""How one value becomes a verdict, which rows are counted, and how the ledger is laid out."""

import datetime as dt
import json
import re

import numpy as np
import pytest
import sympy as sp

from epikit import scoreboard
from epikit.cli import course
from epikit.replication import claims, report, review

FILE = {"title": "T", "rule": "R", "claim": []}


@pytest.mark.parametrize(
    "claim, ours, verdict",
    [
        ('published = 100; unit = "count"', 110, "reproduced"),
        ('published = 100; unit = "count"', 110.1, "differs"),
        ('published = 100; unit = "count"', 89.9, "differs"),
        ('published = [5, 9]; unit = "day"', np.int64(10), "reproduced"),
        ('published = [5, 9]; unit = "day"', 3, "differs"),
        ('published = 2020-08-01; unit = "day"', dt.date(2020, 7, 31), "reproduced"),
        ('published = 2020-08-01; unit = "day"', np.datetime64("2020-08-03"), "differs"),
        ('published = [15, inf]; unit = "count"', 14, "reproduced"),
        ('published = [-inf, 4]; unit = "count"', 5, "differs"),
        ("published = true", np.False_, "differs"),
        ('published = true; assumes = "A"', True, "reproduced with assumptions"),
        ('published = true; assumes = "A"', False, "differs"),
        ('published = 100; unit = "count"; calibrated = true', 100, "not checkable"),
        ('published = 100; missing = "M"', 100, "not checkable"),
    ],
)
def test_the_verdict_follows_from_the_values(make, claim, ours, verdict):
    book = make(claim)
    book.record({"x": ours})
    (row,) = json.loads(json.dumps(book.rows))
    assert row["verdict"] == verdict and report.changed(row) == (verdict != "reproduced")
    assert "a &lt;b&gt; | c" in report.as_html(FILE, [row])
    assert r"a \<b> \| c" in review.as_markdown([review.Review(FILE, False, [row])], [], "")


def test_a_claim_that_needs_the_daily_series_is_set_aside_without_it(make):
    (row,) = make("published = true; needs_data = true", daily=False).rows
    assert row["verdict"] == "not checkable" and "daily series" in row["why"]
    assert not report.changed(row) and "1 set aside" in report.tally([row])


def test_mistakes_are_explained(make):
    book = make('published = 1; unit = "day"')
    for values in ({"x": np.nan}, {"x": True}, {"x": "1"}, {"x": np.ones(2)}):
        with pytest.raises(ValueError, match="one finite value"):
            book.record(values)
    with pytest.raises(ValueError, match="No value for 'x'"):
        _ = book.rows


def test_a_published_value_is_shown_in_full(make):
    book = make('published = 1234567.5; unit = "count"')
    book.record({"x": 1e6})
    assert report.cells(book.rows[0])[1] == "1,234,567.5"


def test_sympys_numbers_and_truths_can_be_recorded(make):
    book = make('published = 2.5; unit = "count"', "published = true")
    book.record({"x": sp.Rational(5, 2), "y": sp.Rational(5, 2) > 1})
    assert [row["computed"] for row in book.rows] == [2.5, True]


def test_a_row_shows_a_sentence_as_it_stands_and_as_we_take_it(make):
    book = make('published = 73; unit = "day"; literally = { says = "R passes S" }')
    book.record({"x": 72})
    with pytest.raises(ValueError, match="No value for 'x, literally'"):
        _ = book.rows
    book.record({"x": 64}, literally=True)
    (row,) = book.rows
    assert row["literally"] == {"says": "R passes S", "computed": 64, "verdict": "differs"}
    assert row["verdict"] == "reproduced"
    assert re.search(r"R passes S.* 64 \(differs\).*a <b> \| c.* 72", row["why"])


def test_an_uncounted_row_is_shown_with_its_reason_and_stays_out_of_the_totals(make, claims_file):
    differs = 'published = true; verdict = "differs"'
    book = make("published = true", differs, f'{differs}; uncounted = "it repeats y."')
    book.record({"x": True, "y": False, "z": False})
    assert [row["counted"] for row in book.rows] == [True, True, False]
    assert "Not counted: it repeats y." in book.rows[2]["why"]
    said = "2 claims: 1 reproduced, 1 differs. Rows shown but not counted: 1."
    assert report.tally(book.rows) == said
    assert scoreboard(str(claims_file)).to_numpy().tolist() == [[1, 0, 1, 0]]


def folds(html):
    """Each fold's heading, and whether it starts open."""
    found = re.findall(r"<details( open)?><summary><b>(.*?)</b>", html)
    return [(heading, bool(opened)) for opened, heading in found]


def test_the_ledger_opens_on_the_main_claim_and_on_whatever_has_changed(make, show):
    book = make(
        'published = true; uncounted = "U"', "published = true", "published = true; main = true"
    )
    book.record({"x": True, "y": True, "z": True})
    html, _, _ = show(book)
    assert folds(html) == [
        ("The main claim", True),
        ("G", False),
        ("Shown, but not counted", False),
    ]
    assert "model-labelled" not in html, "we did not label a user's own claims"

    book.record({"x": False})
    html, text, _ = show(book)
    assert folds(html) == [("The main claim", True), ("Where we differ", True), ("G", False)]
    assert "Not the expected verdict: x." in text


@pytest.mark.parametrize("paper", claims.papers())
def test_each_paper_has_a_counted_main_claim_and_its_totals_on_the_scoreboard(paper):
    file = claims.papers()[paper]
    main = [claim for claim in file["claim"] if claim.get("main")]
    assert main and not any("uncounted" in claim for claim in main)
    rows = course.ledger_rows(course.read(course.FOLDER / file["notebook"]))
    verdicts = [row["verdict"] for row in rows if row["counted"]]
    assert (paper in scoreboard().index) == (file.get("part", 1) == 1)
    assert scoreboard(paper).loc[paper].to_dict() == {v: verdicts.count(v) for v in report.VERDICTS}


def test_one_reading_is_enough_only_where_the_claim_says_can():
    for paper, file in claims.papers(part=1).items():
        for claim in (claim for claim in file["claim"] if "readings" in claim):
            says_can = bool(re.search(r"\b(can|could)\b", claim["says"]))
            assert claim.get("can_happen", False) == says_can, (paper, claim["id"])


@pytest.mark.parametrize("paper", claims.papers())
def test_every_claim_of_the_course_has_its_expected_verdict(paper):
    assert all("verdict" in claim for claim in claims.papers()[paper]["claim"])
