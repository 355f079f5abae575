"""Run notebooks with other seeds, and store the Monte Carlo error of each number that moves.

Each run also tries the solutions, and the probe that holds the prose to the results.
"""

import argparse
import math
import re
import statistics
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import nbformat
from tqdm import tqdm

from epikit.cli import course
from epikit.replication.monte_carlo import KEY, NUMBER, RANDOM, faults, text_of
from scripts import refresh
from tests.notebooks.runs import with_another_seed

FEWEST = 20  # seeds, which give an error to about a sixth of itself


def value(number: str) -> float:
    return float(number.replace(",", ""))


def spread(numbers: tuple[str, ...]) -> str:
    """Their mean and deviation. Rounding adds to it, so that a rare step of one is allowed."""
    values = [value(number) for number in numbers]
    places = max(len(number.partition(".")[2]) for number in numbers)
    gaps = [round((each - values[0]) * 10**places) for each in values]
    step = (math.gcd(*gaps) or 1) / 10**places  # the gaps are all 0 for "1.0" and "1.00"
    error = float(f"{math.hypot(statistics.stdev(values), step / math.sqrt(12)):.2g}")
    mean = round(statistics.mean(values), 1 - math.floor(math.log10(error)))
    return f"{{{mean:g} ± {error:g}}}"


def expectation(texts: list[str], before: str) -> str:
    """The text that all share, with the spread of each number in which they differ.

    A number that moves too seldom to show here keeps the error that it was given `before`.
    """
    if len({NUMBER.sub("#", text) for text in texts}) > 1:
        raise ValueError("Its words depend on the seed:\n" + "\n".join(sorted(set(texts))[:4]))
    parts = list(zip(*map(NUMBER.split, texts), strict=True))
    expected = ""
    kept = iter(rarely_moving(before, texts[0]))
    for i, same_place in enumerate(parts):
        old = next(kept) if i % 2 else ""
        expected += spread(same_place) if len(set(same_place)) > 1 else old or same_place[0]
    return expected


def rarely_moving(before: str, text: str) -> list[str]:
    """For each number of `text`, its braces in `before`, if it had them and they still hold."""
    if faults(before, text):
        return [""] * len(NUMBER.findall(text))
    tokens = re.finditer(f"{RANDOM.pattern}|{NUMBER.pattern}", before)
    return [token[0] if token[1] else "" for token in tokens]


def try_seeds(path: Path, seeds: int, store: bool) -> list[str]:
    """The faults of one notebook. Its own seed is the first."""
    with ProcessPoolExecutor() as pool:
        running = pool.map(partial(with_another_seed, path), range(seeds + 1))
        runs = list(tqdm(running, path.name, seeds + 1, leave=False, disable=None))
    found = [f"seed {seed}: {fault}" for seed, (_, wrong) in enumerate(runs) for fault in wrong]
    notebook = course.read(path)
    for place, cell in enumerate(notebook.cells):
        if cell.cell_type != "code" or "solution" in course.tags(cell):
            continue
        texts = [text_of(run.cells[place].outputs) for run, _ in runs]
        try:
            if store:
                renew(cell, texts)
        except ValueError as error:
            found.append(f"cell {cell.execution_count}: {error}")
            continue
        expected = cell.metadata.get(KEY, texts[0])
        found += [f"cell {cell.execution_count}: {f}" for t in texts for f in faults(expected, t)]
    if store:
        nbformat.write(notebook, path)
    return found


def renew(cell: nbformat.NotebookNode, texts: list[str]) -> None:
    expected = expectation(texts, cell.metadata.get(KEY, ""))
    cell.metadata.pop(KEY, None)
    if RANDOM.search(expected):
        cell.metadata[KEY] = expected


def main() -> int:
    parser = argparse.ArgumentParser(prog="run.py seeds", description=__doc__)
    parser.add_argument("starts", nargs="*", metavar="NUMBER", help="such as 10; default: all")
    parser.add_argument("--check", action="store_true", help="compare the errors; store nothing")
    parser.add_argument("--seeds", type=int, default=40, help="default: %(default)s")
    options = parser.parse_args()
    if options.seeds < (1 if options.check else FEWEST):
        parser.error(f"It takes {FEWEST} seeds to measure an error, and one to check it.")
    failed = False
    for path in refresh.chosen(options.starts):
        found = try_seeds(path, options.seeds, store=not options.check)
        print(
            f"{path.name}: {len(found)} faults in {options.seeds} other seeds", *found, sep="\n  "
        )
        failed |= bool(found)
    return failed


if __name__ == "__main__":
    sys.exit(main())
