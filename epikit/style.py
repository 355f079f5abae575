"""The look of the course's figures, and how a notebook shows one."""

import base64
import html
import io
import re
from collections.abc import Iterable
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text
from PIL import Image

# Both palettes are safe for colour-blind readers: Okabe and Ito's for compartments, and Paul
# Tol's muted set for every other curve, so that a scenario is not mistaken for a compartment.
COMPARTMENTS = {
    "S": "#0072B2",
    "E": "#E69F00",
    "I": "#D55E00",
    "R": "#009E73",
    "H": "#CC79A7",
    "D": "#222222",
    "V": "#56B4E9",
}
OTHERS = ["#332288", "#44AA99", "#882255", "#999933", "#AA4499", "#117733", "#CC6677"]
DASHES = ["-", "--", ":", "-."]
GREY = "#555555"


def colour_of(label: str) -> str | None:
    """The compartment's colour, for a label such as "I", "I_q", "I2" or "I (infectious)"."""
    match = re.fullmatch(r"([A-Z])(_\w+|\d+)?( \(.*\))?", label)
    return COMPARTMENTS.get(match[1]) if match else None


def line_styles(labels: Iterable[str]) -> dict[str, dict[str, Any]]:
    """A colour and a dash pattern for each label, so that no curve differs by colour alone."""
    styles: dict[str, dict[str, Any]] = {}
    others = zip(cycle(OTHERS), cycle(DASHES))
    for label in dict.fromkeys(labels):
        if colour := colour_of(label):
            dashes = DASHES[sum(s["color"] == colour for s in styles.values()) % len(DASHES)]
        else:
            colour, dashes = next(others)
        styles[label] = {"color": colour, "linestyle": dashes, "linewidth": 2}
    return styles


def dress(ax: Axes, title: str, xlabel: str, ylabel: str) -> None:
    ax.spines[["top", "right"]].set_visible(False)
    ax.set_title(title, loc="left", fontsize=11)
    ax.set(xlabel=xlabel, ylabel=ylabel, axisbelow=True)


def png(canvas: FigureCanvasAgg, quick: bool = False) -> bytes:
    """What is on the canvas as a palette PNG, a third of the size of a full-colour one."""
    image = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
    image = image.quantize(256, Image.Quantize.FASTOCTREE if quick else Image.Quantize.MEDIANCUT)
    file = io.BytesIO()
    image.save(file, "png", compress_level=1 if quick else 6)
    return file.getvalue()


def show(picture: bytes, alt: str, width: float, widget: Any = None) -> None:
    """Put a picture and its description in the notebook; or `widget`, wherever widgets run."""
    from IPython.display import display

    bundle: dict[str, Any] = {"image/png": base64.b64encode(picture).decode(), "text/plain": alt}
    if widget is not None:
        view = {"version_major": 2, "version_minor": 0, "model_id": widget.model_id}
        bundle["application/vnd.jupyter.widget-view+json"] = view
    display(bundle, metadata={"image/png": {"alt": alt, "width": round(width)}}, raw=True)
    # JupyterLab drops an image's alt text, so screen readers get it as a paragraph out of sight.
    unseen = "position:absolute;width:1px;height:1px;overflow:hidden;margin:0"
    display({"text/html": f'<p class="alt" style="{unseen}">{html.escape(alt)}</p>'}, raw=True)


class Chart(Figure):
    """A Matplotlib figure that carries alt text, and shows itself without pyplot."""

    def __init__(self, alt: str, size: tuple[float, float], **options: Any) -> None:
        super().__init__(**{"figsize": size, "dpi": 144, "facecolor": "white", **options})
        self.alt = alt

    def _ipython_display_(self) -> None:
        canvas = FigureCanvasAgg(self)
        canvas.draw()
        show(png(canvas), self.alt, 96 * self.get_figwidth())
        # IPython keeps each cell's result. Let go of the megabytes of pixels behind this one.
        FigureCanvasAgg(self)
        for text in self.findobj(Text):
            vars(text)["_renderer"] = None
