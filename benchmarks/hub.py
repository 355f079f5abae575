"""A class on a real hub, as hub/ configures it: everyone runs notebook 1 at once, then notebook 4.

The hub runs in Linux namespaces of its own, where scratch files stand in for the lists of accounts.
So real passwords are checked, the machine's accounts stay as they are, and no process is left over.

EPIKIT_HUB_STUDENTS  the size of the class; 20 unless set
EPIKIT_HUB_ENV       a folder in which to build the hub's environment, and keep it for next time
"""

import compileall
import grp
import json
import os
import pwd
import secrets
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass, field
from itertools import count, islice
from pathlib import Path
from statistics import median
from typing import Any

import psutil
import requests
import websocket
from jupyter_client.session import Session

from epikit.data import download

ROOT = Path(__file__).resolve().parent.parent
PATIENCE = 900  # seconds, for any one step
NAMESPACES = ["unshare", "--mount", "--propagation=private", "--pid", "--mount-proc", "--fork"]
STAND_INS = """
for name in passwd shadow group pam.d; do mount --bind "etc/$name" "/etc/$name" || exit; done
exec "$@"
"""


class Skipped(Exception):
    """This machine cannot run the benchmark, for the reason given."""


@dataclass
class Account:
    name: str
    uid: int
    password: str = field(default_factory=secrets.token_hex)
    enrolled: bool = True


# The hub


def check_machine() -> None:
    if sys.platform != "linux" or os.geteuid() != 0:
        raise Skipped("the hub needs root on Linux, to run each server as its student")
    if not shutil.which("unshare") or subprocess.call([*NAMESPACES, "true"]):
        raise Skipped("`unshare` cannot give the hub namespaces of its own here")
    if not download.available(download=False):
        raise Skipped("the hub needs the daily series; run `epikit data`, or set EPIKIT_DATA")


def find_programs(scratch: Path) -> Path:
    """The bin folder of an environment that holds the hub and the course's dependencies."""
    chosen, on_path = os.environ.get("EPIKIT_HUB_ENV"), shutil.which("jupyterhub")
    if not chosen and on_path and shutil.which("configurable-http-proxy"):
        programs = Path(on_path).resolve().parent
        probe = [str(programs / "python"), "-c", "import anywidget, jupyterlab, scipy, sympy"]
        if Path(probe[0]).exists() and not subprocess.call(probe, stderr=subprocess.DEVNULL):
            return programs
    return build_environment(Path(chosen).expanduser().resolve() if chosen else scratch / "env")


def build_environment(prefix: Path) -> Path:
    files = [ROOT / "binder/environment.yml", ROOT / "hub/environment.yml"]
    versions, stamp = ROOT / "binder/constraints.txt", prefix / "epikit-built-from"
    wanted = "".join(file.read_text() for file in [*files, versions])
    if not stamp.exists() or stamp.read_text() != wanted:
        if not shutil.which("micromamba"):
            raise Skipped("it needs micromamba, or the environment of docs/hub.md on PATH")
        for file in files:
            verb = "install" if (prefix / "conda-meta").is_dir() else "create"
            line = ["micromamba", verb, "--quiet", "--yes", f"--prefix={prefix}", f"--file={file}"]
            subprocess.run([*line, "--override-channels", "--channel=conda-forge"], check=True)
        pip = [str(prefix / "bin/python"), "-m", "pip", "--quiet"]
        subprocess.run([*pip, "install", f"--constraint={versions}", str(ROOT)], check=True)
        subprocess.run([*pip, "uninstall", "--yes", "epikit-notebooks"], check=True)  # it is copied
        stamp.write_text(wanted)
    return prefix / "bin"


def copy_course(scratch: Path) -> None:
    """Put this checkout and the daily series where the students can read them."""
    for name in ("epikit", "notebooks", "hub"):
        shutil.copytree(ROOT / name, scratch / "course" / name)
    compileall.compile_dir(scratch / "course", quiet=1)
    shutil.copytree(download.fetch_all(), scratch / "data")
    subprocess.run(["chmod", "-R", "a+rX", scratch / "course", scratch / "data"], check=True)


