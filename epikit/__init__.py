"""Epidemic models, declared once as flows.

Each name is imported when first used, so that numerical work never loads the drawing libraries.
"""

from importlib import import_module
from typing import Any

__version__ = "1.0.0"

_HOMES = {
    "Flow": "model",
    "Model": "model",
    "Steps": "inputs",
    "Free": "fitting",
    "fit": "fitting",
    "holdout": "scoring",
    "find_flaws": "flaws",
    "read_cases": "cases",
    "Plot": "plots",
    "heat_map": "plots",
    "panels": "plots",
    "Choice": "controls",
    "Slider": "controls",
    "explore": "explorer",
    "progress": "waiting",
    "CityForm": "form",
    "Ledger": "ledger",
    "scoreboard": "ledger",
    "Exercises": "exercises",
}
_MODULES = ["data", "models"]
__all__ = [*_HOMES, *_MODULES]


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(f".{_HOMES[name]}", __name__), name)
    if name in _MODULES:
        return import_module(f".{name}", __name__)
    raise AttributeError(f"module 'epikit' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
