"""The built site in Chromium, opened from files. Set EPIKIT_SITE to its folder, as build/site.

tests/widgets/test_page.py tries the figure and the links in depth, and needs no build.
"""

import re
from pathlib import Path

import pandas as pd
import pytest
from playwright.sync_api import expect

from epikit.cli import course
from tests.site import built
from tests.site.built import SITE
from tests.widgets import onscreen
from tests.widgets.onscreen import button, readout

pytestmark = [pytest.mark.browser, built.needs_site]
PHONE = {"width": 390, "height": 844}
PICTURES = "div:has(> script.epikit-spec) > img"


@pytest.fixture
def visit(chromium):
    """A function that opens a page, which must raise no error and ask the network for nothing."""
    faults = []

    def visit(pattern, query="", **options):
        page = chromium.new_page(**options)
        page.on("pageerror", lambda error: faults.append(error))
        page.on("request", lambda r: r.url.startswith("http") and faults.append(r.url))
        [file] = Path(SITE).resolve().glob(f"{pattern}.html")
        page.goto(file.as_uri() + query)
        return page

    yield visit
    for context in chromium.contexts:
        context.close()
    assert not faults


def explorers_in(path):
    code = [cell.source for cell in course.read(path).cells if cell.cell_type == "code"]
    return len(re.findall(r"\bexplore\(", "\n".join(code)))


@pytest.mark.parametrize("path", course.notebooks(), ids=lambda path: path.name[:2])
def test_each_picture_comes_to_life_and_fits_a_phone_and_a_desktop(visit, path):
    pictures = visit(f"notebooks/{path.stem}", java_script_enabled=False).locator(PICTURES).all()
    assert len(pictures) == explorers_in(path)
    assert all(p.is_visible() and p.evaluate("img => img.naturalWidth") for p in pictures)

    page = visit(f"notebooks/{path.stem}", viewport=PHONE)
    roots = page.locator(".epikit-explorer").all()
    page.evaluate("window.MathJax?.startup.promise")
    for root, picture in zip(roots, pictures, strict=True):
        onscreen.assert_fits(root)
        start = readout(root).text_content()
        assert start and picture.get_attribute("alt").endswith(start)  # which Python wrote
        onscreen.assert_a_slider_moves_a_curve(root)
        button(root, "Reset").click()
        expect(readout(root)).to_have_text(start)
    page.set_viewport_size({"width": 1280, "height": 900})
    for root in roots:
        onscreen.assert_fits(root)


def test_no_page_of_the_manual_scrolls_sideways_on_a_phone(visit):
    page = visit("index", viewport=PHONE)
    for file in [Path(SITE, "index.html"), *Path(SITE).glob("docs/*.html")]:
        page.goto(file.resolve().as_uri())
        onscreen.assert_no_sideways_scroll(page)


def test_the_explorers_that_refit_have_results_for_each_setting(visit):
    roots = visit("notebooks/04_*").locator(".epikit-explorer", has_text="(refits)").all()
    assert len(roots) == 2
    for root in roots:
        slider, seen = root.get_by_role("slider"), set()
        for key in ("Home", "ArrowRight", "ArrowRight", "End", "ArrowLeft"):
            slider.press(key)
            seen.add(root.locator("path:not(.ghost)").last.get_attribute("d"))
        assert len(seen) == 5


def test_a_link_opens_on_its_explorer_with_its_good_values(visit):
    page = visit("notebooks/00_*", "?sir.contacts=0.25&sir.period=99")
    root = page.locator(".epikit-explorer").last
    expect(root.locator("svg")).to_be_in_viewport()
    expect(root).to_contain_text("ignored: period = 99.")
    table = pd.read_csv(onscreen.saved(root).path())
    assert (table["setting: contacts"][0], table["setting: period"][0]) == (0.25, 5)
    button(root, "At the threshold").click()
    page.wait_for_url("**?sir.contacts=0.2&sir._preset=2")


def test_a_black_curve_turns_light_in_the_dark_theme(visit):
    page = visit("notebooks/05_*", color_scheme="dark")
    onscreen.assert_light_on_dark(page.locator(".epikit-explorer"))


def test_the_form_says_that_it_needs_a_kernel(visit):
    note = visit("notebooks/07_*").locator(".cell_output", has_text="This needs a kernel")
    expect(note.locator("img")).to_be_visible()


@pytest.mark.parametrize("page, start", [("index", "Start the course"), ("pt/index", "Começar")])
def test_the_front_page_opens_on_a_live_explorer_and_a_link_to_start(visit, page, start):
    page = visit(page, viewport=PHONE)
    root, link = page.locator(".epikit-explorer"), page.get_by_role("link", name=start)
    for element in (link, root.get_by_role("slider"), root.locator("svg")):
        expect(element).to_be_in_viewport()
    onscreen.assert_a_slider_moves_a_curve(root)
    link.click()
    page.wait_for_url("**/notebooks/00_*")


def test_on_a_phone_sentences_wrap_and_a_figure_opens_in_full(visit):
    page = visit("notebooks/00_*", viewport=PHONE)
    spare = page.locator(".stream pre").evaluate_all(
        "all => all.map(e => e.clientWidth - e.scrollWidth)"
    )
    assert min(spare) >= 0
    page.locator(".cell_output img").last.click()
    assert page.get_by_role("dialog").locator("img").bounding_box()["width"] > 500
    page.keyboard.press("Escape")
    expect(page.get_by_role("dialog")).to_have_count(0)


def test_the_theme_speaks_the_page_s_language(visit):
    text = visit("pt/notebooks/01_*").locator("body").text_content()
    assert not re.findall(r"Next|Previous|On this page|Back to top|Made with|Skip to", text)


@built.each_page
def test_each_exercise_is_on_its_page_under_its_number(language, number):
    page, keys = built.page_and_keys(language, number)
    article = page.read_text("utf-8").partition("<article")[2]
    found = re.findall(r'(?s)<h\d>Exerc\w+ (\d+).*?data-exercise="(.*?)"', article)
    assert found == [(str(n), name) for n, name in enumerate(keys, start=1)]
    assert article.count('class="epikit-tally') == 1
