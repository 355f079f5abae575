"""What users stored with a release opens whole: notebooks, claims, exercises and the cache."""

import csv
import datetime
import html
import json
import shutil

import nbformat
import pytest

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


@pytest.mark.released_notebook
@pytest.mark.parametrize("number", [f"{n:02}" for n in range(9)])
def test_a_notebook_runs_to_its_end_with_its_solutions_and_ledger(release, formats, number):
    if (number, formats) == ("08", 1):
        pytest.skip("the first release has eight notebooks")
    notebook = course.read(next(release.glob(f"notebooks/{number}_*.ipynb")))
    stored = course.ledger_rows(notebook)
    pictures = sum("image/png" in o.get("data", {}) for o in outputs(notebook))
    keys = next(release.glob(f"epikit/*/{data_file(notebook).name}"))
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
    assert bool(ledgers) == bool(stored) and all(html.escape(REVISED) in each for each in ledgers)


def test_a_handed_in_notebook_is_graded(release, in_release, tmp_path, capsys):
    """With the release's stored outputs, and the words of its own checker for two answers."""
    shutil.copytree(release / "notebooks", tmp_path, dirs_exist_ok=True)
    notebook = course.read(path := next(tmp_path.glob("00_*.ipynb")))
    for name, answer in [("turning-point", 400), ("two-policies", "testing")]:
        code = f"import epikit; epikit.Exercises('start-here').check({name!r}, {answer!r})"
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
        if any(row.get("readings") for row in stored):
            if not (path.parent / "tables" / f"{path.stem}.csv").exists():
                continue  # its notebook computes the readings, and the test above runs that
            ledger.readings()
        for row in stored:
            if (value := row["computed"]) is not None and not row.get("readings"):
                ledger.record({row["id"]: as_recorded(value)})
        assert [{key: row[key] for key in stored[0]} for row in ledger.rows] == stored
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
    for path in (release / "epikit").glob("*/*.toml"):
        old, today = claims.load(path), claims.load(path.stem, claims.CLAIMS, ANSWERS)
        assert today["exercise"].keys() >= old["exercise"].keys()
        assert {c["id"] for c in today.get("claim", [])} >= {c["id"] for c in old.get("claim", [])}
        for name, key in old["exercise"].items():
            if "answer" in key:
                Exercises(path).check(name, key["answer"])
                assert "✓ Right" in capsys.readouterr().out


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
