"""Solves an adjustable `planb/1` file with RSOME's affine decision rules, and prints a result as planb would.

Every later variable follows every parameter. The time is that of building and solving, without Python's start.
"""

import json
import math
import sys
import time
import warnings
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from rsome import ro

Entry = dict[str, Any]
TYPES = {"continuous": "C", "binary": "B", "integer": "I"}


def positions(entries: list[Entry]) -> dict[str, int]:
    """The position of each entry that has a name."""
    return {entry["name"]: position for position, entry in enumerate(entries) if "name" in entry}


def matrix(rows: list[Entry], columns: dict[str, int]) -> NDArray[np.float64]:
    """The rows' coefficients of these columns."""
    coefficients = np.zeros((len(rows), len(columns)))
    for position, row in enumerate(rows):
        for name in row["terms"].keys() & columns.keys():
            coefficients[position, columns[name]] = row["terms"][name]
    return coefficients


def within_sides(expression: Any, entries: list[Entry]) -> list[Any]:
    """Constraints that keep each part of an expression within the sides of its entry."""
    lower = np.array([-math.inf if entry.get("lower") is None else entry["lower"] for entry in entries])
    upper = np.array([entry.get("upper", math.inf) for entry in entries])
    has_lower, has_upper = np.flatnonzero(np.isfinite(lower)), np.flatnonzero(np.isfinite(upper))
    constraints = [expression[has_lower] >= lower[has_lower]] if has_lower.size else []
    return constraints + ([expression[has_upper] <= upper[has_upper]] if has_upper.size else [])


def with_bounds(variables: list[Entry]) -> list[Entry]:
    """The variables with the bounds that a file may leave out."""
    return [{"lower": 0} | ({"upper": 1} if own["type"] == "binary" else {}) | own for own in variables]


def affine_model(instance: Entry) -> Any:
    """The model in which the second stage is an affine function of the parameters."""
    variables, rows = with_bounds(instance["model"]["variables"]), instance["model"]["constraints"]
    now, later = ([own for own in variables if own["stage"] == stage] for stage in (1, 2))
    parameters = with_bounds(instance["uncertainty"]["parameters"])
    model = ro.Model()
    x = model.dvar(len(now), vtype="".join(TYPES[own["type"]] for own in now))
    z = model.rvar(len(parameters))
    y = model.ldr(len(later))
    y.adapt(z)

    limits = instance["uncertainty"]["constraints"]
    scenarios = within_sides(z, parameters) + within_sides(matrix(limits, positions(parameters)) @ z, limits)
    costs = [np.array([own.get("cost", 0) for own in stage], dtype=float) for stage in (now, later)]
    total = costs[0] @ x + costs[1] @ y + instance["model"].get("constant", 0)
    (model.maxmin if instance.get("sense") == "max" else model.minmax)(total, scenarios)

    # Rows of the first stage alone need no robust counterpart.
    moved = {effect["constraint"] for effect in instance["effects"]}
    names_later = positions(later).keys()
    is_robust = [row.get("name") in moved or bool(row["terms"].keys() & names_later) for row in rows]
    robust = [row for row, is_so in zip(rows, is_robust, strict=True) if is_so]
    certain = [row for row, is_so in zip(rows, is_robust, strict=True) if not is_so]
    left = matrix(robust, positions(now)) @ x + matrix(robust, positions(later)) @ y
    left = left + changes(instance["effects"], robust, now, parameters, x, z)
    model.st(within_sides(x, now) + within_sides(y, later) + within_sides(left, robust))
    if certain:
        model.st(within_sides(matrix(certain, positions(now)) @ x, certain))
    return model


def changes(effects: list[Entry], rows: list[Entry], now: list[Entry], parameters: list[Entry], x: Any, z: Any) -> Any:
    """What the parameters add to the left side of each row."""
    row_at, variable_at, parameter_at = positions(rows), positions(now), positions(parameters)
    on_sides = np.zeros((len(rows), len(parameters)))
    for effect in effects:
        if "variable" not in effect:
            on_sides[row_at[effect["constraint"]], parameter_at[effect["parameter"]]] -= effect["by"]
    products = [effect for effect in effects if "variable" in effect]
    if not products:
        return on_sides @ z
    weights = np.zeros((len(rows), len(products)))
    for position, effect in enumerate(products):
        weights[row_at[effect["constraint"]], position] = effect["by"]
    factors = z[[parameter_at[effect["parameter"]] for effect in products]]
    return on_sides @ z + weights @ (factors * x[[variable_at[effect["variable"]] for effect in products]])


def refusal(instance: Entry) -> str | None:
    """Why affine rules do not apply, if they do not."""
    if instance.get("uncertainty", {}).get("type") != "polyhedron" or instance["family"] != "adjustable":
        return "it is no adjustable instance over a polyhedron"
    later = [own for own in instance["model"]["variables"] if own["stage"] == 2]
    if any(own["type"] != "continuous" for own in later + instance["uncertainty"]["parameters"]):
        return "a later variable or a parameter is whole"
    if any("constraint" not in own or own.get("variable") in positions(later) for own in instance["effects"]):
        return "a parameter moves a cost, or the coefficient of a later variable"
    return None


def main() -> None:
    """Exits with planb's codes."""
    instance = json.loads(Path(sys.argv[1]).read_text(encoding="utf-8"))
    if cause := refusal(instance):
        print(cause, file=sys.stderr)
        sys.exit(2)
    start = time.perf_counter()
    model = affine_model(instance)
    with warnings.catch_warnings():
        # No rule may be feasible, which is an answer.
        warnings.simplefilter("ignore")
        model.solve(display=False)
    has_plan = model.optimal()
    result = {
        "status": "feasible" if has_plan else "no-plan",
        "stopped": "inexact-method",
        "sense": instance.get("sense", "min"),
        "objective": float(model.get()) if has_plan else None,
        "seconds": time.perf_counter() - start,
        "version": f"RSOME {version('rsome')} on SciPy {version('scipy')}",
    }
    print(json.dumps(result))
    sys.exit(0 if has_plan else 4)


if __name__ == "__main__":
    main()
