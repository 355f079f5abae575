"""Notebook 7's form in real JupyterLab: upload a made-up file, fit it and save the results.

`.ci/colab` runs this on ipywidgets 7 too.
"""

import nbformat
import pandas as pd
import pytest
from playwright.sync_api import expect

from epikit.cli import course
from tests import browser as lab

pytestmark = [
    pytest.mark.browser,
    pytest.mark.skipif(lab.CHROMIUM is None, reason="needs Chromium, or EPIKIT_CHROMIUM"),
]
NOTEBOOK = "07_your_own_city.ipynb"
TOWN = "Vila <i>Nova</i> $x^2$"
# The server hangs up on too large an upload. JupyterLab reconnects and restores every widget, and
# on a slow machine it reaches the used button after the next upload. This makes it do so on any.
HOLD_THE_BUTTON = """async () => {
    const manager = jupyterapp.shell.currentWidget.managerInTest;
    const models = await Promise.all(Object.values(manager._models));
    const button = models.find(model => model.name == "FileUploadModel");
    window.restoreButton = button.set_state.bind(button, {error: button.get("error")});
    button.set_state = () => {};
    manager.restored.connect(() => { window.reconnected = true });
}"""


def test_upload_fit_and_save(tmp_path):
    days = pd.date_range("2020-03-01", periods=60)
    rows = [f"{day:%d/%m/%Y};{TOWN};{round(10 * 1.04**n)}" for n, day in enumerate(days)]
    small = "\r\n".join(["Data;Município;Casos novos", *rows]).encode("cp1252")
    notebook = course.read(course.FOLDER / NOTEBOOK)
    notebook.cells = [c for c in notebook.cells if c.cell_type == "code" and "CityForm" in c.source]
    nbformat.write(notebook, tmp_path / NOTEBOOK)
    with lab.server(tmp_path) as url, lab.chromium() as browser:
        page = lab.open_notebook(browser, url(NOTEBOOK), 1400)
        lab.run_all(page)
        form = page.locator(".jp-OutputArea-output > .widget-vbox:has(.widget-upload)")
        picture = form.locator("img.widget-image")

        def shows(text):
            expect(form).to_contain_text(text)

        def upload(name, content):
            with page.expect_file_chooser() as chooser:
                form.locator(".widget-upload").click()
            chooser.value.set_files({"name": name, "mimeType": "text/csv", "buffer": content})

        shows("São Paulo: cases")
        before = picture.screenshot()
        page.evaluate(HOLD_THE_BUTTON)
        upload("large.csv", b"0" * 11_000_000)
        page.wait_for_function("window.reconnected")  # till then, another upload could be lost too
        shows("If this does not change, the upload has failed")
        shows("Upload (0)")
        expect(form.locator(".epikit-stale")).to_have_css("opacity", "0.25")

        upload("town.csv", small)
        shows("File in use: town.csv")
        expect(form.get_by_label("Place", exact=True)).to_have_value(TOWN)
        page.evaluate("restoreButton()")
        form.get_by_role("button", name="Fit", exact=True).click()
        shows("Population: type the number")
        form.get_by_label("Population").fill("500.000")
        form.get_by_label("First day").fill("02/03/2020")
        form.get_by_role("button", name="Fit", exact=True).click()
        shows(f"{TOWN}: cases, 02 Mar 2020 to 29 Apr 2020, population 500,000")
        expect(form.locator(".epikit-stale")).to_have_count(0)
        assert picture.screenshot() != before
        expect(form.locator("mjx-container, [role=status] i")).to_have_count(0)

        form.get_by_role("button", name="Save CSV").click()
        shows("Saved as fit-vila")
        lab.close(page)
    [saved] = tmp_path.glob("fit-*.csv")
    # Growth of 4% a day, with 3 latent and 3 infectious days, means R = (1 + 3 ln 1.04)².
    assert pd.read_csv(saved)["reproduction number"].median() == pytest.approx(1.249, abs=0.02)
