"""A linear model in the form that the modelling libraries' readers hand to planb."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol


@dataclass(slots=True)
class Variable:
    """A bound that is missing is infinite."""

    name: str
    lower: float
    upper: float
    is_whole: bool = False
    is_semi_continuous: bool = False
    cost: float = 0.0


class Constraint(NamedTuple):
    """Its terms are pairs of a variable's position and a coefficient."""

    name: str
    lower: float
    terms: list[tuple[int, float]]
    upper: float


class Effect(NamedTuple):
    """A parameter adds `by` times its value to a coefficient, to both sides of a constraint, or to a cost."""

    parameter: int
    constraint: int | None
    variable: int | None
    by: float


@dataclass
class Linear:
    """Constraints and effects know variables by their positions."""

    variables: list[Variable] = field(default_factory=list)
    constraints: list[Constraint] = field(default_factory=list)
    constant: float = 0.0
    is_maximised: bool = False
    warnings: list[str] = field(default_factory=list)


class Library(Protocol):
    """A model of one modelling library."""

    @property
    def name(self) -> str:
        """What messages and results call the model."""

    def read(self) -> Linear:
        """The model as it is now."""

    def names_of(self, variables: Any) -> list[str] | None:
        """The names of one of the library's variables or indexed variables, and `None` for anything else."""

    def names(self) -> Iterable[str]:
        """The names of all variables."""

    def assign(self, values: Mapping[str, float | None]) -> None:
        """Gives the variables these values. The others keep theirs."""


def lower_bound(value: Any) -> float:
    """`None` is no bound."""
    return -math.inf if value is None else float(value)


def upper_bound(value: Any) -> float:
    """`None` is no bound."""
    return math.inf if value is None else float(value)