def free_ids() -> Iterator[int]:
    taken = {user.pw_uid for user in pwd.getpwall()} | {group.gr_gid for group in grp.getgrall()}
    return (number for number in count(60600) if number not in taken)


def hashed(password: str) -> str:
    line = ["openssl", "passwd", "-6", "-stdin"]
    return subprocess.check_output(line, input=password, text=True).strip() if password else ""


def write_accounts(scratch: Path, accounts: list[Account], class_id: int) -> None:
    """Write the homes, and the stand-ins for the files in /etc."""
    members = ",".join(account.name for account in accounts if account.enrolled)
    files = {
        "passwd": ["root:x:0:0::/root:/bin/sh"],
        "shadow": ["root:*:::::::"],
        "group": ["root:x:0:", f"epikit:x:{class_id}:{members}"],
    }
    for account in accounts:
        name, uid, home = account.name, account.uid, scratch / "home" / account.name
        home.mkdir(mode=0o700, parents=True)
        os.chown(home, uid, uid)
        files["passwd"].append(f"{name}:x:{uid}:{uid}::{home}:/bin/sh")
        files["shadow"].append(f"{name}:{hashed(account.password)}:::::::")
        files["group"].append(f"{name}:x:{uid}:")
    (scratch / "etc/pam.d").mkdir(parents=True)
    shutil.copy(ROOT / "hub/epikit-hub.pam", scratch / "etc/pam.d/epikit-hub")
    for name, lines in files.items():
        (scratch / "etc" / name).write_text("\n".join(lines) + "\n")
    (scratch / "etc/shadow").chmod(0o600)


def free_addresses(number: int) -> list[str]:
    with ExitStack() as held:
        sockets = [
            held.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(number)
        ]
        return [f"http://127.0.0.1:{each.getsockname()[1]}" for each in sockets]


@contextmanager
def running_hub(scratch: Path, programs: Path) -> Iterator[str]:
    """Start the hub, and give its address. Only the ports and the course's place are ours."""
    address, hub_api, proxy_api = free_addresses(3)
    line = [
        *(*NAMESPACES, "--kill-child", "sh", "-c", STAND_INS, "sh", str(programs / "jupyterhub")),
        f"--config={scratch}/course/hub/jupyterhub_config.py",
        f"--JupyterHub.bind_url={address}",
        f"--JupyterHub.hub_bind_url={hub_api}",
        f"--ConfigurableHTTPProxy.api_url={proxy_api}",
        *(f"--Spawner.env_keep={name}" for name in ("PYTHONPATH", "EPIKIT_OFFLINE", "LANG")),
    ]
    settings = {
        "PATH": f"{programs}{os.pathsep}{os.environ['PATH']}",
        "PYTHONPATH": str(scratch / "course"),
        "EPIKIT_DATA": str(scratch / "data"),
        "EPIKIT_HUB_LANG": os.environ.get("EPIKIT_HUB_LANG", ""),
        "EPIKIT_OFFLINE": "1",
        "LANG": "C.UTF-8",
    }
    log = scratch / "hub.log"
    with log.open("w") as file:
        hub = subprocess.Popen(line, cwd=scratch, env=settings, stdout=file, stderr=file)
    try:
        deadline = time.monotonic() + PATIENCE
        while "JupyterHub is now running" not in log.read_text():
            if hub.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError("The hub did not start.")
            time.sleep(0.2)
        yield address
    except Exception as error:
        error.add_note(f"The hub's log ends:\n{log.read_text()[-4000:]}")
        raise
    finally:
        stop(hub)


def stop(unshare: subprocess.Popen[bytes]) -> None:
    """Linux ends every process in a namespace with its first, and `unshare` waits for that."""
    if unshare.poll() is None:
        with suppress(psutil.NoSuchProcess):
            outer = psutil.Process(unshare.pid)
            next(iter(outer.children()), outer).kill()
    unshare.wait()


# The students


@dataclass
class Outcome:
    seconds: float
    errors: list[str]
    resident: float  # MB, of the student's server and kernel together
    proportional: float  # the same, with each shared page divided among those who share it


