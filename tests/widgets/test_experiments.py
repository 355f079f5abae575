"""What a declaration means, and what is refused."""

import datetime as dt

import numpy as np
import pytest
import sympy as sp

from epikit import Choice, Experiment, Flow, Model, Pick, Say, Slider, Steps, explore
from epikit.summary import daily, days_above, first_day_below, last, on_day, peak, peak_day
from tests.common import RATES, START, E, I, R, S, beta, seir

x, t, when, cases = sp.symbols("x t when cases")
CONTROLS = {x: Slider("x", 0, 1, 0.05, value=0.25)}
halving = Model([Flow(S, R, S / 2)], discrete=True)  # S is 1600, 800, 400, 200 and 100


def outbreak(rates=None, model=seir, **options):
    return Experiment(model, START, RATES | (rates or {}), 60, **options)


@pytest.mark.parametrize(
    "say, text",
    [
        (Say("{} on day {}", peak(S * t), peak_day(S * t)), "800 on day 1"),
        (Say("{}, {}", last(R), on_day(S, 1.5)), "1,500, 400"),
        (Say("{}, {}", first_day_below(S, 400), days_above(S, 400)), "2, 2"),
        (Say("{}, {}", first_day_below(S, 1), on_day(S, 5)), "–, –"),
        (Say("{}", on_day(daily(R), peak_day(R) - 1)), "200"),
        (Say("{:.1f} {:.0%} {} {:,.1f}", x, x, x / 7, -last(R)), "0.3 25% 0.0357 -1,500.0"),
        (Say("{:date}", first_day_below(S, 400)), "2020-03-01"),
        ([Say("low", when=x < 0.5), Say("high", when=x >= 0.5), "{as is}"], "low {as is}"),
    ],
)
def test_a_readout(say, text):
    experiment = Experiment(halving, {S: 1600}, {}, 4, readout=say, start="2020-02-28")
    assert explore(experiment, CONTROLS).plot.readout == text


def test_a_declaration_runs_as_simulate_does():
    count = {"cases": (S, E)}
    lines = {"ill": E + I, "new": daily(cases), "onsets": seir.flows[1]}
    steps = Steps({0: 2 * x, when: x * sp.exp(-t / 50)})
    experiment = outbreak({beta: steps}, lines=lines, count=count, start="2020-03-01")
    explorer = explore(experiment, CONTROLS | {when: Slider("", "2020-03-01", "2020-04-01")})
    explorer.set(x=0.4, when="2020-03-21")
    by_hand = Steps({0: 0.8, 20: lambda day: 0.4 * np.exp(-day / 50)})
    run, plot = seir.simulate(START, RATES | {beta: by_hand}, 60, count=count), explorer.plot
    np.testing.assert_allclose(plot.lines["ill"], run[E] + run[I], atol=1e-5)
    np.testing.assert_allclose(plot.lines["new"][1:], np.diff(run["cases"]), atol=1e-5)
    np.testing.assert_allclose(plot.lines["onsets"], run[E] / 5.2, atol=1e-5)
    assert plot.x[-1].date() == dt.date(2020, 4, 30)


@pytest.mark.parametrize("day, given", [(t, {}), (when, {when: t})])
def test_a_season_follows_the_day_under_any_name(day, given):
    model = Model([Flow(S, R, x * (1 + sp.cos(day / 10)) * S / 10)])
    plot = explore(Experiment(model, {S: 1}, given, 200, lines={"S": S}), CONTROLS).plot
    exact = np.exp(-0.025 * (plot.x + 10 * np.sin(plot.x / 10)))
    np.testing.assert_allclose(plot.lines["S"], exact, rtol=1e-8)


def test_a_pick_chooses_and_a_list_overlays():
    one, two = (outbreak(lines={name: I}, readout=name) for name in ("one", "two"))
    explorer = explore(Pick("n", {1: one, 2: [one, two]}), {"n": Choice("", [1, 2])})
    assert list(explorer.plot.lines) == ["one"]
    explorer.set(n=2)
    assert list(explorer.plot.lines) == ["one", "two"] and explorer.plot.readout == "one two"


@pytest.mark.parametrize(
    "experiment, named",
    [
        (outbreak({beta: lambda day: 0.2}), "beta, which is a function"),
        (outbreak({beta: Steps({0: 0.2, 9: np.cos})}), "beta, which is a ufunc"),
        (outbreak({beta: np.array([0.1, 0.2])}), "beta, which is a ndarray"),
        (outbreak({beta: sp.besselj(0, x)}), "besselj, in beta"),
        (outbreak(lines={"mine": 1 + sp.Function("f")(I)}), "f, in 'mine'"),
        (outbreak(lines={"mine": "I"}), "'mine', which is a str"),
        (outbreak(readout=Say("{}", sp.zeta(x))), "zeta, in the readout"),
        (Experiment(Model([Flow(S, R, sp.LambertW(S))]), {S: 1}, {}, 9), "LambertW, in the rate"),
    ],
)
def test_what_the_browser_cannot_compute_is_refused_by_name(experiment, named):
    with pytest.raises(ValueError, match=f"cannot compute {named}.*pass explore a function"):
        explore(experiment, CONTROLS)


@pytest.mark.parametrize(
    "declaration, message",
    [
        (outbreak({beta: sp.Symbol("xx")}), "xx.*Did you mean x"),
        (outbreak({beta: Steps({when: 1})}), "no value on day 0"),
        (Experiment(seir, START, {beta: x}, 9), "No value for .*gamma"),
        (outbreak(readout=Say("{}", I)), "changes from day to day"),
        (outbreak(readout=Say("{} {}", x)), "one value for each field"),
        (outbreak(readout=Say("{:>9}", x)), "has the format"),
        (outbreak(readout=Say("{:date}", x)), "needs start="),
        (outbreak(lines=[I]), "labels and curves"),
        (outbreak(look={"ylable": ""}), "Did you mean ylabel"),
        ([outbreak(), outbreak()], "Two experiments draw"),
        (Pick(x, {0: outbreak()}), "has nothing for 0.05"),
        (seir, "a function or an Experiment"),
    ],
)
def test_a_wrong_declaration_is_explained(declaration, message):
    with pytest.raises(ValueError, match=message):
        explore(declaration, CONTROLS)


def test_a_control_may_not_be_mistaken_for_a_part_of_the_model():
    with pytest.raises(ValueError, match="I is the day or a compartment"):
        explore(outbreak(), {I: Slider("", 0, 9)})
    with pytest.raises(ValueError, match="beta could be the control or the model's parameter"):
        explore(outbreak({beta: beta / 2}, readout=Say("{}", beta)), {beta: Slider("", 0, 1)})
