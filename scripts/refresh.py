"""Run notebooks from top to bottom and store their outputs: refresh.py [00 01 ...]."""

import sys
import time
from pathlib import Path

import nbformat

from epikit.cli import course
from epikit.data import download
from epikit.figures.display import WIDGET

KERNEL = {"display_name": "Python 3 (ipykernel)", "language": "python", "name": "python3"}


def as_stored(notebook: nbformat.NotebookNode) -> nbformat.NotebookNode:
    """Take out of an executed notebook all that a saved one should not hold."""
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            # A saved widget shows as an error when reopened; its picture stays in its place.
            output.get("data", {}).pop(WIDGET, None)
            if "solution" in course.tags(cell):  # GitHub's view may show a fold open
                output.data.pop("text/markdown", None)
    ours = notebook.metadata.get("epikit", {})
    notebook.metadata = {"kernelspec": KERNEL, "language_info": {"name": "python"}, "epikit": ours}
    return notebook


def chosen(starts: list[str]) -> list[Path]:
    """The notebooks whose names start so, or else all. Stops if one lacks its daily series."""
    paths = [path for path in course.notebooks() if path.name.startswith(tuple(starts) or "")]
    if not paths:
        sys.exit(f"No notebook's name starts with {' or '.join(starts)}.")
    for path in paths:
        daily = course.read(path).metadata.get("epikit", {}).get("daily_series")
        if daily and not download.available():
            sys.exit(f"{path.name} stores outputs from the daily series. Run `epikit data` first.")
    return paths


def main(starts: list[str]) -> None:
    for path in chosen(starts):
        notebook, began = course.read(path), time.perf_counter()
        nbformat.write(as_stored(course.execute(notebook)), path)
        print(f"{path.name}: {time.perf_counter() - began:.1f} s")


if __name__ == "__main__":
    main(sys.argv[1:])
