"""Tie each precise number in a notebook's prose to the place that it comes from.

A Markdown cell with decimals, or numbers above 999, lists in its metadata under `sources` the
words that stand just before each one in an output, the code or the claims. For "R is 1.08", which
an output prints as "on the last day 1.083", the source is "on the last day". `#` stands for any
number, and `{}` marks the place where the words stand after the number too, as in "{} a day".
A number that the prose itself makes up, as an exercise does, has a source such as "given 1.5".
"""

import re

from epikit.cli import course
from epikit.replication.monte_carlo import KEY, RANDOM
from tests.notebooks.parts import data_file, outputs

PRECISE = r"\d{1,3}(?:,\d{3})+(?:\.\d+)?|\d+\.\d+"
NUMBER = rf"(?:{PRECISE}|\d+)(?:e[-+]?\d+)?"


def precise_numbers(cell):
    """Each as it is written, with whether it is a percentage. Citations and code are left out."""
    text = re.sub(r"(?s:```.*?```)|(?m:^> .*)|\]\(.*?\)", "", cell.source).replace("{,}", ",")
    return [(number, bool(sign)) for number, sign in re.findall(rf"({PRECISE})(\\?%)?", text)]


def at_its_ends(expected, side):
    """A random output as another seed might give it, so that the prose must hold for that too."""
    return RANDOM.sub(lambda found: f"{float(found[1]) + 3 * side * float(found[2]):f}", expected)


def evidence(notebook):
    """All that a number may come from, as one text with single spaces."""
    texts = [o.get("text") or o.data.get("text/plain", "") for o in outputs(notebook)]
    texts += [
        at_its_ends(cell.metadata[KEY], side)
        for cell in notebook.cells
        if KEY in cell.metadata
        for side in (-1, 1)
    ]
    texts += [cell.source for cell in notebook.cells if cell.cell_type == "code"]
    texts += [
        f"{row['id']} {key} {row[key]}"
        for row in course.ledger_rows(notebook)
        for key in ("published", "computed")
    ]
    texts.append(data_file(notebook).read_text("utf-8"))
    return re.sub(r"(?<=\d)_(?=\d{3})", "", " ".join(" ".join(texts).split()))


def values_at(source, text):
    before, _, after = (
        re.escape(part).replace(r"\#", f"[-+]?{NUMBER}") for part in source.partition("{}")
    )
    found = re.findall(rf"(?<!\w){before} ?[-+]?(?<![\d.])({NUMBER}){after}", text)
    return {float(number.replace(",", "")) for number in found}


def rounds_to(value, written, percent):
    whole, point, decimals = written.replace(",", "").partition(".")
    place = -len(decimals) if point else len(whole) - len(whole.rstrip("0"))
    stated = float(whole + point + decimals)
    room = 0.5005 * 10.0**place
    if not point:  # 1,000 may be rounded, but it does not stand for 1,400
        room = min(room, 0.05 * stated)
    return any(abs(value * scale - stated) <= room for scale in ((1, 100) if percent else (1,)))


def faults(cell, text):
    """A sentence for each of the cell's numbers that its source does not bear out."""
    numbers, sources = precise_numbers(cell), cell.metadata.get("sources", [])
    if len(numbers) != len(sources):
        return [f"{cell.source[:40]!r} needs a source for each of {[n for n, _ in numbers]}."]
    found = []
    for (written, percent), source in zip(numbers, sources, strict=True):
        values = (
            values_at("given", source) if source.startswith("given ") else values_at(source, text)
        )
        if not values or not all(rounds_to(value, written, percent) for value in values):
            found.append(f"The prose says {written}, but {source!r} gives {sorted(values)}.")
    return found
