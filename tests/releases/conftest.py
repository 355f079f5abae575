"""Each release is taken from the repository's history, so no copy of it can drift."""

import io
import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

#: Each release's commit, and the version of its stored formats. The first two call themselves
#: 1.0.0, and the third is 1.1.0.
RELEASES = {"e0c6d74": 1, "970cff9": 2, "0c39e2c": 3}
ROOT = Path(__file__).parent.parent.parent


@pytest.fixture(scope="session", params=RELEASES)
def commit(request):
    return request.param


@pytest.fixture(scope="session")
def formats(commit):
    return RELEASES[commit]


@pytest.fixture(scope="session")
def release(commit, tmp_path_factory):
    """A folder with the release's files."""
    command = ["git", "archive", "--format=zip", commit]
    try:
        archive = subprocess.run(command, cwd=ROOT, capture_output=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError):
        pytest.skip("needs git, and a clone with its whole history")
    folder = tmp_path_factory.mktemp("release")
    zipfile.ZipFile(io.BytesIO(archive)).extractall(folder)
    return folder


@pytest.fixture(scope="session")
def in_release(release):
    """Runs Python on the release's own package, and returns the bytes that it prints."""

    def run(*arguments, **settings):
        environment = os.environ | {"PYTHONPATH": str(release)} | settings
        return subprocess.check_output([sys.executable, *arguments], cwd=release, env=environment)

    assert Path(run("-c", "import epikit; print(epikit.__file__)").decode()).is_relative_to(release)
    return run
