"""The manual's examples run, its links lead somewhere, and its reference is current."""

import re
import runpy
import shlex

import pytest

import ced_core
from ced_cli.main import main
from programs import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE
    )


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    place = tmp_path_factory.mktemp("manual")
    assert main(["demo", "--out", str(place / "ced-demo")]) == 0
    return place


@pytest.mark.long
@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "(?:sh|python)")], ids=lambda page: page.name
)
def test_the_examples_run(page, folder, cli, monkeypatch, request):
    """Blocks marked `sh` and `python` run; those marked `bash` need a machine of their own."""
    monkeypatch.chdir(folder)
    for line in "".join(blocks(page, "sh")).splitlines():
        program, *words = shlex.split(line, comments=True)
        status, _, errors = cli(*words)
        assert (program, status) == ("ced", 0), errors
    names = {}
    for code in blocks(page, "python"):
        if "paraview.simple" in code:
            request.getfixturevalue("paraview").script(code, cwd=folder)
        else:
            pytest.importorskip("sklearn" if "sklearn" in code else "numpy")
            exec(code, names)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for target, anchor in re.findall(r"\]\(([^)#]+)(?:#([^)]*))?\)", page.read_text("utf-8")):
        assert (page.parent / target).exists(), target
        if anchor:
            assert (
                f"# {anchor.replace('-', ' ')}\n"
                in (page.parent / target).read_text("utf-8").lower()
            )
    assert page.name == "README.md" or f"docs/{page.name}" in PAGES[0].read_text("utf-8")


def test_the_references_are_current():
    generated = runpy.run_path(str(ROOT / "docs/generate_filters.py"))["page"]()
    assert (ROOT / "docs/filters.md").read_text("utf-8") == generated
    listed = (ROOT / "docs/python.md").read_text("utf-8")
    assert [name for name in ced_core.__all__ if f"`{name}`" not in listed] == []


@pytest.mark.parametrize(
    "package", ["ced_core", "plugins/ced_vtk", "plugins/ced_cli", "plugins/paraview_ced"]
)
def test_the_architecture_page_matches_the_tree(package):
    page = (ROOT / "docs/architecture.md").read_text("utf-8")
    rows = page.split(f"| In `{package}/` |")[1].split("\n\n")[0].splitlines()[2:]
    listed = {name for row in rows for name in re.findall(r"`([\w.]+)/?`", row.split("|")[1])}
    entries = [*(ROOT / package).glob("[a-z]*.py"), *(ROOT / package).glob("*/__init__.py")]
    assert listed == {path.relative_to(ROOT / package).parts[0] for path in entries}
