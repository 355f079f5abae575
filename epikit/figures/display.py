"""How a notebook shows a figure: as a small PNG, with its alt text."""

import base64
import html
import io
from typing import Any

import numpy as np
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg, RendererAgg
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import ScalarFormatter
from PIL import Image

from epikit.figures.axes import NUMBERS
from epikit.interrupts import interruptible
from epikit.locales import ENGLISH, language, tr

EXACT = 64  # colours: the lines, fills and text. The rest are the soft edges between them.
WIDGET = "application/vnd.jupyter.widget-view+json"
# Of one output's forms JupyterLab prefers the widget, even when its kernel is gone and it can only
# say "model not found". So there the picture, a line about it and the widget are three outputs.
# This shows the widget if it has drawn anything, and otherwise the other two.
OUTPUT, DRAWN = ".jp-OutputArea-child", ".widget-container"
ONE_OR_THE_OTHER = f"""<style>
{OUTPUT}:has(+ * .epikit-saved):has(+ * + * {DRAWN}),
{OUTPUT}:has(.epikit-saved):has(+ * {DRAWN}),
{OUTPUT}:has(.epikit-saved) + :not(:has({DRAWN})) {{ display: none; }}
</style>"""


def png(canvas: FigureCanvasAgg) -> bytes:
    """What is on the canvas as a palette PNG, a third of the size of a full-colour one."""
    pixels = np.asarray(canvas.buffer_rgba()).view(np.uint32).ravel()
    # A figure has a million pixels, but few runs of one colour, and fewer colours still.
    starts = np.r_[0, 1 + np.flatnonzero(pixels[1:] != pixels[:-1])]
    lengths = np.diff(starts, append=len(pixels))
    colours, colour_of_run = np.unique(pixels[starts], return_inverse=True)
    palette, places = reduced(colours, np.bincount(colour_of_run, lengths))
    indices = places[colour_of_run].repeat(lengths)
    image = Image.frombytes("P", canvas.get_width_height(physical=True), indices.tobytes())
    image.putpalette(palette)
    file = io.BytesIO()
    image.save(file, "png", compress_level=6)
    return file.getvalue()


def reduced(colours: np.ndarray, areas: np.ndarray) -> tuple[list[int], np.ndarray]:
    """A palette of 256, and each colour's place in it. Those that cover most are kept exactly."""
    rgb = colours.view(np.uint8).reshape(-1, 4)[:, :3]
    blended = Image.fromarray(rgb[None]).quantize(256 - EXACT, Image.Quantize.MEDIANCUT)
    commonest = np.argsort(-areas, kind="stable")[:EXACT]
    places = np.asarray(blended)[0] + np.uint8(len(commonest))
    places[commonest] = np.arange(len(commonest))
    return [*rgb[commonest].ravel().tolist(), *(blended.getpalette() or [])][: 3 * 256], places


def show(picture: bytes, alt: str, width: float, widget: Any = None) -> None:
    """Put a picture and its description in the notebook; or `widget`, wherever widgets run."""
    from IPython.display import display

    still = {"image/png": base64.b64encode(picture).decode(), "text/plain": alt}
    about = {"image/png": {"alt": alt, "width": round(width)}}
    # JupyterLab drops an image's alt text, so screen readers get it as a paragraph out of sight.
    unseen = "position:absolute;width:1px;height:1px;overflow:hidden;margin:0"
    words = f'<p class="alt" style="{unseen}">{html.escape(alt)}</p>'
    live = {}
    if widget is not None:
        live[WIDGET] = {"version_major": 2, "version_minor": 0, "model_id": widget.model_id}
    if live and asked_by_jupyterlab():
        line = tr(
            "This is a saved picture. For its sliders and buttons, choose Run ▸ Run All Cells."
        )
        words += f'<p class="epikit-saved">{html.escape(line)}</p>{ONE_OR_THE_OTHER}'
        display(still, metadata=about, raw=True)
        display({"text/html": words}, {"text/plain": ""} | live, raw=True)
    else:
        display(still | live, metadata=about, raw=True)
        display({"text/html": words}, raw=True)


def asked_by_jupyterlab() -> bool:
    """JupyterLab and Notebook 7 send `deletedCells` with each cell that they run."""
    from IPython import get_ipython

    kernel = getattr(get_ipython(), "kernel", None)
    return kernel is not None and "deletedCells" in kernel.get_parent().get("metadata", {})


class Chart(Figure):
    """A Matplotlib figure that carries alt text, and shows itself without pyplot."""

    def __init__(self, alt: str, size: tuple[float, float], **options: Any) -> None:
        super().__init__(**{"figsize": size, "dpi": 144, "facecolor": "white", **options})
        self.alt = alt

    def _ipython_display_(self) -> None:
        self.show_instead_of(None, self.alt)

    @interruptible
    def show_instead_of(self, widget: Any, alt: str) -> None:
        """Show `widget` wherever widgets run, and this figure everywhere else."""
        if language() != ENGLISH:  # for any axis that a notebook has added, such as a colour bar
            for axis in self.findobj(Axis):
                if isinstance(axis.get_major_formatter(), ScalarFormatter):
                    axis.set_major_formatter(NUMBERS)
        canvas = FigureCanvasAgg(self)
        canvas.draw()
        show(png(canvas), alt, 96 * self.get_figwidth(), widget)
        self._forget_pixels()

    def _forget_pixels(self) -> None:
        """IPython keeps each cell's result, so let go of the megabytes of pixels behind this one.

        The canvas holds them, and so does each text, until it meets another renderer.
        """
        FigureCanvasAgg(self)
        one_pixel = RendererAgg(1, 1, self.dpi)
        for text in self.findobj(Text):
            visible = text.get_visible()
            text.set_visible(False)  # so that drawing it costs nothing
            text.draw(one_pixel)
            text.set_visible(visible)
