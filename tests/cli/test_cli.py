"""The `epikit` command, but for `check` and `grade`, which have files of their own."""

import re

import pytest

from epikit import __version__
from epikit.cli import course, main
from tests.notebooks.parts import tagged

FIRST = "01_duarte_kock_seir.ipynb"
PROMISE = r"(?i)\bsolutions?\b"


@pytest.mark.parametrize("command", [[], ["lab"], ["check"], ["grade"], ["data"]])
def test_help_and_version(command, capsys):
    for option, text in [("--help", "usage: epikit"), ("--version", __version__)]:
        with pytest.raises(SystemExit) as exit:
            main([*command, option])
        assert exit.value.code == 0 and text in capsys.readouterr().out


def test_lab_never_writes_over_a_file(tmp_path, capsys):
    (tmp_path / FIRST).write_text("my work")
    assert main(["lab", str(tmp_path), "--copy-only"]) == 0
    assert (tmp_path / FIRST).read_text() == "my work"
    assert f"left as they are: {FIRST}" in capsys.readouterr().out
    assert sorted(p.name for p in tmp_path.iterdir()) == [p.name for p in course.notebooks()]
    assert main(["lab", str(tmp_path / FIRST), "--copy-only"]) == 2


def test_a_handout_has_the_exercises_and_neither_holds_nor_promises_solutions(tmp_path):
    assert main(["lab", str(tmp_path), "--no-solutions", "--copy-only"]) == 0
    for source in course.notebooks():
        whole, handout = course.read(source), course.read(tmp_path / source.name)
        assert tagged(handout, "exercise") == tagged(whole, "exercise") != []
        assert re.search(PROMISE, str(whole.cells)) and not re.findall(PROMISE, str(handout.cells))


def test_data_says_why_it_cannot_download(tmp_path, monkeypatch, capsys):
    monkeypatch.delenv("EPIKIT_DATA", raising=False)
    monkeypatch.setenv("EPIKIT_CACHE", str(tmp_path))
    assert main(["data"]) == 2
    assert "EPIKIT_OFFLINE" in capsys.readouterr().err
