"""nbval holds a random result to its Monte Carlo error, and all else to its last character."""

import re
import subprocess
import sys

import nbformat
import numpy as np
import pytest

from epikit.cli import course
from epikit.replication.monte_carlo import KEY, NUMBER, RANDOM, faults, text_of
from scripts import seeds
from tests.notebooks.parts import every

EXPECTED = "{16 ± 3} of the 40 runs died out, and {1130 ± 60} fell ill."


@pytest.mark.parametrize(
    "text, holds",
    [
        ("16 of the 40 runs died out, and 1130 fell ill.", True),
        ("2 of the 40 runs died out, and 1,420 fell ill.", True),
        ("32 of the 40 runs died out, and 1130 fell ill.", False),
        ("-16 of the 40 runs died out, and 1130 fell ill.", False),
        ("16 of the 40 runs died out, and 820.5 fell ill.", False),
        ("16 of the 41 runs died out, and 1130 fell ill.", False),
        ("nan of the 40 runs died out, and 1130 fell ill.", False),
        ("16 of the 40 runs died out, and 1130 fell ill. Warning", False),
    ],
)
def test_only_a_random_number_may_move_and_only_within_its_error(text, holds):
    assert (not faults(EXPECTED, text)) == holds


def test_nbval_uses_it_and_other_seeds_reach_the_kernel(tmp_path):
    def cell(code, stored, expected=None):
        output = nbformat.v4.new_output("stream", text=f"{stored}\n")
        made = nbformat.v4.new_code_cell(code, outputs=[output], execution_count=1)
        made.metadata.update({KEY: expected} if expected else {})
        return made

    draw = "import numpy as np\nprint(np.random.default_rng(1).poisson({}))"
    cells = [
        cell(draw.format(1e8), 100_000_001, "{1e8 ± 1e4}"),
        cell(draw.format(1.01e8), 100_000_001, "{1e8 ± 1e4}"),  # an error of 1%
        cell(draw.format(1e8), 101_000_000, "{1e8 ± 1e4}"),  # a stored output that is wrong
        cell(draw.format(1e8), np.random.Generator(np.random.PCG64(1)).poisson(1e8)),
    ]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), tmp_path / "a.ipynb")
    command = [sys.executable, "-m", "pytest", "-v", "--nbval", "--nbval-current-env"]
    command += ["-p", "conftest", "--other-seed=3", "a.ipynb"]
    said = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout
    assert re.findall(r"Cell \d (PASSED|FAILED)", said) == ["PASSED", *["FAILED"] * 3], said
    assert "Monte Carlo errors from 1e8" in said


def test_errors_are_measured_and_one_given_for_a_rare_step_is_kept():
    texts = [f"{n} of 40, {10 * (n > 17) + 500} and 0" for n in (13, 16, 17, 18)]
    assert seeds.expectation(texts, "") == "{16 ± 2.2} of 40, {502.5 ± 5.8} and 0"
    assert seeds.expectation(texts, "{1 ± 9} of 40, 500 and {0 ± 0.3}").endswith("and {0 ± 0.3}")
    assert seeds.expectation(["1.0", "1.00"], "") == "{1 ± 0.0029}"
    with pytest.raises(ValueError, match="words depend on the seed"):
        seeds.expectation(["True", "False"], "")


def last_digit(number):
    """The place of the last digit that is shown: 0.01 for 3.20, and 100 for 3,400."""
    whole, _, decimals = number.replace(",", "").partition(".")
    return 10.0 ** (-len(decimals) or len(whole) - len(whole.rstrip("0") or "0"))


@every
def test_a_random_result_shows_at_most_one_digit_that_its_error_moves(path):
    for cell in course.read(path).cells:
        if expected := cell.metadata.get(KEY):
            assert not faults(expected, text := text_of(cell.outputs))
            tokens = re.finditer(f"{RANDOM.pattern}|{NUMBER.pattern}", expected)
            for token, number in zip(tokens, NUMBER.findall(text), strict=True):
                assert float(token[2] or 0) < 10 * last_digit(number), f"{number} in {text}"


@every
def test_every_seed_goes_through_default_rng_where_other_seeds_can_replace_it(path):
    code = "\n".join(cell.source for cell in course.read(path).cells if cell.cell_type == "code")
    assert not re.search(r"random_state=\d|RandomState|random\.(?!default_rng)", code)
