"""What import-linter cannot see: the names that cross from one module to another."""

import ast
import importlib.util
from pathlib import Path

ROOT = Path(__file__).parents[2]
CORE = sorted((ROOT / "ced_core").rglob("*.py"))
PLUGINS = sorted((ROOT / "plugins").rglob("*.py"))


def nodes(path, kind):
    return [node for node in ast.walk(ast.parse(path.read_text("utf-8"))) if isinstance(node, kind)]


def is_private(name):
    # Named tuples have public methods with an underscore.
    return name.startswith("_") and not name.endswith("__") and name not in ("_replace", "_asdict")


def private_names(path):
    """The private attributes and methods that a module defines."""
    names = {node.name for node in nodes(path, ast.FunctionDef)}
    names |= {node.id for node in nodes(path, ast.Name) if isinstance(node.ctx, ast.Store)}
    for node in nodes(path, ast.Attribute):
        if isinstance(node.ctx, ast.Store) and ast.unparse(node.value) == "self":
            names.add(node.attr)
    return set(filter(is_private, names))


def test_no_module_uses_a_private_name_of_a_module_of_the_core():
    of_the_core = set().union(*map(private_names, CORE))
    assert "_mates" in of_the_core
    uses = []
    for path in CORE + PLUGINS:
        foreign = of_the_core - private_names(path)
        for node in nodes(path, ast.Attribute):
            if node.attr in foreign and ast.unparse(node.value) != "self":
                uses.append(f"{path.name}: {ast.unparse(node)}")
    assert uses == []


def imports_from_the_core(path):
    """Each (module, name) that a file imports from the core."""
    package = ".".join(path.parent.relative_to(ROOT).parts)
    for node in nodes(path, ast.ImportFrom):
        module = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
        if module.startswith("ced_core."):
            yield from ((module, alias.name) for alias in node.names)


def test_only_exported_names_are_imported():
    imported = {pair for path in CORE + PLUGINS for pair in imports_from_the_core(path)}
    assert ("ced_core.runtime", "Work") in imported
    for module, name in sorted(imported):
        assert not is_private(name), module
        assert name in getattr(importlib.import_module(module), "__all__", [name]), module
