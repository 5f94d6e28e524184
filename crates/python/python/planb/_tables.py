"""The tables of pandas and NumPy, and lists of rows, as cells for planb's readers."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from planb._cells import LARGEST_EXACT, Cell, cell, label
from planb._errors import InputError
from planb._types import is_from

if TYPE_CHECKING:
    import pandas
    from numpy.typing import NDArray

# What an index holds, by the keyword that the table is given as.
INDEX_ROLES = {"scenarios": "scenario", "costs": "variable", "coordinates": "node", "uncertain": "number"}
# The decimal digits that a float of single precision keeps.
SINGLE_DIGITS = 7


@dataclass
class Cells:
    """A table by columns. A column of numbers is the bytes of its doubles."""

    columns: list[bytes | list[Cell]]
    headings: list[str]
    labels: list[str]
    # Whether the headings do more than count the columns.
    has_headings: bool = False
    # Whether the first column is the index.
    has_index: bool = False
    # Whether the labels are numbers that do more than count the rows.
    has_row_numbers: bool = False


def of_frame(name: str, frame: pandas.DataFrame) -> Cells:
    """An index becomes the first columns if it has a name, or holds anything but whole numbers."""
    if name == "scenarios":
        _refuse_empty_rows(name, frame)
    index = frame.index
    headings = [_heading(column, frame.columns.nlevels) for column in frame.columns]
    columns = [_series(series) for _, series in frame.items()]
    labels = [label(row) for row in index]
    # Another table's labels may be the same numbers in another order.
    is_matched = name in ("deviations", "observed")
    cells = Cells(columns, headings, labels, has_headings=is_matched or headings != _counted(len(headings)))
    if _only_numbers_rows(index):
        cells.has_row_numbers = is_matched or labels != _counted(len(labels))
        return cells

    levels = [index.get_level_values(level) for level in range(index.nlevels)]
    names = ["" if level.name is None else label(level.name) for level in levels]
    role = INDEX_ROLES.get(name)
    # An index with a name may be any of the table's columns, but words cannot be a scenario's numbers.
    is_free = not names[0] or (name == "scenarios" and index.inferred_type == "string" and ":" not in names[0])
    if len(levels) == 1 and role is not None and role not in headings and is_free:
        names = [role]
    cells.columns[:0] = [_series(level) for level in levels]
    cells.headings[:0] = names
    cells.has_headings = cells.has_index = True
    return cells


def of_array(name: str, array: NDArray[Any]) -> Cells:
    """An array is all costs, unless it has named fields. A masked entry is an empty cell."""
    if array.dtype.names is not None and array.ndim == 1:
        columns = [_array(array[field]) for field in array.dtype.names]
        return Cells(columns, list(array.dtype.names), _counted(len(array)), has_headings=True)
    if array.ndim != 2:
        raise InputError(f"{name}: expected an array of two dimensions, not one of the shape {array.shape}")
    height, width = array.shape
    return Cells([_array(array[:, column]) for column in range(width)], _counted(width), _counted(height))


def of_rows(name: str, rows: Sequence[Any]) -> Cells:
    """Lists of one length are an array, and dicts are rows by their headings."""
    if rows and all(isinstance(row, Mapping) for row in rows):
        return _of_records(name, rows)
    for number, row in enumerate(rows):
        if not (isinstance(row, list | tuple | range) or (is_from("numpy", "ndarray", row) and row.ndim == 1)):
            raise InputError(f"{name}: row `{number}`: expected a list of cells, not {type(row).__name__}")
        if len(row) != len(rows[0]):
            raise InputError(f"{name}: row `{number}`: it has {len(row)} cells, but the first has {len(rows[0])}")
    columns: list[bytes | list[Cell]] = [[cell(value) for value in column] for column in zip(*rows, strict=True)]
    return Cells(columns, _counted(len(columns)), _counted(len(rows)))


def _of_records(name: str, rows: Sequence[Mapping[Any, Any]]) -> Cells:
    if not all(rows):
        raise InputError(f"{name}: row `{[bool(row) for row in rows].index(False)}`: it is empty")
    keys = list(dict.fromkeys(key for row in rows for key in row))
    columns: list[bytes | list[Cell]] = [[cell(row.get(key)) for row in rows] for key in keys]
    return Cells(columns, [label(key) for key in keys], _counted(len(rows)), has_headings=True)


def _counted(count: int) -> list[str]:
    return [str(number) for number in range(count)]


def _only_numbers_rows(index: pandas.Index[Any]) -> bool:
    return index.nlevels == 1 and index.name is None and (index.dtype.kind in "iu" or index.empty)


def _heading(column: Any, levels: int) -> str:
    heading = " ".join(map(label, column)).strip() if levels > 1 else label(column)
    # That is what pandas calls the empty corner of a file.
    return "" if heading == "Unnamed: 0" else heading


def _refuse_empty_rows(name: str, frame: pandas.DataFrame) -> None:
    """Readers pass over an empty row, but a scenario that changes nothing has a probability too."""
    empty = frame.index[frame.isna().all(axis="columns").to_numpy()]
    if _only_numbers_rows(frame.index) and not empty.empty:
        advice = "drop it, or name the scenarios if it stands for the model as it is"
        raise InputError(f"{name}: row `{label(empty[0])}`: it is empty; {advice}")


def _series(series: pandas.Series[Any] | pandas.Index[Any]) -> bytes | list[Cell]:
    array = series.to_numpy()
    # Whole numbers with gaps would come as floats, which lose the digits of long ones.
    if array.dtype.kind in "fiub" and array.dtype.kind == series.dtype.kind:
        return _array(array)
    return [None if is_missing else cell(value) for value, is_missing in zip(series.array, series.isna(), strict=True)]


def _array(array: NDArray[Any]) -> bytes | list[Cell]:
    kind = array.dtype.kind
    is_exact = kind in "fb" or (kind in "iu" and bool((abs(array.astype(float)) < LARGEST_EXACT).all()))
    if not is_exact or hasattr(array, "mask"):
        return [cell(value) for value in array.flat]
    return (_as_printed(array) if array.dtype.name == "float32" else array.astype("float64")).tobytes()


def _as_printed(singles: NDArray[Any]) -> NDArray[Any]:
    """The single 1000.2 is 1000.2000122 as a double, which would break a limit that its owner sees as met."""
    import numpy

    doubles = singles.astype("float64")
    with numpy.errstate(all="ignore"):
        scales = 10 ** (SINGLE_DIGITS - 1 - numpy.floor(numpy.log10(abs(doubles))))
        rounded = numpy.round(doubles * scales) / scales
        return numpy.where((scales >= 1) & (rounded.astype("float32") == singles), rounded, doubles)
