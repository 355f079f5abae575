"""One table of typed answers holds the notebook's checker and the site's to the same marks."""

import pytest

from epikit import Exercises
from epikit.exercises.checker import ANSWERS, keys_of
from epikit.exercises.standalone import kind_of, standalone, words
from epikit.locales import languages, speaking
from epikit.replication import claims
from epikit.widgets import browser
from tests.site.built import as_typed

pytestmark = [pytest.mark.browser, pytest.mark.xdist_group("both checkers")]
#: An exercise's key, its right answers, and its wrong ones.
CASES = [
    (
        "answer = 0.19\ntolerance = 0.001\nmistakes = [{ answer = 1.9, hint = 'Ten times.' }]",
        ["0.19", "0,19", " .19 ", "1.9e-1", "+0,191", '"0,19"', "19/100", "1 - 0.9^2"],
        [
            "0.192",
            "1,9",
            "-0.19",
            "19%",
            "about 0.19",
            "-",
            "e",
            "e5",
            "nan",
            "1e999",
            "1/0",
            "x-x+",
        ],
    ),
    (
        "answer = 339000\ntolerance = 1000",
        ["339,000", "339.000", "339 000", "3.39e5", "339_000", "339000.", "339.000,5"],
        ["339", "33,9000", "339.000.000", "0x52c38", "[339000]", "Infinity", "alert(1)"],
    ),
    (
        "answer = -16.4\ntolerance = 0.06\npercent = true\neither_sign = true",
        ["−16,4%", "–16.4", "16.4 %"],
        ["16.4%%", "0.164", "%"],
    ),
    (
        "answer = [0.5, 1250]\nmistakes = [{ answer = [1250, 0.5], hint = 'Backwards.' }]",
        ["0.5, 1250", "0,5; 1.250", "[0.5,1250]", "(1/2, 1,250)", "0,5 1250", "0.5; 1250;"],
        ["1250; 0.5", "0.5", "1; 2; 3", "a; b", "[]", "0.5; 1251"],
    ),
    (
        "answer = 'not checkable'\nchoices = ['differs', 'not checkable']",
        ["not checkable", "Not-checkable.", " “NOT  CHECKABLE” "],
        ["differs", "checkable", "3"],
    ),
    ("answer = 'São Paulo'", ["sao paulo", "SÃO-PAULO"], ["Santos"]),
    (
        "formula = 'beta/gamma + epsilon*beta/alpha'\n"
        "mistakes = [{ formula = 'beta/gamma', hint = 'And E?' }]",
        ["beta*(alpha + epsilon*gamma)/(alpha*gamma)", "β × γ^-1 + ε·β/α", "β/γ + 1.0*ε*β/α"],
        [
            *["beta*gamma**-1", "β/γ + 0.5*β/α", "β/γ + nu*β/α", "1.000001*β/γ + ε*β/α", "2beta"],
            *["beta(1)", "(beta", "beta +", "0,5*beta", "1/0", "exp(1, 2)", "beta.constructor"],
            *["constructor", "toString(1)", "<b>β</b>", "(" * 60 + "β" + ")" * 60],
        ],
    ),
    (
        "formula = 'a^2/(N_q + N_c)'\ngiven = [{ N = 'N_q + N_c' }, { N_c = '2500000 - N_q' }]",
        ["a²/N", "a*a/2.5e6", "--a^2/(N_c + N_q)"],
        ["-a^2/N", "a^2/N_q", "a^2/2500001", "a^2/(N + N_q)"],
    ),
    (
        "formula = '2*pi*sqrt(A*D) + Min(A, 1000)'",
        ["min(1000, A) + 2*π*(D*A)^(1/2)", "sp.Min(A, 1000) + 2*sp.pi*exp(ln(A*D)/2)"],
        ["2*pi*sqrt(A*D) + A", "6.28*sqrt(A*D) + Min(A, 1000)", "2*pi*sqrt(A*D) + Max(A, 1000)"],
    ),
    ("formula = 'sqrt(R - 1)/(1 - exp(-x))'", ["exp(x)*sqrt(R - 1)/(exp(x) - 1)"], ["sqrt(1 - R)"]),
    ("formula = 'm^k/k!'", ["(k + 1)*m^k/(k + 1)!"], ["m^k/k", "m^k/3!"]),
]


@pytest.fixture(scope="module")
def on_site(chromium):
    page = chromium.new_page()
    page.add_script_tag(content=browser.bundle("marking"))
    each = "([texts, key, words]) => texts.map((text) => mark(text, key, words).says)"
    return lambda key, texts: page.evaluate(each, [texts, standalone(key), words()])


@pytest.mark.parametrize("key, right, wrong", CASES, ids=range(len(CASES)))
def test_both_say_the_same(on_site, tmp_path, capsys, key, right, wrong):
    (path := tmp_path / "e.toml").write_text(f"[exercise.e]\npraise='P'\nhint='H'\n{key}", "utf-8")
    exercises, typed = Exercises(path), [*right, *wrong]
    for text in typed:
        exercises.check("e", text)
    in_notebook = dict(zip(typed, capsys.readouterr().out.splitlines(), strict=True))
    assert [text for text in typed if in_notebook[text].startswith("✓")] == right
    assert dict(zip(typed, on_site(keys_of(path)["e"], typed), strict=True)) == in_notebook


@pytest.mark.parametrize("language", languages())
def test_the_site_gives_each_of_the_course_s_answers_its_own_words(on_site, language):
    with speaking(language):
        files = [*claims.CLAIMS.glob("*.toml"), *ANSWERS.glob("*.toml")]
        keys = [key for file in files for key in keys_of(file.stem).values()]
        for key in (key for key in keys if kind_of(key) != "python"):
            mistakes = key.get("mistakes", [])
            assert on_site(key, [as_typed(case) for case in [key, *mistakes]]) == [
                f"{words()['right']} {key['praise']}",
                *(f"{words()['wrong']} {mistake['hint']}" for mistake in mistakes),
            ]
