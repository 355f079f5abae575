"""The form of notebook 7 and the study behind it, on made-up towns."""

import html

import ipywidgets
import numpy as np
import pandas as pd
import pytest
from scipy.integrate import solve_ivp

from epikit import CityForm
from epikit.city import form as form_module
from epikit.city.diseases import MODELS
from epikit.city.study import Study

PEOPLE = 200_000
CHANGE = pd.Timestamp("2020-04-05")


def epidemic():
    """Reports and R from 1 March 2020: SEIR with 3 + 3 days, and R0 1.8 then, from day 35, 0.9."""

    def slopes(t, y):
        s, e, i, _ = y
        infections = (0.6 if t < 35 else 0.3) * s * i / PEOPLE
        return [-infections, infections - e / 3, (e - i) / 3, e / 3]

    days, dates = np.arange(85), pd.date_range("2020-03-01", periods=85)
    s, *_, onsets = solve_ivp(
        slopes, (0, 84), [PEOPLE - 60, 30, 30, 0], "RK45", days, max_step=0.5
    ).y
    total = 5 + np.random.default_rng(1).poisson(np.diff(onsets, prepend=0)).cumsum()
    return pd.Series(total, dates), np.where(days < 35, 1.8, 0.9) * s / PEOPLE


TOTAL, TRUE_R = epidemic()


def table(name="Vila Nova", heading="casos acumulados", **more):
    columns = {"cidade": name, heading: TOTAL, **more}
    return pd.DataFrame(columns).to_csv(index_label="data", sep=";").encode()


def upload(form, content, name="town.csv"):
    """Send the widget what the browser would."""
    about = {"name": name, "type": "", "size": len(content)}
    if ipywidgets.__version__.startswith("7."):
        state = {"metadata": [about], "data": [memoryview(content)], "_counter": 1}
    else:
        state = {"value": [about | {"content": memoryview(content), "last_modified": 0}]}
    button = form.upload
    form._sending.value = ""  # the link announces each upload, and the form puts in a new button
    button.set_state(state)


def fit(form, **typed):
    for key, value in typed.items():
        form.controls[key].value = value
    form.buttons["Fit"].click()
    return html.unescape(form.status.value)


def stale(form):
    signs = {
        form.study is None,
        form.buttons["Save CSV"].disabled,
        "out of date" in form.status.value,
    }
    assert signs == {"epikit-stale" in form._results._dom_classes}
    return signs.pop()


@pytest.fixture
def example(monkeypatch, tmp_path):
    """A new form, less the slow fit to São Paulo, which the notebook's tests cover."""
    monkeypatch.chdir(tmp_path)
    with monkeypatch.context() as patch:
        patch.setattr(CityForm, "_fit", lambda self: None)
        form = CityForm()
    return form


@pytest.fixture
def form(example):
    upload(example, table())
    example.controls["population"].value = "200.000"
    example.controls["changes"].value = "5/4/2020"
    return example


@pytest.mark.parametrize(
    "total",
    [
        TOTAL,
        TOTAL.iloc[::7],
        TOTAL.iloc[::7].asfreq("D").ffill(),
        TOTAL.reindex(pd.date_range("2020-01-01", TOTAL.index[-1]), fill_value=0),
        TOTAL.iloc[15:],
    ],
    ids=["daily", "weekly", "weekly in daily rows", "zeros first", "mid-epidemic"],
)
def test_the_true_r_is_found_and_the_naive_forecast_beaten(total):
    study = Study(total, PEOPLE, changes=[CHANGE])
    np.testing.assert_allclose(study.r["estimate"], TRUE_R[-len(study.r) :], rtol=0.05)
    assert (study.r["low"] < study.r["estimate"]).all()
    assert abs(study.score.loc["model", "new"]) < 0.2 < study.score.loc["naive", "new"]


def test_every_model_sees_the_turn_and_a_longer_generation_gives_a_higher_r():
    first = {}
    for model in list(MODELS)[1:]:
        r = Study(TOTAL.iloc[:56], PEOPLE, model, changes=[CHANGE]).r["estimate"]
        assert r.iloc[0] > 1.3 and r.iloc[-1] < 1
        first[model] = r.iloc[0]
    assert "5.2 + 10" in max(first, key=first.get)


def test_only_the_wrong_reports_are_left_out_and_they_are_named():
    total = TOTAL.copy()
    total["2020-03-20"], total["2020-04-20"] = 99_999, 0
    study = Study(total, PEOPLE, changes=[CHANGE])
    assert study.used.equals(TOTAL.drop(pd.to_datetime(["2020-03-20", "2020-04-20"])))
    assert "20 Mar 2020, 20 Apr 2020" in " ".join(study.notes)
    assert list(study.flaws["flaw"]) == ["outlier", "falling total", "falling total"]


