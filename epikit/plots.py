"""Figures, described by what they show. The notebooks' dull plotting code lives here."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

import matplotlib.dates as mdates
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cbook import normalize_kwargs
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon, Rectangle
from matplotlib.patheffects import withStroke
from matplotlib.ticker import FuncFormatter, NullFormatter

from .style import GREY, OTHERS, Chart, dress, line_styles

WIDTH = 7.8  # inches: as wide as a notebook's output on a 1280-pixel screen
DATES = {  # for ticks of years, months, days, hours, minutes and seconds
    "formats": ["%Y", "%b", "%d %b", "%H:%M", "%H:%M", "%S"],
    "zero_formats": ["", "%Y", "%d %b", "%d %b", "%H:%M", "%H:%M"],
    "offset_formats": ["", "%Y", "%Y", "%Y", "%Y", "%Y"],
}
NUMBERS = FuncFormatter(lambda value, _: f"{value:,.10g}")


@dataclass(eq=False)
class Plot:
    """Curves over one x axis of days, dates or any number. It draws itself in a notebook.

    A curve is an array that matches `x` (2-D for many runs), a pandas Series, or a pair (x, y).
    Every dictionary is keyed by the label in the legend; a label that starts with _ has no
    entry there.

    Attributes:
        lines: Curves drawn as lines. A compartment's name gets the compartment's colour.
        points: Curves drawn as dots, such as data.
        bands: Pairs of curves (low, high), filled between.
        shade: Lists of (start, end) on the x axis, such as lockdowns.
        levels: Heights of horizontal lines, such as a capacity.
        marks: Places of vertical lines, such as a cut-off date.
        styles: Matplotlib options for any of these, as in {"data": {"color": "grey"}}.
        alt: What a reader who cannot see the figure should know.
        readout: A sentence that an explorer prints below the figure.
    """

    x: Any
    lines: Mapping[str, Any]
    _: KW_ONLY
    points: Mapping[str, Any] = field(default_factory=dict)
    bands: Mapping[str, tuple[Any, Any]] = field(default_factory=dict)
    shade: Mapping[str, Sequence[tuple[Any, Any]]] = field(default_factory=dict)
    levels: Mapping[str, float] = field(default_factory=dict)
    marks: Mapping[str, Any] = field(default_factory=dict)
    styles: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    title: str = ""
    xlabel: str | None = None
    ylabel: str = "People"
    xlim: tuple[Any, Any] | None = None
    ylim: tuple[float, float] | None = None
    logx: bool = False
    logy: bool = False
    alt: str = ""
    readout: str = ""

    def figure(self) -> Figure:
        """The plot as a Matplotlib figure, to add to or to save."""
        return panels(self, title="", alt=self.alt)

    def _ipython_display_(self) -> None:
        self.figure()._ipython_display_()  # type: ignore[attr-defined]

    def __repr__(self) -> str:
        return describe(self)


def panels(*plots: Plot, columns: int | None = None, title: str = "", alt: str = "") -> Figure:
    """Several plots in a grid, with one legend. A label keeps its style in every panel."""
    columns = columns or min(len(plots), 3 if len(plots) == 3 else 2)
    rows = math.ceil(len(plots) / columns)
    height = 3.9 if rows == 1 else 0.7 + 2.4 * rows
    figure = Chart(alt or " ".join(map(describe, plots)), (WIDTH, height), layout="constrained")
    styles = line_styles(label for plot in plots for label in plot.lines)
    drawn = []
    for i, plot in enumerate(plots, start=1):
        ax = figure.add_subplot(rows, columns, i)
        frame(plot, ax)
        ax.margins(x=0.02 if plot.points else 0)
        for artist in artists(plot, ax, styles):
            drawn.append(
                ax.add_line(artist) if isinstance(artist, Line2D) else ax.add_artist(artist)
            )
        x, y = extent(plot)
        ax.update_datalim([(x.min(), y.min()), (x.max(), y.max())])
        ax.autoscale_view()
        if plot.xlim:
            ax.set_xlim(*numeric(list(plot.xlim)))
        if plot.ylim:
            ax.set_ylim(plot.ylim)
        elif y.min() > -1e-6 * y.max() and not plot.logy:
            ax.set_ylim(0, 1.05 * y.max())
    if title:
        figure.suptitle(title, x=0.01, ha="left", fontsize=12)
    legend(figure, drawn, "outside lower center")
    return figure


def heat_map(
    x: Any,
    y: Any,
    z: Any,
    *,
    xlabel: str,
    ylabel: str,
    zlabel: str,
    title: str = "",
    alt: str = "",
    lines: Mapping[str, tuple[Any, Any]] | None = None,
    points: Mapping[str, tuple[float, float]] | None = None,
    logy: bool = False,
) -> Figure:
    """Colour `z`, which has one row for each `y`. `lines` and named `points` are drawn on top."""
    if np.shape(z) != (len(y), len(x)):
        raise ValueError(f"z has shape {np.shape(z)}. Reshape it to ({len(y)}, {len(x)}).")
    alt = alt or f"{zlabel} over {xlabel} and {ylabel}."
    figure = Chart(alt, (WIDTH, 4.6), layout="constrained")
    ax = figure.add_subplot(yscale="log" if logy else "linear")
    dress(ax, title, xlabel, ylabel)
    ax.yaxis.set_major_formatter(NUMBERS)
    figure.colorbar(ax.contourf(x, y, z, levels=12, cmap="YlOrBr"), label=zlabel, format=NUMBERS)
    ax.set(xlim=(min(x), max(x)), ylim=(min(y), max(y)))  # a line may run past the grid
    halo = [withStroke(linewidth=3.5, foreground="white")]
    styles = line_styles(lines or {})
    for label, curve in (lines or {}).items():
        ax.plot(*curve, label=label, path_effects=halo, **styles[label])
    for label, point in (points or {}).items():
        ax.plot(*point, "ko", markeredgecolor="white", clip_on=False)
        across, up = ax.transLimits.transform(ax.transScale.transform(point))
        offset = (-6 if across > 0.5 else 6, -13 if up > 0.9 else 5)
        side = "right" if across > 0.5 else "left"
        ax.annotate(label, point, offset, textcoords="offset points", ha=side, path_effects=halo)
    legend(figure, ax.lines, "outside lower center")
    return figure


def describe(plot: Plot) -> str:
    names = ", ".join(label for label in [*plot.lines, *plot.points] if not label.startswith("_"))
    return plot.alt or f"{plot.title} {plot.ylabel}: {names}.".strip()


def dated(x: Any) -> bool:
    array = np.asarray(x)
    return array.dtype.kind in "MU" or (array.size > 0 and hasattr(array.flat[0], "toordinal"))


def numeric(x: Any) -> np.ndarray:
    """Numbers as they are, and dates as Matplotlib's numbers."""
    return mdates.date2num(np.asarray(x, "datetime64[s]")) if dated(x) else np.asarray(x, float)


