"""What nbval cannot see: the controls, the solutions, the prose and the stored files."""

import re
from itertools import pairwise

import nbformat
import pytest

from epikit.cli import course
from epikit.replication import claims
from tests.notebooks import parts, runs
from tests.notebooks.parts import PAPERS, every, outputs, printed, tagged


@runs.each("en")
def test_the_controls_work_and_the_results_are_those_found_elsewhere(path):
    assert "Warning" not in runs.english(path).check("probe")


@runs.each("en")
def test_the_solutions_are_right_and_the_ledger_holds(path):
    notebook = runs.english(path).notebook
    exercises = tagged(notebook, "exercise")
    for cell in exercises:
        assert "Not answered yet" in printed(cell), cell.source
    assert not parts.not_marked_right(notebook)
    (tally,) = (cell for cell in notebook.cells if cell.source == "exercises.tally()")
    assert printed(tally) == f"Right so far: {len(exercises)} of {len(exercises)}.\n"
    assert not parts.warnings_in(notebook)
    parts.assert_the_ledger_holds(notebook, path)


@every
def test_each_exercise_is_asked_once_and_followed_by_its_solution(path):
    notebook = course.read(path)
    asked = []
    for cell, following in pairwise(notebook.cells):
        if "exercise" in course.tags(cell):
            asked += re.findall(r'exercises\.check\("(.+?)"', cell.source)
            assert following.source == f'exercises.solution("{asked[-1]}")'
            assert "solution" in course.tags(following)
    assert asked == list(claims.load(parts.data_file(notebook))["exercise"])
    assert len(tagged(notebook, "solution")) == len(asked) >= (4 if path.name in PAPERS else 3)


@every
def test_a_stored_notebook_gives_no_solution_away(path):
    """GitHub's view may show a fold open, so the file must not hold what is inside."""
    for cell in tagged(course.read(path), "solution"):
        assert cell.cell_type == "code"
        assert [list(output.data) for output in cell.outputs] == [["text/plain"]]
        assert "```" not in str(cell.outputs)


@every
def test_stored_outputs_come_from_one_clean_run(path):
    notebook = course.read(path)
    counts = [cell.execution_count for cell in notebook.cells if cell.cell_type == "code"]
    assert counts == list(range(1, len(counts) + 1))
    assert "widgets" not in notebook.metadata and not parts.warnings_in(notebook)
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
        assert not course.ledger_shown(notebook)["moved"]


@every
def test_links_lead_to_files_and_to_the_next_notebook(path):
    prose = "\n".join(c.source for c in course.read(path).cells if c.cell_type == "markdown")
    links = {link for link in re.findall(r"\]\(([^)#\s]+)", prose) if "://" not in link}
    names = [other.name for other in course.notebooks()]
    assert links <= set(names), "only the notebooks travel with a student's copy"
    assert set(names[names.index(path.name) + 1 :][:1]) <= links


@pytest.mark.parametrize("name", PAPERS, ids=lambda name: name[:2])
def test_the_opening_verdict_counts_the_claims(name):
    notebook = course.read(course.FOLDER / name)
    verdict = re.search(r"\*\*Verdict.*", notebook.cells[0].source)[0]
    counted = sum(row["counted"] for row in course.ledger_rows(notebook))
    assert re.search(rf"\b{counted} claim", verdict)


def test_a_notebook_may_use_an_output_widget():
    cell = nbformat.v4.new_code_cell("import ipywidgets\nwith ipywidgets.Output(): print(6 * 7)")
    assert printed(course.execute(nbformat.v4.new_notebook(cells=[cell])).cells[0]) == "42\n"
