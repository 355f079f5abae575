"""One run, sweeps and random runs of SEIR, beside plain SciPy and, if installed, two peers."""

import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from importlib.metadata import version
from importlib.util import find_spec
from typing import Any

import numpy as np
from scipy.integrate import odeint

from epikit import models

DAYS, N = np.arange(241.0), 100_000
START = {"S": 0.99 * N, "E": 0.01 * N}
RATES = {"alpha": 1 / 5.2, "gamma": 0.1, "N": N}


def slopes(y: Any, t: float, beta: float, alpha: float, gamma: float) -> list[float]:
    S, E, I, R = y
    new = beta * S * I / N
    return [-new, new - alpha * E, alpha * E - gamma * I, gamma * I]


def plain(betas: Any, rtol: float | None = None) -> list[np.ndarray]:
    """The script that one would write with no package. By default, odeint's own tolerances."""
    y, atol = [*START.values(), 0, 0], rtol and rtol * N / 100
    return [odeint(slopes, y, DAYS, (b, 1 / 5.2, 0.1), rtol=rtol, atol=atol)[:, 2] for b in betas]


def ours(betas: Any) -> np.ndarray:
    return models.seir.simulate(START, {**RATES, "beta": betas}, 240)["I"]


def pygom_loop() -> Callable:
    from pygom import SimulateOde, Transition

    rates = [("S", "E", "beta*S*I/N"), ("E", "I", "alpha*E"), ("I", "R", "gamma*I")]
    flows = [
        Transition(origin=a, destination=b, equation=r, transition_type="T") for a, b, r in rates
    ]
    model = SimulateOde(list("SEIR"), [*RATES, "beta"], transition=flows)
    model.initial_values = ([*START.values(), 0, 0], DAYS[0])

    def run(beta: float) -> np.ndarray:
        model.parameters = {**RATES, "beta": beta}
        return model.integrate(DAYS[1:])[:, 2]

    return lambda betas: [run(beta) for beta in betas]


def epydemix_runs(runs: int, step: float) -> np.ndarray:
    from epydemix import EpiModel

    model = EpiModel(compartments=list("SEIR"), default_population_size=N)
    model.add_transition("S", "E", kind="mediated", params=(0.25, "I"))
    model.add_transition("E", "I", kind="spontaneous", params=1 / 5.2)
    model.add_transition("I", "R", kind="spontaneous", params=0.1)
    start = {c: np.array([START.get(c, 0)]) for c in "SEIR"}
    results = model.run_simulations("2020-01-01", "2020-08-28", start, runs, dt=step, rng=0)
    return results.get_stacked_compartments()["I_total"]


def race(*entries: Callable, rounds: int) -> list[float]:
    """The median CPU time of each. They take turns, so that a busy moment slows all alike."""
    times = np.empty((rounds, len(entries)))
    for turn, i in np.ndindex(times.shape):
        began = time.process_time()
        entries[i]()
        times[turn, i] = time.process_time() - began
    return np.median(times, axis=0).tolist()


def peak_memory(work: Callable) -> int:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def row(work: str, baseline: str, theirs: float, mine: float, errors: str) -> str:
    times = f"{1000 * theirs:,.2f} | {1000 * mine:,.2f}"
    return f"| {work} | {baseline} | {times} | {theirs / mine:.2f} | {errors} |"


def deterministic(work: str, betas: np.ndarray, rounds: int) -> list[str]:
    """Errors are the largest in I, as a share of the population, in up to 200 of the runs."""
    every = slice(None, None, max(len(betas) // 200, 1))
    truth, given = np.array(plain(betas[every], 1e-13)), betas if len(betas) > 1 else betas[0]

    def error(curves: Any) -> float:
        return abs(np.array(curves) - truth).max() / N

    mine = error(np.atleast_2d(ours(given))[every])
    ladder = 10.0 ** -np.arange(4, 12, 0.25)
    same = next(r for r in ladder if error(plain(betas[every], r)) <= mine)
    rivals: dict[str, Callable] = {
        "`odeint`, default tolerances": plain,
        "`odeint`, same error": partial(plain, rtol=same),
    }
    loosest = next(r for r in ladder if error(plain(betas[every], r)) <= 1e-6)
    rivals["`odeint`, loosened to 1e-6"] = partial(plain, rtol=loosest)
    if find_spec("pygom"):
        rivals[f"pygom {version('pygom')}"] = pygom_loop()
    errors = [f"{error(rival(betas[every])):.0e}, {mine:.0e}" for rival in rivals.values()]
    entries = [partial(rival, betas.tolist()) for rival in rivals.values()]
    *theirs, seconds = race(*entries, partial(ours, given), rounds=rounds)
    return [row(work, r, t, seconds, e) for r, t, e in zip(rivals, theirs, errors, strict=True)]


def stochastic(step: float) -> str:
    """Errors are those of the mean's peak, against the deterministic run."""
    curves = {}

    def theirs() -> None:
        curves["theirs"] = epydemix_runs(1000, step)

    def mine() -> None:
        rates = {**RATES, "beta": 0.25}
        curves["mine"] = models.seir.sample(START, rates, 240, runs=1000, seed=0, step=step)["I"]

    slow, fast = race(theirs, rounds=1) + race(mine, rounds=5)
    errors = (abs(c.mean(axis=0).max() - ours(0.25).max()) / N for c in curves.values())
    work, baseline = f"1,000 random runs, step {step:g}", f"epydemix {version('epydemix')}"
    return row(work, baseline, slow, fast, ", ".join(f"{e:.0e}" for e in errors))


def measure() -> list[str]:
    betas = np.linspace(0.1, 0.5, 10_000)
    lines = ["| Work | Baseline | Its ms | Our ms | Times faster | Errors: its, ours |"]
    lines += ["|---|---|--:|--:|--:|---|", *deterministic("One run", np.array([0.25]), 500)]
    lines += deterministic("Sweep of 10,000", betas, 3)
    if find_spec("epydemix"):
        lines += [stochastic(1), stochastic(0.25)]
    sweeps = partial(ours, betas), partial(ours, np.linspace(0.1, 0.5, 100_000))
    (small, large), (light, heavy) = race(*sweeps, rounds=5), map(peak_memory, sweeps)
    growth = f"{large / small:.1f} times the time and {heavy / light:.1f} times the memory"
    absent = [f"{peer} is not installed." for peer in ("pygom", "epydemix") if not find_spec(peer)]
    return [*lines, "", f"A sweep of 100,000 takes {growth} of one of 10,000.", *absent]
