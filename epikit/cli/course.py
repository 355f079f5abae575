"""The notebooks as files: where they are, how to copy them, and how to execute them."""

import os
import sys
import tempfile
from collections.abc import Callable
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
        if folder is None:  # it leaves no file worth closing, and Python takes a second to end
            client.shutdown_kernel = "immediate"
        return client.execute(cwd=str(folder or private), env=environment(), cleanup_kc=True)


def outputs(notebook: NotebookNode) -> list[NotebookNode]:
    return [output for cell in notebook.cells for output in cell.get("outputs", [])]


def ledger_shown(notebook: NotebookNode) -> dict[str, Any]:
    """What the last ledger that an executed notebook shows has put in its output's metadata."""
    shown = [o.metadata.epikit for o in outputs(notebook) if "epikit" in o.get("metadata", {})]
    return shown[-1] if shown else {"ledger": [], "values": {}, "moved": [], "daily": True}


def ledger_rows(notebook: NotebookNode) -> list[dict[str, Any]]:
    return ledger_shown(notebook)["ledger"]
