"""The package as a guest in somebody's process: signals, threads, forks, warnings and progress."""

import io
import multiprocessing
import signal
import subprocess
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from support import INSTANCES, python

import planb
from planb import _native, _progress

EXAMPLES = [INSTANCES / f"{name}.json" for name in ("crew", "routes", "bakery", "depots", "vans")]
# Only a solve that nothing else stops reaches this limit, and its test then fails.
LONG = 120


def has_plan(progress):
    return progress.objective is not None


def test_other_libraries_are_imported_only_when_used():
    script = f"""
import sys, planb
result = planb.read({str(EXAMPLES[0])!r}).solve()
result.check(), result.decide({{}}), result._repr_html_()
planb.k_delete([[1, 2]], deviation="1%", gamma=1, deletions=0)
print(sorted({{"numpy", "pandas", "networkx", "pyomo", "pulp", "highspy", "IPython"}} & set(sys.modules)))
"""
    run = python("-c", script)
    assert (run.stdout, run.stderr) == ("[]\n", "")


def test_ctrl_c_raises_and_leaves_the_best_plan(endless):
    instance = planb.read(endless)

    def press_ctrl_c(progress):
        if has_plan(progress) and not timer.ident:
            timer.start()

    timer = threading.Timer(0.05, signal.raise_signal, [signal.SIGINT])
    with pytest.raises(KeyboardInterrupt) as interrupt:
        instance.solve(time_limit=LONG, callback=press_ctrl_c)
    result = interrupt.value.result
    assert result is instance.last_result
    assert (result.status, result.stopped) == ("feasible", "interrupt")
    assert result.check()
    assert planb.read(EXAMPLES[0]).solve().status == "optimal"


def test_ctrl_c_in_a_sweep_leaves_the_finished_rows(endless, monkeypatch):
    def press_ctrl_c(_, text):
        if not text.startswith("0/"):
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(_progress.Line, "show", press_ctrl_c)
    with pytest.raises(KeyboardInterrupt) as interrupt:
        planb.read(endless).sweep(plans=range(2, 50), threads=1, time_limit=0.1)
    finished = list(interrupt.value.result.plans)
    assert finished[0] == 2
    assert 49 not in finished


def test_a_callback_watches_the_bounds_and_may_stop_the_solve(endless):
    seen = []
    result = planb.read(endless).solve(
        time_limit=LONG, callback=lambda progress: seen.append(progress) or has_plan(progress)
    )
    assert (result.stopped, seen[-1].objective, seen[-1].bound) == ("interrupt", result.objective, result.bound)

    seen.clear()
    result = planb.read(EXAMPLES[0]).solve(callback=lambda progress: seen.append(progress) or 7)
    assert (result.status, seen[-1].objective, seen[-1].gap) == ("optimal", 207, result.gap)


def test_an_exception_in_a_callback_comes_out_with_the_result(endless):
    for path in (endless, EXAMPLES[0]):
        with pytest.raises(ZeroDivisionError) as failure:
            planb.read(path).solve(time_limit=LONG, callback=lambda progress: has_plan(progress) and 1 / 0)
        assert failure.value.result.plans


def test_another_thread_runs_during_a_solve(endless):
    has_started, has_run = threading.Event(), threading.Event()

    def watch(_, __):
        has_started.set()
        return has_run.is_set()

    with ThreadPoolExecutor() as pool:
        solving = pool.submit(planb.read(endless)._instance.solve, {"time_limit": LONG}, watch)
        assert has_started.wait(LONG)
        assert planb.read(EXAMPLES[0]).solve().objective == 207
        has_run.set()
        assert planb.Result(solving.result()[0]).stopped == "interrupt"


def everything(instance):
    result = instance.solve()
    result.check()
    return result


def test_threads_may_share_instances():
    instances = [planb.read(path) for path in EXAMPLES]
    expected = [instance.solve().objective for instance in instances]
    with ThreadPoolExecutor(4) as pool:
        assert [result.objective for result in pool.map(everything, instances * 4)] == pytest.approx(expected * 4)


@pytest.mark.parametrize("start", multiprocessing.get_all_start_methods())
def test_processes_may_start_after_a_solve(start):
    instances = [planb.read(path) for path in EXAMPLES]
    expected = [everything(instance).objective for instance in instances]
    with multiprocessing.get_context(start).Pool(2) as pool:
        results = pool.map_async(everything, instances).get(LONG)
        with pytest.raises(planb.InputError, match="there is no such file"):
            pool.apply_async(planb.read, ["missing.json"]).get(LONG)
    assert [result.objective for result in results] == pytest.approx(expected)


