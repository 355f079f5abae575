"""A beginner's slip gets an answer that names its cause and its cure."""

import re

import nbformat
import numpy as np
import pytest
import sympy as sp
from nbclient.exceptions import CellExecutionError

from epikit import Flow, Model, Plot
from epikit.cli import course
from tests.common import E, I, N, R

pytestmark = pytest.mark.xdist_group("advice")  # one kernel serves them all
SET_UP = """import math
import numpy as np
import pandas as pd
import sympy as sp
from epikit import Flow, Model, Plot, Steps, explain_errors
from tests.common import RATES, START, E, I, N, R, S, alpha, beta, gamma, seir
explain_errors(), explain_errors()
a, b, c = seir.flows
run, steps = seir.simulate(START, RATES, 9), Steps({0: 10, 90: 5})"""

SLIPS = {
    "Flow(S, E, (1 - np.exp(-beta * I)) * S)": "np.exp works on numbers.*Write sp.exp",
    "np.sqrt(I)": "Write sp.sqrt",
    "np.exp(sp.Abs(I - S))": "Write sp.exp",
    "np.exp(sp.Rational(1, 2))": "Write sp.exp",
    "np.arccos(I)": "Write sp.acos",
    "np.log10(I)": r"Write sp.log\(x, 10\)",
    "np.expm1(I)": "np.expm1 works on numbers.*such as sp.exp",
    "math.exp(-I)": "still has symbols.*sp.exp",
    "min(I, 100)": "cannot compare symbols.*sp.Min",
    "beta if I > 100 else 0": "cannot compare symbols.*sp.Piecewise",
    "beta * I^2": r"not a power. Write \*\*",
    "beta(S * I)": r"Write \* ",
    "(1 - alpha)(gamma * I)": r"Write \* ",
    "Model(a, b, c)": r"list of flows.*Model\(\[",
    "Model(a)": r"list of flows.*Model\(\[",
    "Model([a], [b, c])": r"list of flows.*Model\(\[",
    "Model(a, b, c, discrete=True)": r"list of flows.*Model\(\[",
    "Plot(run.t, run[I])": r'need labels.*\{"I": run\[I\]\}',
    "Plot(run.t, [run[S], run[I]])": "need labels",
    "Plot(run.t, pd.Series(run[I]))": "need labels",
    "Plot(run.t, {}, points=run[I])": "points need labels",
    "Plot(run.t, run[S], run[I])": r'one dictionary.*\{"I": run\[I\]\}',
    "Plot(run[I])": r'one dictionary.*\{"I": run\[I\]\}',
    "1 / steps": "several values.*arithmetic inside it",
    "steps * S * I": "several values",
    "np.float64(1) - steps": "several values",
    "np.exp(steps)": "several values",
    "steps > 1": "several values",
    "Flow(S, sp.E, beta * S * I)": "Euler's number.*sp.symbols",
    "Flow(sp.I, R, gamma)": "imaginary unit.*sp.symbols",
    "Flow(S, E, beta * S * sp.I)": "imaginary unit.*sp.symbols",
    "Model([a, Flow(E, I, alpha * sp.E)])": "Euler's number.*sp.symbols",
    "run[sp.I]": "imaginary unit.*sp.symbols",
    "run.peak(sp.E + I)": "Euler's number.*sp.symbols",
    "beta * sp.S * I": "SymPy has its own S.*sp.symbols",
    "beta * S * I / sp.N": "SymPy has its own S.*sp.symbols",
    "sp.gamma * I": "SymPy has its own S.*sp.symbols",
}
OTHER_ERRORS = {
    "len(5)": "object of type 'int' has no len()",
    "2 * len": "unsupported operand type(s) for *: 'int' and 'builtin_function_or_method'",
    "(5).real()": "'int' object is not callable",
    "np.exp(None)": "loop of ufunc does not support argument 0 of type NoneType",
}


OWN_CLASS = """class Mine(TypeError): pass
raise Mine("cannot determine truth value of Relational")"""
UNTOUCHED = "get_ipython().custom_exceptions"


@pytest.fixture(scope="module")
def shown():
    """The outputs that a notebook shows for each piece of code."""
    codes = (SET_UP, *SLIPS, *OTHER_ERRORS, OWN_CLASS, UNTOUCHED)
    cells = [nbformat.v4.new_code_cell(code) for code in codes]
    notebook = course.execute(nbformat.v4.new_notebook(cells=cells), keep_going=True)
    return {cell.source: cell.outputs for cell in notebook.cells}


@pytest.mark.parametrize("slip", SLIPS)
def test_a_slip_is_explained_once_in_or_under_its_error(shown, slip):
    error, *after = shown[slip]
    said = [
        text for text in (error.evalue, *(o.text for o in after)) if re.search(SLIPS[slip], text)
    ]
    assert error.output_type == "error" and len(said) == 1 and said[0].count("Advice:") <= 1


@pytest.mark.parametrize("code", OTHER_ERRORS)
def test_any_other_error_gets_no_advice(shown, code):
    (error,) = shown[code]
    assert error.evalue.startswith(OTHER_ERRORS[code])


def test_an_error_stays_as_python_made_it(shown):
    assert shown["beta * I^2"][0].evalue.startswith("unsupported operand type(s) for ^")
    assert shown[OWN_CLASS][0].evalue == "cannot determine truth value of Relational"
    assert shown[UNTOUCHED][0].data["text/plain"] == "()"


def test_a_slip_still_stops_the_notebook_and_importing_switches_nothing_on():
    quiet = SET_UP.replace("explain_errors(), explain_errors()", "")
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(quiet + "\nnp.exp(I)")])
    with pytest.raises(CellExecutionError, match="no callable exp method"):
        course.execute(notebook)
    assert [output.output_type for output in notebook.cells[0].outputs] == ["error"]


def test_eulers_number_is_still_allowed_as_a_number():
    model = Model([Flow(E, I, sp.E * E), Flow(I, R, sp.exp(1) * I)])
    run = model.simulate({E: 1}, {}, 1)
    assert run[sp.exp(E)][1] == pytest.approx(np.exp(np.exp(-np.e)))


def test_a_curve_may_be_labelled_with_its_symbol_or_a_number():
    plot = Plot([0, 1], {I: [1, 2], 2: [3, 4]}, levels={N: 5}, styles={I: {"color": "red"}})
    (legend,) = plot.figure().legends
    assert [text.get_text() for text in legend.get_texts()] == ["I", "2", "N"]
    assert legend.get_lines()[0].get_color() == "red"
