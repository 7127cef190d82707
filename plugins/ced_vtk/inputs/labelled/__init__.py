"""Arrays whose axes have roles: NetCDF, Zarr, GRIB, HDF5, NumPy, MATLAB, TIFF, NIfTI and xarray.

An adapter only opens its format as a `Store` of variables. From there all are read alike:
`choosing` finds the field, `axes` gives each of its axes a role, `sensing` checks those against
the values, `times` finds its times, and `steps` makes each step a grid, or with `meshes` a mesh.
`tiles` and `faces` first make one store of a field that is kept in parts.
"""