def test_of_years_of_data_the_last_180_days_are_used_and_a_note_says_so():
    total = pd.Series(np.arange(1, 200) * 70, pd.date_range("2020-01-05", periods=199, freq="7D"))
    study = Study(total, PEOPLE, changes=[])
    assert study.used.equals(total.iloc[-26:]) and "180 days" in study.notes[0]
    with pytest.raises(ValueError, match="within 730 days"):
        Study(total, PEOPLE, first=total.index[0])


def test_a_short_series_is_fitted_with_no_score():
    study = Study(TOTAL.iloc[:30], PEOPLE)
    assert study.score.empty and "no hold-out score" in study.verdict
    assert b"no hold-out score" in study.to_csv()


def test_the_reading_options_have_a_title_and_start_folded(example):
    assert (example._more.get_title(0), example._more.selected_index) == ("Reading options", None)


def test_a_file_takes_none_of_the_examples_settings(example):
    assert "Upload a file" in fit(example, place="Itabuna")
    upload(example, table())
    typed = {key: example.controls[key].value for key in form_module.EXAMPLE}
    assert typed == dict.fromkeys(typed, "") | {"place": "Vila Nova"}
    assert "Population: type" in fit(example)


def test_results_fade_on_any_change_and_are_saved_beside_older_ones(form, tmp_path):
    assert fit(form, first="03/03/2020", last="2020-05-20") == "" and not stale(form)
    assert "03 Mar 2020 to 20 May 2020, population 200,000" in form.summary.value
    (tmp_path / "fit-vila-nova.csv").write_text("mine")
    form.buttons["Save CSV"].click()
    assert (tmp_path / "fit-vila-nova.csv").read_text() == "mine"
    saved = pd.read_csv("fit-vila-nova-2.csv", index_col="date")
    np.testing.assert_allclose(saved["reproduction number"].dropna(), form.study.r["estimate"])
    np.testing.assert_allclose(saved["reported"].dropna(), TOTAL.diff()["2020-03-04":"2020-05-20"])
    assert saved["setting: hold-out model new"].iloc[0] == pytest.approx(
        form.study.score["new"].iloc[0]
    )
    assert "fit-vila-nova-2.csv" in form.saved.value
    form.controls["reported"].value = "50"
    assert stale(form) and not form.saved.value


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ({"population": "200"}, "Check Population"),
        ({"population": "200 mil"}, "Population: type"),
        ({"reported": "0,5"}, "as 0.5% of the true one"),
        ({"reported": "150"}, "Reported (%): type"),
        ({"first": "03/15/2020"}, "First day: '03/15/2020' is not a date"),
        ({"first": "1/5/2020", "last": "1/4/2020"}, "The data cover 01 Mar 2020 to 24 May 2020"),
        ({"changes": "5/4/2020; 15.03.21"}, "keep 15 Mar 2021 within"),
        ({"changes": " ".join(f"{d}/4/2020" for d in range(1, 29))}, "at most 26"),
        ({"place": "Vila Velha"}, "no place 'Vila Velha'"),
        ({"counts": "deaths"}, "No deaths were found"),
        ({"year": "last"}, "year='last' is not understood"),
        ({"path": "nowhere.csv"}, "no file at 'nowhere.csv'"),
    ],
)
def test_a_mistake_gets_a_message(form, typed, message):
    assert message in fit(form, **typed)
    assert stale(form) and not form.buttons["Fit"].disabled


def test_the_button_says_that_it_is_working(form):
    seen = []
    form.buttons["Fit"].observe(lambda change: seen.append(change.new), "description")
    fit(form, population="")
    assert seen == ["Working…", "Fit"]


def test_an_upload_that_never_arrives_does_not_leave_the_old_file_in_use(form):
    form._sending.value = ""  # as the browser does
    assert "10 MB" in form.source.value and "town.csv" not in form.source.value
    assert "Upload a file" in fit(form)


@pytest.mark.parametrize("cure", ["upload", "path"])
def test_reconnecting_after_a_dropped_upload_keeps_the_next_file(form, tmp_path, cure):
    dropped = form._sending
    dropped.value = ""
    if cure == "upload":
        upload(form, table())
    else:
        (tmp_path / "town.csv").write_bytes(table())
        form.controls["path"].value = "town.csv"
    dropped.value = "idle"  # the browser takes back the kernel's state, which never saw the upload
    assert "File in use: town.csv" in form.source.value
    assert fit(form, last="30/3/2020", changes="none") == ""


