"""The libraries that the plugin needs in ParaView's Python, as pyproject.toml bounds them."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Library:
    """A module, and the requirements that bring it.

    `formats` says what cannot be read without it, if the plugin can do without it at all.
    """

    module: str
    requirements: tuple[str, ...]
    formats: str = ""

    @property
    def is_optional(self) -> bool:
        return bool(self.formats)


LIBRARIES = (
    Library("numba", ("numba>=0.57",)),
    Library("scipy", ("scipy>=1.10",)),
    Library("xarray", ("xarray>=2024.10",)),
    Library("cftime", ("cftime>=1.6",)),
    Library("netCDF4", ("netCDF4>=1.6",)),
    Library("tifffile", ("tifffile>=2023.7.10",)),
    Library("pint", ("pint>=0.22",), "members in different units"),
    Library("h5py", ("h5py>=3.7",), "plain HDF5 and MATLAB 7.3 files"),
    Library("nibabel", ("nibabel>=5",), "NIfTI files"),
    Library("zarr", ("zarr>=2.16",), "Zarr stores"),
    Library("cfgrib", ("cfgrib>=0.9.14", "eccodes>=2.37"), "GRIB files"),
    Library("imagecodecs", ("imagecodecs",), "TIFF files compressed with LZW, JPEG and the like"),
)


def requirements(libraries: Iterable[Library]) -> list[str]:
    """All that these libraries require."""
    return [requirement for library in libraries for requirement in library.requirements]
