"""What users stored with a release opens whole: notebooks, claims, exercises and the cache."""

import csv
import datetime
import html
import json
import shutil

import nbformat
import pytest
from playwright.sync_api import expect

import epikit
from epikit import Exercises, Ledger, data, scoreboard
from epikit.cli import course, main
from epikit.data import download
from epikit.exercises.checker import ANSWERS
from epikit.replication import claims, report
from epikit.replication.ledger import REVISED
from tests.notebooks.parts import (
    data_file,
    not_marked_right,
    outputs,
    tagged,
    warnings_in,
    with_solutions,
)
from tests.releases.conftest import RELEASES
from tests.site.test_exercises import answer, bare_page, status

NOTEBOOKS = {1: 8, 2: 9, 3: 12}  # how many each version of the formats has
from_the_third = pytest.mark.parametrize(
    "commit", [commit for commit, formats in RELEASES.items() if formats >= 3], indirect=True
)


@pytest.mark.released_notebook
@pytest.mark.parametrize(
    ("commit", "number"),
    [
        (commit, f"{n:02}")
        for commit, formats in RELEASES.items()
        for n in range(NOTEBOOKS[formats])
    ],
    indirect=["commit"],
    scope="session",
)
def test_a_notebook_runs_to_its_end_with_its_solutions_and_ledger(release, formats, number):
    notebook = course.read(next(release.glob(f"notebooks/{number}_*.ipynb")))
    stored = course.ledger_rows(notebook)
    pictures = sum("image/png" in o.get("data", {}) for o in outputs(notebook))
    keys = next(release.glob(f"epikit/**/{data_file(notebook).name}"))
    with_solutions(notebook, claims.load(keys)["exercise"])
    course.execute(notebook)
    assert sum("image/png" in o.get("data", {}) for o in outputs(notebook)) >= pictures
    assert tagged(notebook, "solution") and not not_marked_right(notebook)
    assert not [text for text in warnings_in(notebook) if "ModelWarning" in text]
    rows = {row["id"]: row for row in course.ledger_rows(notebook)}
    for old in stored:
        assert rows[old["id"]].keys() >= old.keys()
        assert rows[old["id"]]["skipped"] or rows[old["id"]]["verdict"] == old["verdict"]
    assert not list(filter(report.changed, rows.values()))
    ledgers = [o.data["text/html"] for o in outputs(notebook) if "epikit" in o.get("metadata", {})]
    assert bool(ledgers) == bool(stored)
    revised = formats < claims.load(data_file(notebook)).get("revision", 1)
    assert all((html.escape(REVISED) in each) == revised for each in ledgers)


def test_a_handed_in_notebook_is_graded(release, in_release, tmp_path, capsys):
    """With the release's stored outputs, and the words of its own checker for two answers."""
    shutil.copytree(release / "notebooks", tmp_path, dirs_exist_ok=True)
    notebook = course.read(path := next(tmp_path.glob("00_*.ipynb")))
    for name, given in [("turning-point", 400), ("two-policies", "testing")]:
        code = f"import epikit; epikit.Exercises('start-here').check({name!r}, {given!r})"
        (cell,) = (cell for cell in tagged(notebook, "exercise") if f'"{name}"' in cell.source)
        cell.outputs[0].text = in_release("-c", code, PYTHONUTF8="1").decode()
    nbformat.write(notebook, path)

    assert main(["grade", str(tmp_path)]) == 0
    first, *rest = csv.DictReader(capsys.readouterr().out.splitlines())
    assert (first["turning-point"], first["two-policies"]) == ("right", "wrong")
    assert len(rest) == len({row["notebook"] for row in rest}) == len([*tmp_path.glob("*")]) - 1
    for row in rest:
        asked = tagged(course.read(tmp_path / row["file"]), "exercise")
        assert list(row.values()).count("unanswered") == len(asked)


def test_a_claims_file_gives_the_rows_that_it_gave(release, formats, capsys):
    """With its pins and its stored table of readings, where it has them."""
    for path in (release / "epikit" / "claims").glob("*.toml"):
        stored = course.ledger_rows(
            course.read(release / "notebooks" / claims.load(path)["notebook"])
        )
        ledger = Ledger(path, revision=formats)
        entries = {claim["id"]: claim for claim in claims.load(path)["claim"]}
        if any(row.get("readings") for row in stored):
            if not (path.parent / "tables" / f"{path.stem}.csv").exists():
                continue  # its notebook computes the readings, and the test above runs that
            ledger.readings()
        for row in stored:
            if (value := row["computed"]) is not None and not row.get("readings"):
                measure = (row.get("margin") or {}).get("values", [value])[-1]
                ledger.record({row["id"]: as_recorded(measure)})
                if row.get("literally") and "id" not in entries[row["id"]]["literally"]:
                    literal = as_recorded(row["literally"]["computed"])
                    ledger.record({row["id"]: literal}, literally=True)
        for now, then in zip(ledger.rows, stored, strict=True):
            # A row stores six digits. Its margin's turns need more, and so does a very tight one.
            tight = then["tolerance"].get("relative", 1) < 1e-5
            kept = then.keys() - {"margin"} - ({"verdict"} if tight else set())
            assert {key: now[key] for key in kept} == {key: then[key] for key in kept}
        if formats == 1:
            assert all(row["counted"] and row["readings"] is None for row in ledger.rows)
        counted = sum(row["counted"] for row in ledger.rows)
        assert scoreboard(str(path)).to_numpy().sum() == counted
        ledger._ipython_display_()
        assert f"{counted} claims" in (shown := capsys.readouterr().out)
        assert "revised" not in shown and "moved" not in shown


