"""A wrong input to a run gets a ValueError that names it, and a solver never returns nonsense."""

import numpy as np
import pytest
import sympy as sp

from epikit import Flow, Model, Steps, models
from epikit.dynamics.solvers.adaptive import LOOP_BELOW
from tests.common import RATES, START, E, I, N, R, S, alpha, beta, gamma, seir


@pytest.mark.parametrize("how", ["simulate", "sample"])
@pytest.mark.parametrize(
    "change, message",
    [
        ({"parameters": {beta: 1, alpha: 1, N: 100}}, "No value for gamma"),
        ({"parameters": RATES | {"gama": 1}}, "'gama'.*Did you mean gamma"),
        ({"parameters": RATES | {"beta": 1}}, "beta twice"),
        ({"parameters": [0.25, 0.2]}, "parameters must be a dictionary"),
        ({"initial": {"s": 99}}, "Did you mean S"),
        ({"initial": {S: 99, E: -1}}, "initial E is negative"),
        ({"initial": {S: "99"}}, "initial S is '99'"),
        ({beta: "0.25"}, "beta is '0.25', not a number"),
        ({beta: None}, "beta is None"),
        ({beta: 1j}, "beta is 1j"),
        ({beta: gamma}, "beta is gamma"),
        ({beta: np.nan}, "beta is NaN"),
        ({beta: [0.1, np.inf]}, "beta is NaN or infinite"),
        ({gamma: -0.1}, "gamma is negative"),
        ({beta: []}, "beta has shape"),
        ({beta: np.ones((2, 2))}, "beta has shape"),
        ({beta: [0.1, 0.2], gamma: [0.1, 0.2, 0.3]}, "beta has 2, gamma has 3"),
        ({beta: Steps({10: 0.2})}, "beta has no value on day 0"),
        ({beta: Steps({0: 0.2, -5: 0.1})}, "beta has a step on day -5"),
        ({beta: Steps({0: 0.2, "May": 0.1})}, "beta has a step on day 'May'"),
        ({beta: Steps({0: 0.2, 5: -0.1})}, "beta from day 5 is negative"),
        ({beta: lambda day: 0.2 - day / 50}, "beta on day .* is negative"),
        ({beta: lambda day: np.nan if day > 5 else 0.2}, "beta on day .* is NaN"),
        ({beta: lambda: 0.2}, "function for beta failed"),
        ({N: 0}, "N = 0.*division by zero"),
        ({"days": 0}, "days is 0"),
        ({"days": 2.5}, "days is 2.5"),
        ({"days": "30"}, "days is '30'"),
        ({"days": 10**9}, "days is .* to 100,000"),
        ({beta: np.ones(10**6), "days": 1000}, "past the limit"),
        ({"count": {"cases": (S, R)}}, "not one of the flows"),
    ],
)
def test_the_message_names_the_input(how, change, message):
    rates = {key: value for key, value in change.items() if isinstance(key, sp.Symbol)}
    arguments = {"initial": START, "parameters": RATES | rates, "days": 30}
    arguments |= {key: value for key, value in change.items() if isinstance(key, str)}
    with pytest.raises(ValueError, match=message):
        getattr(seir, how)(**arguments)


@pytest.mark.parametrize(
    "options, message",
    [
        ({"method": "euler"}, 'Choose "adaptive"'),
        ({"step": 0.5}, 'Add method="rk4"'),
        ({"method": "rk4", "step": 0.3}, "divide one day"),
        ({"method": "rk4", "step": 0}, "step is 0"),
        ({"method": "rk4", "step": 1e-6}, "past the limit"),
    ],
)
def test_a_wrong_method_is_refused(options, message):
    with pytest.raises(ValueError, match=message):
        seir.simulate(START, RATES, 30, **options)


@pytest.mark.parametrize("members", [1, 2, LOOP_BELOW], ids=["one", "looped", "batched"])
def test_impossible_results_are_refused(members, batches):
    def many(value):
        return np.full(members, value) if members > 1 else value

    with pytest.raises(ValueError, match="smaller step"):
        seir.simulate(START, {**RATES, alpha: many(5)}, 100, method="rk4")
    with pytest.raises(ValueError, match="S became -.* on day 3.*falls to zero"):
        Model([Flow(S, R, gamma)]).simulate({S: 10}, {gamma: many(4)}, 10)
    with pytest.raises(ValueError, match="without limit|too large"):
        Model([Flow(None, I, beta * I**2)]).simulate({I: 1}, {beta: many(1)}, 10)
    with pytest.raises(ValueError, match="more than a compartment holds"):
        rates = {"beta": 0.2, "kappa": many(1.5), "gamma": 0.1}
        models.discrete_seir.simulate({"S": 0.9, "E": 0.1}, rates, 10)
    with pytest.raises(ValueError, match="alpha = 1.5.*is negative"):
        rates = {"beta": 1, "delta": 1, "alpha": many(1.5), "gamma": 1, "rho": 1, "N": 100}
        models.seird.simulate({"S": 49, "I": 1, "R": 50}, rates, 1)
    assert bool(batches) == (members == LOOP_BELOW)


@pytest.mark.parametrize(
    "share, others",
    [(1, 0.1), (1, np.array([0.1, 0.2])), (np.array([0.1, 1]), 0.1)],
    ids=["one", "another value is swept", "the function is swept"],
)
def test_a_flow_that_a_function_turns_backwards_is_named_with_its_first_day(share, others):
    model = Model([Flow(S, R, (1 - alpha) * gamma * S)])
    with pytest.raises(ValueError, match="On day 21 .* alpha = 1.05.* is negative"):
        model.simulate({S: 100}, {alpha: lambda day: share * day / 20, gamma: others}, 22)


@pytest.mark.parametrize("members", [2, LOOP_BELOW], ids=["looped", "batched"])
def test_inputs_are_left_as_they_were(members, batches):
    values = np.linspace(1, 2, members)
    seir.simulate({S: 99, E: values}, {**RATES, beta: values}, 30)
    np.testing.assert_array_equal(values, np.linspace(1, 2, members))
    assert any(batches) == (members == LOOP_BELOW)
