"""A row says at which margin its verdict would change, and it does change there."""

import datetime as dt
import random

import pytest

from epikit import Ledger
from epikit.replication import report, rows


def test_sao_paulos_forecast_turns_where_most_readings_come_to_agree():
    book = Ledger("malagutti-eisencraft")
    errors = book.readings()["forecast.close"].abs()
    assert [(errors <= margin).sum() for margin in (5, 10, 11)] == [23, 48, 60]
    (row,) = (row for row in book.rows if row["id"] == "forecast.close")
    looser = row["margin"]["turns"][-1]
    assert 10 < looser["at"] < 11 and looser["verdict"] == report.ASSUMED


@pytest.mark.parametrize("kind", ["absolute", "relative"])
@pytest.mark.parametrize("extra", [{}, {"can_happen": True}, {"published": [90, 100]}])
def test_the_verdict_holds_up_to_each_turn_and_changes_past_it(kind, extra):
    claim, draw = {"published": 100, "readings": ["seed"], **extra}, random.Random(0)
    seen = 0
    for _ in range(50):
        values = [draw.randint(70, 130) for _ in range(draw.randint(1, 6))]
        row = rows.judged(claim, values, {kind: 10 if kind == "absolute" else 0.1})
        for turn in row["margin"]["turns"]:
            under, over = (
                rows.judged(claim, values, {kind: turn["at"] * factor})["verdict"]
                for factor in (0.999, 1.001)
            )
            inside, outside = (over, under) if turn["side"] == "stricter" else (under, over)
            assert (inside, outside) == (row["verdict"], turn["verdict"])
            seen += 1
    assert seen > 30


@pytest.mark.parametrize(
    "claim, ours, said",
    [
        (
            'published = 200; unit = "count"',
            230,
            "margin is 10%. At 15%, the verdict would be “rep",
        ),
        ('published = 200; unit = "count"', 195, "Below 2.5%, the verdict would be “differs”"),
        ('published = 0.3; unit = "count"', 0.1 + 0.2, "margin is 10%. No other would change"),
        ('published = 0; unit = "count"', 1, "margin is 0. At 1, "),
        ('published = [5, 9]; unit = "day"', 7, "margin is 1. No other would change"),
        ('published = 2020-08-01; unit = "day"', dt.date(2020, 8, 4), "At 3, "),
        (
            'published = true; measure = { says = "M", at_least = 50 }',
            82.2,
            "50 or more. Above 82.2",
        ),
        ('published = true; measure = { says = "M", at_least = 50 }', 40, "M: 40. Our bar is 50"),
        ('published = true; measure = { says = "M", at_most = 5e-4 }', 4e-5, "Below 0.00004, "),
    ],
)
def test_the_row_says_so(make, show, claim, ours, said):
    book = make(claim)
    book.record({"x": ours})
    assert said in show(book)[0]


def test_a_measure_becomes_a_truth_and_keeps_its_number(make):
    book = make('published = true; readings = ["seed"]; measure = { says = "M", at_least = 3 }')
    table = book.readings(lambda seed, placed: {"x": seed > 1 and seed})
    assert table["x"].tolist()[::2] == [False, False, True, True]
    assert table["x, measure"].tolist()[::2] == [False, 2, 3, 4]
    (row,) = book.rows
    assert row["readings"] == [2, 4]
    assert [(turn["at"], turn["verdict"]) for turn in row["margin"]["turns"]] == [
        (4, report.DIFFERS),
        (2, report.ASSUMED),
    ]
