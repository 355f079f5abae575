"""Set the course up in .venv, then run one command. Further arguments are passed on.

python3 run.py            open JupyterLab on the first notebook
python3 run.py --lang pt  the same, in Portuguese
python3 run.py test       run the tests; with --all, those in browsers too
python3 run.py check      re-execute the paper notebooks and print the ledger
python3 run.py data       download the daily series
python3 run.py refresh    run the notebooks and store their outputs
python3 run.py seeds      run them with other seeds, and store their Monte Carlo errors
python3 run.py readings   compute and store the slow grids of readings
python3 run.py pins       renew the pins on our own values
python3 run.py translations   update the catalogs, and list what needs translating
python3 run.py site       build the static site in build/site
python3 run.py bench      run the benchmarks
"""

import hashlib
import json
import os
import re
import shutil
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = str(VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python"))
TESTED = ROOT / "binder" / "constraints.txt"
STAMP, UNFINISHED = VENV / "epikit-installed", VENV / "epikit-unfinished"
COMMANDS = {
    "lab": ["epikit", "lab", str(ROOT / "notebooks")],
    "test": ["pytest", "--numprocesses=auto", "--maxprocesses=4"],
    "check": ["epikit", "check"],
    "data": ["epikit", "data"],
    "refresh": ["scripts.refresh"],
    "seeds": ["scripts.seeds"],
    "readings": ["scripts.readings"],
    "pins": ["scripts.pins"],
    "translations": ["scripts.translations"],
    "site": ["scripts.site"],
    "bench": ["benchmarks"],
}


def tr(message: str) -> str:
    """A message in the language of --lang. This reads the catalog itself, without Babel."""
    asked = re.search(r"--lang[ =]([a-z]+)", " ".join(sys.argv).lower())
    path = ROOT / "epikit" / "locales" / (asked[1] if asked else "en") / "LC_MESSAGES" / "epikit.po"
    entries = path.read_text("utf-8").replace('"\n"', "") if path.exists() else ""
    found = re.search(rf'(?m)^msgid {re.escape(json.dumps(message))}\nmsgstr (".+")$', entries)
    return json.loads(found[1]) if found else message


def succeeds(*command: str, quietly: bool = False) -> bool:
    try:
        return subprocess.run(command, cwd=ROOT, capture_output=quietly).returncode == 0
    except OSError:
        return False


def pip_installs(extras: str) -> bool:
    """The tested versions, if each has a build for this Python and system; or else the newest."""
    pip = [PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    pip += ["--editable", f".[{extras}]"]
    if succeeds(*pip, "--constraint", str(TESTED), "--only-binary=:all:", quietly=True):
        return True
    notice = tr("The tested versions do not install with this Python, so we take the newest.")
    print(notice, file=sys.stderr)
    return succeeds(*pip, "--prefer-binary")


def install(extras: str) -> None:
    """Install, unless this folder's present dependencies are installed already."""
    wanted = bytes(ROOT) + (ROOT / "pyproject.toml").read_bytes() + TESTED.read_bytes()
    digest = hashlib.sha256(wanted).hexdigest()
    usable = not UNFINISHED.exists() and succeeds(PYTHON, "-c", "import pip")
    if usable and STAMP.exists() and STAMP.read_text().startswith(f"{digest} {extras}"):
        return
    print(tr("Installing into .venv. The first time takes a few minutes."), file=sys.stderr)
    if not usable:  # pip takes a half-unpacked package for a whole one, so start afresh
        shutil.rmtree(VENV, ignore_errors=True)
    VENV.mkdir(exist_ok=True)
    UNFINISHED.touch()
    if not usable and not succeeds(getattr(sys, "_base_executable", ""), "-m", "venv", str(VENV)):
        sys.exit(tr("Could not make .venv. On Debian or Ubuntu, install python3-venv first."))
    if not pip_installs(extras):
        if usable:  # pip stopped by itself, so what was installed before is still whole
            UNFINISHED.unlink()
        sys.exit(tr("The install failed; pip says why above. Check the network, and try again."))
    STAMP.write_text(f"{digest} {extras}")
    UNFINISHED.unlink()


def main(arguments: list) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 - this file must explain itself on any Python
        sys.exit(f"The course needs Python 3.11 or newer, and this is {sys.version.split()[0]}.")
    if arguments[:1] in (["-h"], ["--help"]):
        print(__doc__)
        return 0
    name = arguments.pop(0) if arguments and not arguments[0].startswith("-") else "lab"
    if name not in COMMANDS:
        sys.exit(f"There is no command {name!r}.\n\n{__doc__}")
    install("test,site" if name == "site" else "test")
    os.environ["PATH"] = str(Path(PYTHON).parent) + os.pathsep + os.environ.get("PATH", "")
    for setting in ("EPIKIT_DATA", "EPIKIT_CACHE"):  # the command may run in another folder
        if os.environ.get(setting):
            os.environ[setting] = str(Path(os.environ[setting]).expanduser().resolve())
    if COMMANDS[name][0] != "epikit":
        os.chdir(ROOT)
    line = [PYTHON, "-m", *COMMANDS[name], *arguments]
    if os.name != "nt":
        os.execv(PYTHON, line)
    signal.signal(signal.SIGINT, lambda *_: None)  # the command handles Ctrl-C itself
    return subprocess.call(line)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit("\n" + tr("Interrupted. Run the same command again to finish the install."))
