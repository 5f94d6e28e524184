"""The manual's code, the examples, and the documentation of every public name."""

import ast
import inspect
import re
import runpy
import shutil
from pathlib import Path

import pytest
from support import INSTANCES, ROOT

import planb
from planb import _native

PROJECT = ROOT / "crates" / "python"


def blocks(page):
    """Each block of Python, with the block of text right after it, which is a part of what it prints."""
    return re.findall(r"```python\n(.*?)```\n(?:\n```text\n(.*?)```)?", page.read_text(encoding="utf-8"), re.DOTALL)


@pytest.mark.parametrize("page", [ROOT / "docs" / "python.md", ROOT / "README.md", PROJECT / "README.md"])
def test_the_code_of_a_page_runs_and_prints_what_it_shows(page, tmp_path, monkeypatch, capsys):
    shutil.copytree(INSTANCES, tmp_path / "instances")
    monkeypatch.chdir(tmp_path)
    assert blocks(page)
    assert not re.search(r"pip install +planb(?![-/\w])", page.read_text(encoding="utf-8"))
    names = {}
    for code, shown in blocks(page):
        exec(code, names)
        assert shown in capsys.readouterr().out


@pytest.mark.parametrize(
    ("example", "line"),
    [("routes_from_a_table", "Optimal: 13.4"), ("sites_from_pyomo", "Open [0, 2]. At worst that costs 33680.")],
)
def test_an_example_prints_its_optimum(example, line, capsys):
    runpy.run_path(PROJECT / "examples" / f"{example}.py")
    assert line in capsys.readouterr().out


def test_everything_public_has_a_docstring_and_types():
    public = [getattr(planb, name) for name in planb.__all__]
    members = [member for own in public if inspect.isclass(own) for name, member in vars(own).items() if name[0] != "_"]
    functions = [own for own in public + members if inspect.isfunction(own)]
    assert all(inspect.getdoc(own) for own in public + functions)
    for function in functions:
        assert set(function.__annotations__) == {*inspect.signature(function).parameters, "return"} - {"self"}
    for function in (own for own in public if inspect.isfunction(own)):
        assert all(f"    {name}: " in function.__doc__ for name in inspect.signature(function).parameters), function
    assert (Path(planb.__file__).parent / "py.typed").is_file()


def test_the_stub_declares_what_the_extension_module_has():
    def declared(body):
        return {node.name: node for node in body if isinstance(node, ast.FunctionDef | ast.ClassDef)}

    def compare(body, owner):
        own = {name for name, value in vars(owner).items() if name[0] != "_" and not isinstance(value, str)}
        assert set(declared(body)) == own
        for name, node in declared(body).items():
            if isinstance(node, ast.ClassDef):
                compare(node.body, getattr(owner, name))
            elif callable(getattr(owner, name)):
                assert [argument.arg for argument in node.args.args] == [
                    *inspect.signature(getattr(owner, name)).parameters
                ]

    compare(ast.parse((Path(planb.__file__).parent / "_native.pyi").read_text()).body, _native)
