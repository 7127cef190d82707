"""One record of how runs were read: inspect prints it, and results and libraries hold it."""

import json
import shlex

import numpy as np
import xarray as xr

from datasets import noise


def write_levels(path, seed):
    values = noise((6, 2, 7, 9), seed) * np.array([1, 50])[:, None, None]
    data = xr.Dataset({"f": (("time", "lev", "y", "x"), values)}, {"lev": [500, 850]})
    data.assign(wet=(("y", "x"), np.tri(7, 9, 4))).to_netcdf(path)
    return path


def test_inspect_prints_the_options_that_read_the_runs_again(tmp_path, cli):
    path = write_levels(tmp_path / "a.nc", 0)
    words = ["--select", "lev=850", "--between", 1, 4, "--mask", "wet", "--normalise"]
    printed = " ".join(cli("inspect", path, *words, "--max-pairs", 3)[1].split())
    again = shlex.split(printed.partition("They are read with: ")[2])
    first, second = (
        cli.json("diagrams", path, *own) for own in ([*words, "--max-pairs", 3], again)
    )
    assert first == {**second, "notes": first["notes"]}
    assert first["parameters"]["select"] == ["lev=850"] and first["parameters"]["mask"] == "wet"


def test_a_library_reads_a_new_run_as_its_own_were_read(tmp_path, cli):
    runs = [write_levels(tmp_path / f"run{k}.nc", k) for k in range(5)]
    new, library = write_levels(tmp_path / "new.nc", 9), tmp_path / "library"
    options = ["--select", "lev=850", "--mask", "wet", "--level", 0.2]
    direct = cli.json("check", new, "--against", *runs, *options, "--save", library)
    assert json.loads((library / "library.json").read_text())["reading"]["select"] == ["lev=850"]
    saved = cli.json("check", new, "--against", library, "--level", 0.2)
    assert (saved["aspects"], saved["p_value"]) == (direct["aspects"], direct["p_value"])
    assert saved["parameters"]["select"] == ["lev=850"] and not saved["warnings"]
    other = cli("check", new, "--against", library, "--select", "lev=500", "--level", 0.2)
    assert "were read with another --select" in other[1] + other[2]
