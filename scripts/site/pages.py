"""A notebook that has been run, as a page: with live explorers, and exercises to answer."""

import html
import re
from collections.abc import Iterator
from typing import Any

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell

from epikit.cli import course, editions
from epikit.exercises.checker import folded, keys_of
from epikit.figures.display import WIDGET
from epikit.locales import later, tr
from scripts.site import exercises

HOW_TO_RUN = r"(?m)^.*(▸|Shift\+Enter).*"  # a paragraph, in any language
DECLARATION = r"\b(Experiment|Slider|Choice|Pick|explore)\("
IN_COLUMNS = r"\S {2,}\S.*[^.?!]$"  # a printed line that is a table's row, and no sentence
NEEDS_KERNEL = later(
    "This needs a kernel, so here it is only a picture. To use it, run the notebook."
)


def as_page(name: str, notebook: NotebookNode, specs: dict[str, Any]) -> NotebookNode:
    cells = list(page_cells(name, nbformat.from_dict(notebook), specs))
    cells[0].source = re.sub(HOW_TO_RUN, "", cells[0].source)
    return nbformat.v4.new_notebook(cells=cells, metadata=notebook.metadata)


def page_cells(name: str, notebook: NotebookNode, specs: dict[str, Any]) -> Iterator[NotebookNode]:
    domain = editions.domain(notebook)
    keys = keys_of(domain)
    tally = [raw(exercises.tally(domain, keys))]
    for cell in notebook.cells:
        if "in-jupyter" in course.tags(cell):
            continue
        if cell.cell_type == "markdown":  # MyST's anchors are Jupyter's, in lower case
            text = re.sub(r"(\]\([\w.]*)(#.*?\))", lambda m: m[1] + m[2].lower(), cell.source)
            yield new_markdown_cell(text)
        elif "solution" in course.tags(cell):
            yield new_markdown_cell(folded(keys[exercises.name_in(cell.source)]["solution"]))
        elif "exercise" in course.tags(cell):
            if given := exercises.data_in(cell.source):
                yield new_markdown_cell(f"```python\n{given}\n```")
            exercise = exercises.name_in(cell.source)
            yield raw(exercises.exercise(exercise, keys[exercise], name))
        elif cell.source.strip() == "exercises.tally()" and tally:
            yield tally.pop()
        else:
            yield code_cell(cell, specs)
    yield from tally


def as_raw(markup: str) -> str:
    return f"```{{raw}} html\n{markup}\n```"


def raw(markup: str) -> NotebookNode:
    return new_markdown_cell(as_raw(markup))


def code_cell(cell: NotebookNode, specs: dict[str, Any]) -> NotebookNode:
    options: dict[str, Any] = {}
    tags = course.tags(cell)
    if "hide-input" in tags:
        options["code_prompt_show"] = cell.source.partition("\n")[0].lstrip("# ")
    elif re.search(DECLARATION, cell.source):
        tags.add("hide-input")
        options["code_prompt_show"] = tr("Show the explorer's code")
    if prints_a_table(cell):
        tags.add("in-columns")  # which site.css does not wrap
    # MyST-NB takes one alt text a cell, and needs no stand-in for it.
    cell.outputs = [o for o in cell.outputs if 'class="alt"' not in str(o.get("data"))]
    pictures = [o for o in cell.outputs if "image/png" in o.get("data", {})]
    if alts := [o.metadata["image/png"]["alt"] for o in pictures]:
        options["image"] = {"alt": " ".join(alts)}
    for output in pictures:
        if WIDGET in output.data:
            output.data = {"text/html": live(output, specs.get(output.data[WIDGET]["model_id"]))}
    cell.metadata.update(tags=sorted(tags), mystnb=options)
    return cell


def prints_a_table(cell: NotebookNode) -> bool:
    lines = "".join(output.get("text", "") for output in cell.outputs).splitlines()
    return 2 * sum(bool(re.search(IN_COLUMNS, line)) for line in lines) > max(len(lines), 2)


def first_explorer(notebook: NotebookNode, specs: dict[str, Any]) -> str:
    widgets = (o for o in course.outputs(notebook) if {WIDGET, "image/png"} <= {*o.get("data", {})})
    return next((live(o, specs.get(o.data[WIDGET]["model_id"])) for o in widgets), "")


def live(output: NotebookNode, spec: dict[str, Any] | None) -> str:
    """A widget's picture, and either the data with which js/site.js replaces it, or a note."""
    about = output.metadata["image/png"]
    source = f"data:image/png;base64,{output.data['image/png']}"
    picture = f'<img src="{source}" width="{about["width"]}" alt="{html.escape(about["alt"])}">'
    if spec is None:
        return f"<div><p><b>{html.escape(tr(NEEDS_KERNEL))}</b></p>{picture}</div>"
    return f"<div>{picture}{exercises.data_script(spec, 'epikit-spec')}</div>"