def test_a_file_on_disk_is_read_again_when_it_changes(form, tmp_path):
    (tmp_path / "a.csv").write_bytes(table(populacao=50_000))
    assert fit(form, path='"a.csv"', last="30/3/2020", changes="none") == ""
    assert "the file gives 50,000, not 200,000" in form.summary.value
    (tmp_path / "a.csv").write_bytes(table(populacao=60_000))
    assert fit(form, population="") == "" and form.study.population == 60_000


def test_deaths_alone(form):
    upload(form, table(heading="obitos acumulados"))
    assert "deaths_column=" in fit(form) and form._more.selected_index == 0
    assert (
        fit(form, deaths_column="obitos acumulados", counts="deaths", last="30/3/20", changes="")
        == ""
    )
    assert "Vila Nova: deaths" in form.summary.value
    assert "in force: deaths_column=obitos acumulados" in form.summary.value


def test_text_from_a_file_stays_text(form, tmp_path):
    name = r"=1+1;@A <img src=x> $\oops{$ ../b"
    upload(form, table(name), "<img src=x>.csv")
    assert fit(form, last="30/3/2020", changes="none") == ""  # as mathematics, it would not draw
    assert form.figure.get_suptitle().replace(r"\$", "$") == f"{name}: cases"
    form.buttons["Save CSV"].click()
    [saved] = tmp_path.iterdir()
    assert pd.read_csv(saved)["setting: place"][0].startswith("'=1+1")
    assert b";" not in saved.read_bytes()
    assert name in fit(form, place="elsewhere").replace("\\\\", "\\")
    for widget in (form.source, form.summary, form.status):
        assert "<img" not in widget.value and "&lt;img" in widget.value


def test_with_no_days_of_change_the_turn_is_found_and_named():
    study = Study(TOTAL.iloc[15:55], PEOPLE)
    [found] = study.changes
    assert abs((found - CHANGE).days) <= 2 and f"{found:%d %b %Y}" in study.notes[0]
    assert study.r["estimate"].iloc[[0, -1]].tolist() == pytest.approx(TRUE_R[[15, 54]], rel=0.05)
    assert "disagree" not in " ".join(study.notes)


def test_a_missed_turn_makes_the_two_values_of_r_disagree():
    study = Study(TOTAL.iloc[15:60], PEOPLE, changes=[])
    assert "R from the counts alone disagree from" in " ".join(study.notes)
    assert study.r_from_counts["mean"].iloc[-1] == pytest.approx(TRUE_R[59], rel=0.1)
    assert "R from the counts alone" in study.reproduction.lines


@pytest.mark.parametrize("fault", ["last total", "one batch", "lost outage"])
def test_one_bad_report_does_not_move_r(fault):
    new = TOTAL.diff().fillna(TOTAL)
    if fault == "lost outage":
        new.iloc[70:78] = 0
    else:
        new.iloc[-1 if fault == "last total" else -4] *= 30
    study = Study(new.cumsum(), PEOPLE, changes=[CHANGE])
    assert study.r["estimate"].iloc[-1] == pytest.approx(TRUE_R[-1], rel=0.03)
    assert len(study.flaws) == 1 and "May 2020" in study.notes[-1]


def test_weeks_stay_weeks_across_an_outage():
    total = TOTAL.iloc[::7].copy()
    total.iloc[3:5] = total.iloc[2]
    study = Study(total, PEOPLE, changes=[CHANGE])
    assert list(study.flaws["flaw"]) == ["outage"] and study.counts.ylabel == "New a week"
    np.testing.assert_allclose(study.r["estimate"], TRUE_R, rtol=0.05)
    assert study.counts.lines["fit"][total.index[7]] == pytest.approx(total.diff().iloc[7], rel=0.1)
    assert (
        study.band_scores["model"] < study.band_scores["naive"]
        and "interval scores" in study.verdict
    )


def test_a_line_list_goes_through_the_form(form):
    onsets = TOTAL.index[:30].repeat(TOTAL.diff().fillna(TOTAL).iloc[:30].astype(int))
    upload(form, pd.DataFrame({"onset_date": onsets}).to_csv(index_label="case_id").encode())
    assert fit(form, changes="none", filling="0") == ""
    assert form.study.used.iloc[-1] == TOTAL.iloc[29]
    assert form.study.r["estimate"].iloc[-1] == pytest.approx(TRUE_R[29], rel=0.05)
