"""An experiment's initial counts and parameters, as formulas in its controls and the day."""

from collections.abc import Callable
from typing import Any

import numpy as np
import sympy as sp

from epikit.dynamics.guards.checks import MAX_DAYS, steps_a_day, whole
from epikit.dynamics.model import Model
from epikit.dynamics.results import Run
from epikit.dynamics.solvers.crossings import days_of_change
from epikit.dynamics.solvers.segments import TIME, clock
from epikit.dynamics.solvers.simulation import choose
from epikit.dynamics.steps import Steps
from epikit.dynamics.totals import initial_counts, parameter_values
from epikit.locales import tr
from epikit.widgets.experiments import Experiment
from epikit.widgets.formulas import Formula

TOLERANCE = 1e-11  # in Python and in the browser, so that both round a readout alike


class Inputs:
    """Each formula's list `v` holds the controls' numbers, and then the day."""

    def __init__(self, experiment: Experiment, controls: list[str]) -> None:
        model = experiment.model
        if not isinstance(model, Model):
            raise ValueError(tr("An Experiment starts with a Model, not {model!r}.", model=model))
        self.experiment, self.system = experiment, model._system(experiment.count)
        self.days = whole("days", experiment.days, 1, MAX_DAYS)
        choose(model.discrete, experiment.method, experiment.step, None, self.days)
        self._places = {name: place for place, name in enumerate(controls)}
        self._clock = len(controls)

        counts = initial_counts(model, experiment.initial)
        self._initial = {
            name: Formula(counts.get(name, 0), self._places, tr("initial {name}", name=name))
            for name in self.system.names
        }
        given = parameter_values(model, experiment.parameters)
        themselves = {name: sp.Symbol(name) for name in [TIME, *controls]}
        if missing := [p.name for p in model.parameters if p.name not in given | themselves]:
            raise ValueError(
                tr("No value for {missing}. Add it to parameters.", missing=", ".join(missing))
            )
        self._schedules = {
            p.name: self._schedule(p.name, (themselves | given)[p.name]) for p in model.parameters
        }
        #: Controls that share a name with a parameter of another value.
        self.unclear = {name for name in controls if str(given.get(name, name)) != name}
        symbols = [*self.system.names, *self._schedules]
        places = {name: place for place, name in enumerate(symbols)}
        self._rates = [
            Formula(flow.rate, places, tr("the rate of {flow}", flow=flow), model.compartments)
            for flow in model.flows
        ]

    def _schedule(self, name: str, value: Any) -> list[tuple[Formula, Formula]]:
        """A parameter's days of change, each with the value that holds from then on."""
        steps = value.values if isinstance(value, Steps) else {0: value}
        if 0 not in steps:
            raise ValueError(
                tr("{name} has no value on day 0 in {value}. Add one.", name=name, value=value)
            )
        with_clock = {TIME: self._clock} | self._places
        return [
            (Formula(day, self._places, f"Steps, {name}"), Formula(piece, with_clock, name))
            for day, piece in steps.items()
        ]

    def changes(self, name: str) -> bool:
        return len(self._schedules[name]) > 1 or self._varies(name)

    def _parameters(self, numbers: list[Any]) -> dict[str, Steps]:
        return {name: self._steps(schedule, numbers) for name, schedule in self._schedules.items()}

    def _steps(self, schedule: list[tuple[Formula, Formula]], numbers: list[Any]) -> Steps:
        def value(formula: Formula) -> float | Callable[[float], float]:
            if formula.slots == [self._clock] and formula.written.is_Symbol:
                return clock  # which the solver knows, and need not call a day at a time
            if self._clock in formula.slots:
                return lambda day: float(formula([*numbers, np.float64(day)]))
            return float(formula(numbers))

        pieces = {float(day(numbers)): piece for day, piece in schedule}
        steps = {day: value(piece) for day, piece in pieces.items()}
        if self.experiment.method == "adaptive" and not self.experiment.model.discrete:
            days = sorted(day for day in pieces if 0 <= day < self.days)
            for start, end in zip(days, [*days[1:], float(self.days)], strict=True):
                piece, given = pieces[start], [*map(float, numbers), clock]
                values = {symbol: given[place] for symbol, place in piece.places.items()}
                jumps = days_of_change(piece.written, values, start, end)
                steps |= dict.fromkeys(jumps, steps[start])  # a new step restarts the solver
        return Steps(steps)

    def _switches(self) -> list[dict[str, Any]]:
        size, flows = len(self.system.names), self.experiment.model.flows
        varying = (size + i for i, name in enumerate(self._schedules) if self._varies(name))
        moving = {*range(size), *varying}
        of_rates = {
            (switch["gap"], switch["whole"]): switch | {"name": str(flow), "ofControls": False}
            for flow, rate in zip(flows, self._rates, strict=True)
            for switch in rate.switches(moving)
        }
        of_parameters = [
            switch | {"name": name, "ofControls": True}
            for name, schedule in self._schedules.items()
            for _, piece in schedule
            for switch in piece.switches({self._clock})
        ]
        return [*of_rates.values(), *of_parameters]

    def _varies(self, name: str) -> bool:
        return any(self._clock in piece.slots for _, piece in self._schedules[name])

    def solve(self, numbers: list[Any]) -> tuple[Run, list[Any]]:
        """The run, and each parameter's values day by day."""
        experiment, model = self.experiment, self.experiment.model
        options: dict[str, Any] = {"method": experiment.method, "step": experiment.step}
        if experiment.method == "adaptive" and not model.discrete:
            options["tolerance"] = TOLERANCE
        with np.errstate(all="ignore"):
            initial = {c.name: float(self._initial[c.name](numbers)) for c in model.compartments}
            steps = self._parameters(numbers)
            run = model.simulate(initial, steps, self.days, count=experiment.count, **options)
            return run, [
                [value(day) for day in range(self.days + 1)] if self.changes(name) else value(0)
                for name, value in steps.items()
            ]

    def spec(self) -> dict[str, Any]:
        """What js/simulate.js needs. A rate's list `v` holds the state, and then the parameters."""
        experiment, model = self.experiment, self.experiment.model
        parameters = [
            {
                "name": p.name,
                "signed": p in self.system.signed,
                "varies": self._varies(p.name),
                "steps": [[day.code, piece.code] for day, piece in self._schedules[p.name]],
            }
            for p in model.parameters
        ]
        flows = [
            {"name": str(flow), "rate": rate.code, "changes": changes.tolist()}
            for flow, rate, changes in zip(
                model.flows, self._rates, self.system.changes.T, strict=True
            )
        ]
        return {
            "days": self.days,
            "method": "map" if model.discrete else experiment.method,
            "stepsADay": steps_a_day(experiment.step or 1),
            "names": self.system.names,
            "initial": [formula.code for formula in self._initial.values()],
            "parameters": parameters,
            "flows": flows,
            "switches": self._switches(),
        }
