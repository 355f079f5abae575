"""Both routes in real JupyterLab and Notebook 7, in the dark theme."""

from types import SimpleNamespace

import nbformat
import numpy as np
import pandas as pd
import psutil
import pytest
from playwright.sync_api import expect

from tests import browser as lab
from tests.widgets import examples, onscreen
from tests.widgets.onscreen import assert_draws, button, heights, readout

pytestmark = [pytest.mark.browser, pytest.mark.xdist_group("explorers in Jupyter")]
NAMES = ["lockdown", "declared", "called", "marked_up", "fragile", "with_commas"]
PATIENT = {"timeout": 30_000}


@pytest.fixture(scope="module")
def served(chromium, tmp_path_factory):
    folder = tmp_path_factory.mktemp("jupyter")
    with lab.server(folder, "JupyterLab Dark") as url:
        yield folder, url


@pytest.fixture(scope="module", params=lab.APPS)
def shown(chromium, served, request):
    """A notebook that has been run. Each explorer's element goes by its variable's name."""
    folder, url = served
    sources = ["from tests.widgets import examples"]
    sources += [f"{name} = examples.{name}()\n{name}" for name in NAMES]
    cells = [nbformat.v4.new_code_cell(source) for source in sources]
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    file = folder / f"{request.param}.ipynb"
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata=kernel), file)
    page = lab.open_notebook(chromium, url(file.name, request.param))
    lab.run_all(page)
    expect(page.locator(".epikit-explorer svg")).to_have_count(len(NAMES))
    page.set_default_timeout(30_000)
    in_cells = page.locator(".jp-CodeCell").all()[1:]
    roots = {n: cell.locator(".epikit-explorer") for n, cell in zip(NAMES, in_cells, strict=True)}
    yield SimpleNamespace(page=page, folder=folder, **roots)
    lab.close(page)


def test_each_kind_of_control_moves_the_curves_while_the_kernel_is_stopped(shown):
    root, town = shown.lockdown, examples.lockdown()
    root.scroll_into_view_if_needed()
    kernel = psutil.Process(lab.ask(shown.page, "os.getpid()", "import os"))
    kernel.suspend()
    try:
        root.get_by_role("slider", name="Contacts").press("ArrowRight")
        root.get_by_role("slider", name="Lockdown").press("ArrowLeft")
        root.get_by_role("slider", name="First cases").press("End")
        root.get_by_label("Recovery").select_option("fast")
        town.set(contact=0.55, day="2020-03-31", seed=1000, recovery=0.25)
        assert_draws(root, town.plot)
    finally:
        kernel.resume()
    button(root, "Save CSV").click()
    expect(root).to_contain_text("Saved as town", **PATIENT)
    assert lab.ask(shown.page, "lockdown.plot.readout") == town.plot.readout


@pytest.mark.parametrize("route", ["declared", "called"])
def test_the_browser_and_python_follow_each_other(shown, route):
    root, twin = getattr(shown, route), getattr(examples, route)()

    def assert_at(contact):
        twin.set(contact=contact)
        assert_draws(root, twin.plot)
        assert lab.ask(shown.page, f"{route}.values") == pytest.approx({"contact": contact})

    button(root, "High").click()
    assert_at(0.35)
    root.get_by_role("slider").press("ArrowRight")
    assert_at(0.36)
    np.testing.assert_allclose(heights(root, "I", True), examples.epidemic(0.35)["I"], atol=0.1)
    button(root, "Save CSV").click()
    expect(root).to_contain_text("Saved as run", **PATIENT)
    table = pd.read_csv(max(shown.folder.glob("run*.csv"), key=lambda file: file.stat().st_mtime))
    np.testing.assert_allclose(table["I"], twin.plot.lines["I"])
    lab.ask(shown.page, f"{route}.set(contact=0.8)")
    assert_at(0.8)
    button(root, "Reset").click()
    assert_at(0.15)
    expect(root.locator(".ghost")).to_have_count(0)


def test_the_explorer_has_its_keys_and_jupyter_keeps_the_rest(shown):
    root = shown.declared
    button(root, "S").press("Enter")
    expect(root.locator("svg path")).to_have_count(3)
    button(root, "S").press("Space")
    expect(root.locator("svg path")).to_have_count(4)
    for key in ("End", "ArrowLeft"):
        root.locator("svg").press(key)
    expect(root.locator(".epikit-values")).to_contain_text("Day 239")
    button(root, "High").press("Enter")
    expect(root.get_by_role("slider")).to_have_attribute("aria-valuetext", "0.35", **PATIENT)
    root.get_by_role("slider").press("Shift+Enter")  # runs the cell again
    expect(root.get_by_role("slider")).to_have_attribute("aria-valuetext", "0.15", **PATIENT)
    expect(root.locator("svg path")).to_have_count(4, **PATIENT)


def test_a_functions_error_shows_as_text_and_then_clears(shown):
    root = shown.fragile
    root.get_by_role("slider").press("End")
    expect(root.get_by_role("alert")).to_have_text(examples.MARKUP, **PATIENT)
    expect(readout(root)).to_contain_text("the last settings that worked")
    root.get_by_role("slider").press("ArrowLeft")
    expect(readout(root)).to_have_text("n is 2.", **PATIENT)
    expect(root.locator("[role=alert]")).to_be_empty()


def test_text_stays_text(shown):
    shown.marked_up.scroll_into_view_if_needed()
    onscreen.assert_text_stays_text(shown.marked_up)


def test_a_sliders_number_follows_the_language_and_can_be_typed(shown):
    root, written = shown.with_commas, "e => getComputedStyle(e, '::after').content"
    number = root.locator(".widget-readout")
    root.scroll_into_view_if_needed()
    root.get_by_role("slider", name="Seed").press("ArrowRight")
    expect(readout(root)).to_have_text("1.234,75")
    assert number.evaluate(written) == '"1.234,75"'
    number.fill("1500.5")
    number.press("Enter")
    expect(readout(root)).to_have_text("1.500,50")


def test_a_number_in_the_thousands_is_read_back_whole(shown):
    root = shown.marked_up
    root.scroll_into_view_if_needed()
    root.get_by_role("slider").press("End")
    root.locator(".widget-readout").press("Enter")
    root.get_by_role("slider").press("ArrowLeft")
    expect(root.locator(".widget-readout")).to_have_attribute("data-local", "8,500")


def test_the_dark_theme(shown):
    onscreen.assert_light_on_dark(shown.fragile)


@pytest.mark.parametrize("width", [390, 1280])
def test_it_fits_a_phone_and_a_desktop(shown, width):
    page = shown.page
    page.evaluate("jupyterapp.shell.collapseLeft()")
    page.set_viewport_size({"width": width, "height": 900})
    for root in (shown.lockdown, shown.marked_up):
        root.scroll_into_view_if_needed()
        onscreen.assert_fits(root)
