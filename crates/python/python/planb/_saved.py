"""Instances and results from their files."""

from typing import Any

from planb import _inputs, _native
from planb._errors import InputError, warn
from planb._instance import Instance
from planb._result import Result
from planb._types import File


# Only the file knows which of the two types it holds.
def read(path: File, *, instance: Instance | None = None) -> Any:
    """Reads a `planb/1` file as an `Instance`, or a `planb-result/1` file as a `Result`.

    Args:
        path: A file that `save` or the command wrote.
        instance: The instance, for a result that the command printed without it.

    Raises:
        InputError: If the file cannot be read, or is in neither format.
    """
    if instance is not None and not isinstance(instance, Instance):
        raise InputError(f"`instance`: expected an Instance, not {type(instance).__name__}")
    file = _native.Input.file(_inputs.path("path", path))
    saved = _native.read(file, None if instance is None else instance._instance)
    if isinstance(saved, _native.Solved):
        return Result(saved)
    warn(saved.warnings)
    return Instance(saved)