def series(plot: Plot, label: str, curve: Any) -> tuple[Any, np.ndarray]:
    """A curve's x values, as given, and its y values."""
    x, y = curve if isinstance(curve, tuple) else (plot.x, curve)
    x = curve.index if hasattr(curve, "iloc") else x
    y = np.asarray(y, float)
    if y.ndim not in (1, 2) or y.shape[-1] != len(x):
        raise ValueError(
            f"{label!r} has shape {y.shape}. Give it one value for each of {len(x)} x."
        )
    return x, y


def curves(plot: Plot) -> dict[str, tuple[Any, np.ndarray]]:
    """Every line, set of points and edge of a band, by label."""
    edges = {
        f"{label} ({side})": edge
        for label, band in plot.bands.items()
        for side, edge in zip(("low", "high"), band, strict=True)
    }
    everything = {**plot.lines, **plot.points, **edges}
    return {label: series(plot, label, curve) for label, curve in everything.items()}


def extent(plot: Plot) -> tuple[np.ndarray, np.ndarray]:
    """The x values, and the y values that the axes should keep in view."""
    xs, ys = [numeric(plot.x)], [np.array(list(plot.levels.values()), float)]
    low, high = numeric(list(plot.xlim)) if plot.xlim else (-np.inf, np.inf)
    for x, y in curves(plot).values():
        xs.append(numeric(x))
        ys.append(y[..., (low <= xs[-1]) & (xs[-1] <= high)].ravel())
    x, y = np.concatenate(xs), np.concatenate(ys)
    x, y = x[np.isfinite(x)], y[np.isfinite(y) & ((y > 0) | (not plot.logy))]
    return x, y if y.size else np.ones(1)


