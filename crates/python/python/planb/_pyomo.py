"""Models of Pyomo, in which some variables may stand for uncertain parameters."""

import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import pyomo.core as pyo
from pyomo.common.errors import PyomoException
from pyomo.core.base.component import ActiveComponent
from pyomo.core.expr.visitor import identify_variables, replace_expressions
from pyomo.repn import generate_standard_repn

from planb._errors import InputError
from planb._linear import Constraint, Effect, Linear, Variable, lower_bound, upper_bound

# A variable fixed at 1, whose cost is the part of the objective that has parameters and no variable.
CONSTANT = "(constant)"


class PyomoModel:
    """A `ConcreteModel` or a block of one. Only its active parts count."""

    def __init__(self, model: Any) -> None:
        self.model = model
        self.name: str = "model" if model.local_name == "unknown" else model.local_name.strip("'")

    def read(self) -> Linear:
        """The model as it is now."""
        return self.read_with([]).model

    def read_with(self, parameters: list[Any]) -> "Parts":
        """The same, apart from the variables that are parameters."""
        self._refuse_other_components()
        return Reader(self.name, parameters).read(self.model)

    def variables_in(self, item: Any) -> list[Any] | None:
        """The variables of a `Var`, indexed or not."""
        # A slice answers to any attribute.
        if getattr(item, "ctype", None) is not pyo.Var:
            return None
        variables = list(item.values()) if item.is_indexed() else [item]
        for variable in variables:
            if variable.model() is not self.model.model():
                raise InputError(f"{self.name}: `{variable.name}` is a variable of another model")
        return variables

    def names_of(self, variables: Any) -> list[str] | None:
        """The names of a `Var`, indexed or not."""
        found = self.variables_in(variables)
        return None if found is None else [variable.name for variable in found]

    def names(self) -> Iterable[str]:
        """The names of all variables."""
        return [CONSTANT, *(variable.name for variable in self.model.model().component_data_objects(pyo.Var))]

    def assign(self, values: Mapping[str, float | None]) -> None:
        """Sets each variable that is not fixed."""
        for variable in self.model.model().component_data_objects(pyo.Var):
            if not variable.fixed and variable.name in values:
                # A value may pass its bound by the tolerance.
                variable.set_value(values[variable.name], skip_validation=True)

    def _refuse_other_components(self) -> None:
        """Leaving out a disjunction, say, would solve another problem."""
        if not self.model.is_constructed():
            raise InputError(f"{self.name}: it is abstract; give the model that `create_instance` returns")
        understood = (pyo.Block, pyo.Constraint, pyo.Objective, pyo.Suffix)
        for component in self.model.component_objects(active=True):
            if not isinstance(component, ActiveComponent) or component.ctype in understood:
                continue
            if any(part.active for part in component.values()):
                kind = component.ctype.__name__
                advice = "transform the model into linear constraints first"
                raise InputError(f"{self.name}: `{component.name}`: a {kind} is not supported; {advice}")


@dataclass
class Parts:
    """A model with every parameter at 0, and what the parameters may be and do."""

    model: Linear = field(default_factory=Linear)
    parameters: Linear = field(default_factory=Linear)
    effects: list[Effect] = field(default_factory=list)
    # The positions of the variables that have one value in any case.
    fixed: list[int] = field(default_factory=list)


@dataclass
class Terms:
    """An expression, with variables and parameters by their positions."""

    constant: float
    variables: list[tuple[int, float]] = field(default_factory=list)
    parameters: list[tuple[int, float]] = field(default_factory=list)
    # A parameter, a variable and the coefficient of their product.
    products: list[tuple[int, int, float]] = field(default_factory=list)


