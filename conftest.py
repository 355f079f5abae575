"""Settings shared by tests/ and by nbval's run of notebooks/."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pytest
from hypothesis import settings

from epikit.cli import course
from epikit.replication import claims
from tests import reseed

os.environ["EPIKIT_OFFLINE"] = "1"  # no test, and no kernel that a test starts, ever downloads
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the tests run side by side
os.environ.update(course.environment())  # nbval and JupyterLab start kernels of their own

pytest_plugins = ["epikit.replication.monte_carlo"]  # an install registers it too
THOROUGH = ["browser", "released_notebook"]
collect_ignore_glob = ["notebooks/*/*"]  # a student's copy of another edition

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("quick")


def names_for_the_daily_series() -> set[str]:
    """Each notebook that uses the daily series, by its file's name and by its paper's."""
    files = {
        path.name
        for path in course.notebooks()
        if course.read(path).metadata.get("epikit", {}).get("daily_series")
    }
    return files | {paper for paper, file in claims.papers().items() if file["notebook"] in files}


@pytest.fixture(scope="module")
def chromium() -> Iterator[Any]:
    """One for each file, since no second Playwright can start while this one runs."""
    from tests import browser as lab

    if not lab.CHROMIUM:
        pytest.skip("needs chromium on PATH, or in EPIKIT_CHROMIUM")
    with lab.chromium(lab.SHELL or lab.CHROMIUM) as browser:
        yield browser


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addoption("--all", action="store_true", help=f"also run the tests marked {THOROUGH}")
    parser.addoption("--other-seed", type=int, metavar="N", help="draw other random numbers")


def pytest_configure(config: pytest.Config) -> None:
    if config.option.other_seed:
        reseed.everywhere(config.option.other_seed)


def left_out(config: pytest.Config) -> list[str]:
    """The markers whose tests do not run. Choosing tests by path, -m or -k looks among all."""
    option = config.option
    chosen = option.all or option.markexpr or option.keyword or option.file_or_dir
    return ["slow"] * ("slow" not in option.markexpr) + ([] if chosen else THOROUGH)


def pytest_terminal_summary(terminalreporter: Any, config: pytest.Config) -> None:
    if "browser" in left_out(config):
        terminalreporter.write_line("Add --all to test in browsers, and releases' notebooks too.")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config: pytest.Config, items: list[pytest.Item]) -> None:
    from epikit.data import download

    markers = left_out(config)
    dropped = {item for item in items if any(map(item.get_closest_marker, markers))}
    config.hook.pytest_deselected(items=list(dropped))
    items[:] = [item for item in items if item not in dropped]
    daily, available = names_for_the_daily_series(), download.available(download=False)
    skip = pytest.mark.skip(reason="needs the daily series: run `epikit data`, or set EPIKIT_DATA")
    for item in items:
        if item.path.suffix == ".ipynb":  # its cells share one kernel, so they go to one worker
            item.add_marker(pytest.mark.xdist_group(item.path.stem))
        # Stored outputs come from the daily series, so nbval cannot compare them without it.
        # tests/notebooks/ still runs these notebooks, on the quoted figures.
        needs = item.path.name in daily or item.get_closest_marker("daily_series")
        if needs and not available:
            item.add_marker(skip)
        given = item.callspec.params.values() if hasattr(item, "callspec") else []
        names = {Path(value).name for value in given if isinstance(value, str | Path)}
        if needs or names & daily:
            item.add_marker(pytest.mark.uses_daily_series)