def frame(plot: Plot, ax: Axes) -> None:
    """Everything but the data: scales, labels and ticks."""
    ax.set(xscale="log" if plot.logx else "linear", yscale="log" if plot.logy else "linear")
    xlabel = ("" if dated(plot.x) else "Day") if plot.xlabel is None else plot.xlabel
    dress(ax, plot.title, xlabel, plot.ylabel)
    ax.grid(color="#E8E8E8")
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_formatter(NUMBERS)
        axis.set_minor_formatter(NullFormatter())
    if np.asarray(plot.x).dtype.kind == "i" and not plot.logx:
        ax.locator_params("x", integer=True)
    if dated(plot.x):
        locator = mdates.AutoDateLocator(minticks=3, maxticks=8)
        ax.xaxis.set_major_locator(locator)
        ax.xaxis.set_major_formatter(mdates.ConciseDateFormatter(locator, **DATES))


def artists(plot: Plot, ax: Axes, line_style: Mapping[str, dict[str, Any]]) -> list[Artist]:
    """The plot's data as Matplotlib artists for `ax`, in the order of the legend."""

    def style(label: str, **default: Any) -> dict[str, Any]:
        chosen = normalize_kwargs(dict(plot.styles.get(label, {})), Line2D)
        return {"label": label, "transform": ax.transData, **default, **chosen}

    drawn: list[Artist] = []
    for label, curve in plot.lines.items():
        x, y = series(plot, label, curve)
        x, default = numeric(x), line_style[label]
        if y.ndim > 1:  # many runs, as one broken line
            x = np.tile(np.append(x, np.nan), len(y))
            y = np.pad(y, ((0, 0), (0, 1)), constant_values=np.nan).ravel()
            default = default | {"linewidth": 0.8, "alpha": 0.5}
        drawn.append(Line2D(x, y, **style(label, **default)))
    for i, (label, curve) in enumerate(plot.points.items()):
        x, y = series(plot, label, curve)
        few = len(x) < 60
        dots = {
            "marker": "osD^v"[i % 5],
            "markersize": 5 if few else 2,
            "zorder": 3 if few else 1.5,
        }
        drawn.append(Line2D(numeric(x), y, **style(label, color=GREY, linestyle="", **dots)))
    for i, (label, (low, high)) in enumerate(plot.bands.items()):
        (x, low), (_, high) = series(plot, label, low), series(plot, label, high)
        outline = np.column_stack([np.r_[numeric(x), numeric(x)[::-1]], np.r_[low, high[::-1]]])
        fill = style(label, color=OTHERS[i % len(OTHERS)], alpha=0.2, linewidth=0)
        drawn.append(Polygon(outline[np.isfinite(outline).all(axis=1)], **fill))
    across, up = ax.get_yaxis_transform(), ax.get_xaxis_transform()
    for label, spans in plot.shade.items():
        fill = style(label, color="#888888", alpha=0.16, linewidth=0, zorder=0.6, transform=up)
        for start, end in (numeric(list(span)) for span in spans):
            drawn.append(Rectangle((start, 0), end - start, 1, **fill))
    rule = {"color": GREY, "linewidth": 1.2}
    for label, level in plot.levels.items():
        drawn.append(
            Line2D([0, 1], [level] * 2, **style(label, linestyle="--", transform=across, **rule))
        )
    for label, place in plot.marks.items():
        x = numeric([place] * 2)
        drawn.append(Line2D(x, [0, 1], **style(label, linestyle=":", transform=up, **rule)))
    return drawn


def legend(figure: Figure, drawn: Iterable[Artist], place: Any) -> int:
    """Add one legend below the axes, and return its number of rows."""
    entries = {str(artist.get_label()): artist for artist in drawn}
    entries = {label: artist for label, artist in entries.items() if not label.startswith("_")}
    if not entries:
        return 0
    widths = [len(label) + 9 for label in entries]  # in letters, with the sample line
    rows = 1
    while (
        rows < len(widths)
        and sum(max(widths[i : i + rows]) for i in range(0, len(widths), rows)) > 108
    ):
        rows += 1
    options: dict[str, Any] = {"frameon": False, "handlelength": 2.4, "columnspacing": 1.4}
    columns = math.ceil(len(entries) / rows)
    figure.legend(handles=entries.values(), loc=place, ncols=columns, fontsize=9.5, **options)
    return rows
