"""Models of highspy."""

from collections.abc import Iterable, Mapping
from typing import Any

import highspy

from planb._errors import InputError
from planb._linear import Constraint, Linear, Variable

Kind = highspy.HighsVarType


class HighsModel:
    """A `Highs` object. Variables and constraints without a name are `c0` and `r0` and so on, as in HiGHS's files."""

    def __init__(self, highs: Any) -> None:
        self.highs = highs
        lp = highs.getLp()
        self.name: str = lp.model_name_ or "model"
        self._names = _named(lp.col_names_, lp.num_col_, "c")

    def read(self) -> Linear:
        """The model as it is now."""
        if self.highs.getHessianNumNz() > 0:
            raise InputError(f"{self.name}: the objective: it is not linear")
        if self.highs.getNumLinearObjectives() > 0:
            raise InputError(f"{self.name}: several objectives are not supported")
        lp = self.highs.getLp()
        model = Linear(constant=lp.offset_, is_maximised=lp.sense_ == highspy.ObjSense.kMaximize)
        kinds = lp.integrality_ or [Kind.kContinuous] * lp.num_col_
        columns = zip(self._names, lp.col_lower_, lp.col_upper_, kinds, lp.col_cost_, strict=True)
        for name, lower, upper, kind, cost in columns:
            is_whole = kind not in (Kind.kContinuous, Kind.kSemiContinuous)
            is_semi_continuous = kind in (Kind.kSemiContinuous, Kind.kSemiInteger)
            model.variables.append(Variable(name, lower, upper, is_whole, is_semi_continuous, cost))
        names = _named(lp.row_names_, lp.num_row_, "r")
        rows = zip(names, lp.row_lower_, _terms_by_row(lp), lp.row_upper_, strict=True)
        model.constraints = [Constraint(*row) for row in rows]
        return model

    def names_of(self, variables: Any) -> list[str] | None:
        """The name of a `highs_var`."""
        if not isinstance(variables, highspy.highs.highs_var):
            return None
        if variables.highs != self.highs or not 0 <= variables.index < len(self._names):
            raise InputError(f"{self.name}: variable {variables.index} is one of another model")
        return [self._names[variables.index]]

    def names(self) -> Iterable[str]:
        """The names of all variables."""
        return self._names

    def assign(self, values: Mapping[str, float | None]) -> None:
        """Sets the solution that `Highs.val` reads. A value that is not known is NaN."""
        solution = highspy.HighsSolution()
        known = (values.get(name) for name in self._names)
        solution.col_value = [float("nan") if value is None else value for value in known]
        if self.highs.setSolution(solution) == highspy.HighsStatus.kError:
            raise InputError(f"{self.name}: HiGHS does not take the plan as a solution")


def _named(names: list[str], count: int, prefix: str) -> list[str]:
    padded = [*names, *[""] * (count - len(names))]
    return [name or f"{prefix}{position}" for position, name in enumerate(padded)]


def _terms_by_row(lp: Any) -> list[list[tuple[int, float]]]:
    matrix = lp.a_matrix_
    # Each look at one of these makes a copy.
    starts, indices, values = matrix.start_, matrix.index_, matrix.value_
    is_by_column = matrix.format_ == highspy.MatrixFormat.kColwise
    rows: list[list[tuple[int, float]]] = [[] for _ in range(lp.num_row_)]
    for line in range(lp.num_col_ if is_by_column else lp.num_row_):
        for entry in range(starts[line], starts[line + 1]):
            row, column = (indices[entry], line) if is_by_column else (line, indices[entry])
            rows[row].append((column, values[entry]))
    return rows
