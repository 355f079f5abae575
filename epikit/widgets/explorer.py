"""The explorer: controls, presets and a figure, for an experiment or a function."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

import ipywidgets as widgets
import traitlets

from epikit.dynamics.flows import Name
from epikit.dynamics.guards.checks import known_name
from epikit.dynamics.results import Run
from epikit.figures.curves import describe as alt_text
from epikit.figures.export import to_csv
from epikit.figures.plots import Plot
from epikit.interrupts import interruptible
from epikit.locales import tr
from epikit.widgets import browser
from epikit.widgets.controls import Choice, Slider, allowed, describe, position
from epikit.widgets.experiments import Experiment, Pick
from epikit.widgets.routes import Called, Declared
from epikit.widgets.saving import offer, save_new
from epikit.widgets.scenes import scene

Source = Experiment | Pick | list[Experiment] | Callable[..., Plot | Run]


@interruptible
def explore(
    function: Source,
    controls: Mapping[Name, Slider | Choice],
    presets: Mapping[str, Mapping[Name, Any]] | None = None,
    *,
    ghost: bool = True,
    slow: bool = False,
    name: str = "run",
) -> Explorer:
    """Controls above a figure that follows them.

    Given an `Experiment`, a list of them or a `Pick`, the controls stand for its symbols and the
    browser does the solving. Given a function that returns a `Plot` or a `Run`, they are its
    arguments, and each move goes to the kernel.

    A preset is a button; with `ghost`, the last one pressed stays behind as thin curves. The
    explorer opens on the preset that equals the defaults, or else on the first. A control that no
    preset names is left alone by the buttons, and moves the ghost too. With `slow`, sliders act
    when released and the explorer says that it is working. The CSV is saved as `name`.csv.
    """
    return Explorer(function, controls, presets or {}, ghost, slow, name)


class Explorer:
    """What `explore` returns. `controls` holds the ipywidgets, and `plot` what is on show."""

    def __init__(
        self,
        function: Source,
        controls: Mapping[Name, Slider | Choice],
        presets: Mapping[str, Mapping[Name, Any]],
        ghost: bool,
        slow: bool,
        name: str,
    ) -> None:
        self._ghost, self._slow, self._name = ghost, slow, name
        self.controls: dict[str, Any] = {}
        defaults = {}
        for key, control in controls.items():
            if not isinstance(control, Slider | Choice):
                raise ValueError(
                    tr(
                        "The control for {key} is {control!r}. Use a Slider or a Choice.",
                        key=key,
                        control=control,
                    )
                )
            self.controls[str(key)] = widget = control._widget(live=not slow)
            defaults[str(key)] = widget.value if control.value is None else control.value
        self._route: Called | Declared
        if callable(function):
            self._route = Called(function, list(self.controls))
            defaults |= self._route.defaults
        else:
            self._route = Declared(function, self.controls)
        self._choose_start(self._checked(defaults), presets)
        self._recall = lru_cache(maxsize=8)(lambda **values: self._route.plot(values))

        self._held, self._error = False, ""
        self._assign(self._start)
        self._figure = browser.LiveFigure(spec=self._spec(), preset=self._preset_number())
        self._compute()  # unguarded, so that a fault stops Run All like any other cell
        self._connect()
        self.widget = self._lay_out()

    def _choose_start(self, defaults: dict[str, Any], presets: Mapping[str, Any]) -> None:
        given = {title: self._checked(values) for title, values in presets.items()}
        named = {key: defaults[key] for values in given.values() for key in values}
        self.presets = {title: named | values for title, values in given.items()}
        at_defaults = (title for title, p in self.presets.items() if defaults | p == defaults)
        self._first = self._preset = next(at_defaults, next(iter(presets), ""))
        self._start = defaults | self.presets.get(self._first, {})

    def _spec(self) -> dict[str, Any]:
        def positions(values: Mapping[str, Any]) -> list[float | None]:
            return [
                position(w, values[k]) if k in values else None for k, w in self.controls.items()
            ]

        spec = {
            "name": self._name,
            "words": browser.words(),
            "controls": [describe(name, widget) for name, widget in self.controls.items()],
            "presets": [{"title": title, "at": positions(p)} for title, p in self.presets.items()],
            "start": positions(self._start),
            "firstPreset": self._preset_number(),
            "ghost": bool(self._ghost),
        }
        if isinstance(self._route, Declared):
            spec |= {"declared": self._route.spec(), "solver": browser.solver()}
        return spec

    def _preset_number(self) -> int:
        return list(self.presets).index(self._preset) if self._preset in self.presets else -1

    def _connect(self) -> None:
        """Watch each control from the kernel and, for a declaration, link it in the browser too.

        A host such as Colab may never announce a link to the page. The figure then follows
        `heard`, the kernel's copy of the controls.
        """
        if isinstance(self._route, Declared):
            self._figure.add_traits(heard=traitlets.List(self._positions()).tag(sync=True))
        for i, widget in enumerate(self.controls.values()):
            widget.observe(lambda _: self._moved(), "value")
            if isinstance(self._route, Declared):
                trait = "index" if hasattr(widget, "options") else "value"
                follower = traitlets.Any(getattr(widget, trait)).tag(sync=True)
                self._figure.add_traits(**{f"control{i}": follower})
                widgets.jsdlink((widget, trait), (self._figure, f"control{i}"))

    def _positions(self) -> list[float]:
        return [position(widget, widget.value) for widget in self.controls.values()]

    def _moved(self) -> None:
        if isinstance(self._route, Called):
            self._update()
        elif not self._held:
            self._figure.heard = self._positions()

    def _lay_out(self) -> Any:
        def button(title: str, action: Callable[[], Any]) -> Any:
            made = widgets.Button(description=title, layout={"width": "auto"})
            made.on_click(lambda _: action())
            return made

        words, self._saved = self._figure.spec["words"], widgets.HTML()
        self.buttons = {title: button(title, partial(self.press, title)) for title in self.presets}
        self.buttons["Reset"] = button(words["reset"], self.reset)
        top = list(self.buttons.values())
        self.buttons["Save CSV"] = button(words["save"], self._export)
        wrap = {"flex_flow": "row wrap"}
        whole = widgets.VBox(
            [
                widgets.HBox(top, layout=wrap),
                widgets.Box(list(self.controls.values())).add_class("epikit-controls"),
                self._figure,
                widgets.HBox([self.buttons["Save CSV"], self._saved], layout=wrap),
            ]
        )
        whole.add_class("epikit-explorer")
        return whole.add_class("epikit-slow" if self._slow else "epikit-live")

    @property
    def values(self) -> dict[str, Any]:
        return {key: widget.value for key, widget in self.controls.items()}

    @property
    def plot(self) -> Plot:
        """The plot for the last values that worked."""
        self._catch_up()
        return self._plot

    @property
    def error(self) -> str:
        """Why the present values give no plot, if they do not."""
        self._catch_up()
        return self._error

    def set(self, **values: Any) -> None:
        """Move several controls, and redraw once."""
        self._assign(self._checked(values))
        self._figure.preset = self._preset_number()
        self._moved()

    def press(self, preset: str) -> None:
        """Go to a preset, and make it the ghost."""
        self._preset = known_name(preset, self.presets, "presets")
        self.set(**self.presets[preset])

    def reset(self) -> None:
        self._preset = self._first
        self.set(**self._start)

    def save(self) -> Path:
        """Write the curves on show, and the controls' values, to a new CSV file."""
        return save_new(self._name, to_csv(self.plot, self._shown))

    def _checked(self, values: Mapping[Name, Any]) -> dict[str, Any]:
        known = {
            known_name(k, self.controls, tr("the explorer's values")): v for k, v in values.items()
        }
        return {key: allowed(key, self.controls[key], value) for key, value in known.items()}

    def _assign(self, values: Mapping[str, Any]) -> None:
        self._held = True
        try:
            for key, value in values.items():
                self.controls[key].value = value
        finally:
            self._held = False

    def _catch_up(self) -> None:
        """The browser solves a declaration as it moves, and Python only when it is asked."""
        if self._tried != self.values:
            self._update()

    def _compute(self) -> None:
        self._tried = values = self.values
        plot = self._route.plot(values)
        if isinstance(self._route, Called):
            behind = values | self.presets.get(self._preset, {})
            ghost = self._recall(**behind) if self._ghost and behind != values else None
            self._figure.sent = {"scene": scene(plot), "ghost": ghost and scene(ghost)}
        self._plot, self._shown = plot, values

    def _update(self) -> None:
        if self._held:
            return
        in_kernel = isinstance(self._route, Called)
        self._figure.working = self._slow and in_kernel
        with self._figure.hold_sync():
            try:
                self._compute()
                self._error = ""
            except Exception as error:  # a widget's callback would swallow it
                self._error = str(error) if isinstance(error, ValueError) else repr(error)
            self._figure.error, self._figure.working = self._error * in_kernel, False

    def _export(self) -> None:
        self._saved.value = offer(self._name, to_csv(self.plot, self._shown))

    def _ipython_display_(self) -> None:
        alt = f"{alt_text(self.plot)} {self.plot.readout}".strip()
        self.plot.figure().show_instead_of(self.widget, alt)  # type: ignore[attr-defined]
