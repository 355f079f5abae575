"""Exercises on a bare page that is opened from a file, and how a notebook's cells become them."""

import nbformat
import pytest
from playwright.sync_api import expect

from epikit.cli import course
from epikit.exercises.checker import keys_of
from epikit.locales import speaking
from scripts.site import exercises, links, pages, runs, theme

NO_STORAGE = "Object.defineProperty(window, 'localStorage', {get() { throw new Error('off') }})"
FIRST = course.notebooks()[0]


def bare_page(language, first=""):
    """Notebook 0's exercises. The script `first` runs before the site's own."""
    with speaking(language):
        keys = keys_of("start-here")
        parts = [exercises.exercise(name, key, FIRST.name) for name, key in keys.items()]
        parts.append(exercises.tally("start-here", keys))
    head = f"<meta charset=utf-8><script>{first}</script><script>{theme.script()}</script>"
    return head + "".join(parts)


@pytest.fixture
def visit(chromium, tmp_path):
    page, errors = chromium.new_page(), []
    page.on("pageerror", lambda error: errors.append(error))

    def visit(language="en", first=""):
        (file := tmp_path / f"{language}.html").write_text(bare_page(language, first), "utf-8")
        page.goto(file.as_uri())
        return page

    yield visit
    page.context.close()
    assert not errors


def answer(page, number, text):
    field = page.get_by_label(f"Your answer to exercise {number}")
    field.fill(text)
    field.press("Enter")


def status(page, name):
    return page.locator(f".epikit-exercise[data-exercise={name}] [role=status]")


@pytest.mark.browser
def test_answers_are_counted_and_come_back_in_either_language(visit):
    page = visit()
    answer(page, 1, "220")
    answer(page, 3, "600")
    page.get_by_role("group", name="exercise 4").get_by_role("button", name="same").press("Enter")
    expect(status(page, "turning-point")).to_contain_text("✗ Not yet. That many have been")
    expect(page.locator(".epikit-tally")).to_contain_text("2 of 3. Still to do: 3. These need")

    page = visit("pt")
    expect(status(page, "euler-step")).to_contain_text("✓ Certo.")
    expect(page.get_by_role("textbox").last).to_have_value("600")
    expect(page.get_by_role("button", pressed=True)).to_have_text(["igual"])
    page.get_by_role("button", name="Apagar").click()
    expect(status(page, "euler-step")).to_be_empty()
    expect(visit().locator(".epikit-tally")).to_contain_text("0 of 3")


@pytest.mark.browser
def test_it_works_with_storage_off_and_a_blank_takes_an_answer_back(visit):
    page = visit(first=NO_STORAGE)
    answer(page, 1, "220")
    expect(page.locator(".epikit-tally")).to_contain_text("1 of 3")
    expect(page.locator(".epikit-tally")).to_contain_text("does not keep")
    answer(page, 1, " ")
    expect(status(page, "euler-step")).to_have_text("Type your answer first.")
    expect(page.locator(".epikit-tally")).to_contain_text("0 of 3")


@pytest.mark.browser
def test_a_model_needs_python_and_links_to_it(visit, monkeypatch):
    monkeypatch.setenv(links.SETTING, "https://github.com/OWNER/NAME")
    root = visit().locator("[data-exercise=vaccine]")
    expect(root).to_contain_text("needs Python. Open in Colab · Open in Binder")
    assert root.get_by_role("link").first.get_attribute("href").endswith(FIRST.name)


def test_an_exercise_s_data_stay_on_the_page():
    cell = 'nu = sp.Symbol("nu")\ntown = {0: 1}\np = ...\nexercises.check("fit", p)'
    assert (exercises.data_in(cell), exercises.name_in(cell)) == ("town = {0: 1}", "fit")


def test_a_page_folds_declarations_and_asks_for_no_cell_to_be_run():
    cells = pages.as_page(FIRST.name, course.read(FIRST), {}).cells
    declarations = [cell for cell in cells if cell.cell_type == "code" and "Slider(" in cell.source]
    assert len(declarations) == 2 and all("hide-input" in course.tags(c) for c in declarations)
    assert declarations[0].metadata.mystnb.code_prompt_show.startswith("Set-up")
    assert any("image" in cell.metadata.get("mystnb", {}) for cell in cells)
    assert not [cell for cell in cells if "Shift+Enter" in cell.source or "= ..." in cell.source]


@pytest.mark.parametrize(
    "text, is_table",
    [("Steps:    1. The peak is 252.\n" * 3, False), ("   a    b\nx  1.0  2.0\ny  3.0  4.0", True)],
)
def test_a_printed_table_is_told_from_sentences(text, is_table):
    cell = nbformat.v4.new_code_cell(outputs=[nbformat.v4.new_output("stream", text=text)])
    assert pages.prints_a_table(cell) == is_table


def test_a_kept_run_serves_only_for_the_same_code():
    notebook, run = course.read(FIRST), course.read(FIRST)
    assert not runs.is_run_of(run, notebook)
    run.cells.append(runs.collector())
    next(cell for cell in run.cells if "exercise" in course.tags(cell)).source = "answered"
    assert runs.is_run_of(run, notebook)
    runs.code_cells(run)[0].source += "\nx = 1"
    assert not runs.is_run_of(run, notebook)
