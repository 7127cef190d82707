"""Write docs/filters.md from xml/. A test fails when the two differ."""

from pathlib import Path

from ced_vtk.filters.definitions import get_documentation, list_settable
from ced_vtk.paraview.registration import load_definitions

HEAD = """# Filters

This page is generated from `xml/` by `make references`.

The names are those of pvpython. Sources are under Sources > CED, and filters under Filters > CED.
Properties in *italics* are advanced: the gear in the panel shows them. Every filter also has a
read-only `Summary` of what it chose and found, and a button Run Again, which goes on with work
that was stopped. In pictures, the array `member` counts the members from 0, the field array
`member_names` names them, and `cluster` is -1 where there is none.

On the `vtk` wheel the same classes are in `ced_vtk`, with a `Set` and a `Get` method for each
property (`SetNumpyLayout` for `NumPyLayout`), and `GetError()`.
"""


def property_row(element):
    name = element.get("name")
    choices = [f"`{choice.get('value')}`" for choice in element.iter("String")]
    default = element.get("default_values")
    shown = f"*{name}*" if element.get("panel_visibility") == "advanced" else name
    among = f" One of {', '.join(choices)}." if choices else ""
    return (
        f"| {shown} | {f'`{default}`' if default else ''} | {get_documentation(element)}{among} |"
    )


def section(name, proxy):
    lines = [
        f"## {name}",
        "",
        get_documentation(proxy),
        "",
        "| Property | Default | Meaning |",
        "|---|---|---|",
    ]
    lines += [
        *map(property_row, list_settable(proxy)),
        "",
        "| Output | Name | Content |",
        "|---|---|---|",
    ]
    lines += [
        f"| {e.get('index')} | {e.get('name')} | {get_documentation(e)} |"
        for e in proxy.iter("OutputPort")
    ]
    return "\n".join(lines) + "\n"


def page():
    return "\n".join(
        [HEAD, *(section(name, group[0]) for name, group in load_definitions().items())]
    )


if __name__ == "__main__":
    Path(__file__).with_name("filters.md").write_text(page(), "utf-8")
