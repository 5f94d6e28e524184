"""What several test files use."""

import json
import os
import subprocess
import sys
import warnings
from contextlib import contextmanager
from pathlib import Path

import planb

ROOT = Path(__file__).resolve().parents[3]
INSTANCES = ROOT / "instances"


def python(*arguments, **options):
    return subprocess.run([sys.executable, *map(str, arguments)], capture_output=True, text=True, **options)


def command(*arguments, **options):
    return python("-m", "planb", *arguments, **options)


def solved_by_command(*arguments):
    run = command(*arguments, "--json")
    assert run.returncode == 0, run.stderr
    return json.loads(run.stdout)


def generated(folder, recipe):
    path = os.fspath(folder / "generated.json")
    run = command("generate", *recipe.split(), "--output", path)
    assert run.returncode == 0, run.stderr
    return path


@contextmanager
def quietly():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", planb.PlanbWarning)
        yield
