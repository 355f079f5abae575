"""The notebooks as files: where they are, how to copy them, and how to execute them."""

import asyncio
import os
import sys
import tempfile
from collections.abc import Callable, Coroutine
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from typing import Any

import nbformat
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbformat import NotebookNode

from epikit.cli import editions
from epikit.locales import ENGLISH

PACKAGE = Path(__file__).parent.parent
# Inside the package once installed, and beside it in a checkout.
FOLDER = next(filter(Path.is_dir, [PACKAGE / "notebooks"]), PACKAGE.parent / "notebooks")

SOLUTIONS = {"solution", "about-solutions"}  # the tags of the cells that a handout leaves out


def tags(cell: NotebookNode) -> set[str]:
    return set(cell.metadata.get("tags", []))


def notebooks() -> list[Path]:
    return sorted(FOLDER.glob("[0-9][0-9]_*.ipynb"))


def read(path: Path) -> NotebookNode:
    return nbformat.read(path, as_version=4)


def edition(language: str = ENGLISH) -> dict[str, NotebookNode]:
    """The notebooks in one language, by their files' names in it."""
    english = {path.name: read(path) for path in notebooks()}
    return english if language == ENGLISH else editions.translated(english, language)


def copy_to(
    folder: Path, solutions: bool = True, language: str = ENGLISH
) -> tuple[list[str], list[str]]:
    """Copy the notebooks, never over anything. Return the names copied and those left alone."""
    folder.mkdir(parents=True, exist_ok=True)
    copied, kept = [], []
    for name, notebook in edition(language).items():
        target = folder / name
        if os.path.lexists(target):
            kept.append(name)
            continue
        if not solutions:
            notebook.cells = [c for c in notebook.cells if not SOLUTIONS & tags(c)]
        file = target.open("x", encoding="utf-8")
        try:
            with file:
                nbformat.write(notebook, file)
        except BaseException:
            target.unlink()  # half a copy would pass for the student's own work next time
            raise
        copied.append(name)
    return copied, kept


def environment() -> dict[str, str]:
    """Our settings, in a form that holds for a kernel that starts in another folder."""
    settings = dict(os.environ)
    for name in ("EPIKIT_DATA", "EPIKIT_CACHE"):
        if settings.get(name):
            settings[name] = str(Path(settings[name]).expanduser().resolve())
    if FOLDER.parent != PACKAGE:  # a checkout runs its own code, not another installed copy
        paths = [str(PACKAGE.parent), settings.get("PYTHONPATH")]
        settings["PYTHONPATH"] = os.pathsep.join(filter(None, paths))
    return settings


def execute(
    notebook: NotebookNode,
    on_cell: Callable[..., Any] | None = None,
    keep_going: bool = False,
    folder: Path | None = None,
) -> NotebookNode:
    """Run a notebook from the top, in a new kernel, and in `folder` or else an empty one.

    With `keep_going`, an error stays in its cell's outputs, and the next cell runs.
    """
    # With no folders to search, "python3" is this very Python, whatever kernels the user has.
    manager = AsyncKernelManager(
        kernel_name="python3", kernel_spec_manager=KernelSpecManager(kernel_dirs=[])
    )
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as private:
        if sys.platform != "win32":  # sockets in the private folder, not open ports
            manager.transport, manager.ip = "ipc", os.path.join(private, ".kernel")
        client = NotebookClient(notebook, manager, timeout=600, on_cell_executed=on_cell)
        client.record_timing, client.allow_errors = False, keep_going
        client.store_widget_state = False
        client.comm_open_handlers = {}  # the stand-in for an Output widget needs that state
        client.coalesce_streams = True
        # In an empty folder it leaves no file worth closing, and Python takes a second to end.
        run_to_its_end(every_cell(client, manager, folder or Path(private), gently=bool(folder)))
    return notebook


async def every_cell(
    client: NotebookClient, manager: AsyncKernelManager, folder: Path, gently: bool
) -> None:
    """The kernel is killed, unless it reaches the end and is to be stopped `gently`."""
    kill = True
    try:
        await client.async_execute(cwd=str(folder), env=environment(), cleanup_kc=False)
        kill = not gently
    finally:
        if client.kc is not None:
            client.kc.stop_channels()
        if manager.has_kernel:
            await manager.shutdown_kernel(now=kill)


def run_to_its_end(work: Coroutine[Any, Any, None]) -> None:
    """On a selector loop, since pyzmq needs `add_reader` and Windows's usual loop has none.

    The loop has a thread of its own. On the main one, nbclient would take Ctrl-C for itself, and
    report that the kernel had died.
    """
    loop = asyncio.SelectorEventLoop()
    task = loop.create_task(work)

    def run() -> None:
        with asyncio.Runner(loop_factory=lambda: loop):  # which clears up after it
            loop.run_until_complete(task)

    with ThreadPoolExecutor(1) as thread:
        running = thread.submit(run)
        try:
            while not wait([running], timeout=0.2).done:  # an endless wait is deaf on Windows
                pass
        finally:
            if not running.done():
                loop.call_soon_threadsafe(task.cancel)
    running.result()


def outputs(notebook: NotebookNode) -> list[NotebookNode]:
    return [output for cell in notebook.cells for output in cell.get("outputs", [])]


def ledger_shown(notebook: NotebookNode) -> dict[str, Any]:
    """What the last ledger that an executed notebook shows has put in its output's metadata."""
    shown = [o.metadata.epikit for o in outputs(notebook) if "epikit" in o.get("metadata", {})]
    return shown[-1] if shown else {"ledger": [], "values": {}, "moved": [], "daily": True}


def ledger_rows(notebook: NotebookNode) -> list[dict[str, Any]]:
    return ledger_shown(notebook)["ledger"]
