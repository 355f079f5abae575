"""A student's first days with `epikit lab`, in real JupyterLab."""

import json
import re
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import expect

from epikit.cli import course
from tests import browser as lab

FIRST = course.notebooks()[0].name
COMMAND = ("epikit", "lab", ".")
LINE = "This is a saved picture"


def test_node_may_read_jupyterlab_s_own_scripts():
    """They lie in .venv, below our package.json, which could make modules of them."""
    assert "type" not in json.loads((Path(__file__).parents[2] / "package.json").read_text())


def in_sight(page, text):
    return page.get_by_text(text).locator("visible=true")


def assert_only_the_sliders_show(page):
    explorers = lab.explorers(page)
    cells = page.locator(".jp-Cell", has=page.locator(".epikit-explorer"))
    expect(cells.locator("img:visible")).to_have_count(0)
    expect(in_sight(page, LINE)).to_have_count(0)
    for explorer in explorers:
        expect(explorer).to_be_visible()
    return len(explorers)


def assert_only_the_pictures_show(page, count):
    expect(in_sight(page, LINE)).to_have_count(count)
    cells = page.locator(".jp-Cell", has=page.get_by_text(LINE))
    expect(cells.locator("img:visible")).to_have_count(count)
    expect(in_sight(page, re.compile("model not found|Loading widget|No renderer"))).to_have_count(
        0
    )


@pytest.mark.browser
def test_the_terminal_is_quiet_and_a_saved_notebook_shows_its_pictures(chromium, tmp_path):
    with lab.server(tmp_path, module=COMMAND) as url:
        page = lab.open_notebook(chromium, url(FIRST), height=20_000)
        lab.run_all(page)
        count = assert_only_the_sliders_show(page)
        page.evaluate("jupyterapp.shell.currentWidget.context.save()")
        page.reload()  # the kernel lives on, and so do the sliders
        lab.wait_until_ready(page)
        assert assert_only_the_sliders_show(page) == count
        page.close()
        copied, address, advice = (tmp_path / ".jupyter/log").read_text().splitlines()
        assert FIRST in copied and address.startswith("http://127.0.0.1:") and "Ctrl-C" in advice

    with lab.server(tmp_path, module=COMMAND) as url:
        page = lab.open_notebook(chromium, url(FIRST), height=20_000)
        expect(page.get_by_text("model not found")).to_have_count(count)  # but out of sight
        assert_only_the_pictures_show(page, count)
        page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
        assert assert_only_the_sliders_show(page) == count
        page.close()

    shutil.rmtree(tmp_path / ".jupyter")  # as on a classmate's computer, which does not trust it
    with lab.server(tmp_path, module=COMMAND) as url:
        page = lab.open_notebook(chromium, url(FIRST), height=20_000)
        assert_only_the_pictures_show(page, count)
        page.close()


def test_a_mistyped_option_is_still_named(tmp_path):
    with lab.server(tmp_path, module=(*COMMAND, "--prot=8890")):
        assert "'prot'" in (tmp_path / ".jupyter/log").read_text()
