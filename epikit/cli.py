"""The `epikit` command."""

import argparse
import json
import os
import re
import subprocess
import sys
from pathlib import Path

from . import __version__


def main(arguments: list[str] | None = None) -> int:
    about = "A course in epidemic modelling that replicates five Brazilian COVID-19 papers."
    parser = argparse.ArgumentParser(prog="epikit", description=about, allow_abbrev=False)
    commands = parser.add_subparsers(required=True, dest="command")

    def command(name: str, text: str, epilog: str | None = None) -> argparse.ArgumentParser:
        return commands.add_parser(
            name, help=text, description=text, epilog=epilog, allow_abbrev=False
        )

    on = command(
        "lab",
        "Copy the notebooks to a folder, never over a file, and open JupyterLab.",
        "Any other option goes to JupyterLab. Write it as --port=8890, or after DIR.",
    )
    on.add_argument(
        "folder",
        metavar="DIR",
        nargs="?",
        type=Path,
        default=Path("epikit-course"),
        help="default: %(default)s",
    )
    on.add_argument("--no-solutions", action="store_true", help="leave out the worked solutions")
    on.add_argument("--copy-only", action="store_true", help="do not open JupyterLab")
    on = command(
        "check",
        "Re-execute the paper notebooks and print the ledger.",
        "Exits with 1 if a notebook fails or a verdict changes.",
    )
    on.add_argument("papers", metavar="PAPER", nargs="*", help="a name or its start; default: all")
    on.add_argument("--json", action="store_true", help="print the rows as JSON")
    on.add_argument("--report", metavar="FILE", type=Path, help="also write a Markdown report")
    command("data", "Download the daily series into the cache.")
    for each in (parser, *commands.choices.values()):
        each.add_argument("--version", action="version", version=f"epikit {__version__}")

    options, rest = parser.parse_known_args(arguments)
    if rest and (options.command != "lab" or options.copy_only):
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    if hasattr(sys.stdout, "reconfigure"):  # a Windows pipe may not take ç or β
        sys.stdout.reconfigure(errors="replace")
    try:
        if options.command == "lab":
            return lab(options.folder, not options.no_solutions, options.copy_only, rest)
        if options.command == "check":
            return check(options.papers, options.json, options.report)
        from .download import fetch_all

        print(f"The daily series are in {fetch_all()}")
        return 0
    except (ValueError, OSError) as error:
        print(f"epikit: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130


def lab(folder: Path, solutions: bool, copy_only: bool, rest: list[str]) -> int:
    from . import course

    if folder.exists() and not folder.is_dir():
        raise ValueError(f"{folder} is a file. Name a folder for the notebooks.")
    copied, kept = course.copy_to(folder, solutions)
    if copied:
        print(f"Copied to {folder}: {', '.join(copied)}", flush=True)
    if kept and not (solutions and folder.resolve() == course.FOLDER.resolve()):
        warning = "" if solutions else " (with any solutions that they hold)"
        print(f"Already in {folder}, and left as they are{warning}: {', '.join(kept)}", flush=True)
    if copy_only:
        return 0
    first = f"--LabApp.default_url=/lab/tree/{course.notebooks()[0].name}"
    root = f"--ServerApp.root_dir={folder.resolve()}"
    line = [sys.executable, "-m", "jupyterlab", root, first, *rest]
    if sys.platform == "win32":
        return subprocess.call(line, env=course.environment())
    os.execve(sys.executable, line, course.environment())  # JupyterLab handles Ctrl-C itself


def check(names: list[str], as_json: bool, report_file: Path | None) -> int:
    from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError
    from tqdm import tqdm

    from . import course, ledger, report

    papers = ledger.papers()
    chosen = []
    for name in names or [""]:
        found = [
            p
            for p, file in papers.items()
            if p.startswith(name.lower()) or file["notebook"].startswith(name)
        ]
        if not found:
            raise ValueError(f"No paper is called {name!r}. Choose from: {', '.join(papers)}.")
        chosen += [paper for paper in found if paper not in chosen]
    heading = "# The epikit ledger"
    if report_file and not report_file.parent.is_dir():
        raise ValueError(f"There is no folder {report_file.parent}. Create it first.")
    if (
        report_file
        and report_file.exists()
        and not report_file.read_bytes().startswith(heading.encode())
    ):
        raise ValueError(f"{report_file} is not an earlier report, so it stays. Choose a new name.")

    everything, faults, sections = [], [], []
    for i, paper in enumerate(chosen, start=1):
        file = papers[paper]
        print(f"[{i}/{len(chosen)}] Running {file['notebook']}", file=sys.stderr, flush=True)
        notebook = course.read(course.FOLDER / file["notebook"])
        cells = sum(cell.cell_type == "code" for cell in notebook.cells)
        try:
            with tqdm(total=cells, unit="cell", leave=False, disable=None) as bar:
                rows = course.ledger_rows(course.execute(notebook, lambda **_: bar.update()))
        except (CellExecutionError, CellTimeoutError, DeadKernelError) as error:
            faults.append(f"{file['notebook']} failed.")
            print(re.sub(r"\x1b\[[0-9;]*m", "", str(error)), file=sys.stderr)
            continue
        if [row["id"] for row in rows] != [claim["id"] for claim in file["claim"]]:
            faults.append(f"{file['notebook']} did not show the ledger of {paper}.")
        faults += [
            f"{paper} {row['id']}: the verdict is now '{row['verdict']}', not '{row['expected']}'."
            for row in filter(report.changed, rows)
        ]
        everything += rows
        sections.append(report.as_markdown(file["title"], file["rule"], rows))
        if not as_json:
            print(report.as_text(file["title"], rows), flush=True)
    if as_json:
        print(json.dumps(everything, indent=1))
    outcome = faults or ["Every notebook ran, and every verdict is the expected one."]
    if report_file:
        about = f"Made by `epikit check`, version {__version__}. The verdicts are model-labelled."
        text = "\n\n".join([heading, about, report.tally(everything), *outcome, *sections])
        report_file.write_text(text, encoding="utf-8")
    print("\n".join(outcome), file=sys.stderr)
    return 1 if faults else 0
