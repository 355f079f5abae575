"""`epikit lab`: copy the notebooks, and open JupyterLab on them."""

import os
from contextlib import suppress
from pathlib import Path

from jupyter_core.application import NoStart
from tornado.ioloop import IOLoop
from traitlets.config import Config

from epikit.cli import course
from epikit.locales import ENGLISH, language, tr


def lab(folder: Path, solutions: bool, copy_only: bool, rest: list[str]) -> int:
    if folder.exists() and not folder.is_dir():
        raise ValueError(tr("{folder} is a file. Name a folder for the notebooks.", folder=folder))
    if language() != ENGLISH and folder.resolve() == course.FOLDER.resolve():
        folder /= language()  # the course's own folder holds its source alone
    copied, kept = course.copy_to(folder, solutions, language())
    if copied:
        print(
            tr("Copied to {folder}: {copied}", folder=folder, copied=", ".join(copied)), flush=True
        )
    if kept and not (solutions and folder.resolve() == course.FOLDER.resolve()):
        warning = "" if solutions else tr(" (with any solutions that they hold)")
        print(
            tr(
                "Already in {folder}, and left as they are{warning}: {kept}",
                folder=folder,
                warning=warning,
                kept=", ".join(kept),
            ),
            flush=True,
        )
    if not copy_only:
        serve(folder, min(copied + kept), rest)
    return 0


def serve(folder: Path, first: str, options: list[str]) -> None:
    """Run JupyterLab until it is stopped. The user's own options and settings outrank ours."""
    from jupyterlab.labapp import LabApp

    os.environ.update(course.environment())
    quiet = Config()
    quiet.Application.log_level = "ERROR"
    quiet.MappingKernelManager.transport_encryption = "auto"  # or each new kernel warns
    place = [f"--ServerApp.root_dir={folder.resolve()}", f"--LabApp.default_url=/lab/tree/{first}"]
    # Warnings show until the options have been read, so that one that is mistyped is named.
    server = LabApp.initialize_server([*place, *options], config=quiet, log_level="WARN")

    def say_how_to_leave() -> None:
        identity = server.identity_provider
        if not (identity.token and identity.token_generated):  # or JupyterLab gives the address
            print(server.display_url)
        print(tr("Keep this window open while you work. To stop, press Ctrl-C twice."), flush=True)

    IOLoop.current().add_callback(say_how_to_leave)
    with suppress(NoStart):  # as after --generate-config
        server.start()
