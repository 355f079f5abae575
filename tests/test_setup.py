"""The set-up files agree with each other, and run.py installs only when it must."""

import importlib.util
import os
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
import yaml
from packaging.requirements import Requirement

import epikit
from epikit.replication import claims

ROOT = Path(__file__).parent.parent
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]


def read_yaml(name):
    return yaml.safe_load((ROOT / name).read_text())


def conda_file(name):
    """Its Python, and its other packages as pip names them."""
    python, *items = read_yaml(name)["dependencies"]
    groups = (item["pip"] if isinstance(item, dict) else [item] for item in items)
    # conda's matplotlib adds Qt; matplotlib-base is what pip calls matplotlib.
    packages = {item.replace("matplotlib-base", "matplotlib") for group in groups for item in group}
    return python, packages


def test_conda_and_pip_get_the_same_dependencies():
    wanted = {*PROJECT["dependencies"], "pip"}
    any_python = f"python{PROJECT['requires-python']}"
    assert conda_file("environment.yml") == (any_python, wanted | {"--editable ."})


def test_each_dependency_has_one_tested_version_within_its_range():
    text = (ROOT / "binder/constraints.txt").read_text()
    lines = [line.partition(" ;")[0] for line in text.splitlines() if not line.startswith("#")]
    tested = dict(line.split("==") for line in lines)
    assert len(tested) == len(lines) and "://" not in text
    extras = [each for extra in PROJECT["optional-dependencies"].values() for each in extra]
    for wanted in map(Requirement, PROJECT["dependencies"] + extras):
        assert tested[wanted.name] in wanted.specifier, f"{wanted}: run .ci/renew"


def test_binder_installs_the_tested_versions_and_no_others():
    assert conda_file("binder/environment.yml") == ("python=3.12", {"pip"})
    (install,) = re.findall("pip install.*", (ROOT / "binder/postBuild").read_text())
    assert "--constraint binder/constraints.txt ." in install


def test_no_floor_is_above_what_colab_has():
    lines = (ROOT / ".ci/colab-versions.txt").read_text().splitlines()
    on_colab = dict(line.split("==") for line in lines if not line.startswith("#"))
    shared = [each for each in map(Requirement, PROJECT["dependencies"]) if each.name in on_colab]
    assert {"ipykernel", "ipywidgets"} <= {each.name for each in shared}
    assert [each for each in shared if on_colab[each.name] not in each.specifier] == []


def test_binder_opens_the_first_notebook():
    first = min((ROOT / "notebooks").glob("*.ipynb")).name
    assert f"/lab/tree/notebooks/{first}" in (ROOT / "binder/postBuild").read_text()


def test_the_citation_has_this_version():
    assert read_yaml("CITATION.cff")["version"] == epikit.__version__


def test_numerical_work_loads_no_drawing_library():
    code = """
import sys
from epikit import fit, models, read_cases
models.seir.simulate({"S": 99, "E": 1}, {"beta": 0.3, "alpha": 0.2, "gamma": 0.1, "N": 100}, 9)
print([name for name in ("matplotlib", "ipywidgets") if name in sys.modules])
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


def test_every_exported_name_exists():
    assert all(getattr(epikit, name) for name in epikit.__all__)


@pytest.fixture
def run(tmp_path):
    """run.py in an empty checkout. `run.calls` lists the steps that it asks venv and pip for."""
    (tmp_path / "run.py").write_bytes((ROOT / "run.py").read_bytes())
    (tmp_path / "pyproject.toml").write_text("one")
    (tmp_path / "binder").mkdir()
    (tmp_path / "binder/constraints.txt").write_text("one")
    spec = importlib.util.spec_from_file_location("run", tmp_path / "run.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    module.calls, module.pip = [], lambda versions: True

    def succeeds(python, flag, name, *rest, quietly=False):
        if flag == "-c":
            return (module.VENV / "made").exists()
        if name == "pip":
            name = "tested" if str(module.TESTED) in rest else "newest"
        module.calls.append(name)
        (module.VENV / "made").touch()
        return name == "venv" or module.pip(name)

    module.succeeds = succeeds
    return module


def test_each_command_of_run_exists_and_is_described(run):
    manual = (ROOT / "docs/maintaining.md").read_text("utf-8")
    for name, (module, *_) in run.COMMANDS.items():
        assert importlib.util.find_spec(module), name
        if name != "lab":  # which is what no command means
            assert f"run.py {name} " in run.__doc__ and re.search(f"`{name}[ `]", manual), name


def test_run_installs_once_and_again_after_a_change(run):
    run.install("test,site")
    run.install("test")
    assert run.calls == ["venv", "tested"]
    (run.ROOT / "pyproject.toml").write_text("two")
    run.install("test")
    run.install("test,site")
    run.TESTED.write_text("two")
    run.install("test")
    assert run.calls == ["venv", *["tested"] * 4]


def test_run_says_once_that_the_tested_versions_do_not_fit_and_takes_the_newest(run, capsys):
    run.install("test")
    assert "newest" not in capsys.readouterr().err
    run.pip = lambda versions: versions == "newest"
    run.install("test,site")
    run.install("test,site")
    assert run.calls == ["venv", "tested", "tested", "newest"]
    _, notice = capsys.readouterr().err.splitlines()
    assert "tested versions" in notice and "newest" in notice


def test_run_starts_afresh_after_an_interrupted_install(run):
    def interrupted(versions):
        (run.VENV / "half a package").touch()
        raise KeyboardInterrupt

    run.pip = interrupted
    with pytest.raises(KeyboardInterrupt):
        run.install("test")
    run.pip = lambda versions: True
    run.install("test")
    assert run.calls == ["venv", "tested", "venv", "tested"]
    assert not (run.VENV / "half a package").exists()


def test_a_failed_extra_install_keeps_the_working_environment(run):
    run.install("test")
    run.pip = lambda versions: False
    with pytest.raises(SystemExit, match="install failed"):
        run.install("test,site")
    run.install("test")
    assert run.calls == ["venv", "tested", "tested", "newest"]


@pytest.mark.skipif(os.name == "nt", reason="Windows has no exec")
def test_run_passes_arguments_on(run, monkeypatch):
    monkeypatch.setattr(os, "environ", dict(os.environ))
    monkeypatch.setattr(os, "execv", lambda _, line: sys.exit(line))
    for given, passed in [(["--port=9"], "lab"), (["check", "01", "--json"], "check")]:
        with pytest.raises(SystemExit) as exit:
            run.main(list(given))
        assert exit.value.code[2:4] == ["epikit", passed] and exit.value.code[-1] == given[-1]
    with pytest.raises(SystemExit, match="no command 'tset'"):
        run.main(["tset"])


def test_the_readme_counts_each_ledger():
    rows = re.findall(
        r"\(notebooks/(\S+?)\) \|.*?((?:\| \d+ ){4})", (ROOT / "README.md").read_text("utf-8")
    )
    papers = {file["notebook"]: name for name, file in claims.papers().items()}
    assert len(rows) >= 5
    for notebook, counts in rows:
        expected = epikit.scoreboard(papers[notebook]).iloc[0].tolist()
        assert [int(n) for n in re.findall(r"\d+", counts)] == expected, notebook


def test_the_manual_lists_the_old_paths_that_import():
    manual = (ROOT / "docs/running.md").read_text("utf-8")
    listed = re.findall(r"`(\w+)`", manual.split("`epikit.` followed by")[1].split("\n\n")[0])
    assert listed == sorted(path.stem for path in ROOT.glob("epikit/_moved/[a-z]*.py"))
