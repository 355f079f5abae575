"""How a fit or a posterior prints itself: a summary, a table, and what to beware of."""

import html
import math

import pandas as pd

from epikit.locales import local, tr
from epikit.locales.tables import translated


class Printed:
    warnings: list[str]
    _caveats: list[str]

    def _summary(self) -> list[str]:
        raise NotImplementedError

    def _text(self) -> pd.DataFrame:
        raise NotImplementedError

    def _remarks(self) -> list[str]:
        return [tr("Warning: {message}", message=m) for m in self.warnings] + self._caveats

    def _footnotes(self) -> list[str]:
        return self._remarks()

    def __repr__(self) -> str:
        return "\n".join(
            [*self._summary(), translated(self._text()).to_string(), *self._footnotes()]
        )

    def _repr_html_(self) -> str:
        above, below = (
            [f"<p>{html.escape(line)}</p>" for line in lines]
            for lines in (self._summary(), self._footnotes())
        )
        return "\n".join([*above, translated(self._text()).to_html(border=0), *below])


def with_intervals(table: pd.DataFrame) -> pd.DataFrame:
    """The estimates and their 95% intervals, as text."""
    text = table[["estimate", "low", "high"]].map(short)
    intervals = text["low"] + tr(" to ") + text["high"]
    return text[["estimate"]].assign(**{tr("95% interval"): intervals})


def short(value: float) -> str:
    return format(local(value), ",.0f" if abs(value) >= 1000 else ".4g")


def as_far_as_known(value: float, error: float) -> str:
    """A random result, with one digit that its standard error may move, and no more."""
    if not error:  # as when no walker has moved
        return short(value)
    places = -math.floor(math.log10(2 * error))
    return f"{local(round(value, places)):,.{max(places, 0)}f}"
