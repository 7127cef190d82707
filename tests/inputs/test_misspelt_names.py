"""A name that no input has is refused with the nearest that one has."""

import numpy as np
import pytest
import xarray as xr

import ced_core as ced
import datasets as make

DATA = xr.Dataset(
    {"salinity": (("member", "time", "level", "y", "x"), np.zeros((2, 3, 2, 4, 5)))},
    {"elapsed": ("time", [0, 1, 5])},
)


def refusal(inputs, **options):
    with pytest.raises(ced.CEDError) as caught:
        make.read(inputs, **options)
    return str(caught.value)


@pytest.mark.parametrize(
    ("options", "ending"),
    [
        ({"time": "tiem"}, "or leave it out. Did you mean time?"),
        ({"time": "elapsd"}, "or leave it out. Did you mean elapsed?"),
        ({"member": "membre"}, "or leave it out. Did you mean member?"),
        ({"select": {"levl": 0}}, "or leave it out. Did you mean level?"),
        ({"array": "Salinty"}, "(Array in ParaView). Did you mean salinity?"),
        ({"axes": "member,tmie,z,y,x"}, "z, space. Did you mean time?"),
        ({"time": "q"}, "they have member, time, level, y, x. Correct it, or leave it out."),
    ],
)
def test_axes_and_variables(options, ending):
    assert refusal(DATA, **options).endswith(ending)


@pytest.mark.parametrize(
    ("options", "nearest"),
    [({"time": "tme"}, "time"), ({"member": "sims"}, "sim"), ({"select": {"simm": "a"}}, "sim")],
)
def test_columns(tmp_path, options, nearest):
    make.database(tmp_path)
    assert refusal(tmp_path, **options).endswith(f". Did you mean {nearest}?")


def test_arrays_of_vtk_data():
    image = make.image(make.noise(), name="Pressure")
    assert refusal(image, array="presure").endswith(". Did you mean Pressure?")
