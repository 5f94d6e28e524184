"""Exceptions and warnings."""

import inspect
import warnings
from collections.abc import Iterable


class InputError(ValueError):
    """Bad input. The message names the place and the cause."""


class SolveError(RuntimeError):
    """There is no answer, though the input is sound: a limit stopped a check or a decision, or planb failed."""


class PlanbWarning(UserWarning):
    """Something in the input or the solve that you should know about."""


def warn(texts: Iterable[str]) -> None:
    """Issues warnings at the line that called into the package."""
    level = 1
    frame = inspect.currentframe()
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame = frame.f_back
        level += 1
    for text in texts:
        warnings.warn(text, PlanbWarning, stacklevel=level)
