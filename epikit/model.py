"""A model, declared once as flows. Its equations, diagram, R0 and solvers all come from here."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import sympy as sp
from sympy.core.function import AppliedUndef

from . import reproduction, simulation, stochastic
from .inputs import Name, by_name
from .run import Run
from .system import System

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Counts = Mapping[str, tuple[Name | None, Name | None]]


@dataclass(frozen=True)
class Flow:
    """People who move from `source` to `target`, at `rate` people a day.

    `rate` is a SymPy expression. `None` as the source is a birth, and as the target a death.
    """

    source: sp.Symbol | None
    target: sp.Symbol | None
    rate: sp.Expr

    def __post_init__(self) -> None:
        for end in (self.source, self.target):
            if end is not None and not isinstance(end, sp.Symbol):
                raise ValueError(
                    f"Each end of a flow is a SymPy symbol or None, not {end!r}. "
                    'Make symbols with sympy.symbols("S E I R", nonnegative=True).'
                )
        if self.source == self.target:
            raise ValueError(f"The flow {self} goes nowhere. Give it two different ends.")
        try:
            rate = sp.sympify(self.rate, strict=True)
        except sp.SympifyError:
            rate = None
        if not isinstance(rate, sp.Expr) or rate.has(sp.nan, sp.oo, -sp.oo, sp.zoo, sp.I):
            raise ValueError(
                f"The rate of {self} is {self.rate!r}. Write it as a real, finite expression "
                "in your own SymPy symbols, such as gamma * I, without quotes."
            )
        if rate.atoms(AppliedUndef):
            raise ValueError(
                f"The rate of {self}, {rate}, calls an undefined function. Use a plain symbol, "
                "and give it a function of the day as its value when you simulate."
            )
        if rate.is_nonpositive and not rate.is_zero:
            raise ValueError(f"The rate of {self}, {rate}, is negative. Drop the minus sign.")
        object.__setattr__(self, "rate", rate)

    def __str__(self) -> str:
        return f"{self.source or 'outside'} → {self.target or 'outside'}"


class Model:
    """A compartmental model. With `discrete=True`, each flow is the amount moved in one day.

    Two models are equal when their equations are, with symbols matched by name.
    """

    def __init__(self, flows: Iterable[Flow], discrete: bool = False) -> None:
        self.flows = tuple(flows) if isinstance(flows, Iterable) else ()
        if not self.flows or not all(isinstance(flow, Flow) for flow in self.flows):
            raise ValueError(
                f"A model needs a list of flows, such as [Flow(I, R, gamma * I)], not {flows!r}."
            )
        self.discrete = discrete
        ends = (end for flow in self.flows for end in (flow.source, flow.target))
        self.compartments = tuple(dict.fromkeys(end for end in ends if end is not None))
        in_rates = set().union(*(flow.rate.free_symbols for flow in self.flows))
        self.parameters = tuple(sorted(in_rates - set(self.compartments), key=str))
        names = [symbol.name for symbol in self.compartments + self.parameters]
        for name in names:
            if names.count(name) > 1:
                raise ValueError(
                    f"Two different symbols are called {name}, probably declared with different "
                    f"assumptions. Declare {name} once and build every flow from it."
                )
        self._systems: dict[str, System] = {}

    @property
    def equations(self) -> dict[sp.Symbol, sp.Expr]:
        """Each compartment's derivative or, in a discrete model, its value on the next day."""
        return {
            c: (c if self.discrete else 0)
            + sum(flow.rate for flow in self.flows if flow.target == c)
            - sum(flow.rate for flow in self.flows if flow.source == c)
            for c in self.compartments
        }

    def matches(self, equations: Mapping[Name, sp.Expr]) -> bool:
        """Whether `equations`, keyed by compartment, are algebraically this model's."""
        ours = {str(c): side for c, side in self.equations.items()}
        theirs = {str(c): side for c, side in equations.items()}
        return ours.keys() == theirs.keys() and all(same(ours[c], theirs[c]) for c in ours)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Model):
            return NotImplemented
        return self.discrete == other.discrete and self.matches(other.equations)

    def __hash__(self) -> int:
        return hash(frozenset(map(str, self.compartments)))

    def __repr__(self) -> str:
        left = "next {}" if self.discrete else "d{}/dt"
        return "\n".join(f"{left.format(c)} = {side}" for c, side in self.equations.items())

    def _repr_latex_(self) -> str:
        def dated(c: sp.Symbol, day: str) -> str:
            base, _, subscript = sp.latex(c).partition("_")
            return f"{base}_{{{subscript + ',' if subscript else ''}{day}}}"

        today = {c: dated(c, "t") for c in self.compartments} if self.discrete else {}
        rows = []
        for c in self.compartments:
            # Printed flow by flow, gains before losses, as one would write it by hand.
            side = today.get(c, "")
            for sign, end in (("+", "target"), ("-", "source")):
                for rate in (flow.rate for flow in self.flows if getattr(flow, end) == c):
                    term = typeset(rate, self.compartments, today)
                    side += rf" {sign} \left({term}\right)" if rate.is_Add else f" {sign} {term}"
            left = dated(c, "t+1") if self.discrete else rf"\frac{{d{sp.latex(c)}}}{{dt}}"
            rows.append(f"{left} &= {side.removeprefix(' + ')}")
        return r"$\displaystyle \begin{aligned}" + r" \\[4pt] ".join(rows) + r"\end{aligned}$"

    def diagram(
        self,
        *,
        positions: Mapping[Name, tuple[float, float]] | None = None,
        labels: Mapping[tuple[Name | None, Name | None], str] | None = None,
        alt: str = "",
    ) -> Figure:
        """Draw boxes and labelled arrows.

        `positions` puts compartments at (column, row), with rows counted downwards. `labels`
        replaces the rate on the arrow (source, target) with shorter LaTeX. `alt` describes the
        picture; by default it lists the flows.
        """
        from .diagram import draw

        places = by_name(positions or {}, self.compartments, "positions")
        figure = draw(self, places, {(str(a), str(b)): s for (a, b), s in (labels or {}).items()})
        figure.alt = alt or figure.alt
        return figure

    def next_generation(
        self, infected: Iterable[Name], disease_free: Mapping[Name, Any]
    ) -> tuple[sp.Matrix, sp.Matrix]:
        """The matrices F (new infections) and V (every other move), in the order of `infected`.

        A flow into `infected` from anywhere else is a new infection. Compartments that
        `disease_free` leaves out are empty.
        """
        return reproduction.next_generation(self, infected, disease_free)

    def reproduction_number(
        self, infected: Iterable[Name], disease_free: Mapping[Name, Any]
    ) -> sp.Expr:
        """R0: the largest eigenvalue of F V⁻¹, with the arguments of `next_generation`."""
        return reproduction.reproduction_number(*self.next_generation(infected, disease_free))

    def simulate(
        self,
        initial: Mapping[Name, Any],
        parameters: Mapping[Name, Any],
        days: int,
        *,
        method: str = "adaptive",
        step: float | None = None,
        count: Counts | None = None,
    ) -> Run:
        """Solve the model from day 0 to day `days`.

        A parameter is a number, `Steps`, a function of the day, or a 1-D array for a sweep.
        The default method is accurate to 1e-6 of the population; `method="rk4"` takes fixed
        steps of `step` days. `count={"cases": (S, E)}` adds `run["cases"]`, the running total
        moved from S to E.
        """
        return simulation.simulate(self._system(count), initial, parameters, days, method, step)

    def sample(
        self,
        initial: Mapping[Name, Any],
        parameters: Mapping[Name, Any],
        days: int,
        *,
        runs: int = 1,
        seed: int | None = None,
        step: float | None = None,
        count: Counts | None = None,
    ) -> Run:
        """Draw `runs` random epidemics in whole people; `run["I"]` has shape (runs, days + 1).

        The time step follows the fastest rate, unless `step` fixes it.
        """
        return stochastic.sample(self._system(count), initial, parameters, days, runs, seed, step)

    def _system(self, count: Counts | None) -> System:
        key = repr(count)
        if key not in self._systems:
            self._systems[key] = System(self, count or {})
        return self._systems[key]

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_systems": {}}  # generated functions cannot be pickled


def same(a: sp.Expr, b: sp.Expr) -> bool:
    """Whether two expressions are algebraically equal, with symbols matched by name."""
    difference = sp.sympify(a - b, strict=True)
    plain = {s: sp.Symbol(s.name, positive=True) for s in difference.free_symbols}
    exact = {x: sp.Rational(f"{float(x):.12g}") for x in difference.atoms(sp.Float)}
    difference = difference.xreplace(plain | exact)
    return bool(difference == 0 or sp.expand(difference) == 0 or sp.simplify(difference) == 0)


def typeset(rate: sp.Expr, compartments: tuple[sp.Symbol, ...], names: dict[sp.Symbol, str]) -> str:
    """LaTeX for a rate, with parameters before compartments: βSI, where SymPy prints ISβ."""
    symbols = sorted(rate.free_symbols - set(compartments), key=str) + list(compartments)
    ranked = {s: sp.Symbol(f"x{i:04}") for i, s in enumerate(symbols)}
    shown = {ranked[s]: names.get(s, sp.latex(s)) for s in symbols}
    return sp.latex(rate.xreplace(ranked), symbol_names=shown)
