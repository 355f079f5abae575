"""A pytest plugin by which nbval holds a random result to its Monte Carlo error.

A seed does not fix a random result: libraries change their algorithms, and a sum's last bit can
send a sampler another way. So a cell that prints one says what to expect, in its metadata:

    "monte_carlo": "{16 ± 3.1} of the 40 runs died out."

The braces hold the number's mean and standard deviation over many seeds. It must come within five
of those deviations, and the rest of the text must be the same. Other cells are left to nbval.
"""

import re
from collections.abc import Sequence
from typing import Any

KEY = "monte_carlo"
DEVIATIONS = 5
NUMBER = re.compile(r"(?<![\w.])(-?\d+(?:,\d{3})*(?:\.\d+)?)")
RANDOM = re.compile(r"\{(\S+) ± (\S+)\}")


def text_of(outputs: Sequence[Any]) -> str:
    """What a cell printed or showed as plain text, without the spaces that align it."""
    texts = (each.get("text") or each.get("data", {}).get("text/plain", "") for each in outputs)
    return " ".join(" ".join(texts).split())


def faults(expected: str, text: str) -> list[str]:
    """A sentence for each way in which `text` is not what was expected."""
    fixed = RANDOM.split(expected)[::3]
    found = re.fullmatch(NUMBER.pattern.join(map(re.escape, fixed)), text)
    if not found:
        return [f"Expected: {expected}", f"But found: {text}"]
    return [
        f"{number} is over {DEVIATIONS} Monte Carlo errors from {mean} ± {error}, in: {text}"
        for number, (mean, error) in zip(found.groups(), RANDOM.findall(expected), strict=True)
        if abs(float(number.replace(",", "")) - float(mean)) > DEVIATIONS * float(error)
    ]


def without_numbers(output: Any) -> Any:
    """A copy that keeps its words and its layout, for nbval to compare."""
    if isinstance(output, dict):
        return type(output)({key: without_numbers(part) for key, part in output.items()})
    return " ".join(NUMBER.sub("#", output).split()) if isinstance(output, str) else output


def pytest_itemcollected(item: Any) -> None:
    """nbval has no hook for a comparison, so this stands in for the method of such a cell."""
    if not (hasattr(item, "compare_outputs") and (expected := item.cell.metadata.get(KEY))):
        return
    exactly = item.compare_outputs

    def within_error(new: list[Any], stored: list[Any]) -> bool:
        if not exactly([*map(without_numbers, new)], [*map(without_numbers, stored)]):
            return False
        found = faults(expected, text_of(stored)) + faults(expected, text_of(new))
        item.comparison_traceback = found
        return not found

    item.compare_outputs = within_error
