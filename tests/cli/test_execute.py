"""Running a notebook: on Windows's event loop, inside another loop, and under Ctrl-C."""

import asyncio
import os
import signal
import subprocess
import sys
import time

import nbformat
import psutil
import pytest
from nbformat.v4 import new_code_cell, new_notebook

from epikit.cli import course, main
from tests.notebooks.parts import printed


def answer():
    return printed(course.execute(new_notebook(cells=[new_code_cell("print(6 * 7)")])).cells[0])


def test_it_never_uses_the_usual_loop_which_on_windows_cannot_watch_a_socket():
    code = """import asyncio
def refuse(*_): raise SystemExit("the usual loop")
asyncio.new_event_loop = asyncio.events.new_event_loop = refuse
from tests.cli.test_execute import answer
print(answer(), end="")"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True, timeout=120) == "42\n"


def test_it_works_where_a_loop_is_running_already():
    async def as_in_a_notebook():
        return answer()

    assert asyncio.run(as_in_a_notebook()) == "42\n"


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot send Ctrl-C to one process")
def test_ctrl_c_ends_a_check_with_one_line_and_leaves_no_kernel(tmp_path):
    assert main(["new", str(tmp_path)]) == 0
    code = "import os, time\nwith open('pid', 'w') as f: print(os.getpid(), file=f)\ntime.sleep(99)"
    nbformat.write(new_notebook(cells=[new_code_cell(code)]), tmp_path / "replication.ipynb")
    # A job in the background, as in CI, starts with Ctrl-C ignored.
    start = "import signal, sys; signal.signal(signal.SIGINT, signal.default_int_handler)\n"
    start += "from epikit.cli import main; sys.exit(main())"
    command = [sys.executable, "-c", start, "check", str(tmp_path)]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as check:
        while not ((pid := tmp_path / "pid").exists() and pid.read_text()):
            assert check.poll() is None
            time.sleep(0.1)
        check.send_signal(signal.SIGINT)
        _, said = check.communicate(timeout=60)
    assert check.returncode == 130 and said.splitlines()[1:] == ["", "epikit: interrupted."]
    assert not psutil.pid_exists(int(pid.read_text()))
