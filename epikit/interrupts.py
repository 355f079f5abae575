"""How a long call stops when it is interrupted: with one short message."""

import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import Any, ParamSpec, TypeVar

from epikit.locales import tr

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def interruptible(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """An interrupt is still a KeyboardInterrupt, but says nothing of where it found the call."""

    @wraps(function)
    def call(*arguments: Arguments.args, **options: Arguments.kwargs) -> Result:
        __tracebackhide__ = True  # noqa: F841 - IPython then leaves this frame out of errors
        try:
            with none_ignored():
                return function(*arguments, **options)
        except KeyboardInterrupt:
            message = tr("Interrupted. Run it again to start afresh.")
            stop: Any = KeyboardInterrupt(message)
            stop._render_traceback_ = lambda: [message]  # what IPython shows for a traceback
            raise stop from None

    return call


@contextmanager
def none_ignored() -> Iterator[None]:
    """An interrupt that lands in a callback of the garbage collector cannot be raised there.
    Python would print it and carry on, so we send it again a moment later."""
    if threading.current_thread() is not threading.main_thread():  # which alone is interrupted
        yield
        return
    usual, timers = sys.unraisablehook, []

    def send_again(ignored: Any) -> None:
        if ignored.exc_type is not KeyboardInterrupt:
            return usual(ignored)
        timers.append(threading.Timer(0.05, signal.raise_signal, [signal.SIGINT]))
        timers[-1].start()

    try:
        sys.unraisablehook = send_again
        yield
    finally:
        sys.unraisablehook = usual
        for timer in timers:
            timer.cancel()
            timer.join()  # one that is already sending must not interrupt the caller as well
    if timers:  # the call ended first
        raise KeyboardInterrupt
