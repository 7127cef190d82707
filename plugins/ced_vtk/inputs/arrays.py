"""Which fields a question is about, where it takes several."""

from __future__ import annotations

from contextlib import suppress

from ced_core import CEDError

from ..convert import ttk
from ..convert.arrays import walk_leaves
from ..fields.values import list_own_fields
from ..model.ensemble import Ensemble, blame_errors_on, take_array
from ..model.options import split_commas
from .catalog import Request
from .handles import close_idle

ALL = "all"


def list_arrays(request: Request) -> list[str]:
    """Those that the option `array` names: one, several with commas, or all.

    An array may itself be called "all", or have a comma in its name.
    """
    text = request.recipe.extraction.array
    if not text and isinstance(request.inputs, Ensemble):
        return _list_parallel_arrays(request.inputs)
    if text == ALL:
        offered = _list_offered(request)
        return [ALL] if ALL in offered else offered or [""]
    if "," in text:
        with suppress(CEDError):
            if text in _list_offered(request):
                return [text]
        return list(dict.fromkeys(filter(None, split_commas(text)))) or [text]
    return [text]


def _list_parallel_arrays(ensemble: Ensemble) -> list[str]:
    """Its fields, if the same members come once for each of several."""
    offered = list(dict.fromkeys(member.array for member in ensemble))
    names = {tuple(take_array(ensemble, array).names) for array in offered}
    return offered if len(offered) > 1 and len(names) == 1 else [""]


def _list_offered(request: Request) -> list[str]:
    """The fields of the first step, or those that saved members are of."""
    found = request.choose_array("").find(uses_all_options=False)
    if not found.runs[0].steps:
        return list(dict.fromkeys(run.saved.array for run in found.runs if run.saved))
    step = found.runs[0].steps[0]
    try:
        with blame_errors_on(step):
            leaves = [leaf for _, leaf in walk_leaves(step.source.read(""))]
    finally:
        close_idle()
    fields = [leaf for leaf in leaves if leaf.IsA("vtkDataSet") and not ttk.is_diagram(leaf)]
    return list(dict.fromkeys(name for leaf in fields for name in list_own_fields(leaf)))
