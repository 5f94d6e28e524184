"""The two families that take a whole model, of which some variables may be decided now and the others later."""

from __future__ import annotations

import numbers
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from planb import _inputs, _native
from planb._errors import InputError
from planb._instance import Instance, build
from planb._linear import Library
from planb._types import DecimalMark, File, Headings, Model, Sense, Table, Texts, Variables, is_from

if TYPE_CHECKING:
    from planb._result import Plans

# The keywords of `adjustable` that have no meaning beside uncertain variables.
FOR_CHANGES = ("vary", "group", "all_or_nothing", "levels", "aux", "par", "unc", "column", "skip", "sheet", "decimal")


def k_adapt(
    model: Model,
    *,
    scenarios: Table,
    plans: int,
    now: Variables = (),
    fixed_plans: Plans | None = None,
    sense: Sense | None = None,
    format: str | None = None,
    column: Headings = (),
    skip: Texts = (),
    sheet: str | None = None,
    decimal: DecimalMark | None = None,
) -> Instance:
    """Prepare some solutions now, and carry out the best feasible one once the scenario is known.

    Args:
        model: An LP or MPS file, or a model of Pyomo, PuLP or highspy.
        scenarios: A table with a row for each scenario. Its columns are `probability`, `VARIABLE` for a cost,
            `ROW:VARIABLE`, `ROW:rhs`, `VARIABLE:lower` and `VARIABLE:upper`. An empty cell keeps the model's number.
            The index or a column `scenario` names the rows.
        plans: The most plans to prepare, fixed ones included.
        now: The variables that are the same in every plan: the model's own, or patterns in which `*` is any text.
        fixed_plans: Plans to keep: a result, a list of values by name, or a file of either.
        sense: Whether to minimise or maximise, whatever the model says.
        format: `"lp"` or `"mps"`, if that should not be told from the file's content.
        column: The heading of the column that plays a role, such as `{"oven:rhs": "hours"}`.
        skip: The labels of rows and columns to leave out.
        sheet: The sheet of a workbook.
        decimal: The decimal mark of numbers that are written as text.

    Raises:
        InputError: If the input is bad.
    """
    options = dict(locals())
    library = _inputs.library_of(model)
    options["model"] = _inputs.model(model, library)
    options["scenarios"] = _inputs.table("scenarios", scenarios)
    options["fixed_plans"] = _inputs.plans(fixed_plans, library)
    return build("k-adapt", options | _inputs.first_stage(now, library), None if library is None else model)


def adjustable(
    model: Model,
    *,
    now: Variables = (),
    uncertain: Variables | Table | None = None,
    vary: Mapping[str, str | float] | Texts = (),
    gamma: float | None = None,
    group: Mapping[str, float] | Texts = (),
    all_or_nothing: bool = False,
    sense: Sense | None = None,
    format: str | None = None,
    levels: int | None = None,
    aux: File | None = None,
    par: File | None = None,
    unc: File | None = None,
    column: Headings = (),
    skip: Texts = (),
    sheet: str | None = None,
    decimal: DecimalMark | None = None,
) -> Instance:
    """Decide some variables now, and the others once the uncertain numbers are known.

    Args:
        model: An LP or MPS file, a model of Pyomo, PuLP or highspy, or a file in a benchmark's layout.
        now: The variables that are decided now: the model's own, or patterns in which `*` is any text.
        uncertain: The `Var`s of a Pyomo model that are parameters, with their bounds and domains. Constraints on them
            alone make the set of scenarios. Elsewhere they may stand alone or multiply a variable.
            Or else a table like `vary`, with the columns `number`, `change` and perhaps `event`.
        vary: Numbers that may each move by any share of a change, such as `{"demand*:rhs": "+20%"}`. A number is
            `VARIABLE` for a cost, `ROW:rhs`, `ROW:VARIABLE`, `VARIABLE:lower` or `VARIABLE:upper`. A change is such
            as `"+20%"`, `-5` or `"+-10%"`.
        gamma: The most that the shares add up to, or the uncertain variables with their signs.
        group: Patterns for numbers and events, each with a budget of its own outside `gamma`.
        all_or_nothing: Whether each share is 0 or 1.
        sense: Whether to minimise or maximise, whatever the model says.
        format: The file's layout, if it should not be told from the content.
        levels: In a `disruption` file, the number of steps in which a site loses its capacity.
        aux: idol's list of the second stage.
        par: idol's list of what the parameters change.
        unc: idol's uncertainty set.
        column: The heading of the column that plays a role, such as `{"change": "risk"}`.
        skip: The labels of rows and columns to leave out.
        sheet: The sheet of a workbook.
        decimal: The decimal mark of numbers that are written as text.

    Raises:
        InputError: If the input is bad, a constraint is not linear, or no method is exact for what may move.
    """
    options = dict(locals())
    library = _inputs.library_of(model)
    options |= _inputs.first_stage(now, library)
    if isinstance(uncertain, str) and library is not None and uncertain in library.names():
        raise InputError(f"`uncertain`: give the variable itself, not its name `{uncertain}`")
    if uncertain is None or _is_table(uncertain):
        options["model"] = _inputs.model(model, library)
        options["uncertain"] = _inputs.table("uncertain", uncertain)
        options["vary"] = _signed(vary)
        options |= {name: _inputs.file(name, options[name]) for name in ("aux", "par", "unc")}
    else:
        options |= _with_parameters(library, options)
    return build("adjustable", options, None if library is None else model)


def _is_table(value: object) -> bool:
    return _inputs.is_path(value) or is_from("pandas", "DataFrame", value) or is_from("pandas", "Series", value)


def _signed(vary: Any) -> Any:
    """A change in a text needs its sign, which a positive number does not show."""
    if not hasattr(vary, "items"):
        return vary
    return {name: f"{float(by):+}" if isinstance(by, numbers.Real) else by for name, by in vary.items()}


def _with_parameters(library: Library | None, options: dict[str, Any]) -> dict[str, Any]:
    """The options for a model whose own variables are the parameters."""
    if not is_from("planb._pyomo", "PyomoModel", library):
        raise InputError("`uncertain`: expected a file or a DataFrame; only a Pyomo model can have uncertain variables")
    from planb._pyomo import PyomoModel

    assert isinstance(library, PyomoModel)
    for name in FOR_CHANGES:
        if options[name]:
            raise InputError(f"`{name}` cannot go with uncertain variables, whose constraints say what may happen")
    expected = "the model's `Var`s, whose bounds say how far they may move"
    parameters = list(_inputs.flattened("uncertain", options["uncertain"], library.variables_in, expected))
    if not parameters:
        raise InputError("`uncertain`: it holds no variable")
    twice = set(options["now_by_name"]).intersection(parameter.name for parameter in parameters)
    if twice:
        raise InputError(f"`{min(twice)}` is both in `now` and in `uncertain`")
    parts = library.read_with(parameters)
    return {
        "model": _native.Input.model(library.name, parts.model),
        "parameters": _native.Input.model(library.name, parts.parameters),
        "effects": parts.effects,
        "fixed": parts.fixed,
    }
