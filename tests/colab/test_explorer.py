"""Explorers in Chromium, on the controls of ipywidgets 7. JupyterLab stands in for Colab's page."""

import nbformat
import pytest
from playwright.sync_api import expect

from scripts.refresh import KERNEL
from scripts.site.colab import for_colab
from tests import browser as lab

pytestmark = pytest.mark.browser
DECAY = """
import sympy as sp
from epikit import Experiment, Flow, Model, Say, Slider, explore
from epikit.summary import last

I, R, rate = sp.symbols("I R rate", nonnegative=True)
model = Model([Flow(I, R, rate * I)])
controls = {rate: Slider("Rate", 0.1, 0.5, 0.1)}
presets = {"Slow": {rate: 0.1}, "Fast": {rate: 0.4}}
"""
EXPLORERS = {
    "solved in the browser": """
readout = Say("{:.0f} are left.", last(I))
explore(Experiment(model, {I: 1000}, {}, days=10, readout=readout), controls, presets)
""",
    "solved in the kernel": """
from epikit import Plot

def decay(rate=0.1):
    ill = model.simulate({I: 1000}, {"rate": rate}, 10)["I"]
    return Plot(range(11), {"I": ill}, readout=f"{ill[-1]:.0f} are left.")

explore(decay, controls, presets)
""",
}


def test_a_slider_and_a_preset_move_the_curves(tmp_path):
    cells = [nbformat.v4.new_code_cell(source) for source in [DECAY, *EXPLORERS.values()]]
    notebook = nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": KERNEL})
    nbformat.write(for_colab(notebook, ""), tmp_path / "decay.ipynb")
    with lab.server(tmp_path) as url, lab.chromium() as browser:
        page = lab.open_notebook(browser, url("decay.ipynb"), 2000)
        lab.run_all(page)
        explorers = page.locator(".epikit-explorer:has(svg path)")
        expect(explorers).to_have_count(len(EXPLORERS))
        for explorer in explorers.all():
            use(explorer)
        lab.close(page)


def use(explorer):
    """After 10 days, 1000 exp(-10 rate) are left."""

    def shows(left):
        expect(explorer).to_contain_text(f"{left} are left.")
        return explorer.locator("svg path.stroked").last.get_attribute("d")

    at_first = shows(368)
    explorer.locator(".ui-slider-handle").press("ArrowRight")
    assert shows(135) != at_first
    explorer.get_by_role("button", name="Fast").click()
    shows(18)
    explorer.get_by_role("button", name="Reset").click()
    assert shows(368) == at_first
