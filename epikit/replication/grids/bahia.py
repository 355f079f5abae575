"""Notebook 5's three scenarios in five cities, for any reading of Zanchi et al."""

import datetime as dt
import warnings
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import sympy as sp

from epikit import data, models
from epikit.dynamics.flows import Flow
from epikit.dynamics.model import Model
from epikit.dynamics.results import Run
from epikit.dynamics.steps import Steps
from epikit.fitting import FitWarning, Free, fit
from epikit.replication import claims, verdicts

TODAY, LOCKDOWN, END = "2020-07-15", "2020-08-01", "2020-12-31"
FACTS = data.bahia_cities()
CITIES = {  # the key in the claims' ids, and the fatality rate
    "Itabuna": ("itabuna", 0.0245),
    "Ilhéus": ("ilheus", 0.031),
    "Eunápolis": ("eunapolis", 0.024),
    "Porto Seguro": ("porto", 0.018),
    "Teixeira de Freitas": ("teixeira", 0.018),
}


def with_logistic() -> Model:
    """SEIRD, with the paper's falling R0(t) in place of beta."""
    t, first, last, k, x0 = sp.symbols("t first last k x0", nonnegative=True)
    named = {p.name: p for p in models.seird.parameters}
    beta = named["gamma"] * (last + (first - last) * (1 - sp.tanh(k * (t - x0) / 2)) / 2)
    return Model(
        Flow(f.source, f.target, f.rate.subs(named["beta"], beta)) for f in models.seird.flows
    )


MODEL = with_logistic()
reports = cache(data.bahia)  # which reads two files, and checks their hashes


class City(NamedTuple):
    name: str
    start: pd.Timestamp
    recover: float  # days
    die: float

    def day(self, date: str) -> int:
        return (pd.Timestamp(date) - self.start).days

    def date_of_peak(self, run: Run) -> dt.date:
        return (self.start + pd.Timedelta(days=run.peak("I").day)).date()

    def inputs(self, **fall: Any) -> dict[str, Any]:
        people = FACTS.population[self.name]
        rates = {"delta": 1 / 5, "gamma": 1 / self.recover, "rho": 1 / self.die, "N": people}
        rates |= {"alpha": CITIES[self.name][1], "first": 5, "last": 1.18}
        return {"initial": {"S": people - 1, "E": 1}, "parameters": rates | fall}

    def project(self, **fall: Any) -> Run:
        return MODEL.simulate(**self.inputs(**fall), days=self.day(END))


@cache
def fitted_fall(city: City) -> dict[str, float]:
    """The k and x0 with which scenario 2 best follows the cases known on 15 July."""
    inputs = city.inputs(k=Free(0.1, 0.01, 1), x0=Free(20, 0, 120))
    with warnings.catch_warnings(action="ignore", category=FitWarning):  # no reading fits exactly
        result = fit(
            MODEL,
            reports(city.name).cases[:TODAY],
            observe=("E", "I"),
            counts="cumulative",
            initial=inputs["initial"],
            parameters=inputs["parameters"],
            start=city.start,
        )
    return result.estimates.to_dict()


def scenarios(city: City, fall: str, lockdown: str) -> list[Run]:
    if fall == "fitted":
        shape = fitted_fall(city)
    else:
        shape = {
            "tutorial": {"k": 0.5, "x0": 50},
            "one month": {"k": 0.1, "x0": 30},
            "done by late June": {"k": 0.1, "x0": city.day("2020-06-22") - np.log(99) / 0.1},
        }[fall]
    locked: dict[str, Any] = {"last": 0.7}
    if lockdown == "step":
        day = city.day(LOCKDOWN)
        locked = {"first": Steps({0: 5, day: 0.7}), "last": Steps({0: 1.18, day: 0.7})}
    return [city.project(**shape, last=3), city.project(**shape), city.project(**shape, **locked)]


def reading(recover: int, die: int | str, fall: str, start: str, lockdown: str) -> dict[str, Any]:
    found: dict[str, Any] = {}
    by_city = []
    for name, (key, _) in CITIES.items():
        first_day = FACTS.first_case[name] if start == "first case" else "2020-02-27"
        city = City(
            name, pd.Timestamp(first_day), recover, recover if isinstance(die, str) else die
        )
        runs = scenarios(city, fall, lockdown)
        found |= {f"A.{key}.{row}": value for row, value in printed_numbers(city, runs).items()}
        by_city.append(statements(city, runs) | formulas(city))
    cities = pd.DataFrame(by_city)
    in_every_city = cities[["A.flatter", "A.peaks"]].all().to_dict()
    least = cities[["A.order", "A.still_growing", "A.deaths_go_on"]].min().round(3) + 0  # not -0
    most = cities[["R0", "share_dying"]].max().round(6)
    unfair = {"too_few_deaths": cities["too_few_deaths"].any()}
    return found | whole_table(found) | in_every_city | dict(least) | dict(most) | unfair


def printed_numbers(city: City, runs: list[Run]) -> dict[str, Any]:
    one, two, three = (run["D"][-1] for run in runs)
    changes = {"rise": 100 * (one / two - 1), "cut": round(100 * (three / two - 1), 6) + 0}
    return {"1": one, "2": two, "3": three, **changes, "peak": city.date_of_peak(runs[0])}


def statements(city: City, runs: list[Run]) -> dict[str, Any]:
    """A truth for each statement or, where we set a bar, the people that we measure."""
    one, two, three = runs
    deaths, escaped = (np.array([run[c][-1] for run in runs]) for c in "DS")
    return {
        "A.order": min(*-np.diff(deaths), *np.diff(escaped)),
        "A.flatter": two.peak("I").value < one.peak("I").value
        and two.peak("I").day > one.peak("I").day,
        "A.peaks": city.name == "Itabuna" or city.date_of_peak(one).month in (6, 7),
        "A.still_growing": two["D"][-1] - two["D"][city.day(TODAY)],
        "A.deaths_go_on": three["D"][-1] - three["D"][city.day(LOCKDOWN)],
        "too_few_deaths": deaths.min() < reports(city.name).deaths[TODAY],
    }


def formulas(city: City) -> dict[str, float]:
    """How far the model's R0 and share who die are from beta/gamma and alpha, in percent."""
    rates = city.inputs()["parameters"]
    leaving = (1 - rates["alpha"]) * rates["gamma"] + rates["alpha"] * rates["rho"]
    return {
        "R0": 100 * abs(rates["gamma"] / leaving - 1),
        "share_dying": 100 * abs(rates["rho"] / leaving - 1),
    }


def whole_table(ours: dict[str, Any]) -> dict[str, Any]:
    """How many of Table 1's fifteen counts a reading gives, and its worst miss in percent."""
    counts, tolerance = table_1()
    return {
        "A.table": sum(verdicts.agrees(n, ours[row], tolerance) for row, n in counts.items()),
        "worst miss": max(100 * abs(ours[row] / n - 1) for row, n in counts.items()),
    }


@cache
def table_1() -> tuple[dict[str, int], verdicts.Tolerance]:
    file = claims.load("zanchi-bahia", claims.CLAIMS)
    rows = {f"A.{key}.{n}" for key, _ in CITIES.values() for n in (1, 2, 3)}
    counts = {claim["id"]: claim["published"] for claim in file["claim"] if claim["id"] in rows}
    return counts, file["tolerance"]["projected"]
