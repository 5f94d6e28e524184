"""Tells what a caller has given in a file's place, and hands it to the reader for that."""

import datetime
import json
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

from planb import _graphs, _native, _tables
from planb._cells import cell, label
from planb._errors import InputError
from planb._linear import Library
from planb._types import is_from


def is_path(value: object) -> bool:
    """Whether a value names a file."""
    return isinstance(value, str | bytes | os.PathLike)


def path(name: str, value: Any) -> str:
    """A file's name, with a leading `~` standing for the home folder as it does in a shell."""
    if not is_path(value):
        raise InputError(f"`{name}`: expected a file's name, not {_kind(value)}")
    return os.path.expanduser(os.fsdecode(value))  # noqa: PTH111


def optional_path(name: str, value: Any) -> str | None:
    """The same for a keyword that need not be given."""
    return None if value is None else path(name, value)


def file(name: str, value: Any) -> _native.Input | None:
    """What can only be a file."""
    return None if value is None else _native.Input.file(path(name, value))


def table(name: str, value: Any, expected: str = "a file or a DataFrame") -> _native.Input | None:
    """A file, a `DataFrame`, a `Series`, an array or a list of rows."""
    if value is None or is_path(value):
        return file(name, value)
    if name == "coordinates" and isinstance(value, Mapping):
        # NetworkX keeps a drawing's places so.
        pairs = {node: list(place) if isinstance(place, Iterable) else [place] for node, place in value.items()}
        value = [{"node": node} | dict(zip("xy", place, strict=False)) for node, place in pairs.items()]
    if is_from("pandas", "Series", value):
        value = value.to_frame()
    if is_from("pandas", "DataFrame", value):
        return _native.Input.table(name, _tables.of_frame(name, value))
    if is_from("numpy", "ndarray", value):
        return _native.Input.table(name, _tables.of_array(name, value))
    if isinstance(value, list | tuple):
        return _native.Input.table(name, _tables.of_rows(name, value))
    raise InputError(f"`{name}`: expected {expected}, not {_kind(value)}")


def graph(value: Any, options: dict[str, Any]) -> _native.Input:
    """A NetworkX graph. The options learn whether it has directions."""
    is_tree = bool(options["spanning_tree"])
    _graphs.refuse_lone_nodes("graph", value, value if is_tree else [options["source"], options["target"]])
    if not value.is_directed() and not is_tree:
        options["undirected"] = True
    options["format"] = options["format"] or "edges"
    return _native.Input.table("graph", _graphs.of_graph("graph", value))


def library_of(model: object) -> Library | None:
    """The model in the terms of its modelling library, if it has one."""
    if is_from("pyomo.core.base.block", "BlockData", model):
        from planb._pyomo import PyomoModel

        return PyomoModel(model)
    if is_from("pulp", "LpProblem", model):
        from planb._pulp import PulpModel

        return PulpModel(model)
    if is_from("highspy", "Highs", model):
        from planb._highspy import HighsModel

        return HighsModel(model)
    return None


def model(value: Any, library: Library | None) -> _native.Input:
    """A model in a file or in a `library`."""
    if library is not None:
        return _native.Input.model(library.name, library.read())
    if is_path(value):
        return _native.Input.file(path("model", value))
    raise InputError(f"`model`: expected a file or a model of Pyomo, PuLP or highspy, not {_kind(value)}")


def flattened(name: str, value: Any, own: Callable[[Any], list[Any] | None], expected: str) -> Iterator[Any]:
    """What `own` makes of a value, or else of each thing in it."""
    found = own(value)
    if found is not None:
        yield from found
    # Going through an indexed part of a Pyomo model would give its indices.
    elif (
        isinstance(value, str | bytes)
        or not isinstance(value, Iterable)
        or is_from("pyomo.core.base.component", "ComponentBase", value)
    ):
        shown = value if isinstance(value, str) else getattr(value, "name", None)
        raise InputError(f"`{name}`: expected {expected}, not {_kind(value)}{f' `{shown}`' if shown else ''}")
    else:
        for item in value.values() if isinstance(value, Mapping) else value:
            yield from flattened(name, item, own, expected)


class Name(str):
    """The name of a variable that was given as an object, and so is no pattern."""


def variables(name: str, value: Any, library: Library | None) -> list[str]:
    """Texts as they are, and a `Name` for each of a model's variables."""

    def names_of(item: Any) -> list[str] | None:
        if isinstance(item, str):
            return [item]
        names = None if library is None else library.names_of(item)
        return None if names is None else [Name(own) for own in names]

    return [] if value is None else list(flattened(name, value, names_of, "names or the model's variables"))


def first_stage(now: Any, library: Library | None) -> dict[str, list[str]]:
    """The options for the variables that are decided now."""
    texts = variables("now", now, library)
    return {
        "now": [text for text in texts if not isinstance(text, Name)],
        "now_by_name": [text for text in texts if isinstance(text, Name)],
    }


def plans(value: Any, library: Library | None) -> _native.Input | None:
    """Plans to keep: a file, a result, or a list of values by name."""
    if value is None or is_path(value):
        return file("fixed_plans", value)
    listed = getattr(value, "plans", value)
    if not isinstance(listed, list | tuple) or not all(isinstance(plan, Mapping) for plan in listed):
        raise InputError(f"`fixed_plans`: expected a file, a result or a list of dicts, not {_kind(value)}")
    return _native.Input.text("fixed_plans", json.dumps([by_name("fixed_plans", plan, library) for plan in listed]))


def observation(value: Any, library: Library | None) -> dict[str, Any] | _native.Input | None:
    """What has happened: cells by name, or a table."""
    if isinstance(value, Mapping):
        return by_name("observed", value, library)
    if is_from("pandas", "Series", value) and value.index.nlevels == 1:
        # A gap in a row of a table is an empty cell.
        return by_name("observed", value.astype(object).where(value.notna(), None), library)
    if is_from("networkx", "Graph", value):
        return _native.Input.table("observed", _graphs.of_graph("observed", value))
    return table("observed", value, "a dict, a file or a DataFrame")


def by_name(name: str, values: Any, library: Library | None) -> dict[str, Any]:
    """Cells by the names of their keys. An indexed variable of Pyomo may have values by its own indices."""
    cells = {}
    for key, value in values.items():
        if is_from("pyomo.core.base.var", "IndexedVar", key) and hasattr(value, "items"):
            for index, own in value.items():
                if index not in key:
                    raise InputError(f"`{name}`: `{key.name}` has no index {index!r}")
                cells[key[index].name] = cell(own)
        else:
            cells[_name_of(key, library)] = cell(value)
    return cells


def _name_of(key: Any, library: Library | None) -> str:
    """A pair stands for an edge, or for an agent with a task."""
    if isinstance(key, tuple):
        return f"x[{','.join(map(label, key))}]"
    if library is not None and is_from("highspy.highs", "highs_var", key):
        return "".join(library.names_of(key) or [])
    return label(getattr(key, "name", key))


def seconds(time_limit: Any) -> Any:
    """A time limit as the flag would have it."""
    return time_limit.total_seconds() if isinstance(time_limit, datetime.timedelta) else time_limit


def _kind(value: object) -> str:
    return type(value).__name__
