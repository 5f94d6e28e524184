"""An instance of any family, and the ways to solve it."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, NoReturn, TypeAlias

from planb import _inputs, _native
from planb._errors import warn
from planb._progress import Line, Progress, Watcher
from planb._result import Plans, Result
from planb._types import Duration, File, Model, Neighbourhood, Variables

if TYPE_CHECKING:
    import pandas

# A number, several, or a text such as `"0..1:0.25"`.
Axis: TypeAlias = float | str | Iterable[float | str]

# The keywords that a sweep can vary, and all those with which a solve can change its instance.
AXES = ("gamma", "budget", "deletions", "plans", "alpha", "changes")
CHANGES = (*AXES, "locked", "now", "fixed_plans", "neighbourhood")


class Instance:
    """A problem that is ready to solve. The families' functions and `planb.read` make one.

    It holds a copy of its input, so later changes to a table or a model do not reach it. `print` says what was read.
    """

    last_result: Result | None
    """The result of the latest `solve`, even if Ctrl-C or another exception ended that."""

    def __init__(self, instance: _native.Instance, model: Model = None) -> None:
        self._instance = instance
        self._model = model
        self.last_result = None

    @property
    def family(self) -> str:
        """The family, such as `k-delete`."""
        return self._instance.family

    @property
    def name(self) -> str | None:
        """The name of the file or the model that it was built from, if any."""
        return self._instance.name

    @property
    def warnings(self) -> list[str]:
        """What was doubtful in the input."""
        return self._instance.warnings

    def solve(
        self,
        *,
        time_limit: Duration | None = None,
        gap: float | str = 1e-4,
        method: str = "auto",
        threads: int | None = None,
        memory_limit: int | str | None = None,
        seed: int = 0,
        backend: str | None = None,
        progress: bool | None = None,
        callback: Callable[[Progress], object] | None = None,
        output: File | None = None,
        plan: File | None = None,
        save_instance: File | None = None,
        gamma: float | None = None,
        budget: float | str | None = None,
        deletions: int | None = None,
        plans: int | None = None,
        alpha: float | None = None,
        changes: int | None = None,
        locked: Variables = None,
        now: Variables = None,
        fixed_plans: Plans | None = None,
        neighbourhood: Neighbourhood | None = None,
        measures: bool = False,
        cut_strategy: str | None = None,
        cut_fractional_points: bool = False,
        full_evaluation_frequency: int | None = None,
    ) -> Result:
        """Finds the best plans, and a bound that proves it. At a limit it returns the best so far.

        Ctrl-C raises `KeyboardInterrupt` as usual. The best result so far is then the exception's `result`, and this
        instance's `last_result`. The same holds for an exception in the callback.

        The keywords from `gamma` to `neighbourhood` are those of the families' functions. They replace the instance's
        own values, for this solve alone. Here `now` is only for k-adapt, and `gamma` replaces a constraint's upper
        limit on the plain sum of all uncertain variables.

        Args:
            time_limit: Seconds, a `timedelta`, or a text such as `"5m"`.
            gap: Stop once the bound is within this share of the objective, such as `0.01` or `"1%"`.
            method: One of those that the command `planb methods` lists.
            threads: The most threads at work at once. The default is all cores.
            memory_limit: Bytes, or a text such as `"8GiB"`. The default is half of what the process may have.
            seed: For the methods that make random choices.
            backend: The MILP solver: `"highs"`, or `"cbc"` in a build that has it.
            progress: Whether to show a live line with both bounds. The default does in terminals and notebooks.
            callback: Called on this thread with a `Progress` when the bounds have changed. `True` from it stops the
                solve.
            output: Where to save the result, as `Result.save` does.
            plan: Where to write the plans as a table, in a `.csv` or `.xlsx` file.
            save_instance: Where to save the instance, with any changes.
            measures: In k-delete, whether to compare with the best plans that ignore the deletions or the rises.
            cut_strategy: Which violated thresholds k-delete's `-bc` methods add.
            cut_fractional_points: Whether those methods add thresholds at fractional points too.
            full_evaluation_frequency: How often `extended-ccg` and `compact-ccg` look for the worst threshold.

        Raises:
            InputError: If a keyword is bad, or the method cannot take the instance. Infeasibility is a result.
        """
        options = locals() | {"time_limit": _inputs.seconds(time_limit)}
        instance = self._changed(options)
        files = [_inputs.optional_path(name, options[name]) for name in ("output", "plan", "save_instance")]
        result_file, plan_file, instance_file = files
        warn(instance.check_outputs(result_file, plan_file, instance_file))
        if instance_file is not None:
            warn(instance.save(instance_file))

        line = Line(progress)
        watcher = Watcher(line, callback)
        try:
            solved, exception = instance.solve(options, watcher)
            result = self.last_result = Result(solved, self._model)
        finally:
            line.clear()

        warnings = [warning for warning in result.warnings if warning not in self.warnings]
        if result_file is not None:
            warnings += solved.save(result_file)
        if plan_file is not None:
            warnings += solved.save_plans(plan_file)
        if exception is not None:
            _raise_with(exception, result, "The best result so far is the instance's `last_result`.")
        try:
            watcher.tell(Progress(result.seconds, result.objective, result.bound, result.gap))
        except BaseException as in_callback:
            _raise_with(in_callback, result, "The result is the instance's `last_result`.")
        warn(warnings)
        return result

    def sweep(
        self,
        *,
        gamma: Axis | None = None,
        budget: Axis | None = None,
        deletions: Axis | None = None,
        plans: Axis | None = None,
        alpha: Axis | None = None,
        changes: Axis | None = None,
        time_limit: Duration | None = None,
        gap: float | str = 1e-4,
        method: str = "auto",
        threads: int | None = None,
        memory_limit: int | str | None = None,
        seed: int = 0,
        backend: str | None = None,
        progress: bool | None = None,
        output: File | None = None,
        chart: File | None = None,
    ) -> pandas.DataFrame:
        """Solves the instance for a grid of one budget, one flexibility or one of each, and gives a row for each point.

        The budgets are `gamma` and `budget`, and the flexibilities `deletions`, `plans`, `alpha` and `changes`. Each
        takes numbers, such as `range(5)`, or a text, such as `"0..1:0.25"`. The other keywords are those of `solve`,
        and `time_limit` holds for each point. After Ctrl-C, the finished rows are the exception's `result`.

        Args:
            output: Where to write the table, as a CSV file.
            chart: Where to write a chart of it, as an SVG file.

        Raises:
            InputError: If a keyword is bad, or the instance does not take one of the values.
        """
        options = locals() | {"time_limit": _inputs.seconds(time_limit)}
        import pandas

        for name in AXES:
            if isinstance(options[name], Iterable) and not isinstance(options[name], str):
                options[name] = ",".join(map(str, options[name]))
        files = _inputs.optional_path("output", output), _inputs.optional_path("chart", chart)
        line = Line(progress)
        try:
            text, exception = self._instance.sweep(options, lambda done, all: line.show(f"{done}/{all} solved"), *files)
        finally:
            line.clear()

        rows = json.loads(text)
        frame = pandas.DataFrame(rows)
        frame = frame.astype({name: "int64" for name in ("deletions", "plans", "changes") if name in frame})
        if exception is not None:
            _raise_with(exception, frame, "The finished rows are this exception's `result`." if rows else None)
        warnings = dict.fromkeys(warning for row in rows for warning in row["warnings"])
        warn(warning for warning in warnings if warning not in self.warnings)
        return frame

    def save(self, path: File) -> None:
        """Writes a `planb/1` file, for `planb.read` and the command."""
        warn(self._instance.save(_inputs.path("path", path)))

    def _changed(self, options: dict[str, Any]) -> _native.Instance:
        if all(options[name] is None for name in CHANGES):
            return self._instance
        library = _inputs.library_of(self._model)
        changes = options | _inputs.first_stage(options["now"], library)
        changes["locked"] = _inputs.variables("locked", options["locked"], library)
        changes["fixed_plans"] = _inputs.plans(options["fixed_plans"], library)
        return self._instance.changed(changes)

    def __reduce__(self) -> tuple[Any, ...]:
        return object.__new__, (Instance,), self._instance.state()

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        Instance.__init__(self, _native.Instance.restore(*state))

    def __str__(self) -> str:
        return self._instance.reading()

    def __repr__(self) -> str:
        return f"<planb.Instance of {self.family}. {self}>"


def build(family: str, options: dict[str, Any], model: Model) -> Instance:
    """The instance for a family's keywords, with its warnings issued. Its results can be loaded into `model`."""
    instance = Instance(_native.Instance.build(family, options), model)
    warn(instance.warnings)
    return instance


def _raise_with(exception: BaseException, result: object, note: str | None) -> NoReturn:
    vars(exception)["result"] = result
    if note is not None:
        # Python shows notes below a traceback from release 3.11 on.
        vars(exception).setdefault("__notes__", []).append(note)
    raise exception
