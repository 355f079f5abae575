"""What the form says of made-up files whose true R is known: delays, diseases and warnings."""

import html
import inspect
import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from epikit import CityForm, read_cases
from epikit.city.diseases import DISEASES, with_generation
from epikit.city.late import Late
from epikit.city.study import Study
from tests.city.test_city import fit, upload

GROWTH = 0.03  # a day, which with 3 + 3 days is R = (1 + 3 × 0.03)²
TRUE_R = 1.188
DAYS, DAY = pd.date_range("2023-02-01", periods=80), pd.Timedelta(days=1)


def evenly(count):
    """Shares that scatter as random ones do, but are the same with every NumPy, and never lucky."""
    return stats.qmc.Halton(1, scramble=False).random(count + 1)[1:, 0]


BEGAN = pd.Series(stats.poisson.ppf(evenly(80), 8 * np.exp(GROWTH * np.arange(80))), DAYS, int)
SUNDAYS = pd.date_range("2023-01-01", periods=16, freq="7D")
WEEKS = (200 * np.exp(GROWTH * 7 * np.arange(16))).round().astype(int)


@pytest.fixture(autouse=True)
def no_hold_out(monkeypatch):
    """It doubles the time, and has tests of its own."""
    monkeypatch.setattr(Study, "_score", lambda self, hindsight: (pd.DataFrame(), ""))


