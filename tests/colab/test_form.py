"""The form's kernel side, given the messages of Colab's custom widget manager.

That manager draws @jupyter-widgets/controls 4.0.0-alpha.3, a draft of ipywidgets 8, whatever the
kernel has. Its upload view sets `value` and `error`; its accordion reads `titles[index]`.
These tests run on any version, and `.ci/colab` runs them on Colab's.
"""

import ipywidgets
import pytest

from epikit import CityForm

FILE = b"data;cidade;casos novos\n13/03/2020;Vila Nova;5\n14/03/2020;Vila Nova;2\n"


@pytest.fixture
def colabs_versions():
    """In place of the fixture that skips this folder on other versions."""


@pytest.fixture
def form(monkeypatch):
    monkeypatch.setattr(CityForm, "_fit", lambda self: None)
    return CityForm()


def send(widget, state, paths=(), buffers=()):
    data = {"method": "update", "state": state, "buffer_paths": list(paths)}
    widget._handle_msg({"content": {"data": data}, "buffers": [*map(memoryview, buffers)]})


def send_file(upload):
    about = {"name": "town.csv", "type": "text/csv", "size": len(FILE), "last_modified": 1.7e12}
    send(upload, {"value": [about], "error": ""}, [["value", 0, "content"]], [FILE])


@pytest.mark.parametrize(
    ("before", "after"),
    [([""], []), ([], []), ([], [""]), ([""], ["idle"])],
    ids=["alive", "dead", "late", "restored on reconnecting"],
)
def test_an_upload_arrives_whatever_becomes_of_the_link_that_announces_it(form, before, after):
    upload, sending = form.upload, form._sending
    for value in before:
        send(sending, {"value": value})
    send_file(upload)
    for value in after:
        send(sending, {"value": value})
    assert "File in use: town.csv" in form.source.value
    assert form.controls["place"].value == "Vila Nova"


def test_the_button_starts_with_the_empty_list_that_its_view_counts(form):
    assert list(form.upload.get_state()["value"]) == []


def test_the_accordion_has_the_titles_that_its_view_reads(form):
    assert list(form._more.get_state()["titles"]) == ["Reading options"]


@pytest.mark.skipif(not ipywidgets.__version__.startswith("7."), reason="needs ipywidgets 7")
def test_version_7s_own_browser_code_still_works(form):
    about = {"name": "town.csv", "type": "text/csv", "size": len(FILE), "lastModified": 1.7e12}
    state = {"_counter": 1, "metadata": [about], "data": [None], "error": ""}
    send(form.upload, state, [["data", 0]], [FILE])
    assert form.controls["place"].value == "Vila Nova"
    assert form._more.get_state()["_titles"] == {"0": "Reading options"}
