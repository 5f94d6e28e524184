"""The three families that choose items from a base: a matrix, a table of items, a network or a model."""

from __future__ import annotations

import inspect
from collections.abc import Hashable, Mapping
from typing import Any

from planb import _inputs
from planb._cells import label
from planb._instance import Instance, build
from planb._types import Base, DecimalMark, Headings, Neighbourhood, Sense, Table, Texts, Variables, is_from

# The part of their docstrings that all three share.
BASE_ARGUMENTS = """
    base: The feasible solutions and their costs. A file, a `DataFrame` (a cost matrix, an item table or an edge
        list), an array (a cost matrix), a NetworkX graph, or a model of Pyomo, PuLP or highspy.
    deviation: How far each cost can deviate, as a percentage of its size, such as `"50%"`.
    deviations: The deviations of a cost matrix, as a second matrix.
    first_stage: What is paid on committing, as a percentage of each cost. With profits, a fee is negative.
    costs: Costs by name, which override the others. Its columns are `variable`, and any of `first_stage`,
        `nominal` and `deviation`.
    sense: Whether to minimise or maximise, whatever the base says.
    source: In a network, the node where paths start.
    target: The node where they end.
    undirected: Whether edges can be used in both directions. Those of an undirected graph always can.
    spanning_tree: Whether to join all nodes by a tree, in place of a path.
    coordinates: Where the nodes are, for reports. Its columns are `node`, `x` and `y`, or it is a dict of pairs.
    limit: In an item table, limits on columns' totals, such as `"weight<=200"`.
    choose: In an item table, how many items to choose.
    format: The layout, such as `"matrix"` or `"items"`, if it should not be told from the content.
    column: The heading of the column that plays a role, such as `{"cost": "minutes"}`.
    skip: The labels of rows and columns to leave out.
    sheet: The sheet of a workbook.
    decimal: The decimal mark of numbers that are written as text.

Raises:
    InputError: If the input is bad.
"""


def k_delete(
    base: Base,
    *,
    gamma: int,
    deletions: int,
    locked: Variables = (),
    deviation: str | None = None,
    deviations: Table | None = None,
    first_stage: str = "0%",
    costs: Table | None = None,
    sense: Sense | None = None,
    source: Hashable | None = None,
    target: Hashable | None = None,
    undirected: bool = False,
    spanning_tree: bool = False,
    coordinates: Table | Mapping[Any, Any] | None = None,
    limit: Texts = (),
    choose: int | None = None,
    format: str | None = None,
    column: Headings = (),
    skip: Texts = (),
    sheet: str | None = None,
    decimal: DecimalMark | None = None,
) -> Instance:
    """Commit to a solution now, and cancel some of its items once some costs have risen.

    Args:
        gamma: The most costs that rise together.
        deletions: The most items that can be cancelled.
        locked: The variables that cannot be cancelled. Fixing one in a model does not lock it.
    """
    return _on_base("k-delete", locals())


def min_max_min(
    base: Base,
    *,
    gamma: float,
    plans: int,
    deviation: str | None = None,
    deviations: Table | None = None,
    first_stage: str = "0%",
    costs: Table | None = None,
    sense: Sense | None = None,
    source: Hashable | None = None,
    target: Hashable | None = None,
    undirected: bool = False,
    spanning_tree: bool = False,
    coordinates: Table | Mapping[Any, Any] | None = None,
    limit: Texts = (),
    choose: int | None = None,
    format: str | None = None,
    column: Headings = (),
    skip: Texts = (),
    sheet: str | None = None,
    decimal: DecimalMark | None = None,
) -> Instance:
    """Prepare some solutions now, and carry out the best of them once the costs are known.

    Args:
        gamma: How many whole deviations can occur together. They may be spread over more costs.
        plans: The most plans to prepare.
    """
    return _on_base("min-max-min", locals())


def recoverable(
    base: Base,
    *,
    budget: float | str,
    alpha: float | None = None,
    changes: int | None = None,
    neighbourhood: Neighbourhood = "exclusion",
    deviation: str | None = None,
    deviations: Table | None = None,
    first_stage: str = "0%",
    costs: Table | None = None,
    sense: Sense | None = None,
    source: Hashable | None = None,
    target: Hashable | None = None,
    undirected: bool = False,
    spanning_tree: bool = False,
    coordinates: Table | Mapping[Any, Any] | None = None,
    limit: Texts = (),
    choose: int | None = None,
    format: str | None = None,
    column: Headings = (),
    skip: Texts = (),
    sheet: str | None = None,
    decimal: DecimalMark | None = None,
) -> Instance:
    """Commit to a solution now, and move to a nearby one once the costs are known.

    Args:
        budget: The most that all costs rise together: an amount, or a percentage of the summed deviations.
        alpha: The changes allowed, as a share from 0 to 1 of the items committed to.
        changes: The same as a number of items. Give one of the two.
        neighbourhood: What counts as a change: dropping an item, adding one, or either.
    """
    return _on_base("recoverable", locals())


def _on_base(family: str, keywords: dict[str, Any]) -> Instance:
    options = dict(keywords)
    base = keywords["base"]
    library = _inputs.library_of(base)
    if library is not None:
        options["base"] = _inputs.model(base, library)
    elif is_from("networkx", "Graph", base):
        options["base"] = _inputs.graph(base, options)
    else:
        options["base"] = _inputs.table("base", base, "a file, a DataFrame, an array, a graph or a model")
    for name in ("deviations", "costs", "coordinates"):
        options[name] = _inputs.table(name, keywords[name])
    for name in ("source", "target"):
        options[name] = None if keywords[name] is None else label(keywords[name])
    options["locked"] = _inputs.variables("locked", keywords.get("locked"), library)
    return build(family, options, None if library is None else base)


for _function in (k_delete, min_max_min, recoverable):
    _function.__doc__ = inspect.cleandoc(_function.__doc__ or "") + BASE_ARGUMENTS
