"""Epidemic models, declared once as flows.

The names are listed in __init__.pyi, which editors and type checkers read. Each is imported when
first used, so that numerical work never loads the drawing libraries.
"""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import Any

import lazy_loader

__version__ = "1.2.0"

_exported, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
_MOVED = Path(__file__).parent / "_moved"
__path__.append(str(_MOVED))  # so that `epikit.run` is _moved/run.py


def __getattr__(name: str) -> Any:
    if name == "exercises" or (_MOVED / f"{name}.py").is_file():
        return import_module(f"epikit.{name}")
    with _collector_paused():
        return _exported(name)


@contextmanager
def _collector_paused() -> Iterator[None]:
    """SciPy and Matplotlib make many objects and no garbage as they load. Looking through them
    for some takes a quarter of a second. The collector is left as it was found."""
    if not gc.isenabled() or gc.get_freeze_count():
        yield
        return
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()  # with the next line, this moves them to the oldest generation unread
        gc.unfreeze()
        gc.enable()