class Reader:
    """Sorts the expressions of one model into its parts."""

    def __init__(self, name: str, parameters: list[Any]) -> None:
        self.name = name
        self.parts = Parts()
        # Pyomo's variables compare by building expressions, so these go by identity.
        self.variables: dict[int, int] = {}
        self.parameters: dict[int, int] = {}
        # Pyomo takes a fixed variable for a number. A free stand-in keeps its name, and its cost can then move.
        self.stand_ins: dict[int, Any] = {}
        for parameter in parameters:
            if id(parameter) not in self.parameters:
                self._declare(parameter, self.parts.parameters, self.parameters)

    def read(self, model: Any) -> Parts:
        """Reads the variables, the objective and the constraints."""
        for variable in model.component_data_objects(pyo.Var, active=True):
            if id(variable) not in self.parameters:
                self._position(variable)
        objectives = list(model.component_data_objects(pyo.Objective, active=True))
        if len(objectives) > 1:
            names = " and ".join(f"`{objective.name}`" for objective in objectives[:2])
            raise InputError(f"{self.name}: the objectives {names} are both active; deactivate all but one")
        for objective in objectives:
            with self._blaming(f"objective `{objective.name}`"):
                self._add_objective(objective)
        for constraint in model.component_data_objects(pyo.Constraint, active=True):
            with self._blaming(f"constraint `{constraint.name}`"):
                self._add_constraint(constraint)
        self._warn_of_split_constraints(model)
        return self.parts

    def _warn_of_split_constraints(self, model: Any) -> None:
        """A rule whose sum is empty for one index leaves only parameters there, and so limits them by mistake."""
        in_set = {constraint.name for constraint in self.parts.parameters.constraints}
        for indexed in model.component_objects(pyo.Constraint, active=True) if in_set else []:
            names = [constraint.name for constraint in indexed.values() if constraint.active]
            strays = [name for name in names if name in in_set]
            if 0 < len(strays) < len(names) and not isinstance(indexed, pyo.ConstraintList):
                cause = (
                    f"unlike others of `{indexed.name}` it has only uncertain variables, so it limits what may happen"
                )
                self.parts.model.warnings.append(f"{self.name}: constraint `{strays[0]}`: {cause}")

    def _add_objective(self, objective: Any) -> None:
        model = self.parts.model
        terms = self._terms(objective.expr)
        model.is_maximised = not objective.is_minimizing()
        model.constant = terms.constant
        for variable, cost in terms.variables:
            model.variables[variable].cost += cost
        products = terms.products
        if terms.parameters:
            one = len(model.variables)
            model.variables.append(Variable(CONSTANT, 1.0, 1.0))
            self.parts.fixed.append(one)
            products = products + [(parameter, one, by) for parameter, by in terms.parameters]
        self.parts.effects += [Effect(parameter, None, variable, by) for parameter, variable, by in products]

    def _add_constraint(self, constraint: Any) -> None:
        terms = self._terms(constraint.body)
        lower = lower_bound(constraint.lb) - terms.constant
        upper = upper_bound(constraint.ub) - terms.constant
        if terms.parameters and not terms.variables and self._has_only_parameters(constraint.body):
            self.parts.parameters.constraints.append(Constraint(constraint.name, lower, terms.parameters, upper))
            return
        row = len(self.parts.model.constraints)
        self.parts.model.constraints.append(Constraint(constraint.name, lower, terms.variables, upper))
        # A parameter alone goes over to the sides, and so changes its sign.
        self.parts.effects += [Effect(parameter, row, None, -by) for parameter, by in terms.parameters]
        self.parts.effects += [Effect(parameter, row, variable, by) for parameter, variable, by in terms.products]

    def _has_only_parameters(self, expression: Any) -> bool:
        """A variable with a coefficient of 0 still shows that the constraint is the planner's to meet."""
        return all(id(variable) in self.parameters for variable in identify_variables(expression, include_fixed=True))

    def _terms(self, expression: Any) -> Terms:
        if self.stand_ins:
            try:
                return self._terms_as_written(replace_expressions(expression, self.stand_ins))
            except NotLinearError:
                # It may yet be linear with the fixed variables as numbers.
                pass
        return self._terms_as_written(expression)

    def _terms_as_written(self, expression: Any) -> Terms:
        form = generate_standard_repn(expression, quadratic=True)
        if form.nonlinear_expr is not None:
            raise NotLinearError(f"it is not linear in {_listed(form.nonlinear_vars)}")
        terms = Terms(_finite(form.constant))
        for variable, by in zip(form.linear_vars, form.linear_coefs, strict=True):
            if id(variable) in self.parameters:
                terms.parameters.append((self.parameters[id(variable)], _finite(by)))
            else:
                terms.variables.append((self._position(variable), _finite(by)))
        for factors, by in zip(form.quadratic_vars, form.quadratic_coefs, strict=True):
            variable, parameter = sorted(factors, key=lambda factor: id(factor) in self.parameters)
            if id(variable) in self.parameters or id(parameter) not in self.parameters:
                allowed = "; only an uncertain variable may multiply one that is not" if self.parameters else ""
                raise NotLinearError(f"it is not linear, since it multiplies {_listed(factors)}{allowed}")
            terms.products.append((self.parameters[id(parameter)], self._position(variable), _finite(by)))
        return terms

    def _position(self, variable: Any) -> int:
        if id(variable) not in self.variables:
            self._declare(variable, self.parts.model, self.variables)
            if variable.fixed:
                self.parts.fixed.append(self.variables[id(variable)])
        return self.variables[id(variable)]

    def _declare(self, variable: Any, model: Linear, positions: dict[int, int]) -> None:
        positions[id(variable)] = len(model.variables)
        with self._blaming(f"variable `{variable.name}`"):
            model.variables.append(_declared(variable))
        if variable.fixed:
            stand_in = pyo.Var(name=variable.name)
            stand_in.construct()
            self.stand_ins[id(variable)] = stand_in
            positions[id(stand_in)] = positions[id(variable)]

    @contextmanager
    def _blaming(self, place: str) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except (ValueError, TypeError, AttributeError, ArithmeticError, PyomoException) as cause:
            raise InputError(f"{self.name}: {place}: {' '.join(str(cause).split())}") from None


class NotLinearError(ValueError):
    """An expression has a term that planb cannot take."""


def _declared(variable: Any) -> Variable:
    if variable.fixed:
        if variable.value is None:
            raise ValueError("it is fixed, but has no value")
        value = _finite(variable.value)
        return Variable(variable.name, value, value, is_whole=variable.is_integer() and value.is_integer())
    if not (variable.is_integer() or variable.is_continuous()):
        raise ValueError(f"its domain `{variable.domain}` is no range of real or whole numbers")
    lower, upper = variable.bounds
    return Variable(variable.name, lower_bound(lower), upper_bound(upper), is_whole=variable.is_integer())


def _finite(value: Any) -> float:
    number = float(value)
    if not math.isfinite(number):
        raise ValueError(f"it holds the number {number}")
    return number


def _listed(variables: Any) -> str:
    return " and ".join(f"`{variable.name}`" for variable in list(variables)[:2])
