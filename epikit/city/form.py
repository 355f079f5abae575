"""The form of notebook 7: from a user's file to a `Study`, without code."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any

import ipywidgets as widgets
from matplotlib.backends.backend_agg import FigureCanvasAgg

from epikit import data
from epikit.casefiles.reader import places
from epikit.casefiles.uploads import uploaded
from epikit.city import colab
from epikit.city.controls import COLUMNS, OPTIONS, Settings, make_controls
from epikit.city.diseases import COVID
from epikit.city.headline import headline, notes, periods
from epikit.city.source import EXAMPLE_PLACE, Source
from epikit.city.study import Study
from epikit.figures.display import png, show
from epikit.figures.plots import panels
from epikit.figures.style import WIDTH
from epikit.interrupts import interruptible
from epikit.locales import later, local, term, tr
from epikit.locales.tables import shown
from epikit.locales.text import plain
from epikit.widgets.messages import paragraph
from epikit.widgets.saving import offer

EXAMPLE = {"place": EXAMPLE_PLACE, "first": "29/02/2020", "last": "31/12/2020"}
EXAMPLE["changes"] = "01/04/2020, 01/06/2020, 01/08/2020, 15/10/2020"
EXAMPLE_POPULATION = 12_325_232
IN_SIGHT = ["place", "population", "disease", "model", "mean", "sd", "first", "last", "changes"]
IN_SIGHT += ["counts", "reported", "filling", "weekday"]
BUTTONS = [later("Fit"), later("Save CSV")]
LIMIT = later("An upload must be under 10 MB. For a larger file, type its path.")
ALT = later(
    "Above, new counts with the fitted curve and its band. Below, R over time, found two ways."
)


class CityForm:
    """Fit a model to a file of cases. It opens on São Paulo.

    `controls` and `buttons` hold the ipywidgets, and `study` the results, or None if out of date.
    """

    study: Study | None

    @interruptible
    def __init__(self) -> None:
        self._example = EXAMPLE | {"population": f"{local(EXAMPLE_POPULATION):,}"}
        self.controls = make_controls(self._example)
        self.buttons = {name: widgets.Button(description=tr(name)) for name in BUTTONS}
        self.buttons["Fit"].button_style = "primary"
        self.source, self.status, self.summary, self.details, self.saved = (
            widgets.HTML() for _ in range(5)
        )
        self.image = widgets.Image(format="png", layout={"width": "749px", "max_width": "100%"})

        def rows(keys: list[str]) -> Any:
            controls = [self.controls[key] for key in keys]
            return widgets.HBox(controls, layout={"flex_flow": "row wrap"})

        self._top = widgets.HBox()
        self._renew()
        self._more = colab.folded(tr("Reading options"), rows(OPTIONS))
        picture = widgets.Box([self.image], layout={"display": "block"})
        self._results = widgets.VBox([self.summary, picture, self.details])
        self.widget = widgets.VBox(
            [
                self._top,
                self.source,
                rows(IN_SIGHT),
                self._more,
                widgets.HBox([*self.buttons.values(), self.saved]),
                self.status,
                self._results,
                widgets.HTML("<style>.epikit-stale {opacity: 0.25}</style>"),
            ]
        )
        self._source = Source()
        self.source.value = paragraph(f"{data.sao_paulo_cases().attrs['source']} {tr(LIMIT)}")
        self._fit()  # unguarded, so that a fault stops Run All like any other cell

        actions = dict.fromkeys([*COLUMNS, "line_list"], self._list_places)
        actions |= {"path": self._type_path, "disease": self._offer_models}
        for key, control in self.controls.items():
            action = actions.get(key)
            control.observe(lambda _, action=action: self._attempt(action), "value")
        self.buttons["Fit"].on_click(lambda _: self._attempt(self._fit))
        self.buttons["Save CSV"].on_click(lambda _: self._save())

    def _attempt(self, action: Callable[[], None] | None) -> None:
        """Mark the results as out of date, and run `action` with any error on show."""
        self.study = None
        self._results.add_class("epikit-stale")
        self.saved.value, self.buttons["Save CSV"].disabled = "", True
        self.status.value = paragraph(tr("The faded results are out of date. Press Fit."))
        if action is None:
            return
        button, before = self.buttons["Fit"], self.status.value
        button.description, button.disabled = tr("Working…"), True
        try:
            action()
        except Exception as error:  # a widget's callback would swallow it
            message = str(error) if isinstance(error, ValueError) else repr(error)
            if "cases_column=" in message and "line_list=True" in message:  # no cases were found
                message += tr(" For deaths alone, fill in deaths_column= and fit to deaths.")
            if any(f"{key}=" in message for key in OPTIONS):
                self._more.selected_index = 0
            self.status.value = paragraph(message, "color:var(--jp-error-color1,#c00)") + before
        finally:
            button.description, button.disabled = tr("Fit"), False

    def _renew(self) -> None:
        """Put in a new upload button, since one whose upload was dropped never sends again."""
        self.upload = upload = colab.upload_button(
            description=tr("Upload"), multiple=True, error="idle", layout={"width": "146px"}
        )
        upload.observe(lambda change: self._attempt(partial(self._receive, change.new)), "value")
        self._top.children = [self.upload, self.controls["path"]]
        # The server drops an upload past its limit without a word. But the browser clears `error`
        # as it sends, and this link passes that on in a message of its own, small enough to arrive.
        self._sending = widgets.Label("idle")
        self._sending.observe(lambda _: self._wait_for(upload), "value")
        widgets.jsdlink((self.upload, "error"), (self._sending, "value"))

    def _wait_for(self, upload: Any) -> None:
        """Set the file in use aside, if the link of `upload` means that another is on its way."""
        if upload is not self.upload:  # a used button's link speaks again as the browser reconnects
            return
        self._renew()
        if not upload.value:  # a file can overtake its announcement
            waiting = tr("none. If this does not change, the upload has failed")
            self._attempt(partial(self._use, (), waiting))

    def _receive(self, value: tuple | dict) -> None:
        files = uploaded(value)
        self.controls["path"].value = ""
        self._use(files, ", ".join(file["name"] for file in files))

    def _type_path(self) -> None:
        path = self.controls["path"].value.strip().strip("\"'")
        self._use(path or (), path or tr("none"))

    def _use(self, files: Any, name: str) -> None:
        for key, value in self._example.items():  # São Paulo's settings must not pass for another's
            if self._source.files is None and self.controls[key].value == value:
                self.controls[key].value = ""
        self._source = Source(files)
        self.source.value = paragraph(
            tr("File in use: {name}. {limit}", name=name, limit=tr(LIMIT))
        )
        self._list_places()

    def _list_places(self) -> None:
        place = self.controls["place"]
        place.options = []
        if self._source.files:
            named = {key: self.controls[key].value.strip() or None for key in COLUMNS}
            deaths = named.pop("deaths_column")
            named["cases_column"] = named["cases_column"] or deaths
            line_list = self.controls["line_list"].value
            place.options = places(
                self._source.files, line_list=None if line_list == "" else line_list, **named
            )
            if len(place.options) < 2:
                place.value = "".join(place.options)

    def _offer_models(self) -> None:
        self.controls["model"].disabled = self.controls["disease"].value != COVID

    def _fit(self) -> None:
        self.status.value = paragraph(tr("Reading and fitting…"))
        settings = Settings(self.controls)
        study, place = self._source.study(settings)
        kind = tr("current counts") if settings.counts == "current" else term(settings.counts)
        title = f"{place}: {kind}"
        words = headline(study, title, settings)
        self._about = {"place": place, "counts": settings.counts, "headline": words}
        if settings.own_generation or settings.name != COVID:
            study.model = periods(settings)
        self._draw(study, title)
        remarks = "\n".join(f"• {note}" for note in notes(study, settings))
        self.summary.value = paragraph(words) + paragraph(remarks, "margin-top:0.5em")
        self._list_details(study)
        self.study, self.status.value, self.buttons["Save CSV"].disabled = study, "", False
        self._results.remove_class("epikit-stale")

    def _draw(self, study: Study, title: str) -> None:
        # An unescaped pair of dollars would be typeset as mathematics.
        self.figure = panels(
            study.counts, study.reproduction, columns=1, title=title[:70].replace("$", r"\$")
        )
        canvas = FigureCanvasAgg(self.figure)
        canvas.draw()
        self.image.value = png(canvas)

    def _list_details(self, study: Study) -> None:
        flaws = shown(study.flaws).to_html(border=0, index=False, justify="left", col_space=100)
        estimates = shown(study.fit.table().round(4)).to_html(border=0, col_space=80)
        heading = tr("Flaws in the data: {count}", count=len(study.flaws))
        self.details.value = (
            f"<details><summary>{heading}</summary>"
            f"{flaws if len(study.flaws) else ''}</details>"
            f"<details><summary>{tr('Estimates')}</summary>{estimates}</details>"
        )

    def _save(self) -> None:
        if self.study:
            stem = "-".join(["fit", *re.findall("[a-z0-9]+", plain(self._about["place"]))])[:60]
            self.saved.value = offer(stem, self.study.to_csv(**self._about))

    def _ipython_display_(self) -> None:
        show(bytes(self.image.value), tr(ALT), 96 * WIDTH, self.widget)
