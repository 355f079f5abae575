"""F and V: a model's flows, made linear at a disease-free state that has been checked."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

import sympy as sp

from epikit.dynamics.algebra import tidy, times, vanishes
from epikit.dynamics.flows import Declaration, Flow, Name, as_expression, downstream, same
from epikit.dynamics.plausibility import warn
from epikit.dynamics.totals import compartments_named, initial_counts, parameter_symbols
from epikit.locales import tr

State = dict[sp.Symbol, sp.Expr]
WHERE = "reproduction_number"


def next_generation(
    model: Declaration, infected: Iterable[Name], disease_free: Any
) -> tuple[sp.SparseMatrix, sp.SparseMatrix]:
    """The work behind `Model.next_generation`."""
    sick = compartments_named(model, infected, "infected")
    if not sick:
        raise ValueError(tr("infected is empty. List the infected compartments, as in [E, I]."))
    place = {c: i for i, c in enumerate(sick)}
    given = given_state(model, disease_free, sick)
    state = dict.fromkeys(model.compartments, sp.S.Zero) | given
    infections = [f for f in model.flows if f.target in place and f.source not in place]
    check_infected(infections, sick)
    check_susceptible(model, infections, sick, given)

    new, moves = defaultdict(list), defaultdict(list)
    for flow in model.flows:
        if flow.source not in place and flow.target not in place:
            continue
        for c, slope in slopes(flow.rate, place, state).items():
            if flow.source not in place:
                new[place[flow.target], place[c]].append(slope)
                continue
            moves[place[flow.source], place[c]].append(slope)
            if flow.target in place:
                moves[place[flow.target], place[c]].append(-slope)
    if any(
        term.has(sp.nan, sp.zoo) for terms in [*new.values(), *moves.values()] for term in terms
    ):
        raise ValueError(
            tr(
                "The rates mean nothing with disease_free={disease_free}. Give the size of every "
                "susceptible group, as in {{S: N}}.",
                disease_free=disease_free,
            )
        )
    F, V = (
        sp.SparseMatrix(
            len(sick), len(sick), {at: tidy(sp.Add(*terms)) for at, terms in entries.items()}
        )
        for entries in (new, moves)
    )
    check_all_are_left(V, sick)
    warn_unless_at_rest(model, state, sick)
    return F, V


def slopes(rate: sp.Expr, sick: Mapping[sp.Symbol, int], state: State) -> State:
    """A rate's derivatives at `state` by the compartments in `sick`, where they are not 0.

    Sums and products are taken apart here, in one pass: SymPy would take one for each derivative.
    """
    if rate.is_Atom:
        return {rate: sp.S.One} if rate in sick else {}
    if not (rate.is_Add or rate.is_Mul):
        at_state = {s: state[s] for s in rate.free_symbols if s in state}
        inside = (s for s in at_state if s in sick)
        return {s: rate.diff(s).subs(at_state, simultaneous=True) for s in inside}
    terms = defaultdict(list)
    for k, part in enumerate(rate.args):
        inner = slopes(part, sick, state)
        if inner and rate.is_Mul:
            others = [other.xreplace(state) for other in (*rate.args[:k], *rate.args[k + 1 :])]
            weight = others[0] if len(others) == 1 else sp.Mul(*others)
            inner = {c: times(weight, slope) for c, slope in inner.items()}
        for c, slope in inner.items():
            terms[c].append(slope)
    return {c: slope for c, each in terms.items() if (slope := sp.Add(*each)) != 0}


def given_state(model: Declaration, disease_free: Any, sick: list[sp.Symbol]) -> State:
    """The counts in `disease_free`, by compartment. A text is the name of a parameter."""
    known: dict[str, sp.Expr] = {p.name: p for p in parameter_symbols(model)}
    if (groups := model.structure.groups) and groups.population is not None:
        known[groups.population.name] = sp.Float(sum(groups.sizes.values()))

    def count(name: Name, value: Any) -> Any:
        if hasattr(value, "items") and groups:
            return {group: count(name, each) for group, each in value.items()}
        found = known.get(value) if isinstance(value, str) else as_expression(value)
        if found is None or found is sp.nan or found.is_negative or found.has(*model.compartments):
            raise ValueError(
                tr("disease_free needs a count or an expression for {name}, such as N.", name=name)
            )
        return found.xreplace({s: known.get(s.name, s) for s in found.free_symbols})

    if hasattr(disease_free, "items"):
        disease_free = {name: count(name, value) for name, value in disease_free.items()}
    counts = initial_counts(model, disease_free, "disease_free")
    state = {c: counts[c.name] for c in model.compartments if c.name in counts}
    if filled := [c for c in sick if c in state and not state[c].is_zero]:
        raise ValueError(
            tr("{name} is infected, so it is empty in disease_free. Leave it out.", name=filled[0])
        )
    return state


def check_infected(infections: list[Flow], sick: list[sp.Symbol]) -> None:
    nobody = dict.fromkeys(sick, sp.S.Zero)
    for flow in infections:
        if not vanishes(flow.rate.xreplace(nobody)):
            raise ValueError(
                tr(
                    "The flow {flow}, at {rate}, goes on when {sick} are all empty. List in "
                    "infected all that carry the infection, latent ones too, and leave out "
                    "imported cases.",
                    flow=flow,
                    rate=flow.rate,
                    sick=sick,
                )
            )


def check_susceptible(
    model: Declaration, infections: list[Flow], sick: list[sp.Symbol], given: State
) -> None:
    """Refuse to take for empty a compartment whose people can be infected."""
    # An infection from outside, such as a mosquito's, has its susceptibles in its rate alone.
    at_risk = {
        c for f in infections for c in ([f.source] if f.source else sp.Mul.make_args(f.rate))
    }
    missing = [c for c in model.compartments if c in at_risk and c not in given and c not in sick]
    if not missing:
        return
    healthy_moves = [flow for flow in model.flows if flow.target not in sick]
    born = [flow.target for flow in healthy_moves if flow.source is None and flow.target]
    recovered = downstream(given, model.flows) - downstream([*given, *born], healthy_moves)
    if unexplained := [c for c in missing if c not in recovered]:
        raise ValueError(
            tr(
                "disease_free leaves out {names}, whose people can be infected. Give the size of "
                "every susceptible group, even if it is 0.",
                names=", ".join(map(str, unexplained)),
            )
        )
    warn(
        tr(
            "disease_free leaves out {names}, whose people can be infected. Only the recovered get "
            "there, so R0 is for a population with none. To say so, give it as 0.",
            names=", ".join(map(str, missing)),
        ),
        WHERE,
    )


def check_all_are_left(V: sp.SparseMatrix, sick: list[sp.Symbol]) -> None:
    for block in V.strongly_connected_components():
        if vanishes(V.extract(block, block).det()):
            raise ValueError(
                tr(
                    "Some of {sick} are never left, so V has no inverse and R0 is undefined. Leave "
                    "the recovered and the dead out of infected, or add the missing flow.",
                    sick=[sick[i] for i in block],
                )
            )


def warn_unless_at_rest(model: Declaration, state: State, sick: list[sp.Symbol]) -> None:
    """R0 is the threshold of an equilibrium, so nothing should change at `state`."""
    everyone = sp.Add(*state.values())
    as_n = {p: everyone for p in model.parameters if p.name == "N" and everyone.is_number}
    gains: State = defaultdict(lambda: sp.S.Zero)
    losses: State = defaultdict(lambda: sp.S.Zero)
    for flow in model.flows:
        # A share of nobody, 0 / 0, moves nobody.
        if flow.target not in sick and (rate := flow.rate.xreplace(state)) is not sp.nan:
            gains[flow.target] += rate
            losses[flow.source] += rate
    for c in model.compartments:
        gain, loss = gains[c], losses[c]
        if c in sick or is_close(gain, loss) or is_close(gain.xreplace(as_n), loss.xreplace(as_n)):
            continue
        warn(
            tr(
                "disease_free is no equilibrium: {name} changes by {change} a day. Unless that is "
                "0, give the counts at which the model rests without the disease.",
                name=c,
                change=tidy(gain - loss),
            ),
            WHERE,
        )
        return


def is_close(a: sp.Expr, b: sp.Expr) -> bool:
    """Whether two formulas are the same, but for the rounding of their floats."""

    def rounded(formula: sp.Expr) -> sp.Expr:
        return formula.xreplace(
            {x: sp.Rational(f"{float(x):.9g}") for x in formula.atoms(sp.Float)}
        )

    return same(a, b) or same(rounded(a.evalf()), rounded(b.evalf()))
