"""Each notebook as a student meets it: in JupyterLab, in Chromium, 1280 pixels wide."""

import itertools
import json
import re
import shutil

import pytest
from playwright.sync_api import expect

from epikit.cli import course
from tests import browser as lab
from tests.widgets import agreement, onscreen

pytestmark = [
    pytest.mark.browser,
    pytest.mark.xdist_group("Run All"),
    pytest.mark.skipif(not lab.CHROMIUM, reason="needs chromium on PATH, or in EPIKIT_CHROMIUM"),
]
BROKEN = (
    "mjx-merror, [data-mjx-error], mjx-container [style*='color: red'], "
    ".jupyter-widgets-error-widget"
)
STDERR = "[data-mime-type='application/vnd.jupyter.stderr']"
CLIPPED = "all => all.filter(e => e.scrollWidth > e.clientWidth).map(e => e.textContent)"
PROSE = """cells => cells.map(cell => {
    const copy = cell.cloneNode(true);
    copy.querySelectorAll("code, mjx-container").forEach(part => part.remove());
    return copy.textContent;
}).join(" ")"""


@pytest.fixture(scope="module")
def browser():
    with lab.chromium() as browser:
        yield browser


@pytest.fixture(scope="module")
def solver(browser):
    return agreement.solver_page(browser)


@pytest.fixture(scope="module")
def visit(browser, tmp_path_factory):
    folder = tmp_path_factory.mktemp("lab")
    with lab.server(folder) as url:
        pages, visits = [], itertools.count()

        def visit(path):
            """In the page of the last visit, and under a new name, so that nothing is recalled."""
            name = f"{next(visits)}_{path.name}"
            shutil.copy(path, folder / name)
            if pages:
                lab.open_instead(pages[0], name)
            else:
                pages.append(lab.open_notebook(browser, url(name)))
            return pages[0]

        yield visit


def assert_the_browser_solves_as_python_does(page, solver, file):
    """For each explorer that does not refit: at its presets, its corners and random settings."""
    first = "from tests.widgets.agreement import record_all"
    lab.ask(page, f"record_all(globals(), {str(file)!r})", first)
    for recorded in json.loads(file.read_text()):
        assert agreement.compare(solver, recorded) == len(recorded["cases"])


@pytest.mark.parametrize("path", course.notebooks(), ids=lambda path: path.name[:2])
def test_run_all_and_move_a_slider(visit, solver, path, tmp_path):
    cells = course.read(path).cells
    stored = sum("image/png" in o.get("data", {}) for c in cells for o in c.get("outputs", []))
    page = visit(path)
    expect(page.locator(".jp-OutputArea img")).to_have_count(stored)
    expect(page.get_by_text("model not found")).to_have_count(0)

    lab.run_all(page)
    expect(page.locator(".jp-CodeCell .jp-InputPrompt", has_text="[ ]")).to_have_count(0)
    made = sum(len(re.findall(r"\bexplore\(", c.source)) for c in cells if c.cell_type == "code")
    expect(page.locator(".epikit-explorer svg")).to_have_count(made)
    for explorer in lab.explorers(page):
        onscreen.assert_a_slider_moves_a_curve(explorer)
        onscreen.assert_fits(explorer)
    assert_the_browser_solves_as_python_does(page, solver, tmp_path / "python.json")

    labels = page.locator(".widget-label, .widget-readout, .widget-button")
    assert labels.evaluate_all(CLIPPED) == []
    assert page.locator(STDERR).all_inner_texts() == []
    for _ in range(30):  # MathJax may still be at work
        prose = page.locator(".jp-RenderedMarkdown, .jp-RenderedLatex").evaluate_all(PROSE)
        if not (raw := re.findall(r".{0,30}(?:\$|\\[a-z]{2}|\*\*).{0,30}", prose)):
            break
        page.wait_for_timeout(1000)
    assert prose and not raw
    assert page.locator(BROKEN).count() == 0
    assert page.locator(".jp-RenderedMarkdown details[open]").count() == 0


def test_two_key_presses_bring_a_slider_to_the_first_screen(visit):
    page = visit(course.notebooks()[0])
    page.locator(".jp-RenderedMarkdown p").first.click()
    for _ in range(2):
        page.keyboard.press("Shift+Enter")
    for part in (".noUi-handle", ".epikit-explorer svg"):
        expect(page.locator(part)).to_be_in_viewport(ratio=0.9)
