"""Bring the catalogs up to date with the English text, and list what needs a translator.

translations [--check] [LANGUAGE ...]

A language that is new gets empty catalogs. With --check, nothing is written.
"""

import sys
from pathlib import Path

from babel import Locale, UnknownLocaleError
from babel.messages import Catalog, pofile

from epikit.cli.editions import with_notice
from epikit.locales import ENGLISH, catalogs, languages, markdown, speaking
from scripts.translations import faults, sources


def read(language: str, domain: str) -> Catalog:
    if not (path := catalogs.path_of(language, domain)).exists():
        return Catalog(language, header_comment=f"# epikit: {domain}.", project="epikit")
    with path.open("rb") as file:
        return pofile.read_po(file, abort_invalid=True)


def update(language: str, domain: str, template: Catalog) -> None:
    """Changed text keeps its old translation, marked as needing work."""
    old = read(language, domain)
    old.update(template, update_creation_date=False)
    new = Catalog(language, header_comment=old.header_comment, fuzzy=False)
    new.mime_headers = old.mime_headers
    for wanted in filter(lambda message: message.id, template):
        message = new[wanted.id] = old.get(wanted.id, wanted.context) or wanted
        message.flags &= {"fuzzy"}  # Babel takes "5% of" for a format, and Poedit would refuse it
    (path := catalogs.path_of(language, domain)).parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as file:
        pofile.write_po(file, new, width=100, include_lineno=False, include_previous=True)


def manual_pages(language: str) -> dict[Path, str]:
    """README.pt.md and its like, as they should be."""
    words = catalogs.catalog(language, sources.MANUAL)
    pages = {}
    with speaking(language):
        for path, text in sources.pages().items():
            page = with_notice(markdown.translated(text, words.gettext))
            for name in (each.stem for each in sources.pages()):
                page = page.replace(f"{name}.md", f"{name}.{language}.md")
            pages[path.with_suffix(f".{language}.md")] = page
    return pages


def faults_of(language: str) -> list[str]:
    with speaking(ENGLISH):
        templates = sources.templates()
    with speaking(language):
        found = [
            f"{language}/{domain}.po: {fault}."
            for domain, template in templates.items()
            for fault in faults.in_catalog(read(language, domain), template)
        ]
    return found + [
        f"{path.name} is out of date. Run: python3 run.py translations."
        for path, text in manual_pages(language).items()
        if not path.exists() or path.read_text("utf-8") != text
    ]


def main(arguments: list[str]) -> int:
    chosen = [each for each in arguments if each != "--check"] or languages()[1:]
    for language in chosen if "--check" not in arguments else []:
        try:
            Locale.parse(language)
        except (ValueError, UnknownLocaleError):
            sys.exit(f"{language!r} is not a language's code, such as es or es_MX.")
        if language == ENGLISH:
            sys.exit("English is the source, and needs no catalogs.")
        for domain, template in sources.templates().items():
            update(language, domain, template)
        for path, text in manual_pages(language).items():
            path.write_text(text, "utf-8", newline="\n")
    found = [fault for language in chosen for fault in faults_of(language)]
    print("\n".join(found) or "Every translation is current.")
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