@pytest.mark.skipif(sys.platform != "linux", reason="it looks at /proc")
def test_no_thread_is_left_and_no_signal_is_blocked(tmp_path):
    script = f"""
import os, signal, time, planb
for path in {list(map(str, EXAMPLES))!r}:
    result = planb.read(path).solve()
    result.check(), result.report("report.html")
# The kernel takes a moment to forget a thread that has ended.
any(len(os.listdir("/proc/self/task")) == 1 or time.sleep(0.05) for _ in range(200))
print(len(os.listdir("/proc/self/task")), signal.pthread_sigmask(signal.SIG_BLOCK, []))
"""
    assert python("-c", script, cwd=tmp_path).stdout == "1 set()\n"


def test_python_exits_cleanly_during_a_solve(endless):
    script = f"""
import threading, planb
has_started = threading.Event()
solve = lambda: planb.read({endless!r}).solve(callback=lambda _: has_started.set())
threading.Thread(target=solve, daemon=True).start()
has_started.wait()
"""
    run = python("-c", script, timeout=LONG)
    assert (run.returncode, run.stderr) == (0, "")


@pytest.mark.parametrize("on_worker", [False, True])
def test_a_panic_is_an_exception(on_worker):
    with pytest.raises(planb.SolveError, match="planb has a bug"):
        _native.panic(on_worker)


def test_a_warning_comes_once_from_the_callers_line_and_is_data_too(capfd):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = planb.k_delete([[1, 2], [3, 4]], deviation="0%", gamma=1, deletions=0).solve(seed=1)
    assert [str(warning.message) for warning in caught] == result.warnings
    assert [text.partition(" has no effect")[0] for text in result.warnings] == ["`gamma`", "`seed`"]
    assert {(warning.category, warning.filename) for warning in caught} == {(planb.PlanbWarning, __file__)}
    assert capfd.readouterr() == ("", "")


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize(
    ("stream", "progress", "is_shown"),
    [(Terminal, None, True), (Terminal, False, False), (io.StringIO, None, False), (io.StringIO, True, True)],
)
def test_progress_shows_in_a_terminal_unless_it_is_turned_off(endless, monkeypatch, stream, progress, is_shown):
    monkeypatch.setattr(_progress, "DELAY", 0)
    monkeypatch.setattr(sys, "stderr", stream())
    planb.read(endless).solve(progress=progress, callback=has_plan, time_limit=LONG)
    assert ("best plan" in sys.stderr.getvalue()) == is_shown
    assert sys.stderr.getvalue().removesuffix("\r").rpartition("\r")[2].strip() == ""


def test_progress_in_a_notebook_is_one_display_that_is_updated(endless, monkeypatch):
    from IPython.core.interactiveshell import InteractiveShell

    shown = []
    shell = InteractiveShell.instance()
    monkeypatch.setattr(shell, "kernel", object(), raising=False)
    monkeypatch.setattr(shell.display_pub, "publish", lambda data, **how: shown.append((data, how.get("update"))))
    monkeypatch.setattr(_progress, "DELAY", 0)
    planb.read(endless).solve(callback=has_plan, time_limit=LONG)
    assert "best plan" in shown[0][0]["text/plain"]
    assert [bool(is_update) for _, is_update in shown] == [False] + [True] * (len(shown) - 1)
    assert shown[-1][0] == {"text/plain": ""}


@pytest.mark.skipif(sys.platform == "win32", reason="it sends a signal")
def test_the_command_keeps_its_exit_codes_and_its_ctrl_c(endless, monkeypatch):
    assert python("-m", "planb", "solve", "missing.json").returncode == 2
    assert python("-m", "planb", "--version").stdout.startswith(f"planb {planb.__version__}\n")
    monkeypatch.setenv("PLANB_LOG", "info")
    arguments = [sys.executable, "-m", "planb", "solve", endless, "--time-limit", str(LONG)]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        next(line for line in process.stderr if "best plan" in line)
        process.send_signal(signal.SIGINT)
        assert "Interrupted" in process.communicate()[0]
    assert process.returncode == 0


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux's linker is asked to")
def test_highs_does_not_count_the_cores_before_each_solve():
    # The linker drops HiGHS's own function, and with it this text, only if every call goes to the stand-in.
    assert b"/topology/" not in Path(_native.__file__).read_bytes()
