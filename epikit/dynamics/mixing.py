"""A rate of the whole population, rewritten for one group i that meets the groups j.

Where the rate holds a share of the population, such as I / N, that share is taken among those whom
a person meets: it becomes the sum over j of C_ij I_j / N_j. All else is the group's own.
"""

from __future__ import annotations

import re
from collections.abc import Collection
from itertools import combinations
from typing import Any, NoReturn

import sympy as sp

from epikit.dynamics.flows import Flow
from epikit.dynamics.structure import suffixed
from epikit.locales import tr

POPULATION = re.compile(r"N(_\w+|\d)?|n|[Pp]op(ulation)?")


class met(sp.Function):
    """met(I_j / N_j) is the sum over j of C_ij I_j / N_j."""

    def _latex(self, printer: Any) -> str:
        return rf"\sum_j C_{{ij}} {printer._print(self.args[0])}"

    def _sympystr(self, printer: Any) -> str:
        return f"sum(C_ij*{printer._print(self.args[0])})"


class Mixing:
    """`counts` are the compartments and their totals, and `population` is N, if there is one."""

    def __init__(
        self, counts: Collection[sp.Symbol], population: sp.Symbol | None, varied: Collection
    ) -> None:
        self.counts, self.varied = set(counts), set(varied)
        self.people = self.counts | {population} - {None}
        self.population = population
        self.i, self.j = ({s: suffixed(s, k) for s in self.people | self.varied} for k in "ij")

    def for_one_group(self, flow: Flow) -> Flow:
        rate = self._mixed(flow.rate, flow)
        self._check_scale(flow)
        return Flow(self.i.get(flow.source), self.i.get(flow.target), rate)

    def _mixed(self, part: sp.Expr, flow: Flow) -> sp.Expr:
        if not self._others(part, flow) or flow.source is None and self._is_linear(part):
            return part.xreplace(self.i)
        if part.is_Add or isinstance(part, sp.exp):
            return part.func(*(self._mixed(term, flow) for term in part.args))
        if part.is_Piecewise and not any(when.has(*self.counts) for _, when in part.args):
            pieces = ((self._mixed(rate, flow), when.xreplace(self.i)) for rate, when in part.args)
            return sp.Piecewise(*pieces)
        if part.is_Pow and not part.base.has(*self.counts):  # the chance of escape, (1 - p)**x
            return part.base.xreplace(self.i) ** self._mixed(part.exp, flow)
        factors = sp.Mul.make_args(part)
        mixed = [factor for factor in factors if self._others(factor, flow)]
        if len(mixed) > 1 or flow.source is None:
            self._refuse(flow)
        below = [f for f in factors if f.is_Pow and f.exp == -1 and self._is_everyone(f.base)]
        if below and self._is_linear(mixed[0]) and not mixed[0].has(flow.source):
            share = [mixed[0], below[0]]
            own = sp.Mul(*(factor for factor in factors if factor not in share))
            return own.xreplace(self.i) * met(sp.Mul(*share).xreplace(self.j))
        if len(factors) == 1:
            self._refuse(flow)
        own = sp.Mul(*(factor for factor in factors if factor not in [*mixed, *below[:1]]))
        if below and mixed[0].is_Add:  # as in (b * S * I + c * S * A) / N
            inner = sp.Add(*(term * below[0] for term in mixed[0].args))
            return own.xreplace(self.i) * self._mixed(inner, flow)
        return (own * sp.Mul(*below[:1])).xreplace(self.i) * self._mixed(mixed[0], flow)

    def _others(self, part: sp.Expr, flow: Flow) -> set[sp.Symbol]:
        """The compartments in `part`, but for the source and any population that divides it."""
        below = (p for p in part.atoms(sp.Pow) if p.exp == -1 and self._is_everyone(p.base))
        above = part.xreplace({power: sp.Dummy() for power in below})
        return above.free_symbols & self.counts - {flow.source}

    def _is_everyone(self, part: sp.Expr) -> bool:
        """Whether `part` is N, or a plain sum such as S + I + R or N - D."""
        terms = sp.Add.make_args(part)
        plain = all(term in self.people or -term in self.people for term in terms)
        return plain and (len(terms) > 1 or part == self.population)

    def _is_linear(self, part: sp.Expr) -> bool:
        """Whether `part` is a weighted sum of compartments, such as I + mu * A."""
        slopes = (part.diff(count) for count in part.free_symbols & self.counts)
        empty = part.xreplace(dict.fromkeys(self.people, sp.S.Zero))
        return empty == 0 and not any(slope.has(*self.people) for slope in slopes)

    def _refuse(self, flow: Flow) -> NoReturn:
        raise ValueError(
            tr(
                "Cannot stratify {flow}: its rate, {rate}, does not say how groups meet. Write "
                "all but its source as a share of the population N, as in "
                "beta * S * (I + mu * A) / N.",
                flow=flow,
                rate=flow.rate,
            )
        )

    def _check_scale(self, flow: Flow) -> None:
        """Twice the people must give twice the rate, or each group would get the whole's."""
        own = sorted(self.varied & flow.rate.free_symbols, key=str)
        amounts = (chosen for k in range(len(own) + 1) for chosen in combinations(own, k))
        if all(degree(flow.rate, {*self.people, *chosen}) != 1 for chosen in amounts):
            raise ValueError(
                tr(
                    "Cannot stratify {flow}: its rate, {rate}, is not in proportion to the people, "
                    "so each group would get as much as the whole. Write it for each person, or "
                    "make its amount a parameter and list that in vary=.",
                    flow=flow,
                    rate=flow.rate,
                )
            )


def degree(part: sp.Basic, scaled: set[sp.Symbol]) -> Any:
    """The power of k by which `part` grows when all of `scaled` grow k times; NaN if none."""
    if not part.free_symbols & scaled:
        return 0
    if part.is_Symbol:
        return 1
    degrees = [degree(arg, scaled) for arg in part.args if arg != 0]
    alike = degrees[0] if len(set(degrees)) == 1 else sp.nan
    if part.is_Mul:
        return sum(degrees)
    if part.is_Pow and part.exp.is_number:
        return degrees[0] * part.exp
    if part.is_Piecewise:
        conditions = {degree(when, scaled) for _, when in part.args}
        rates = {degree(rate, scaled) for rate, _ in part.args if rate != 0}
        return rates.pop() if len(rates) == 1 and conditions == {0} else sp.nan
    if isinstance(part, sp.Add | sp.Min | sp.Max | sp.Abs):
        return alike
    if isinstance(part, sp.Heaviside | sp.sign):
        return 0 * degrees[0]
    return 0 * alike if part.is_Relational or alike == 0 else sp.nan
