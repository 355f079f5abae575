"""The ledger: what a paper says, beside what we compute."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from epikit.dynamics.guards.checks import known_name
from epikit.interrupts import interruptible
from epikit.locales import language, later, tr
from epikit.replication import claims, mistakes, pins, readings, report, revisions, rows, verdicts
from epikit.replication.report import NO_DATA, NOT_COMPUTED, Row
from epikit.replication.verdicts import Claim, Tolerance, jsonable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# The names of the values that stand beside a claim's own.
AGREEING, LITERAL, MEASURE = "{}, readings that agree", "{}, literally", "{}, measure"
REVISED = later(
    "The claims have been revised since this notebook was written. Its values are judged as the "
    "claims stood then; a new copy of the notebook has today's verdicts."
)


class Ledger:
    """A paper's claims. `record` our values, then show the ledger to see the verdicts.

    `paper` is a name in the course, or the path of your own claims file. Pass `daily=False` when
    running without the daily series, to set aside the claims that need it. `revision` is that of
    the claims file for which the notebook was written.
    """

    def __init__(self, paper: str | Path, *, daily: bool = True, revision: int = 1) -> None:
        self.paper = Path(paper).stem
        self._path = claims.locate(paper, claims.CLAIMS)
        self._file, self._daily = claims.load(paper, claims.CLAIMS), daily
        mistakes.check(self._file, self._path.name)
        self._pinned = pins.read(self._path, daily)
        self._revision, self._outdated = revision, revision < self._file.get("revision", 1)
        self._claims = revisions.claims_at(self._file, revision)
        self._computed: dict[str, Any] = {}
        self._fair = self._unfair = pd.DataFrame()  # the readings that are judged, and the rest
        self._by_readings: dict[str, list[Any]] = {}
        self._dropped: list[str] = []  # a sentence for each rule that drops some
        self._behind: dict[str, Any] = {}  # pinned values that are no claim's
        self._fitted: set[str] = set()

    def record(self, values: Mapping[str, Any], *, literally: bool = False) -> None:
        """Enter our values, by claim id. With `literally`, those of the claims' literal senses."""
        entries = self._entries()
        for key, value in values.items():
            key = LITERAL.format(key) if literally else key
            name = self._known(key, entries)
            try:
                self._computed[name] = verdicts.checked(entries[name], value)
            except ValueError:
                if not (self._outdated and entries[name].get("revised")):
                    raise  # or else it is of an earlier kind, which the file no longer gives

    def pin(self, values: Mapping[str, Any], *, fitted: bool = False) -> None:
        """Enter the numbers, tables or runs behind a statement, so that a drift in them shows."""
        for name, value in values.items():
            single = dict(pins.flatten(name, value))
            self._behind |= single
            self._fitted |= set(single) if fitted else set()

    @interruptible
    def readings(self, compute: Callable[..., Mapping[str, Any]] | None = None) -> pd.DataFrame:
        """Run every reading, and enter the results. Returns them, with a row a reading.

        `compute` takes one value for each axis, by name, and returns values by claim id; that of
        a literal sense goes under "ID, literally". Without it, the results come from the paper's
        stored table. What is returned holds the unfair readings too, and a claim's measure under
        "ID, measure".
        """
        if self._revision == 1 and claims.in_course(self._path):
            self._revision = self._file.get("revision", 1)  # no notebook of the first ran readings
            self._claims = revisions.claims_at(self._file, self._revision)
        if compute is None:
            table = readings.read_table(self._path, self._file)
        else:
            table = readings.run(self._file, compute)
        self._sort_out(table)
        for name, claim in self._entries().items():
            if self._in_table(name) and "missing" not in claim:
                self._by_readings[name] = readings.values_of(claim, self._fair, self._file)
            if self._in_table(name) and "measure" in claim:
                measures = table[name].map(verdicts.plain)
                table[name] = [verdicts.outcome(claim, value) for value in measures]
                table[MEASURE.format(name)] = measures
        return table

    def spread(
        self,
        rows: Mapping[str, str],
        *,
        xlabel: str,
        alt: str,
        log: bool = False,
        join: bool = False,
    ) -> Figure:
        """Draw a dot for each reading. `rows` maps a label to a column of `readings`.

        With `join`, a line runs through the dots of each reading.
        """
        from epikit.figures.strips import strips

        values, dropped, targets = {}, {}, {}
        for label, name in rows.items():
            column = known_name(name, list(self._fair), tr("the readings"))
            values[label], dropped[label] = self._fair[column], self._unfair[column]
            claim = self._claims.get(name, {})
            ends = verdicts.ends(claim.get("published"))
            if all(verdicts.kind(end) is float for end in ends):
                below, above = (verdicts.margin(end, self._tolerance(claim)) for end in ends)
                targets[label] = ends[0] - below, ends[-1] + above
        return strips(values, targets, dropped, xlabel=xlabel, alt=alt, log=log, join=join)

    def says(self, claim: str) -> str:
        """A claim in words, given its id."""
        return self._claims[self._known(claim, self._claims)]["says"]

    @property
    def rows(self) -> list[dict[str, Any]]:
        """One dictionary a claim, as `epikit check --json` prints it."""
        entries = self._entries()
        found = {name: self._row(claim) for name, claim in entries.items()}
        absent = [name for name, row in found.items() if row["set_aside"] == NOT_COMPUTED]
        if absent and not self._outdated:
            raise ValueError(self._no_value([entries[name] for name in absent]))
        for name, claim in self._claims.items():
            if "literally" in claim and not found[name]["skipped"]:
                literal = found[claim["literally"].get("id", LITERAL.format(name))]
                found[name] = rows.with_literal(found[name], claim["literally"]["says"], literal)
        return [{"paper": self.paper, **found[name]} for name in self._claims]

    def _known(self, name: str, among: Mapping[str, Claim]) -> str:
        return known_name(name, among, self._path.name)

    def _entries(self) -> dict[str, Claim]:
        """All that takes a value: the claims, and each literal sense that has no row of its own."""
        entries = dict(self._claims)
        for name, claim in self._claims.items():
            if "literally" in claim and "id" not in claim["literally"]:
                plain = {key: value for key, value in claim.items() if key != "measure"}
                entries[LITERAL.format(name)] = plain | {"id": LITERAL.format(name)}
        return entries

    def _sort_out(self, table: pd.DataFrame) -> None:
        """Part the fair readings from those that a rule of the claims file drops."""
        dropped, sentences = pd.Series(False, table.index), []
        for rule, reason in revisions.unfair_at(self._file, self._revision).items():
            unfair = readings.unfair(table, rule)
            dropped |= unfair
            sentences += [report.dropped(int(unfair.sum()), len(table), reason)] * int(unfair.any())
        if dropped.all():
            raise ValueError(tr("Every reading is dropped as not fair, so there is none to judge."))
        self._fair, self._unfair, self._dropped = table[~dropped], table[dropped], sentences
        self._by_readings = {}

    def _tolerance(self, claim: Claim) -> Tolerance:
        return self._file.get("tolerance", {}).get(claim.get("unit"), {})

    def _in_table(self, name: str) -> bool:
        return name in self._fair and name not in self._file.get("readings", {})

    def _values(self, claim: Claim) -> list[Any]:
        """Our value in each of the claim's readings, or else the one that was recorded."""
        name, axes = claim["id"], claim.get("readings")
        if self._in_table(name) and (axes or not ("missing" in claim or name in self._computed)):
            if name not in self._by_readings:
                self._by_readings[name] = readings.values_of(claim, self._fair, self._file)
            return self._by_readings[name]
        return [self._computed[name]] if name in self._computed and not axes else []

    def _row(self, claim: Claim) -> Row:
        name, tolerance = claim["id"], self._tolerance(claim)
        if claim.get("needs_data") and not self._daily:
            return rows.set_aside(claim, tolerance, NO_DATA)
        if self._outdated and "readings" in claim and name in self._computed.keys() - {*self._fair}:
            claim = revisions.with_one_reading(claim)
        values = self._values(claim)
        if not values and "missing" not in claim:
            return rows.set_aside(claim, tolerance, NOT_COMPUTED)
        row = rows.judged(claim, values, tolerance)
        if row["readings"] and name in self._computed:
            return rows.with_unused(row, self._computed[name])
        return row

    def _no_value(self, absent: list[Claim]) -> str:
        by_readings = "readings" in absent[0]
        names = ", ".join(
            repr(each["id"]) for each in absent if ("readings" in each) == by_readings
        )
        if by_readings:
            cure = tr("It lists axes, so run its readings, and return a value under its id.")
        else:
            cure = tr("Run the cells above, or record one.")
        return tr("No value for {names}. {cure}", names=names, cure=cure)

    def _drift(self, shown: list[Row]) -> tuple[pins.Pinned, list[str]]:
        """All our values, by the names of their pins, and a phrase for each that has moved."""
        now = {row["id"]: row["computed"] for row in shown if row["computed"] is not None}
        for row in shown:
            if row["literally"]:
                now[LITERAL.format(row["id"])] = row["literally"]["computed"]
            if "values" in (row["margin"] or {}):
                now[MEASURE.format(row["id"])] = row["margin"]["values"][-1]
        fitted = self._fitted | (set(now) if self._file.get("fitted") else set())
        now |= {AGREEING.format(row["id"]): row["readings"][0] for row in shown if row["readings"]}
        now |= {name: jsonable(value, digits=8) for name, value in self._behind.items()}
        return now, [] if self._outdated else pins.moved(self._pinned, now, fitted)

    def __repr__(self) -> str:
        entered = {*self._computed, *self._fair} & self._claims.keys()
        return tr(
            "<Ledger of {paper}: {entered} of {total} recorded>",
            paper=self.paper,
            entered=len(entered),
            total=len(self._claims),
        )

    def _ipython_display_(self) -> None:
        from IPython.display import display

        shown, in_course = self.rows, claims.in_course(self._path)
        values, moved = self._drift(shown)
        revised = self._revision < self._file.get("revision", 1)
        notices = [tr(REVISED)] * revised + report.drift(moved, in_course) + self._dropped
        bundle = {
            "text/html": report.as_html(self._file, shown, notices, in_course),
            "text/plain": "\n".join([*notices, report.tally(shown)]),
        }
        # `epikit check` reads these from the output's metadata, which nbval does not compare.
        about = {"ledger": shown, "values": values, "moved": moved, "daily": self._daily}
        about |= {"dropped": self._dropped, "outdated": self._outdated, "language": language()}
        display(bundle, metadata={"epikit": about}, raw=True)
