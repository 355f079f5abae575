"""A long call that is interrupted says so in one line, and gives the same result the next time."""

import gc
import signal
import sys
import time

import nbformat
import numpy as np
import pandas as pd
import pytest

import epikit
from benchmarks.posteriors import school
from epikit.cli import course
from epikit.dynamics.solvers import lsoda
from epikit.fitting.density import Density
from epikit.interrupts import interruptible
from tests.common import RATES, START, E, I, N, S, seir

MESSAGE = "Interrupted. Run it again to start afresh."
DAYS = pd.date_range("2024-01-01", periods=60)
FILE = ("date,new cases\n" + "".join(f"{day:%Y-%m-%d},3\n" for day in DAYS)).encode()
CALLS = {
    "simulate": lambda _: seir.simulate(START, RATES, 99)[I],
    "sample": lambda _: seir.sample(START, RATES, 9, runs=3, seed=0)[I],
    "R0": lambda _: float(seir.reproduction_number([E, I], {S: N}).subs(RATES)),
    "fit": lambda _: school().estimates,
    "profile": lambda best: best.profile("beta", [1.7, 1.8]),
    "bootstrap": lambda best: best.table(intervals="bootstrap", draws=20),
    "forecast": lambda best: best.forecast(draws=50),
    "posterior": lambda best: best.posterior(effective=200).draws,
    "read_cases": lambda _: epikit.read_cases(FILE),
}


@pytest.fixture(autouse=True)
def ctrl_c_works():
    """A job in the background, as in CI, starts with it ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.fixture(scope="module")
def best():
    return school()


def counting_calls(work, stop_at=None):
    """The result, and how many of our functions it called. Call number `stop_at` is cut off."""
    calls = 0

    def watch(frame, event, _):
        nonlocal calls
        if event == "call" and frame.f_globals.get("__name__", "").startswith("epikit."):
            calls += 1
            if calls == stop_at:
                raise KeyboardInterrupt

    sys.setprofile(watch)
    try:
        return work(), calls
    finally:
        sys.setprofile(None)


@pytest.mark.filterwarnings("ignore::epikit.fitting.FitWarning")
@pytest.mark.parametrize("name", CALLS)
def test_a_call_stops_quietly_and_then_runs_again(best, name, capfd):
    wanted = CALLS[name](best)
    _, calls = counting_calls(lambda: CALLS[name](best))
    with pytest.raises(KeyboardInterrupt) as stop:
        counting_calls(lambda: CALLS[name](best), stop_at=calls // 2)
    assert stop.value._render_traceback_() == [MESSAGE] and capfd.readouterr() == ("", "")
    np.testing.assert_allclose(CALLS[name](best), wanted)


def test_emcee_prints_nothing(best, monkeypatch, capfd):
    def until_emcee_asks(density, points, usual=Density.__call__):
        if sys._getframe(1).f_globals["__name__"].startswith("emcee"):
            raise KeyboardInterrupt
        return usual(density, points)

    monkeypatch.setattr(Density, "__call__", until_emcee_asks)
    with pytest.raises(KeyboardInterrupt):
        best.posterior()
    assert capfd.readouterr() == ("", "")


def test_odeint_is_given_no_list_since_it_turns_an_interrupt_there_into_an_error(monkeypatch):
    given, usual = [], lsoda.odeint

    def odeint(*arguments, **options):
        given.extend([*arguments, *options.values()])
        return usual(*arguments, **options)

    monkeypatch.setattr(lsoda, "odeint", odeint)
    seir.simulate(START, RATES, 9)
    assert given and list not in map(type, given)


@pytest.mark.parametrize("seconds_left", [0, 60])
def test_an_interrupt_during_garbage_collection_is_not_lost(seconds_left, capfd):
    def interrupt(*_):
        gc.callbacks.remove(interrupt)
        signal.raise_signal(signal.SIGINT)

    @interruptible
    def work():
        gc.callbacks.append(interrupt)
        gc.collect()
        for _ in range(100 * seconds_left):
            time.sleep(0.01)
        assert not seconds_left, "it ran to its end"

    usual = sys.unraisablehook
    with pytest.raises(KeyboardInterrupt, match=MESSAGE):
        work()
    assert sys.unraisablehook is usual and capfd.readouterr() == ("", "")


def test_a_notebook_shows_that_line_alone():
    code = """from tests.common import RATES, START, beta, seir
def rate(day): raise KeyboardInterrupt
seir.simulate(START, RATES | {beta: rate}, 9)"""
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code)])
    (shown,) = course.outputs(course.execute(notebook, keep_going=True))
    assert (shown.ename, shown.traceback) == ("KeyboardInterrupt", [MESSAGE])