class Browser:
    """What one student's browser asks of the hub and of their own server."""

    def __init__(self, hub: str, account: Account) -> None:
        self.hub, self.account, self.home = hub, account, f"{hub}/user/{account.name}/"
        self.http = requests.Session()
        self.http.trust_env = False  # no proxy on the way to loopback
        self.folder = ""

    def submit(self, password: str) -> int:
        """Fill in the login form. The status is 302 for a welcome, and 403 for a refusal."""
        page = f"{self.hub}/hub/login"
        token = self.http.get(page, timeout=PATIENCE).cookies["_xsrf"]
        form = {"username": self.account.name, "password": password, "_xsrf": token}
        return self.http.post(page, form, allow_redirects=False, timeout=PATIENCE).status_code

    def log_in(self) -> float:
        """The seconds from the login form to JupyterLab's page on the first notebook."""
        began = time.monotonic()
        if self.submit(self.account.password) != 302:
            raise RuntimeError(f"The hub refused the right password of {self.account.name}.")
        page = self.http.get(f"{self.hub}/hub/spawn", timeout=PATIENCE)
        while not page.url.startswith(self.home):
            if not page.ok or time.monotonic() - began > PATIENCE:
                raise RuntimeError(f"The server of {self.account.name} did not start.")
            time.sleep(0.5)
            page = self.http.get(page.url, timeout=PATIENCE)
        self.folder, _, name = page.url.partition("/lab/tree/")[2].rpartition("/")
        if not name.startswith("00_"):
            raise RuntimeError(f"JupyterLab opened on {page.url}, not on the first notebook.")
        config = page.text.partition('id="jupyter-config-data"')[2].partition(">")[2]
        token = json.loads(config.partition("</script>")[0])["token"]
        self.http.headers["Authorization"] = f"token {token}"
        return time.monotonic() - began

    def api(self, method: str, path: str, body: Any = None) -> Any:
        reply = self.http.request(method, f"{self.home}api/{path}", json=body, timeout=PATIENCE)
        reply.raise_for_status()
        return reply.json() if reply.content else None

    def run(self, prefix: str) -> Outcome:
        """Open the student's own copy of a notebook in a new kernel, and run every cell."""
        listing = self.api("GET", f"contents/{self.folder}")["content"]
        path = next(file["path"] for file in listing if file["name"].startswith(prefix))
        began, errors = time.monotonic(), []
        cells = self.api("GET", f"contents/{path}")["content"]["cells"]
        try:
            kernel = self.api("POST", "kernels", {"name": "python3", "path": self.folder})["id"]
            with closing(self.connect(kernel)) as channel:
                for cell in cells:
                    if cell["cell_type"] == "code":
                        errors += execute(channel, cell["source"])
        except (OSError, websocket.WebSocketException) as error:
            errors.append(f"{type(error).__name__}: {error}")
        return Outcome(time.monotonic() - began, errors, *megabytes(self.account.uid))

    def connect(self, kernel: str) -> websocket.WebSocket:
        return websocket.create_connection(
            f"ws{self.home.removeprefix('http')}api/kernels/{kernel}/channels",
            header={"Authorization": self.http.headers["Authorization"]},
            timeout=PATIENCE,
            http_no_proxy=["127.0.0.1"],
            skip_utf8_validation=True,  # slow in pure Python, and on the cores being measured
        )

    def shut_down_kernels(self) -> None:
        for kernel in self.api("GET", "kernels"):
            self.api("DELETE", f"kernels/{kernel['id']}")


def execute(channel: websocket.WebSocket, code: str) -> list[str]:
    """Run a cell until the kernel is idle again. Returns the errors that it showed."""
    content = {"code": code, "silent": False, "allow_stdin": False, "stop_on_error": False}
    request = Session().msg("execute_request", content)
    channel.send(json.dumps({**request, "channel": "shell"}, default=str))
    errors = []
    while True:
        frame = channel.recv()
        if isinstance(frame, bytes):  # a widget's binary data
            continue
        if not frame:
            raise ConnectionError("the server closed the kernel's channel")
        message = json.loads(frame)
        state = message["content"].get("execution_state")
        if state in ("restarting", "dead"):
            raise ConnectionError("the kernel died")
        if message["parent_header"].get("msg_id") != request["msg_id"]:
            continue
        if message["header"]["msg_type"] == "error":
            errors.append("{ename}: {evalue}".format(**message["content"]))
        if state == "idle":
            return errors