def as_recorded(value):
    try:
        return datetime.date.fromisoformat(value)
    except (TypeError, ValueError):
        return value


def test_an_exercise_file_still_checks_and_no_id_is_lost(release, capsys):
    for path in (release / "epikit").glob("**/*.toml"):
        if path.parent.name == "starter":  # which has no exercises
            continue
        old, today = claims.load(path), claims.load(path.stem, claims.CLAIMS, ANSWERS)
        assert today["exercise"].keys() >= old["exercise"].keys()
        assert {c["id"] for c in today.get("claim", [])} >= {c["id"] for c in old.get("claim", [])}
        for name, key in old["exercise"].items():
            if "answer" in key:
                Exercises(path).check(name, key["answer"])
                assert "✓ Right" in capsys.readouterr().out


@from_the_third
@pytest.mark.released_notebook
@pytest.mark.parametrize("language", ["en", "pt"])
def test_a_reviewer_s_replication_keeps_its_pins_and_rows_and_renews_its_report(
    in_release, tmp_path, capsys, language
):
    folder, written = str(tmp_path / "mine"), tmp_path / "report.md"
    check = ["check", folder, "--json", "--report", str(written)]
    in_release("-m", "epikit", "new", folder, "--lang", language)
    then = json.loads(in_release("-m", "epikit", *check, "--pin"))
    assert main(check) == 0
    now = json.loads(capsys.readouterr().out)
    assert then and [{key: row[key] for key in then[0]} for row in now] == then
    assert epikit.__version__ in written.read_text("utf-8")

    (pinned,) = (tmp_path / "mine" / "pins").iterdir()  # they are read, and not passed over
    sets = json.loads(pinned.read_text("utf-8"))
    sets["daily"]["peak"] *= 1.01
    pinned.write_text(json.dumps(sets), "utf-8")
    assert main(check) == 1


@from_the_third
@pytest.mark.released_notebook
def test_a_portuguese_copy_runs_to_its_end_in_portuguese(in_release, tmp_path):
    in_release("-m", "epikit", "lab", str(tmp_path), "--lang", "pt", "--copy-only")
    notebook = course.execute(course.read(next(tmp_path.glob("01_*.ipynb"))))
    rows = course.ledger_rows(notebook)
    assert rows and not list(filter(report.changed, rows)) and not warnings_in(notebook)
    assert course.ledger_shown(notebook)["language"] == "pt"


@from_the_third
@pytest.mark.browser
def test_answers_saved_on_the_site_come_back(in_release, chromium, tmp_path):
    """The release's page stores them, and today's page takes its place."""
    address, page = tmp_path / "page.html", chromium.new_page()
    code = """from epikit.exercises.checker import keys_of
from scripts.site import exercises, theme
keys = keys_of("start-here")
print(f"<meta charset=utf-8><script>{theme.script()}</script>")
print(*(exercises.exercise(name, key, "00_start_here.ipynb") for name, key in keys.items()))
print(exercises.tally("start-here", keys))"""
    address.write_bytes(in_release("-c", code, PYTHONUTF8="1"))
    page.goto(address.as_uri())
    answer(page, 1, "220")
    page.get_by_role("group", name="exercise 4").get_by_role("button", name="same").click()

    address.write_text(bare_page("en"), "utf-8")
    page.reload()
    expect(status(page, "euler-step")).to_contain_text("✓ Right")
    expect(page.get_by_role("button", pressed=True)).to_have_text(["same"])
    page.context.close()


def test_the_cache_is_looked_for_in_the_same_place_under_the_same_names(
    in_release, formats, monkeypatch
):
    code = f"import json, epikit.{'download' if formats == 1 else 'data.download'} as d\n"
    code += "print(json.dumps([str(d._folder()), d._FILES]))"
    folder, files = json.loads(in_release("-c", code, EPIKIT_DATA="", EPIKIT_CACHE=""))
    monkeypatch.setenv("EPIKIT_DATA", "")
    monkeypatch.setenv("EPIKIT_CACHE", "")
    assert str(download._folder()) == folder
    assert all(download._FILES[name][0] == sha256 for name, (sha256, _) in files.items())


@pytest.mark.daily_series
def test_a_cache_that_the_release_accepts_is_read_offline(in_release, tmp_path, monkeypatch):
    for name in download._FILES:
        shutil.copyfile(download.fetch(name), tmp_path / name)
    monkeypatch.delenv("EPIKIT_DATA", raising=False)
    monkeypatch.setenv("EPIKIT_CACHE", str(tmp_path))
    in_release("-m", "epikit", "data")
    assert main(["data"]) == 0 and data.bahia("Itabuna").attrs["daily"]
