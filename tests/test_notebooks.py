"""What nbval cannot see: the controls, the solutions, the prose and the stored files."""

import json
import re
from pathlib import Path

import nbformat
import pytest

from epikit import course, ledger, report
from epikit.exercises import ANSWERS

PAPERS = {file["notebook"]: name for name, file in ledger.papers().items()}
every = pytest.mark.parametrize("path", course.notebooks(), ids=lambda path: path.name[:2])


def tagged(notebook, tag):
    return [cell for cell in notebook.cells if tag in cell.metadata.get("tags", [])]


def printed(cell):
    return "".join(output.get("text", "") for output in cell.outputs)


def outputs(notebook):
    return [output for cell in notebook.cells for output in cell.get("outputs", [])]


def data_file(notebook):
    name = re.search(r'Exercises\("(.+?)"\)', "\n".join(c.source for c in notebook.cells))[1]
    return next(p for folder in (ledger.CLAIMS, ANSWERS) for p in folder.glob(f"{name}.toml"))


@every
def test_solutions_controls_and_ledger(path):
    notebook = course.read(path)
    solutions = tagged(notebook, "solution")
    for cell in solutions:
        code = "\n".join(re.findall(r"```python\n(.*?)```", cell.source, re.S))
        notebook.cells[notebook.cells.index(cell)] = nbformat.v4.new_code_cell(
            code, metadata=cell.metadata
        )
    last = f"import sys; sys.path.insert(0, {str(Path(__file__).parent)!r})\n"
    last += f"__import__('probe').probe(globals(), {path.name[:2]!r})"
    notebook.cells.append(nbformat.v4.new_code_cell(last))
    course.execute(notebook)

    assert len(solutions) == len(tagged(notebook, "exercise")) >= (4 if path.name in PAPERS else 3)
    for cell in tagged(notebook, "exercise"):
        assert "Not answered yet" in printed(cell), cell.source
    for cell in tagged(notebook, "solution"):
        assert "✓ Right" in printed(cell) and "✗" not in printed(cell), cell.source + printed(cell)
    assert not [o.text for o in outputs(notebook) if "Warning" in o.get("text", "")]
    if path.name in PAPERS:
        rows = course.ledger_rows(notebook)
        assert rows and not [row for row in rows if report.changed(row)]


@every
def test_stored_outputs_come_from_one_clean_run(path):
    notebook = course.read(path)
    counts = [cell.execution_count for cell in notebook.cells if cell.cell_type == "code"]
    assert counts == list(range(1, len(counts) + 1))
    assert "widgets" not in notebook.metadata
    for output in outputs(notebook):
        assert output.output_type != "error"
        assert not any("widget-view" in kind for kind in output.get("data", {}))
        if "image/png" in output.get("data", {}):
            assert len(output.metadata["image/png"]["alt"]) > 25
    text = path.read_text(encoding="utf-8")
    assert not re.search(r"site-packages|ipykernel_\d|/(home|root|tmp|Users)/\w+/", text)
    assert not re.search("NBVAL_|nbval-(skip|ignore)", text), "nbval compares every cell"
    if path.name in PAPERS:
        assert not any(row["skipped"] for row in course.ledger_rows(notebook))


@every
def test_links_lead_to_files_and_to_the_next_notebook(path):
    prose = "\n".join(c.source for c in course.read(path).cells if c.cell_type == "markdown")
    links = {link for link in re.findall(r"\]\(([^)#\s]+)", prose) if "://" not in link}
    names = [other.name for other in course.notebooks()]
    assert links <= set(names), "only the notebooks travel with a student's copy"
    assert set(names[names.index(path.name) + 1 : 8][:1]) <= links


@every
def test_precise_numbers_in_the_prose_stand_in_an_output_the_code_or_the_claims(path):
    """A net for stale prose: 15.4 or 1,885 must be some number of the notebook's, rounded."""
    notebook = course.read(path)
    sources = [cell.source.replace("_", "") for cell in notebook.cells if cell.cell_type == "code"]
    sources += [o.get("text") or o.data.get("text/plain", "") for o in outputs(notebook)]
    sources += [json.dumps(course.ledger_rows(notebook)), data_file(notebook).read_text("utf-8")]
    figure = r"\d{1,3}(?:,\d{3})+(?:\.\d+)?|\d+\.\d+"
    known = {float(n.replace(",", "")) for n in re.findall(rf"{figure}|\d+", " ".join(sources))}
    known |= {100 * n for n in known}
    stray = []
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            prose = re.sub(r"(?s:```.*?```)|(?m:^> .*)|\]\(.*?\)", "", cell.source)
            for text in re.findall(figure, prose.replace("{,}", ",")):
                whole, point, decimals = text.replace(",", "").partition(".")
                half = 0.5 * 10.0 ** (
                    -len(decimals) if point else len(whole) - len(whole.rstrip("0"))
                )
                if not any(abs(n - float(whole + point + decimals)) <= half * 1.001 for n in known):
                    stray.append(text)
    assert not stray


@pytest.mark.parametrize("name", PAPERS, ids=lambda name: name[:2])
def test_the_opening_verdict_counts_the_claims(name):
    notebook = course.read(course.FOLDER / name)
    verdict = re.search(r"\*\*Verdict.*", notebook.cells[0].source)[0]
    assert f"{len(course.ledger_rows(notebook))} claim" in verdict


def test_a_notebook_may_use_an_output_widget():
    cell = nbformat.v4.new_code_cell("import ipywidgets\nwith ipywidgets.Output(): print(6 * 7)")
    assert printed(course.execute(nbformat.v4.new_notebook(cells=[cell])).cells[0]) == "42\n"
