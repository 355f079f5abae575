"""JupyterLab and Notebook 7 on loopback, driven in Chromium, for the tests and the benchmark."""

import ast
import json
import os
import secrets
import shutil
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from playwright.sync_api import Browser, Locator, Page, expect, sync_playwright

NAMES = ("chromium", "chromium-browser")
CHROMIUM = os.environ.get("EPIKIT_CHROMIUM") or next(filter(None, map(shutil.which, NAMES)), None)
# The same engine with no window around it, which opens a page in a fifth of the CPU time.
SHELL = None if os.environ.get("EPIKIT_CHROMIUM") else shutil.which("chromium-headless-shell")
QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking"]
QUIET += ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]  # loopback alone
SETTINGS: dict[str, dict[str, object]] = {
    # Keep every cell in the page, as JupyterLab now does by default. Never ask for news.
    "notebook-extension/tracker": {"windowingMode": "contentVisibility"},
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
}
PATIENCE = 120_000  # ms. Only a test that fails waits so long, and a busy machine needs it.
expect.set_options(timeout=PATIENCE)
APPS = {"lab": "lab/tree/{}?reset&", "notebook": "notebooks/{}?"}


@contextmanager
def server(
    folder: Path, theme: str = "JupyterLab Light", module: Sequence[str] = ("jupyterlab",)
) -> Iterator[Callable[..., str]]:
    """Serve `folder` with settings of its own, by running `module`. It writes to .jupyter/log.

    Yields a function from a file's name, and a key of `APPS` if not "lab", to its URL.
    """
    home, token = folder / ".jupyter", secrets.token_hex()
    for name, values in (SETTINGS | {"apputils-extension/themes": {"theme": theme}}).items():
        path = home / "settings" / "@jupyterlab" / f"{name}.jupyterlab-settings"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(values))
    places = ["JUPYTER_CONFIG", "JUPYTER_DATA", "JUPYTER_RUNTIME", "JUPYTERLAB_WORKSPACES"]
    environment = os.environ | {f"{place}_DIR": str(home / place) for place in places}
    environment |= {"JUPYTERLAB_SETTINGS_DIR": str(home / "settings"), "JUPYTER_TOKEN": token}
    options = [
        "--no-browser",
        "--allow-root",
        "--ip=127.0.0.1",
        "--port=0",
        "--expose-app-in-browser",
    ]
    options += ["--LabApp.extension_manager=readonly", "--LabApp.news_url=None"]
    options += ["--JupyterNotebookApp.expose_app_in_browser=True"]
    with (home / "log").open("w") as log:
        command = [sys.executable, "-m", *module, *options]
        process = subprocess.Popen(command, cwd=folder, env=environment, stdout=log, stderr=log)
    try:
        for _ in range(1200):
            assert process.poll() is None, (home / "log").read_text()
            if list(home.glob("*/jpserver-*-open.html")):
                break
            time.sleep(0.1)
        port = json.loads(next(home.glob("*/jpserver-*.json")).read_text())["port"]
        yield (
            lambda name, app="lab": f"http://127.0.0.1:{port}/{APPS[app].format(name)}token={token}"
        )
    finally:
        process.terminate()
        process.wait(60)


@contextmanager
def chromium(program: str | None = CHROMIUM) -> Iterator[Browser]:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=QUIET)
        yield browser
        browser.close()


def open_notebook(browser: Browser, url: str, height: int = 900, width: int = 1280) -> Page:
    page = browser.new_page(viewport={"width": width, "height": height})
    page.set_default_timeout(PATIENCE)
    page.goto(url)
    wait_until_ready(page)
    return page


def open_instead(page: Page, name: str) -> None:
    """Close JupyterLab's notebook unsaved, and open another: far quicker than loading a page."""
    page.evaluate(
        """async path => {
            const old = jupyterapp.shell.currentWidget;
            await old.sessionContext.shutdown();
            old.dispose();
            await jupyterapp.commands.execute("docmanager:open", {path});
        }""",
        name,
    )
    page.wait_for_function(
        "name => jupyterapp.shell.currentWidget?.context?.path == name", arg=name
    )
    wait_until_ready(page)


def wait_until_ready(page: Page) -> None:
    """The kernel is idle before the widgets' manager has its state, so wait for both."""
    page.wait_for_function(
        """() => {
            const panel = window.jupyterapp?.shell.currentWidget;
            const kernel = panel?.sessionContext?.session?.kernel;
            if (kernel?.status != "idle" || kernel.connectionStatus != "connected") return false;
            const mimeType = "application/vnd.jupyter.widget-view+json";
            const renderer = panel.content.rendermime.createRenderer(mimeType);
            renderer._manager.promise.then(manager => panel.managerInTest = manager);
            return panel.managerInTest?.restoredStatus && panel.isRevealed
                && jupyterapp.commands.isEnabled("notebook:run-all-cells");
        }""",
        polling=100,
    )


def run_all(page: Page) -> None:
    """The stored prompts are cleared first, so that they cannot pass for those of this run."""
    page.evaluate("jupyterapp.commands.execute('notebook:clear-all-cell-outputs')")
    page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
    expect(page.locator(".jp-InputPrompt", has_text="*")).to_have_count(0)


def ask(page: Page, expression: str, first: str = "") -> Any:
    """Run `first` in the page's kernel, and return an expression's value, which must be plain."""
    reply = page.evaluate(
        """async ([code, value]) => {
            const {kernel} = jupyterapp.shell.currentWidget.sessionContext.session;
            return (await kernel.requestExecute({code, user_expressions: {value}}).done).content;
        }""",
        [first, f"repr({expression})"],
    )
    answer = reply.get("user_expressions", {}).get("value", reply)
    assert answer["status"] == "ok", answer.get("evalue")
    return ast.literal_eval(ast.literal_eval(answer["data"]["text/plain"]))


def explorers(page: Page, only: str = "") -> list[Locator]:
    """The page's explorers, once all have drawn their figures. `only` is a further CSS selector."""
    found = page.locator(f".epikit-explorer{only}")
    found.first.wait_for()
    expect(found.filter(has_not=page.locator("svg path"))).to_have_count(0)
    return found.all()


def close(page: Page) -> None:
    page.evaluate("jupyterapp.serviceManager.sessions.shutdownAll()")
    page.close()
