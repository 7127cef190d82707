"""The XML of a question's filter agrees with the question."""

from dataclasses import fields

import pytest

import ced_vtk
from ced_vtk.analyses import load_question
from ced_vtk.filters.definitions import list_filters, load_definition

QUESTIONS = {name: load_definition(name)[0].get("question") for name in list_filters()}


@pytest.mark.parametrize("name", [name for name, question in QUESTIONS.items() if question])
def test_a_filter_and_its_question_start_alike(name):
    """A property at its default is not passed on, so a default of its own would be ignored."""
    algorithm, compared = getattr(ced_vtk, name)(), []
    for option in fields(load_question(QUESTIONS[name])):
        getter = getattr(algorithm, f"Get{option.metadata['label'].replace(' ', '')}", None)
        if getter is not None:
            unset = (0, -1, (0, 0)) if option.default is None else (option.default,)
            assert getter() in unset, option.name
            compared.append(option.name)
    assert len(compared) >= 2


def test_no_filter_has_so_many_outputs_that_paraview_aborts():
    assert max(len(getattr(ced_vtk, name).outputs) for name in list_filters()) <= 10
