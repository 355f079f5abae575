"""Each notebook's time and memory, and its sliders beside `interact` with a new figure a move."""

import json
import shutil
import sys
import tempfile
import time
from importlib import import_module
from pathlib import Path
from statistics import median
from typing import Any

import nbformat
import psutil

from epikit import course

ROOT = str(Path(__file__).parent.parent)
sys.path.insert(0, f"{ROOT}/tests")  # by its folder, since a peer installs a package called tests
lab = import_module("lab")
# What notebook 1's explorer would be without epikit, at the same size.
INTERACT = """
import matplotlib.pyplot as plt
import numpy as np
from ipywidgets import interact
from scipy.integrate import odeint

def slopes(y, t, beta):
    S, E, I, R = y
    return [-beta * S * I / 100, beta * S * I / 100 - E / 5.2, E / 5.2 - I / 10, I / 10]

@interact(beta=(0, 0.6, 0.01))
def draw(beta=0.15):
    t = np.arange(241)
    plt.figure(figsize=(7.5, 3.6), dpi=100)
    plt.plot(t, odeint(slopes, [99, 1, 0, 0], t, (beta,)), label=list("SEIR"))
    plt.xlabel("Day")
    plt.ylabel("Share of the population (%)")
    plt.legend()
    plt.show()
"""
MOVE_INTERACT = """
import random, statistics
rng = random.Random(0)
seconds = statistics.median(kernel.move(draw.widget.children[0], rng) for _ in range(40))
"""
# Resolves when the widget shows a new picture that has been decoded and painted.
WATCH = """widget => {
    const source = () => widget.querySelector("img")?.src, old = source();
    let pressed;
    addEventListener("keydown", event => pressed = event.timeStamp, {once: true, capture: true});
    window.drawn = new Promise(done => new MutationObserver(async (_, observer) => {
        if (!source() || source() == old) return;
        observer.disconnect();
        await widget.querySelector("img").decode();
        requestAnimationFrame(() => done(performance.now() - pressed));
    }).observe(widget, {subtree: true, childList: true, attributes: true}));
}"""


def in_kernel(notebook: Any, code: str) -> tuple[float, Any]:
    """Seconds from a cold start to the notebook's end, and the JSON that `code` then prints."""
    start = f"import sys; sys.path.insert(0, {ROOT!r}); from benchmarks import kernel\n"
    notebook.cells.append(nbformat.v4.new_code_cell(start + code))
    moments = [time.perf_counter()]
    course.execute(notebook, lambda **_: moments.append(time.perf_counter()))
    return moments[-2] - moments[0], json.loads(notebook.cells.pop().outputs[-1].text)


def key_to_picture(page: Any) -> float:
    """The median milliseconds of 30 presses on each explorer's first slider; the slowest one."""
    medians = []
    for widget in lab.explorers(page, ":not(.epikit-slow)"):
        widget.locator("img").scroll_into_view_if_needed()
        widget.locator(".noUi-handle").first.focus()
        times = []
        for key in (["ArrowRight"] * 5 + ["ArrowLeft"] * 5) * 3:
            page.wait_for_timeout(250)
            widget.evaluate(WATCH)
            page.keyboard.press(key)
            late = "new Promise(done => setTimeout(done, 3000))"  # a key at the end of the slider
            times.append(page.evaluate(f"Promise.race([window.drawn, {late}])"))
        medians.append(median(filter(None, times)))
    return max(medians)


def in_browser(paths: list[Path], baseline: Any) -> tuple[list[float], float]:
    """Key-to-picture times, the baseline's first, and the megabytes of JupyterLab's server."""
    with tempfile.TemporaryDirectory() as name:
        folder, times = Path(name), []
        nbformat.write(baseline, folder / "interact.ipynb")
        with lab.server(folder) as url, lab.chromium() as browser:
            for path in [folder / "interact.ipynb", *(Path(shutil.copy(p, folder)) for p in paths)]:
                page = lab.open_notebook(browser, url(path.name))
                lab.run_all(page)
                times.append(key_to_picture(page))
                lab.close(page)
            server = next(p for p in psutil.Process().children() if "jupyterlab" in p.cmdline())
            return times, server.memory_info().rss / 1e6


def measure() -> list[str]:
    paths = course.notebooks()
    baseline = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(INTERACT)])
    baseline.metadata = course.read(paths[0]).metadata
    _, move = in_kernel(baseline, MOVE_INTERACT + "print(seconds)")
    results = [in_kernel(course.read(path), "kernel.use(globals())") for path in paths]
    keys, server = in_browser(paths, baseline) if lab.CHROMIUM else ([], 0)

    def versus(times: list[float], i: int) -> str:
        return f"{times[i]:.0f} ({times[0] / times[i]:.1f})" if times else "no Chromium"

    moves = [1000 * move, *(1000 * found["move"] for _, found in results)]
    lines = [
        "| Notebook | Top to bottom, s | Key to picture, ms (times faster) "
        "| Kernel, ms a move (times faster) | MB after 250 moves, 500, and at most |",
        "|---|--:|--:|--:|--:|",
        f"| `interact` | | {versus(keys, 0)} | {versus(moves, 0)} | |",
    ]
    for i, (path, (seconds, found)) in enumerate(zip(paths, results, strict=True), start=1):
        memory = ", ".join(f"{megabytes:.0f}" for megabytes in found["memory"])
        times = f"{seconds:.0f} | {versus(keys, i)} | {versus(moves, i)}"
        lines.append(f"| {path.name[:2]} | {times} | {memory} |")
    return [*lines, "", f"JupyterLab's server took {server:.0f} MB." * bool(server)]
