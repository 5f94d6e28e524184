"""A solve's progress: a live line for people, and the bounds for a callback."""

import sys
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from planb._errors import InputError
from planb._types import is_from

# The seconds before the line appears, so that quick solves show none, and between two versions of it.
DELAY = 0.5
REFRESH = 0.2


@dataclass(frozen=True)
class Progress:
    """Where a solve stands. A figure that is not known yet is `None`."""

    seconds: float
    """The time since it started."""
    objective: float | None
    """What the best plan so far achieves."""
    bound: float | None
    """No plan does better than this."""
    gap: float | None
    """The distance between the two, over the objective's size."""


class Line:
    """A line that is replaced as work goes on, and gone at its end."""

    def __init__(self, is_wanted: bool | None) -> None:
        self._in_notebook = _is_in_notebook()
        self._is_shown = (self._in_notebook or _is_terminal()) if is_wanted is None else is_wanted
        self._due = time.monotonic() + DELAY
        self._width = 0
        self._display: Any = None

    def show(self, text: str) -> None:
        """Replaces the line, if it is time to."""
        if self._is_shown and time.monotonic() >= self._due:
            self._due = time.monotonic() + REFRESH
            self._draw(text)

    def clear(self) -> None:
        """Takes the line away."""
        if self._width:
            self._draw("")

    def _draw(self, text: str) -> None:
        if not self._in_notebook:
            # A solve goes on if standard error is gone.
            with suppress(OSError, ValueError, AttributeError):
                sys.stderr.write(f"\r{text:{self._width}}\r")
                sys.stderr.flush()
        elif self._display is None:
            from IPython.display import display

            self._display = display({"text/plain": text}, raw=True, display_id=True)
        else:
            self._display.update({"text/plain": text}, raw=True)
        self._width = len(text)


class Watcher:
    """Hands each change of a solve's bounds to a callback."""

    def __init__(self, line: Line, callback: Callable[[Progress], object] | None) -> None:
        if callback is not None and not callable(callback):
            raise InputError(f"`callback`: expected a function, not {type(callback).__name__}")
        self._line = line
        self._callback = callback
        self._bounds: tuple[float | None, float | None] = (None, None)

    def __call__(self, figures: tuple[float, float | None, float | None, float | None], line: str) -> bool:
        """Returns whether to stop."""
        self._line.show(line)
        return self.tell(Progress(*figures))

    def tell(self, progress: Progress) -> bool:
        """Calls back if the bounds are new, and returns whether to stop."""
        bounds = (progress.objective, progress.bound)
        if self._callback is None or bounds == self._bounds:
            return False
        self._bounds = bounds
        answer = self._callback(progress)
        # A callback that only writes somewhere may return a count.
        return (isinstance(answer, bool) or is_from("numpy", "bool_", answer)) and bool(answer)


def _is_terminal() -> bool:
    with suppress(ValueError, AttributeError):
        return sys.stderr.isatty()
    return False


def _is_in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")
