"""A model, declared once as flows. Its equations, diagram, R0 and solvers all come from here."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import sympy as sp

from epikit.dynamics import equilibria, generations, groups, notation, reproduction, stages, totals
from epikit.dynamics.compiler.system import System
from epikit.dynamics.flows import Counts, Declaration, Flow, Name
from epikit.dynamics.guards import contacts as contact_guards
from epikit.dynamics.guards.checks import by_name
from epikit.dynamics.results import Run
from epikit.dynamics.solvers import promise, sampling
from epikit.dynamics.structure import Structure
from epikit.interrupts import interruptible
from epikit.locales import later, tr

if TYPE_CHECKING:
    from matplotlib.figure import Figure

NO_LIST = later(
    "A model needs a list of flows, all in one pair of square brackets: "
    "Model([infection, recovery])."
)


class Model(Declaration):
    """A compartmental model. With `discrete=True`, each flow is the amount moved in one day.

    Two models are equal when their equations are, with symbols matched by name.
    """

    def __init__(self, flows: Iterable[Flow], discrete: bool = False, *unlisted: Flow) -> None:
        if unlisted or isinstance(flows, Flow) or isinstance(discrete, Flow | list):
            raise ValueError(tr(NO_LIST))
        super().__init__(flows, discrete)
        self._systems: dict[str, System] = {}

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Model):
            return NotImplemented
        return self.discrete == other.discrete and self.matches(other.equations)

    def __hash__(self) -> int:
        return hash(frozenset(map(str, self.compartments)))

    def __repr__(self) -> str:
        return notation.as_text(notation.Sketch(self))

    def _repr_latex_(self) -> str:
        return notation.equations(notation.Sketch(self))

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
        picture; by default it lists the flows. Of a model with groups, it shows one group, i.
        """
        from epikit.figures.diagram import draw

        sketch = notation.Sketch(self)
        boxes = notation.boxes(sketch)

        def box(name: Name | None) -> str:
            return f"{name}_i" if sketch.groups and f"{name}_i" in boxes else str(name)

        if isinstance(positions, Mapping):
            positions = {box(name): place for name, place in positions.items()}
        places = by_name(positions or {}, map(sp.Symbol, boxes), "positions")
        shorter = {(box(a), box(b)): latex for (a, b), latex in (labels or {}).items()}
        listed = "; ".join(
            tr("{flow} at rate {rate}", flow=flow, rate=flow.rate) for flow in sketch.flows
        )
        alt = alt or tr("Flow diagram. {listed}.", listed=listed)
        return draw(boxes, notation.arrows(sketch), places, shorter, alt, sketch.legend())

    @interruptible
    def stratify(
        self, sizes: Mapping[Any, float], contacts: Any, vary: Iterable[Name] = ()
    ) -> Model:
        """This model for several groups, such as ages. `sizes` gives each group's people.

        `contacts[i][j]` is how many of group j one person of group i meets in a day: an array in
        the order of `sizes`, or a table with the groups' names on its rows and columns.

        S becomes S_young, S_old and so on, as does each parameter in `vary`. `beta * S * I / N`
        becomes `beta * S_i * sum(contacts[i][j] * I_j / sizes[j])`, so beta is now a chance for
        each contact. `run["I"]` is the total, and an initial count for I is shared by size.
        """
        people = contact_guards.checked_sizes(sizes)
        table = contact_guards.checked_contacts(contacts, list(people))
        model = self._split(*groups.split(self, people, table, vary))
        contact_guards.warn_unless_reciprocal(people, table)
        return model

    def stages(
        self, compartment: Name, n: int, *, throughout: Iterable[Name | None] | None = None
    ) -> Model:
        """This model, with the stay in `compartment` made of `n` stages, I_1 to I_n.

        The mean stay is the same, and so is the share who take each exit, but the stay varies
        less: its standard deviation is the mean over √n. `run["I"]` is the total, and an initial
        count for I starts in I_1.

        Two kinds of exit do not wait for the stay to end, and so leave every stage at their own
        rate: an infection, and a death (a flow to None) at a rate that another compartment has
        too. To choose such exits yourself, list their targets in `throughout`.
        """
        grouped = self.structure.groups
        if grouped and grouped.base and grouped.base.parts(compartment):  # in every group
            staged = grouped.base.stages(compartment, n, throughout=throughout)
            split = groups.split(staged, grouped.sizes, grouped.contacts, grouped.varied)
            return self._split(*split)
        parts = self.parts(compartment)
        if grouped and len(parts) > 1 and [grouped.of[p] for p in parts] == list(grouped.sizes):
            model = self  # its groups no longer have the same flows, so one at a time
            for part in parts:
                model = model.stages(part, n, throughout=throughout)
            return model
        return self._split(*stages.split(self, compartment, n, throughout))

    def _split(self, flows: list[Flow], structure: Structure) -> Model:
        model = Model(flows, self.discrete)
        model.structure = structure
        return model

    @interruptible
    def next_generation(
        self, infected: Iterable[Name], disease_free: Mapping[Name, Any]
    ) -> tuple[sp.Matrix, sp.Matrix]:
        """The matrices F (new infections) and V (every other move), in the order of `infected`.

        A flow into `infected` from anywhere else is a new infection. `disease_free` gives every
        susceptible group, if only as 0; other compartments that it leaves out are empty. It
        should be an equilibrium.
        """
        F, V = generations.next_generation(self, infected, disease_free)
        return sp.Matrix(F), sp.Matrix(V)

    @interruptible
    def reproduction_number(
        self,
        infected: Iterable[Name],
        disease_free: Mapping[Name, Any],
        parameters: Mapping[Name, Any] | None = None,
    ) -> sp.Expr:
        """R0: the largest eigenvalue of F V⁻¹, with the arguments of `next_generation`.

        It is a formula. `parameters`, given as to `simulate`, puts in some values or all.
        """
        values = {} if parameters is None else totals.substitutions(self, parameters)
        F, V = generations.next_generation(self, infected, disease_free)
        return reproduction.reproduction_number(F, V).xreplace(values)

    @interruptible
    def equilibrium(
        self, initial: Mapping[Name, Any], parameters: Mapping[Name, Any]
    ) -> equilibria.Equilibrium:
        """The endemic state if there is one, and else the disease-free one.

        The result has `.state` by name, `.stable`, and `.period` in days or None. `initial` fixes
        the totals that the flows conserve. Where there is no single such state, as with seasons
        or with no supply of susceptibles, a ValueError says why.
        """
        return equilibria.equilibrium(self, initial, parameters)

    @interruptible
    def simulate(
        self,
        initial: Mapping[Name, Any],
        parameters: Mapping[Name, Any],
        days: int,
        *,
        method: str = "adaptive",
        step: float | None = None,
        count: Counts | None = None,
        tolerance: float | None = None,
    ) -> Run:
        """Solve the model from day 0 to day `days`.

        A parameter is a number, `Steps`, a function of the day, or a 1-D array for a sweep.
        A symbol `t` that is given no value is the day itself.

        The default method is accurate to 1e-6 of the population, or warns that it cannot be, as
        with chaotic seasons. `tolerance` sets the relative error allowed in a step instead.
        `method="rk4"` takes fixed steps of `step` days.

        `count={"cases": (S, E)}` adds `run["cases"]`, the running total moved from S to E.
        """
        system = self._system(count)
        initial = totals.initial_counts(self, initial)
        parameters = totals.parameter_values(self, parameters)
        run = promise.simulate(system, initial, parameters, days, method, step, tolerance)
        contact_guards.warn_of_wrong_sizes(self, initial)
        return run

    @interruptible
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
        initial = totals.initial_counts(self, initial, whole=True)
        parameters = totals.parameter_values(self, parameters)
        run = sampling.sample(self._system(count), initial, parameters, days, runs, seed, step)
        contact_guards.warn_of_wrong_sizes(self, initial)
        return run

    def _system(self, count: Counts | None) -> System:
        key = repr(count)
        if key not in self._systems:
            self._systems[key] = System(self, count or {})
        return self._systems[key]

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_systems": {}}  # generated functions cannot be pickled