@pytest.fixture
def form(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(CityForm, "_fit", lambda self: None)
        return CityForm()


def headline(form, table, **typed):
    upload(form, table.to_csv(index=False).encode())
    assert fit(form, **{"population": "9000000"} | typed) == ""
    return html.unescape(re.search(r">(.*?)</div>", form.summary.value)[1])


def r_in(text):
    return [*map(float, re.search(r"R is (\S+) \(95% interval (\S+) to (\S+)\)", text).groups())]


def patients(mean_delay=8):
    onset = DAYS.repeat(BEGAN)
    delays = stats.gamma.ppf(evenly(len(onset)), 3, scale=mean_delay / 3).round()
    rows = pd.DataFrame({"DT_SIN_PRI": onset, "DT_DIGITA": onset + delays * DAY})
    return rows[rows["DT_DIGITA"] <= DAYS[-1]]


def infodengue(shares):
    seen = (WEEKS * np.r_[[1] * (16 - len(shares)), shares]).round().astype(int)
    columns = {"data_iniSE": SUNDAYS, "SE": 202301 + np.arange(16), "casos_est": WEEKS}
    return pd.DataFrame(columns | {"casos_est_min": seen, "casos_est_max": WEEKS, "casos": seen})


def test_late_reports_are_corrected_and_fitted_up_to_where_half_have_arrived(form):
    text = headline(form, patients())
    estimate, low, high = r_in(text)
    assert estimate == pytest.approx(TRUE_R, abs=0.02) and low < TRUE_R < high
    assert "On 14 Apr 2023 R is" in text, "the median delay is 7 days"
    assert "The counts after 14 Apr 2023 are left out" in text
    assert form.study.counts.shade["still filling up"][0][0] == pd.Timestamp("2023-04-14")


def test_fitting_days_that_have_hardly_begun_to_arrive_is_warned_of(form):
    text = headline(form, patients(), filling="0")
    assert "Warning: under half of the last days'" in text and "by a nowcast" in text


def test_the_interval_allows_for_the_correction():
    rows = patients().set_axis(["onset", "reported"], axis=1).assign(cases=1)
    late = Late(rows.groupby("onset").size().cumsum(), by_onset=True, reports=rows)
    late.extremes = [late.corrected + 0.5 * side * (late.corrected - late.seen) for side in (-1, 1)]
    wide, narrow = (Study(t, 9e6, changes=[]).r.iloc[-1] for t in (late, late.total))
    assert wide["estimate"] == narrow["estimate"]
    assert wide["low"] < narrow["low"] - 0.002 and wide["high"] > narrow["high"] + 0.002


@pytest.mark.parametrize("columns", [["DT_SIN_PRI", "DT_DIGITA"], ["DT_SIN_PRI", "NU_IDADE_N"]])
def test_one_mistyped_onset_does_not_move_the_last_day(form, columns):
    rows = pd.concat([patients(), patients().tail(1).assign(DT_SIN_PRI=DAYS[-1] + 50 * DAY)])
    text = headline(form, rows.assign(NU_IDADE_N=4030)[columns])
    assert r_in(text)[0] == pytest.approx(TRUE_R, abs=0.03) and form.study.r.index[-1] < DAYS[-1]


def test_with_no_dates_of_report_a_stated_stretch_is_left_out_and_can_be_changed(form):
    rows = patients().assign(NU_IDADE_N=4030).drop(columns="DT_DIGITA")
    assert "the last 26 days may still be filling up" in headline(form, rows)
    text = headline(form, rows, filling="0")
    assert r_in(text)[0] < 1 and "Warning: " in text and "may only be their delay" in text


def test_a_file_cut_by_date_of_notification_is_not_taken_for_complete():
    rows = patients().set_axis(["onset", "reported"], axis=1).assign(cases=1)
    rows["reported"] += np.random.default_rng(2).integers(0, 40, len(rows)) * DAY
    late = Late(rows.groupby("onset").size().cumsum(), by_onset=True, reports=rows)
    assert late.total.index[-1] < DAYS[-21]


def test_the_thin_start_of_a_file_cut_by_date_of_report_is_not_taken_for_growth(form):
    rows = patients().query("DT_DIGITA >= '2023-03-01'")
    assert r_in(headline(form, rows, changes="none"))[0] == pytest.approx(TRUE_R, abs=0.03)
    assert form.study.used.index[0] == pd.Timestamp("2023-03-01")


def test_weeks_that_infodengue_marks_are_left_out_but_not_for_a_trifle(form):
    text = headline(form, infodengue([0.998, 0.99, 0.85, 0.45, 0.1]))
    assert "On 01 Apr 2023 R is 1.19" in text and "ending on 08 Apr 2023 as incomplete" in text
    assert re.search(
        r"COVID-19.*6 days, sd 4.24\. Warning: the file seems to be about dengue", text
    )


def test_dengue_has_its_own_generation_time_and_no_mosquitoes(form):
    text = headline(form, infodengue([0.5]), disease="dengue")
    as_gamma = (1 + GROWTH * 7**2 / 17) ** (17**2 / 7**2)
    assert r_in(text)[0] == pytest.approx(as_gamma, abs=0.02) and "Warning" not in text
    assert "the periods of dengue: a generation time of 17 days, sd 7" in text
    assert "no mosquitoes" in form.summary.value and "Aldstadt" in form.summary.value
    assert form.controls["model"].disabled


def test_ones_own_generation_time(form):
    text = headline(form, infodengue([0.5]), disease="other", mean="10", sd="10")
    assert r_in(text)[0] == pytest.approx(1 + 10 * GROWTH, abs=0.01) and "your own" in text
    assert "Its sd (days): type a number from 0.1 to 10" in fit(form, sd="11")
    assert "Untick Weekday effect" in fit(form, sd="9", weekday=True)
    assert "fill in Generation (days) and Its sd" in fit(form, sd="")


@pytest.mark.parametrize("name", [name for name, known in DISEASES.items() if known.generation])
def test_each_disease_has_the_generation_time_that_it_cites(name):
    mean, sd = DISEASES[name].generation
    disease = with_generation(mean, sd)
    assert disease.generation() == pytest.approx((mean, sd))
    chances = disease.serial_interval()
    days = np.arange(len(chances))
    assert disease.r_at(GROWTH) == pytest.approx(1 / (chances @ np.exp(-GROWTH * days)), rel=0.002)


def test_an_outbreak_that_is_over_gets_no_figure_and_its_zeros_are_no_outage(form):
    weeks = pd.date_range("2022-06-04", periods=16, freq="7D")
    new = [2, 9, 30, 52, 50, 33, 21, 9, 4] + [0] * 7
    text = headline(form, pd.DataFrame({"week_ending": weeks, "new_cases": new}))
    assert "There is no R for 17 Sep 2022" in text and not re.search(r"\d\.\d\d", text)
    assert form.study.flaws.empty and np.isnan(form.study.r["estimate"].iloc[-1])


@pytest.mark.parametrize("weeks", [2, 6])
def test_a_publisher_that_goes_weekly_gives_the_same_r_both_ways(form, weeks):
    total = (20 * BEGAN).cumsum()
    weekly = (total.index >= DAYS[-3 - 7 * weeks]) & (
        total.index.day_of_week != DAYS[-3].day_of_week
    )
    table = total.mask(weekly).ffill().astype(int).rename("total_cases").rename_axis("date")
    text = headline(form, table.reset_index())
    assert r_in(text)[0] == pytest.approx(TRUE_R, abs=0.03) and "disagree" not in text
    assert form.study.r_from_counts["mean"].iloc[-1] == pytest.approx(TRUE_R, abs=0.1)


def test_a_turn_that_the_model_was_not_given_is_in_the_sentence_after_r(form):
    new = np.r_[600 * 0.95 ** np.arange(56), 34 * 1.05 ** np.arange(24)].round()
    text = headline(form, pd.DataFrame({"date": DAYS, "new_cases": new}), changes="none")
    assert re.search(r"sd 4.24\. Warning: R from the counts alone disagrees.*count rose by", text)
    assert re.search(r"the counts alone give 1\.\d\d\.$", text), "with no Poisson interval"


def test_the_weekday_effect_that_is_advised_is_offered(form):
    new = (10 * BEGAN * np.where(DAYS.day_of_week > 4, 0.3, 1)).round()
    table = pd.DataFrame({"date": DAYS, "new_cases": new})
    headline(form, table, changes="none")
    assert "tick Weekday effect" in form.summary.value
    assert fit(form, weekday=True) == "" and "tick Weekday effect" not in form.summary.value
    factors = form.study.fit.weekday
    assert factors["Sunday"] / factors["Monday"] == pytest.approx(0.3, abs=0.05)


@pytest.mark.parametrize("typed", [{"counts": "current"}, {"current": True}])
def test_current_counts(form, typed):
    text = headline(form, pd.DataFrame({"date": DAYS, "cases": BEGAN}), changes="none", **typed)
    assert r_in(text)[0] == pytest.approx(TRUE_R, abs=0.02) and "current counts" in text


def test_discarded_cases_are_left_out_unless_the_form_is_told(form):
    rows = patients(1).assign(ID_AGRAVO="A90", CLASSI_FIN=10)
    rows = pd.concat([rows, rows.assign(CLASSI_FIN=5)])
    assert "not yet have been classified" in headline(form, rows, changes="none")
    without = form.study.used.iloc[-1]
    fit(form, keep_discarded=True)
    assert form.study.used.iloc[-1] == pytest.approx(2 * without, rel=0.01)


def test_every_option_of_the_reader_has_a_control(form):
    assert set(inspect.signature(read_cases).parameters) <= set(form.controls)
