"""Plots, and how a notebook shows them."""

import gc
import io
import weakref

import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.ticker import ScalarFormatter
from PIL import Image

from epikit import Plot, heat_map, panels
from epikit.figures import plots
from epikit.figures.display import png
from epikit.figures.quick_axes import Panel

DAYS = pd.date_range("2020-03-01", periods=200)
RISE = np.geomspace(1, 4e6, 200)


def test_a_line_does_not_stretch_a_heat_map():
    labels = {"xlabel": "", "ylabel": "", "zlabel": "", "lines": {"far": ([0, 9], [0, 9])}}
    ax = heat_map([0, 1], [2, 3], [[1, 2], [3, 4]], **labels).axes[0]
    assert (ax.get_xlim(), ax.get_ylim()) == ((0, 1), (2, 3))


def test_a_compartment_keeps_its_colour_in_every_panel():
    figure = panels(Plot([0, 1], {"S": [1, 0], "I": [0, 1]}), Plot([0, 1], {"I (all)": [0, 1]}))
    (s, i), (other,) = (ax.lines for ax in figure.axes)
    assert i.get_color() == other.get_color() != s.get_color()
    assert i.get_linestyle() != other.get_linestyle()


def test_a_figure_that_has_been_shown_lets_go_of_its_pixels(monkeypatch):
    renderers, draw = [], FigureCanvasAgg.draw

    def watched(canvas):
        draw(canvas)
        renderers.append(weakref.ref(canvas.get_renderer()))

    monkeypatch.setattr(FigureCanvasAgg, "draw", watched)
    figure = panels(Plot([0, 1], {"$x^2$": [1, 0]}), Plot([0, 1], {"I": [0, 1]}), title="Two")
    figure._ipython_display_()
    gc.collect()
    assert len(renderers) == 1 and renderers[0]() is None


def drawn(figure):
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    return canvas


@pytest.mark.parametrize(
    "plot, change",
    [
        (Plot(DAYS, {"I": RISE}, title="Dated"), lambda ax: None),
        (Plot(range(0, 2000, 10), {"I": RISE}, logy=True, xlim=(0, 2000)), lambda ax: None),
        (Plot([0, 1], {"_": [-5, -1]}, xlabel="", ylabel="Two\nlines"), lambda ax: None),
        (Plot([1e6, 9e6], {"I": [0, 1]}), lambda ax: ax.tick_params("x", rotation=90, size=9)),
        (Plot([0, 1], {"I": [0, 1]}), lambda ax: ax.yaxis.tick_right()),
        (Plot([1, 90], {"I": [1, 90]}, logy=True), lambda ax: ax.set_xticks([5, 9], ["a", "b"])),
        (Plot([0, 1], {"I": [0, 1e9]}), lambda ax: ax.yaxis.set_major_formatter(ScalarFormatter())),
        (Plot([0, 1], {"I": [0, 1]}), lambda ax: ax.text(1.05, 0.5, "a note outside")),
    ],
)
def test_quick_axes_draw_what_matplotlibs_own_do(plot, change, monkeypatch):
    def drawn_by(kind, layout):
        monkeypatch.setattr(plots, "Panel", kind)
        (ax,) = plot.figure().axes
        change(ax)
        if not layout:
            ax.set_position([0.3, 0.3, 0.5, 0.5])
            ax.figure.set_layout_engine("none")
        return np.asarray(drawn(ax.figure).buffer_rgba()).astype(int), ax.bbox.extents

    (_, quick), (_, usual) = drawn_by(Panel, True), drawn_by(Axes, True)
    np.testing.assert_allclose(quick, usual, atol=4)  # pixels
    (quick, _), (usual, _) = drawn_by(Panel, False), drawn_by(Axes, False)
    assert (abs(quick - usual) > 8).any(axis=-1).sum() < 10


@pytest.mark.skipif(matplotlib.__version__.startswith("3.9"), reason="it makes more, and is slower")
def test_showing_a_figure_makes_one_tick_for_each_axis():
    figure = Plot(DAYS, {"I": RISE}, title="Dated").figure()
    figure._ipython_display_()
    (ax,) = figure.axes
    assert len(ax.xaxis.majorTicks) == len(ax.yaxis.majorTicks) == 1


def test_the_palette_keeps_lines_and_fills_exactly():
    canvas = drawn(
        Plot(DAYS, {"S": RISE[::-1], "I": RISE}, bands={"band": (RISE / 2, RISE)}).figure()
    )
    true = np.asarray(canvas.buffer_rgba())[..., :3].astype(int)
    error = abs(np.asarray(Image.open(io.BytesIO(png(canvas))).convert("RGB")) - true).max(axis=-1)
    assert (error == 0).mean() > 0.98 and error.max() < 40
    assert not error[(true == (0xD5, 0x5E, 0)).all(axis=-1)].any()


def test_the_ticks_follow_a_change_of_view():
    (ax,) = Plot(DAYS, {"I": RISE}, logy=True).figure().axes
    months = ax.get_xticks()
    assert len(ax.get_yticks(minor=True)) == 0
    ax.set(xlim=DAYS[[0, 10]], ylim=(1, 100))
    assert np.diff(ax.get_xticks()).max() < np.diff(months).min()
    assert 20 in ax.get_yticks(minor=True)
