"""Every public docstring stands alone."""

import dataclasses
import doctest
import importlib.util
import inspect
import re

import pytest

import ced_core


def public():
    """Each public function and class, and the methods that those classes define."""
    modules = [ced_core]
    if importlib.util.find_spec("sklearn"):
        modules.append(importlib.import_module("ced_core.estimators"))
    for thing in (getattr(module, name) for module in modules for name in module.__all__):
        yield thing
        if inspect.isclass(thing):
            methods = [getattr(thing, name) for name in vars(thing) if not name.startswith("_")]
            routines = filter(inspect.isroutine, methods)
            yield from (method for method in routines if method.__module__ == thing.__module__)


each_public = pytest.mark.parametrize("thing", list(public()), ids=lambda thing: thing.__qualname__)


def sections(thing):
    summary, *rest = re.split(r"(?m)^(\w+)\n-+\n", inspect.cleandoc(thing.__doc__))
    return {"Summary": summary, **dict(zip(rest[::2], rest[1::2], strict=True))}


def described(section):
    """The names that have a type and a description."""
    entries = re.findall(r"(?m)^(\w[\w, ]*) : .+\n    \S", section)
    return [name for names in entries for name in names.split(", ")]


@each_public
def test_it_describes_what_goes_in_and_what_comes_out(thing):
    found = sections(thing)
    assert found["Summary"].strip()
    assert not re.search(r"(are|as) (those of|in) `|See `", thing.__doc__)
    if dataclasses.is_dataclass(thing):
        fields = [field.name for field in dataclasses.fields(thing) if field.name[0] != "_"]
        bases = [base for base in thing.__mro__ if base.__name__ in ced_core.__all__]
        listed = [name for base in bases for name in described(sections(base)["Attributes"])]
        assert sorted(listed) == sorted(fields)
    elif thing is ced_core.Geodesic:  # Only `geodesic` makes one.
        assert described(found["Attributes"])
    elif not (inspect.isclass(thing) and issubclass(thing, Exception)):
        parameters = [name for name in inspect.signature(thing).parameters if name != "self"]
        assert described(found.get("Parameters", "")) == parameters
    if inspect.isroutine(thing):
        assert re.match(r".+\n    \S", found["Returns"])


@each_public
def test_its_example_runs_with_nothing_imported(thing):
    text = sections(thing)["Examples"]
    example = doctest.DocTestParser().get_doctest(text, {}, thing.__qualname__, None, 0)
    assert any(line.want for line in example.examples)
    assert doctest.DocTestRunner(verbose=False).run(example).failed == 0
