"""Sphinx builds the manual as a site: `make docs`. The README is its first page."""

import re

project = "paraview-ced"
root_doc = "README"
include_patterns = ["README.md", "docs/*.md", "docs/*.rst"]
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
html_theme = "furo"
html_title = project
html_show_copyright = False
default_role = "literal"
myst_heading_anchors = 3
autodoc_typehints = "none"  # Each docstring says what its parameters take.
autodoc_member_order = "bysource"
napoleon_use_ivar = True


def add_contents(app, name, source):
    """The pages come in the order of the README's table."""
    if name == root_doc:
        pages = re.findall(r"^\| \[.*?\]\((docs/[\w-]+)\.\w+\)", source[0], re.MULTILINE)
        source[0] += "\n".join(["", "```{toctree}", ":hidden:", *pages, "```", ""])


def setup(app):
    app.connect("source-read", add_contents)
