"""Models of PuLP."""

from collections.abc import Iterable, Mapping
from typing import Any

import pulp

from planb._errors import InputError
from planb._linear import Constraint, Linear, Variable, lower_bound, upper_bound

# PuLP adds this variable, fixed at 0, to an objective that has none.
DUMMY = "__dummy"


class PulpModel:
    """An `LpProblem`."""

    def __init__(self, problem: Any) -> None:
        self.problem = problem
        self.name: str = "model" if problem.name in (None, "", "NoName") else str(problem.name)

    def read(self) -> Linear:
        """The problem as it is now."""
        problem = self.problem
        if problem.sos1 or problem.sos2:
            raise InputError(f"{self.name}: SOS constraints are not supported")
        variables = self._variables()
        positions = {id(variable): position for position, variable in enumerate(variables)}

        def terms(expression: Any) -> list[tuple[int, float]]:
            return [(positions[id(own)], float(by)) for own, by in expression.items() if own.name != DUMMY]

        model = Linear([_declared(variable) for variable in variables], is_maximised=problem.sense == pulp.LpMaximize)
        if problem.objective is not None:
            objective = pulp.LpAffineExpression(problem.objective)
            model.constant = float(objective.constant)
            for position, cost in terms(objective):
                model.variables[position].cost = cost
        for name, constraint in self._constraints().items():
            sides = lower_bound(constraint.getLb()), upper_bound(constraint.getUb())
            model.constraints.append(Constraint(name, sides[0], terms(constraint), sides[1]))
        return model

    def names_of(self, variables: Any) -> list[str] | None:
        """The name of an `LpVariable`."""
        return [variables.name] if isinstance(variables, pulp.LpVariable) else None

    def names(self) -> Iterable[str]:
        """The names of all variables."""
        return (variable.name for variable in self._variables())

    def assign(self, values: Mapping[str, float | None]) -> None:
        """Sets each `varValue`."""
        for variable in self.problem.variables():
            variable.varValue = values.get(variable.name, 0 if variable.name == DUMMY else variable.varValue)

    def _variables(self) -> list[Any]:
        return [variable for variable in self.problem.variables() if variable.name != DUMMY]

    def _constraints(self) -> Mapping[str, Any]:
        # Newer releases warn of any use of the public mapping, and their list lacks the names that PuLP made up.
        named: Mapping[str, Any] | None = getattr(self.problem, "_constraints", None)
        return self.problem.constraints if named is None else named


def _declared(variable: Any) -> Variable:
    is_whole = variable.cat != pulp.LpContinuous
    return Variable(variable.name, lower_bound(variable.lowBound), upper_bound(variable.upBound), is_whole)
