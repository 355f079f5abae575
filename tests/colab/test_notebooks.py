"""Every English copy for Colab, and one in Portuguese, runs on what `.ci/colab` installs."""

import pytest

from epikit.cli import course
from epikit.replication import report
from scripts.site.colab import for_colab

COPIES = [*(("en", n) for n in range(len(course.notebooks()))), ("pt", 3)]


@pytest.mark.parametrize(("language", "number"), COPIES)
def test_the_copy_runs_with_no_warning_and_the_same_ledger(language, number):
    stored = course.read(course.notebooks()[number])
    copy = course.execute(for_colab(list(course.edition(language).values())[number], ""))
    assert [o.text for o in course.outputs(copy) if o.get("name") == "stderr"] == []
    ledger = course.ledger_shown(copy)
    assert len(ledger["ledger"]) == len(course.ledger_rows(stored))
    assert not list(filter(report.changed, ledger["ledger"])) and not ledger["moved"]
