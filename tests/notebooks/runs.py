"""One run of each notebook in each language, with its solutions, for all the tests that need it.

A check that needs the kernel is a cell after the notebook's own, and each has a test of its own.
If EPIKIT_RUNS names a folder, the runs are left there for `run.py site --runs`, but for those
that lack the daily series and would use them.
"""

import os
from functools import cache
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell

from epikit.cli import course, editions
from epikit.data import download
from epikit.exercises.checker import ANSWERS
from epikit.locales import ENGLISH, speaking
from epikit.replication import claims
from scripts.site.runs import collector
from tests.notebooks import parts

edition = cache(course.edition)


def each(language, paths=None):
    """Parametrize a test by `path`, and keep it on the worker that holds that notebook's run."""
    cases = [
        pytest.param(p, id=p.name[:2], marks=pytest.mark.xdist_group(f"{p.name[:2]}-{language}"))
        for p in paths or course.notebooks()
    ]
    return pytest.mark.parametrize("path", cases)


class SharedRun:
    """`notebook` has the notebook's own cells, executed. `first` ran before them."""

    def __init__(self, path, language, first, checks):
        ((name, source),) = (e for e in edition(language).items() if e[0][:2] == path.name[:2])
        whole = nbformat.from_dict(source)
        with speaking(language):
            keys = claims.load(editions.domain(whole), claims.CLAIMS, ANSWERS)["exercise"]
        parts.with_solutions(whole, keys)
        own = whole.cells
        self._checks = {title: new_code_cell(code) for title, code in checks.items()}
        self._needed = [new_code_cell(first), *own]
        lacks_data = whole.metadata.epikit.get("daily_series") and not download.available()
        folder = None if lacks_data else os.environ.get("EPIKIT_RUNS")
        for_the_site = [collector()] if folder else []  # which refits for each stop of a slider
        whole.cells = [*self._needed, *for_the_site, *self._checks.values()]
        course.execute(whole, keep_going=True)
        self._notebook = nbformat.from_dict({**whole, "cells": own})
        if folder:
            Path(folder, language).mkdir(parents=True, exist_ok=True)
            nbformat.write(whole, Path(folder, language, name))

    @property
    def notebook(self):
        fail_on_an_error(self._needed)
        return self._notebook

    def check(self, title):
        """Fail if this check raised an error in the kernel. Returns what it printed."""
        cell = self._checks[title]
        fail_on_an_error([*self._needed, cell])
        assert cell.execution_count, "it did not run"
        return parts.printed(cell)


def fail_on_an_error(cells):
    for cell in cells:
        for output in cell.get("outputs", []):
            if output.output_type == "error":
                pytest.fail("\n".join([cell.source, *output.traceback]), pytrace=False)


@cache
def english(path):
    checks = {}
    if path.name in parts.PAPERS:
        checks["drift"] = f"_replay.check_every_flow(globals(), {parts.PAPERS[path.name]!r})"
    checks["probe"] = parts.probe_of(path.name[:2])
    first = "from tests.replication import replay as _replay\n_replay.watch()"
    return SharedRun(path, ENGLISH, first, checks)


@cache
def portuguese(path):
    first = "from tests.locales import seen as _seen\n_widgets = _seen.watch()"
    return SharedRun(path, "pt", first, {"texts": "_seen.report(_widgets, globals())"})


def with_another_seed(path, seed):
    """The executed notebook, and a sentence for each fault of its solutions and its probe."""
    probe = "from tests.notebooks.probe import check_results as _check\n"
    probe += f"_check(globals(), {path.name[:2]!r})"
    first = f"from tests import reseed as _reseed\n_reseed.by({seed})"
    run = SharedRun(path, ENGLISH, first, {"probe": probe})
    found = parts.not_marked_right(run._notebook) + parts.warnings_in(run._notebook)
    try:
        run.check("probe")
    except pytest.fail.Exception as failure:
        found.append(str(failure))
    return run._notebook, found
