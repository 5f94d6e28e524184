"""Puts a result's values into a model."""

from __future__ import annotations

import numbers
from typing import TYPE_CHECKING, Any

from planb import _inputs, _native
from planb._errors import InputError

if TYPE_CHECKING:
    from planb._result import Result


def load(result: Result, instance: _native.Instance | None, model: Any, plan: int) -> None:
    """See `Result.load`."""
    library = _inputs.library_of(model)
    if library is None:
        raise InputError("`model`: give the model of Pyomo, PuLP or highspy that is to take the values")
    if instance is None:
        raise InputError("the result was saved without its instance; give that to `planb.read`")
    if not result.plans:
        raise InputError(f"there is no plan to load, since the status is `{result.status}`")
    if not isinstance(plan, numbers.Integral) or not 0 <= plan < len(result.plans):
        raise InputError(f"`plan` cannot be `{plan}`: expected a position from 0 to {len(result.plans) - 1}")

    known = set(library.names())
    values: dict[str, float | None] = {}
    for name, is_recourse in instance.variables():
        # A semi-continuous variable has a switch, which is planb's own.
        if name not in known and name.rstrip("_").removesuffix("_on") not in known:
            raise InputError(f"{library.name}: it has no variable `{name}`, so it is not the result's model")
        stage = result.recourse if is_recourse else result.plans[plan]
        values[name] = None if stage is None else stage.get(name, 0)
    for name in instance.parameters():
        values.setdefault(name, None if result.worst_case is None else result.worst_case.get(name, 0))
    library.assign(values)
