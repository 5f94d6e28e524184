"""What the keywords take, and how to tell another library's objects without importing it."""

from __future__ import annotations

import datetime
import os
import sys
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

if TYPE_CHECKING:
    import pandas
    from numpy.typing import NDArray

File: TypeAlias = str | os.PathLike[str]
Table: TypeAlias = "File | pandas.DataFrame | pandas.Series[Any] | NDArray[Any] | Sequence[Any]"
# A file or a model of Pyomo, PuLP or highspy. Those libraries have no types to name.
Model: TypeAlias = Any
# A table, a NetworkX graph or a model.
Base: TypeAlias = Any
# Names, patterns or a model's variables: alone, in lists or in dicts.
Variables: TypeAlias = Any
Texts: TypeAlias = str | Iterable[str]
Headings: TypeAlias = Mapping[str, Any] | Texts
Sense: TypeAlias = Literal["min", "max"]
DecimalMark: TypeAlias = Literal["point", "comma"]
Neighbourhood: TypeAlias = Literal["exclusion", "inclusion", "symmetric-difference"]
Duration: TypeAlias = float | str | datetime.timedelta
Values: TypeAlias = dict[str, float]


def is_from(module: str, kind: str, value: object) -> bool:
    """Whether a value is of a module's class. It cannot be unless its owner has imported the module."""
    known = getattr(sys.modules.get(module), kind, None)
    return known is not None and isinstance(value, known)
