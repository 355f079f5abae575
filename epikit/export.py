"""Plots as CSV files."""

import base64
import html
from collections.abc import Mapping
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np

from .plots import Plot, curves, dated


def as_text(value: Any) -> Any:
    """Text that a spreadsheet will not run as a formula."""
    risky = isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{value}" if risky else value


def to_csv(plot: Plot, settings: Mapping[str, Any]) -> bytes:
    """One row for each x, a column for each curve, then a constant column for each setting."""
    import pandas as pd

    columns = []
    for label, (x, y) in curves(plot).items():
        index = pd.DatetimeIndex(x) if dated(x) else pd.Index(x)
        for i, row in enumerate(np.atleast_2d(y)):
            name = label.lstrip("_") + (f" {i}" if y.ndim > 1 else "")
            columns.append(pd.Series(row, index, name=as_text(name)))
    table = pd.concat(columns, axis=1, sort=True)
    for key, value in settings.items():
        table[f"setting: {key}"] = as_text(value if np.isscalar(value) else str(value))
    first = "date" if dated(plot.x) else as_text(plot.xlabel or "day")
    return table.to_csv(index_label=first).encode("utf-8-sig")  # the mark tells Excel it is UTF-8


def save_new(stem: str, content: bytes) -> Path:
    """Write stem.csv or, if that is taken, stem-2.csv and so on."""
    paths = (Path(f"{stem}.csv" if n == 1 else f"{stem}-{n}.csv") for n in count(1))
    path = next(path for path in paths if not path.exists())
    with path.open("xb") as file:
        file.write(content)
    return path


def offer(stem: str, content: bytes) -> str:
    """Save a new CSV file, and return HTML that says so and links to a copy."""
    try:
        note = f"Saved as {save_new(stem, content).name}, beside the notebook."
    except OSError as error:
        note = f"Could not save here: {error.strerror}."
    data = base64.b64encode(content).decode()
    link = f'download="{html.escape(stem)}.csv" href="data:text/csv;base64,{data}"'
    return f"{html.escape(note)} <a {link}><u>Download it</u></a>"
