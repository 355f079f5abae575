"""Runs inside a notebook's kernel, after its last cell, and uses its explorers as a student would.

A file in probes/ with the notebook's number adds `check(nb)`: assertions on that notebook's own
variables and plotted data, against values computed elsewhere, and on what its prose says of them.
Curves and presets are taken by their place, since their names are worded and translated freely.
"""

import re
import runpy
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd

from epikit.figures.curves import numeric, series
from epikit.widgets.controls import stops
from epikit.widgets.explorer import Explorer
from epikit.widgets.scenes import scene

NO_NUMBER = re.compile(r"(?i)(?<![a-z])(nan|nat|inf)(?![a-z])")


def lines(plot):
    """The heights of a plot's lines, in the order of its legend."""
    return [series(plot, label, curve)[1] for label, curve in plot.lines.items()]


def shown(explorer, **values):
    """The heights of an explorer's lines, once some of its controls have moved."""
    explorer.set(**values)
    assert not explorer.error, explorer.error
    return lines(explorer.plot)


def press(explorer, place):
    explorer.buttons[list(explorer.presets)[place]].click()


def options(explorer, control):
    return stops(explorer.controls[control])


def numbers_in(explorer):
    """The digits of each number in the readout, with no marks: 4.27 and 4,27 are both "427"."""
    return re.findall(r"\d+", re.sub(r"(?<=\d)[.,](?=\d)", "", explorer.plot.readout))


def rises(values):
    return bool(np.all(np.diff(values) > 0))


def assert_sound(explorer):
    """The figure is that of the controls' values, and shows all of each curve. Returns it."""
    where = f"at {explorer.values}"
    sent = explorer._figure.sent  # read first, since asking for the plot brings it up to date
    assert not explorer.error, f"{explorer.error} {where}"
    plot, drawn = explorer.plot, scene(explorer.plot)
    assert not sent or sent["scene"] == drawn, f"no redraw {where}"
    assert plot.readout and not NO_NUMBER.search(plot.readout), where
    left, right = numeric(list(plot.xlim)) if plot.xlim else (-np.inf, np.inf)
    for label, curve in plot.lines.items():
        x, y = series(plot, label, curve)
        assert np.isfinite(y[..., 1:]).all(), f"{label} {where}"  # day 0 has no daily change
        seen = y[np.isfinite(y) & (left <= numeric(x)) & (numeric(x) <= right)]
        assert seen.min() >= -1e-6 * np.nanmax(y), f"{label} is negative {where}"
        top = plot.ylim[1] if plot.ylim else np.inf
        assert seen.max() <= top * (1 + 1e-6), f"{label} leaves the axes {where}"
    return drawn["parts"]


def use(explorer):
    start = assert_sound(explorer)
    seen = []
    for title, values in explorer.presets.items():
        explorer.buttons[title].click()
        assert explorer.values | values == explorer.values, f"{title} did not set its values"
        drawn = assert_sound(explorer)
        assert drawn not in seen, f"{title} repeats another preset"
        seen.append(drawn)
    for name, widget in explorer.controls.items():
        for button in ["Reset", *explorer.presets]:  # some controls matter in one scenario only
            explorer.buttons[button].click()
            both = []
            for end in (0, -1):
                widget.value = stops(widget)[end]
                both.append(assert_sound(explorer))
            if both[0] != both[1]:
                break
        else:
            raise AssertionError(f"{name} changes nothing in the figure")
    explorer.buttons["Reset"].click()
    assert assert_sound(explorer) == start, "Reset did not restore the figure"
    table, first = pd.read_csv(explorer.save()), np.atleast_2d(lines(explorer.plot)[0])[0]
    assert np.allclose(table.iloc[:, 1].dropna(), first[~np.isnan(first)]), "another curve is saved"


def probe(variables, number):
    explorers = {id(v): v for v in variables.values() if isinstance(v, Explorer)}
    assert explorers, "Give the notebook's explorer a name: explorer = explore(...)"
    for explorer in explorers.values():
        use(explorer)
    check_results(variables, number)


def check_results(variables, number):
    own = Path(__file__).parent / "probes" / f"{number}.py"
    if own.exists():
        runpy.run_path(str(own))["check"](SimpleNamespace(**variables))
