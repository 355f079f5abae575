"""How far a verdict rests on our margin: the nearest margins at which it would be another."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from typing import Any

from epikit.replication import verdicts
from epikit.replication.verdicts import Claim, Tolerance, jsonable, kind


def describe(claim: Claim, values: Sequence[Any], tolerance: Tolerance) -> dict[str, Any] | None:
    """The margin by which a claim is judged, and its turning points. None if it has no margin."""
    if "missing" in claim or all(isinstance(value, bool | str) for value in values):
        return None
    if "measure" in claim:
        return of_measure(claim, values)
    published = claim["published"]
    largest = max(verdicts.ends(published), key=lambda end: verdicts.margin(end, tolerance))
    relative = verdicts.margin(largest, tolerance) > tolerance.get("absolute", 0)
    needed = [verdicts.distance(settled(published), settled(value)) for value in values]
    if relative:
        sizes = (abs(verdicts.nearest(published, value)) for value in values)
        needed = [share(gap, size) for gap, size in zip(needed, sizes, strict=True)]
    form = "relative" if relative else "absolute"
    agreeing = sum(verdicts.agrees(published, value, tolerance) for value in values)
    found = turns(claim, needed, agreeing, least=0)
    return {"kind": form, "ours": tolerance.get(form, 0), "turns": found}


def settled(value: Any) -> Any:
    """To nine digits. A gap in later ones comes from the arithmetic, and differs by machine."""
    if isinstance(value, list):
        return [settled(end) for end in value]
    return float(f"{value:.9g}") if isinstance(value, float) else value


def share(gap: float, size: float) -> float:
    return gap / size if size else math.inf if gap else 0


def of_measure(claim: Claim, values: Sequence[Any]) -> dict[str, Any]:
    """A truth among the values is a reading that no bar would change."""
    measure = claim["measure"]
    form, sign = ("at_most", 1) if "at_most" in measure else ("at_least", -1)
    numbers = [value for value in values if kind(value) is float]
    truths = [-math.inf if value else math.inf for value in values if isinstance(value, bool)]
    agreeing = sum(verdicts.outcome(claim, value) for value in values)
    least = 0 if form == "at_most" and min(numbers) >= 0 else -math.inf
    found = turns(claim, [sign * number for number in numbers] + truths, agreeing, least)
    return {
        "kind": form,
        "ours": measure[form],
        "turns": [turn | {"at": sign * turn["at"]} for turn in found],
        "measure": measure["says"],
        "values": jsonable([min(numbers), max(numbers)]),
    }


def turns(claim: Claim, needed: list[float], agreeing: int, least: float) -> list[dict[str, Any]]:
    """The nearest stricter margin and the nearest looser one that give another verdict.

    `needed` is the margin at which each value comes to agree. None is stricter than `least`.
    """
    needed = sorted(needed)
    stricter = [(at, bisect_left(needed, at)) for at in needed[:agreeing][::-1] if at > least]
    looser = [(at, bisect_right(needed, at)) for at in needed[agreeing:] if at < math.inf]
    now, found = verdicts.verdict_of(claim, agreeing, len(needed)), []
    for side, candidates in [("stricter", stricter), ("looser", looser)]:
        for at, count in candidates:
            if (verdict := verdicts.verdict_of(claim, count, len(needed))) != now:
                found.append({"side": side, "at": jsonable(at), "verdict": verdict})
                break
    return found
