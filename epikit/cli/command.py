"""The command's arguments, and its exit codes."""

import argparse
import sys
from pathlib import Path

from epikit import __version__
from epikit.locales import ENGLISH, languages, speaking


def main(arguments: list[str] | None = None) -> int:
    about = "A course in epidemic modelling that replicates five Brazilian COVID-19 papers."
    parser = argparse.ArgumentParser(prog="epikit", description=about, allow_abbrev=False)
    commands = parser.add_subparsers(required=True, dest="command")
    spoken = f"{' or '.join(languages())}; default: %(default)s"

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
    on.add_argument("--lang", default=ENGLISH, help=spoken)
    on.add_argument("--no-solutions", action="store_true", help="leave out the worked solutions")
    on.add_argument("--copy-only", action="store_true", help="do not open JupyterLab")
    on = command(
        "new",
        "Write a small replication of an invented paper, to edit into one of your own.",
        "It writes a claims file, a notebook and a page on what to edit, never over a file.",
    )
    on.add_argument("folder", metavar="DIR", type=Path, help="made if it does not exist")
    on.add_argument("--lang", default=ENGLISH, help=spoken)
    on = command(
        "check",
        "Run a replication's notebook and print its ledger: your own, or the course's.",
        "Checking runs the notebook's code, with your permissions: check only what you trust. "
        "Exits with 1 if a notebook fails, a verdict changes or a pinned value moves, and with 2 "
        "if an argument or a claims file is wrong.",
    )
    on.add_argument(
        "papers",
        metavar="PATH",
        nargs="*",
        help="a folder, its claims file, or the start of a course paper's name; default: the five",
    )
    on.add_argument("--pin", action="store_true", help="store today's values beside your claims")
    on.add_argument("--json", action="store_true", help="print the rows as JSON")
    on.add_argument("--report", metavar="FILE", type=Path, help="also write a Markdown report")
    on = command(
        "grade",
        "Print a CSV with a row for each handed-in notebook, and a column for each exercise.",
        "It reads saved outputs, which can be edited, and never runs a student's code.",
    )
    on.add_argument("folder", metavar="DIR", type=Path, help="searched with its subfolders")
    command("data", "Download the daily series into the cache.")
    for each in (parser, *commands.choices.values()):
        each.add_argument("--version", action="version", version=f"epikit {__version__}")

    options, rest = parser.parse_known_args(arguments)
    if rest and (options.command != "lab" or options.copy_only):
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    if hasattr(sys.stdout, "reconfigure"):  # a Windows pipe may not take ç or β
        sys.stdout.reconfigure(errors="replace")
    try:  # each command imports what it needs, so that --help answers at once
        if options.command == "lab":
            from epikit.cli.lab import lab

            with speaking(options.lang):
                return lab(options.folder, not options.no_solutions, options.copy_only, rest)
        if options.command == "new":
            from epikit.cli.new import new

            with speaking(options.lang):
                return new(options.folder)
        if options.command == "check":
            from epikit.cli.check import check

            return check(options.papers, options.json, options.report, options.pin)
        if options.command == "grade":
            from epikit.cli.grade import grade

            if hasattr(sys.stdout, "reconfigure"):  # students' names must come through whole
                sys.stdout.reconfigure(encoding="utf-8", errors="replace")
            return grade(options.folder)
        from epikit.data.download import fetch_all

        print(f"The daily series are in {fetch_all()}")
        return 0
    except (ValueError, OSError) as error:
        print(f"epikit: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("\nepikit: interrupted.", file=sys.stderr)
        return 130
