"""Every public docstring of `ced_vtk` stands alone, and its example runs."""

import doctest
import inspect
import re

import pytest

import ced_core
import ced_vtk
from ced_vtk import catalyst, scripting

PUBLIC = {name: getattr(m, name) for m in (ced_vtk, scripting, catalyst) for name in m.__all__}


def section(thing, title):
    _, *rest = re.split(r"(?m)^(\w+)\n-+\n", inspect.getdoc(thing))
    return dict(zip(rest[::2], rest[1::2], strict=True)).get(title, "")


def assert_described(thing):
    titles = re.findall(r"(?m)^\**(\w[\w, ]*) :", section(thing, "Parameters"))
    described = {name for title in titles for name in title.split(", ")}
    signature = inspect.signature(thing)
    assert described == set(signature.parameters) - {"self", "_"}, thing
    if not inspect.isclass(thing) and signature.return_annotation != "None":
        assert section(thing, "Returns"), thing


@pytest.mark.parametrize("name", PUBLIC)
def test_it_describes_what_goes_in_and_what_comes_out(name):
    thing = PUBLIC[name]
    if name.startswith("CED"):
        described = re.findall(r"(?m)^(Set\w+)\(.*\n    \S", section(thing, "Parameters"))
        setters = {key for key in vars(thing) if key.startswith("Set")}
        assert set(described) >= setters - {"SetFileNames"}  # That repeats AddFileName.
        assert section(thing, "Returns").count("Output ") >= len(thing.outputs)
        return
    assert_described(thing)
    for key, method in vars(thing).items():
        if inspect.isfunction(method) and not key.startswith("_"):
            assert_described(method)


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(name, marks=[pytest.mark.long] if name.startswith("CED") else [])
        for name in [*ced_vtk.__all__, *catalyst.__all__]
        if "Executor" not in name
    ],
)
def test_its_example_runs(name):
    """The executors' examples need processes of their own, which their tests give them."""
    text, names = section(PUBLIC[name], "Examples"), PUBLIC | {"ced": ced_core}
    example = doctest.DocTestParser().get_doctest(text, names, name, None, 0)
    assert any(line.want for line in example.examples)
    assert doctest.DocTestRunner(verbose=False).run(example).failed == 0


def test_the_examples_for_scripts_run_in_paraview(paraview, tmp_path):
    lines = ["from ced_vtk.scripting import *\n"]
    for name in scripting.__all__:
        examples = doctest.DocTestParser().get_examples(section(PUBLIC[name], "Examples"))
        assert examples, name
        lines += [example.source for example in examples]
    paraview.script("".join(lines), cwd=tmp_path, screen=True)
