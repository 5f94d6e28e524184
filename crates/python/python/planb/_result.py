"""The result of a solve."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from planb import _inputs, _loading, _native
from planb._answers import Decision, Verdict
from planb._errors import warn
from planb._types import DecimalMark, Duration, File, Headings, Model, Sense, Table, Texts, Values

if TYPE_CHECKING:
    import pandas

    from planb._instance import Instance

Plans: TypeAlias = "File | Result | Sequence[Mapping[Any, float]]"


class Result:
    """What a solve found, with the fields of a `planb-result/1` file as attributes. `print` gives it in words.

    A field that is not known, or that only another family has, is `None`. Plans hold their non-zero variables by name.
    """

    status: Literal["optimal", "feasible", "infeasible", "no-plan"]
    """What is known. `feasible` is a plan without the proof that it is best."""
    stopped: Literal["time-limit", "interrupt", "memory-limit", "inexact-method", "numerics"] | None
    """Why the gap is open, if it is."""
    objective: float | None
    """What the plans are proved to achieve."""
    bound: float | None
    """No plan does better than this."""
    gap: float | None
    """The distance between the two, over the objective's size."""
    plans: list[Values]
    """The first stage, or the plans to choose from. It is empty if none was found."""
    worst_case: Values | None
    """The changes of cost, or the parameters, that hurt most."""
    warnings: list[str]
    """What you should know about the input or the solve."""
    format: str
    """The file format that has these fields."""
    family: str | None
    """The family, such as `k-delete`."""
    name: str | None
    """The instance's name."""
    method: str
    """The method that was asked for."""
    backend: str
    """The MILP solver."""
    sense: Sense
    """Whether the objective is a cost or a profit."""
    allowed_gap: float | None
    """The gap that the status was judged by."""
    seconds: float
    """The time that the solve took."""
    route: str | None
    """The last route that `auto` took."""
    presolve: dict[str, Any] | None
    """A model's size before and after presolve, and the structure that was recognised."""
    iterations: int
    """The rounds of the method."""
    nodes: int
    """The nodes of all search trees."""
    statistics: Values | None = None
    """What the method's paper reports of a run."""
    history: list[dict[str, float | None]]
    """The `seconds`, `objective` and `bound` as they improved."""

    deleted: list[str] | None = None
    """In k-delete, the items to cancel in the worst case."""
    first_stage_cost: float | None = None
    """In k-delete, the part of the objective that is paid on committing."""
    measures: dict[str, Any] | None = None
    """In k-delete, how the plan compares with simpler ones, if that was asked for."""
    plan_values: list[float] | None = None
    """In min-max-min, what each plan costs or earns in the worst case."""
    one_plan_objective: float | None = None
    """In min-max-min and k-adapt, the optimum with a single plan."""
    saving: float | None = None
    """In min-max-min, how much better the objective is than that, as a share."""
    served_by: dict[str, int] | None = None
    """In k-adapt, the position in `plans` of the plan for each scenario."""
    scenario_values: Values | None = None
    """In k-adapt, what that plan costs or earns in each scenario."""
    perfect_foresight: float | None = None
    """In k-adapt, the optimum with a plan for every scenario."""
    infeasible_scenarios: list[str] | None = None
    """In k-adapt, the scenarios that are infeasible on their own."""
    first_stage_conflict: bool | None = None
    """In k-adapt, whether no first stage suits all scenarios."""
    recourse: Values | None = None
    """In adjustable, the second stage in the worst case."""
    first_stage_value: float | None = None
    """In adjustable and recoverable, the first stage's part of the objective."""
    scenario_value: float | None = None
    """In adjustable, the total in `worst_case`. After a limit it may be better than the objective."""
    defeating_scenarios: list[Values] | None = None
    """In adjustable, scenarios that together defeat every first stage."""
    recovery: Values | None = None
    """In recoverable, the solution to move to in the worst case."""
    bounds: Values | None = None
    """In recoverable, each bound of a method that computes several."""

    def __init__(self, solved: _native.Solved, model: Model = None) -> None:
        self._solved = solved
        self._model = model
        vars(self).update(json.loads(solved.fields()))

    @cached_property
    def instance(self) -> Instance | None:
        """The instance that was solved, unless the result was saved without it."""
        from planb._instance import Instance

        instance = self._solved.instance()
        return None if instance is None else Instance(instance, self._model)

    def check(
        self,
        *,
        time_limit: Duration | None = None,
        threads: int | None = None,
        memory_limit: int | str | None = None,
        backend: str | None = None,
    ) -> Verdict:
        """A second opinion on the plans and the objective, by other means than the solve's.

        The keywords are those of `Instance.solve`.

        Raises:
            SolveError: If a limit comes before the verdict.
        """
        options = locals() | {"time_limit": _inputs.seconds(time_limit)}
        return Verdict(**json.loads(self._solved.check(options)))

    def decide(
        self,
        observed: Mapping[Any, Any] | Table,
        *,
        column: Headings = (),
        skip: Texts = (),
        sheet: str | None = None,
        decimal: DecimalMark | None = None,
        time_limit: Duration | None = None,
        threads: int | None = None,
        memory_limit: int | str | None = None,
        backend: str | None = None,
    ) -> Decision:
        """The best use of the plans for what has happened, whether or not that was planned for.

        The keywords are those of the families' functions and of `Instance.solve`.

        Args:
            observed: A dict or a `Series` by name: the costs of variables or `"closed"`, the values of parameters, or
                the cells of a scenario. Or all or part of the original table or graph, with the day's numbers.
                A pair of labels names an edge or an assignment.
                What is left out keeps its usual value, and a parameter's is 0.

        Raises:
            InputError: If the observation is bad, or the result has no plan.
            SolveError: If a limit comes before any decision.
        """
        options = locals() | {"time_limit": _inputs.seconds(time_limit)}
        options["observed"] = _inputs.observation(observed, _inputs.library_of(self._model))
        fields, words = self._solved.decide(options)
        decision = Decision(**json.loads(fields), _words=words)
        warn(decision.warnings)
        return decision

    def load(self, model: Model = None, *, plan: int = 0) -> None:
        """Puts a plan's values into the variables of a model of Pyomo, PuLP or highspy.

        In adjustable, the later variables and the uncertain ones get their values in the worst case.

        Args:
            model: The model, if it is not the one that the instance was built from. A result that was read or
                unpickled needs it. Variables are matched by name.
            plan: The position in `plans`.

        Raises:
            InputError: If there is no such plan, or the model lacks a variable.
        """
        _loading.load(self, self._solved.instance(), self._model if model is None else model, plan)

    def to_frame(self) -> pandas.DataFrame:
        """The plans as a table, with a row for each item or variable that a plan uses. Its `plan` counts from 1."""
        import pandas

        headings, rows = self._solved.plan_table()
        frame = pandas.DataFrame([row + [None] * (len(headings) - len(row)) for row in rows], columns=headings)
        return frame.astype({name: kind for name, kind in (("plan", "int64"), ("stage", "Int64")) if name in headings})

    def report(
        self,
        path: File,
        *,
        time_limit: Duration | None = None,
        threads: int | None = None,
        memory_limit: int | str | None = None,
        backend: str | None = None,
    ) -> None:
        """Writes an HTML page that needs no other file.

        It compares the result with the plan that ignores uncertainty, unless finding that takes longer than
        `time_limit`, by default 60 s.
        """
        options = locals() | {"time_limit": _inputs.seconds(time_limit)}
        warn(self._solved.report(_inputs.path("path", path), options))

    def save(self, path: File) -> None:
        """Writes a `planb-result/1` file with the instance, for `planb.read` and the command."""
        warn(self._solved.save(_inputs.path("path", path)))

    def __reduce__(self) -> tuple[Any, ...]:
        return object.__new__, (Result,), self._solved.state()

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        Result.__init__(self, _native.Solved.restore(*state))

    def __str__(self) -> str:
        return self._solved.summary()

    def __repr__(self) -> str:
        return f"<planb.Result of {self.family}: {self.status}, objective {self.objective}, bound {self.bound}>"

    def _repr_html_(self) -> str:
        # Notebooks would take a name with dollar signs for a formula.
        attributes = 'class="tex2jax_ignore mathjax_ignore" style="max-height: 40em; overflow: auto"'
        return f"<div {attributes}>{self._solved.summary_html()}</div>"
