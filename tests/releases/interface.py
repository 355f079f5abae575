"""The public interface of whichever epikit is importable. As a script, it prints JSON."""

import inspect
import json
import re
from contextlib import redirect_stderr, redirect_stdout, suppress
from io import StringIO
from pkgutil import resolve_name

import pandas as pd
import sympy as sp

import epikit

# The paths that the API reference and the notebooks of release 1.0 use, beside `epikit.__all__`.
PATHS = """run.Run run.Peak fitted.Fit fitted.FitWarning explorer.Explorer model.Model model.Flow
    inputs.Steps unknowns.Free plots.Plot controls.Slider controls.Choice cases.places study.Study
    fitting.Fit fitting.FitWarning fitting.Free fitting.fit phases.SAO_PAULO phases.SHADES
    phases.merge_runs phases.spans data.bahia data.bahia_cities data.belo_horizonte_cases
    data.sao_paulo_cases data.sao_paulo_isolation models.seir models.discrete_seir models.seiris
    models.seihr models.seird cli.main""".split()  # noqa: SIM905
if "Experiment" in epikit.__all__:  # from the second release on
    PATHS += ["dynamics.plausibility.ModelWarning", "exercises.Exercises"]
    PATHS += [f"summary.{name}" for name in ("peak", "peak_day", "last", "on_day", "daily")]
    PATHS += ["summary.first_day_below", "summary.days_above"]
THIRD = "nowcast" in epikit.__all__  # from the third release on
if THIRD:
    PATHS += ["fitting.posterior.Posterior", "dynamics.equilibria.Equilibrium"]
    PATHS += ["figures.tables.bars", "figures.tables.grids"]
# Users never make these.
RETURNED = {"Run", "Fit", "Posterior", "Equilibrium", "Explorer", "FitWarning", "ModelWarning"}


def arguments(function):
    """Each argument's name, kind and default."""
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def signatures():
    found = {}
    for path in [*epikit.__all__, *PATHS]:
        thing = resolve_name(f"epikit.{path}")
        called = inspect.isfunction(thing) or inspect.isclass(thing)
        found[path] = arguments(thing) if called and thing.__name__ not in RETURNED else []
        for name, member in inspect.getmembers(thing) if inspect.isclass(thing) else []:
            if not name.startswith("_"):
                found[f"{path}.{name}"] = arguments(member) if inspect.isfunction(member) else []
    return found


def attributes():
    """The public attributes of the objects that the exported names make."""
    rates = {"beta": 0.3, "alpha": 0.2, "gamma": 0.1, "N": 100}
    run = epikit.models.seir.simulate({"S": 99, "E": 1}, rates, 20)
    explorer = epikit.explore(lambda n=1: run, {"n": epikit.Slider("n", 0, 2)})
    form = epikit.CityForm()
    things = [run, run.model, explorer, explorer.plot, form, form.study, form.study.fit]
    things += [epikit.Steps({0: 1}), epikit.Ledger("duczmal-2020")]
    things += results_of_the_third() if THIRD else []
    names = [f"{type(x).__name__}.{name}" for x in things for name in dir(x) if name[0] != "_"]
    return [*names, *(f"CityForm.controls[{key}]" for key in form.controls)]


def results_of_the_third():
    S, I, beta = sp.symbols("S I beta")
    sis = epikit.Model([epikit.Flow(S, I, beta * S * I / 100), epikit.Flow(I, S, I / 5)])
    start, ill = {S: 99, I: 1}, pd.Series([2, 2, 4, 3, 7, 9], range(1, 7))
    how = {"observe": I, "counts": "current", "method": "negative binomial"}
    fitted = epikit.fit(sis, ill, initial=start, parameters={beta: epikit.Free(0.5, 0, 2)}, **how)
    file = epikit.read_file(b"date,new cases\n2020-03-14,3\n2020-03-15,5")
    return [sis.equilibrium(start, {beta: 0.5}), fitted.posterior(), file]


def flags():
    found = []
    for command in ("lab", "check", "data", "grade", "new"):
        with redirect_stdout(StringIO()) as text, redirect_stderr(StringIO()), suppress(SystemExit):
            resolve_name("epikit.cli:main")([command, "--help"])
        found += [f"{command} {flag}" for flag in re.findall(r"\[(-[\w-]+)", text.getvalue())]
    return found


def describe():
    return {"signatures": signatures(), "names": [*epikit.__all__, *attributes(), *flags()]}


if __name__ == "__main__":
    print(json.dumps(describe()))
