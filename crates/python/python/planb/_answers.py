"""What a check finds, and what to do on the day."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

from planb._types import Values


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """What `Result.check` found. It is true if the result is sound, and `print` gives it in words."""

    verdict: Literal["sound", "fault", "no-plan"]
    """Whether the plans are feasible and bear out the objective."""
    objective: float | None
    """What the check found that they achieve."""
    message: str
    """The finding in words."""
    not_checked: list[str]
    """The fields that only solving again could test."""
    route: str | None
    """How the objective was confirmed."""
    notes: list[str]
    """What else the check noticed."""

    def __bool__(self) -> bool:
        return self.verdict == "sound"

    def __str__(self) -> str:
        return self.message


@dataclass(frozen=True, kw_only=True)
class Decision:
    """The best use of a result's plans for what has happened. `print` gives it in words."""

    plan: Values | None
    """What to carry out now: its non-zero variables by name. It is `None` if nothing is feasible."""
    cost: float | None
    """The total cost or profit, with the first stage."""
    planned_for: bool
    """Whether the day lies in the set that the result's guarantee covers."""
    warnings: list[str]
    """What you should know about the observation or the search."""
    deleted: list[str] | None = None
    """In k-delete, the items to cancel."""
    position: int | None = None
    """In min-max-min and k-adapt, which of the result's plans to carry out, counted from 0."""
    scenario: str | None = None
    """In k-adapt, the planned scenario that has the day's numbers, if any has."""
    dropped: list[str] | None = None
    """In recoverable, the items to drop."""
    added: list[str] | None = None
    """In recoverable, the items to add."""
    _words: str = field(default="", repr=False, compare=False)

    def __str__(self) -> str:
        return self._words
