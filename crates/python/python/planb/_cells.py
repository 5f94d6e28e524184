"""Python's values as the cells and the labels of a table."""

import datetime
import decimal
import numbers
from typing import Any, TypeAlias

from planb._types import is_from

Cell: TypeAlias = str | float | None

# Floats tell all whole numbers up to this one apart.
LARGEST_EXACT = 2**53


def cell(value: Any) -> Cell:
    """A number where a float holds it. Anything else becomes text, which the readers take or refuse by its place."""
    if value is None or type(value) in (str, float):
        return value  # type: ignore[no-any-return]
    value = _own(value)
    if value is None:
        return None
    if isinstance(value, numbers.Integral) and abs(int(value)) > LARGEST_EXACT:
        return str(value)
    if isinstance(value, numbers.Real) or (isinstance(value, decimal.Decimal) and value.is_finite()):
        return float(value)
    if isinstance(value, datetime.timedelta):
        return f"{value.total_seconds() / 60:.12f} min"
    return label(value)


def label(value: Any) -> str:
    """A value as the name of a node, a row or a column. It reads as the same value does in a cell."""
    value = _own(value)
    if isinstance(value, tuple):
        return f"({', '.join(map(label, value))})"
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    if isinstance(value, bool) or (isinstance(value, float) and value.is_integer()):
        return str(int(value))
    # Half of a surrogate pair cannot be handed over.
    return str(value).encode(errors="replace").decode()


def _own(value: Any) -> Any:
    """One of NumPy's scalars as Python's own."""
    if is_from("numpy.ma.core", "MaskedConstant", value):
        return None
    if not is_from("numpy", "generic", value):
        return value
    # Finer times would become whole numbers, and a single would gain digits.
    if value.dtype.kind in "mM":
        return value.astype(f"{value.dtype.kind}8[us]").item()
    return float(str(value)) if value.dtype.kind == "f" else value.item()