def megabytes(uid: int) -> tuple[float, float]:
    """The resident and the proportional memory of all that an account is running."""
    resident = proportional = 0
    for process in psutil.Process().children(recursive=True):
        with suppress(psutil.NoSuchProcess):
            if process.uids().real == uid:
                memory = process.memory_full_info()
                resident, proportional = resident + memory.rss, proportional + memory.pss
    return resident / 1e6, proportional / 1e6


# The lesson


def check_refusals(hub: str, student: Account, blank: Account, outsider: Account) -> str:
    attempts = {
        "a wrong password": (student, "wrong"),
        "an empty password": (student, ""),
        "an account that has no password": (blank, ""),
        "the same with a made-up one": (blank, "anything"),
        "an account outside the class": (outsider, outsider.password),
    }
    for what, (account, password) in attempts.items():
        if (status := Browser(hub, account).submit(password)) != 403:
            raise RuntimeError(f"The hub answered {what} with {status}, not with a refusal.")
    return f"Refused: {', '.join(attempts)}."


def lesson(hub: str, students: list[Account], pool: ThreadPoolExecutor) -> list[str]:
    browsers = [Browser(hub, student) for student in students]
    logins = list(pool.map(Browser.log_in, browsers))
    lines = [
        f"| {len(students)} students at once | Errors | MB each, resident "
        "| MB each, shared pages divided | Median, s | Slowest, s |",
        "|---|--:|--:|--:|--:|--:|",
        f"| Log in | 0 | | | {median(logins):.0f} | {max(logins):.0f} |",
    ]
    faults = []
    for prefix in ("01", "04"):
        runs = list(pool.map(Browser.run, browsers, [prefix] * len(browsers)))
        list(pool.map(Browser.shut_down_kernels, browsers))
        errors = [error for run in runs for error in run.errors]
        seconds = [run.seconds for run in runs]
        lines.append(
            f"| Notebook {prefix} | {len(errors)} | {median(run.resident for run in runs):.0f} "
            f"| {median(run.proportional for run in runs):.0f} "
            f"| {median(seconds):.0f} | {max(seconds):.0f} |"
        )
        faults += [f"The first error in notebook {prefix}: {error}" for error in errors[:1]]
    return [*lines, "", *faults]


def hold_class(size: int, scratch: Path) -> list[str]:
    scratch.chmod(0o755)
    programs = find_programs(scratch)
    for folder in {*programs.parents, *scratch.parents}:
        if not folder.stat().st_mode & 0o001:
            raise Skipped(f"students cannot enter {folder}; set EPIKIT_HUB_ENV or TMPDIR elsewhere")
    ids = free_ids()
    students = [Account(f"student{i}", uid) for i, uid in enumerate(islice(ids, size), start=1)]
    blank = Account("blank", next(ids), password="")
    outsider = Account("outsider", next(ids), enrolled=False)
    copy_course(scratch)
    write_accounts(scratch, [*students, blank, outsider], class_id=next(ids))
    # The hub ends before the pool, so that Ctrl-C does not wait for the students to finish.
    with ThreadPoolExecutor(size) as pool, running_hub(scratch, programs) as hub:
        refusals = check_refusals(hub, students[0], blank, outsider)
        return [*lesson(hub, students, pool), refusals]


def measure() -> list[str]:
    size = os.environ.get("EPIKIT_HUB_STUDENTS") or "20"
    if not size.isdecimal() or int(size) < 1:
        raise ValueError(f"EPIKIT_HUB_STUDENTS is {size!r}. Give a whole number, 1 or more.")
    mask = os.umask(0o022)  # the students must be able to read the scratch files
    try:
        check_machine()
        with tempfile.TemporaryDirectory(prefix="epikit-hub-") as scratch:
            return hold_class(int(size), Path(scratch).resolve())
    except Skipped as reason:
        return [f"Skipped: {reason}."]
    finally:
        os.umask(mask)
