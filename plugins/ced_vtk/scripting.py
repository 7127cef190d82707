"""For pvpython scripts, where a filter that fails would otherwise let the script go on."""

from __future__ import annotations

from typing import Any

from ced_core import CEDError

from .convert import arrays
from .convert.arrays import Columns

__all__ = ["checked", "fetch_table"]


def checked(proxy: Any) -> Any:
    """Update a CED filter, and raise `CEDError` if it failed or one before it did.

    Parameters
    ----------
    proxy : proxy
        A CED filter, as `paraview.simple` makes it.

    Returns
    -------
    proxy
        The same filter.

    Examples
    --------
    >>> from paraview.simple import CEDPersistenceDiagrams, CEDSampleEnsemble
    >>> diagrams = checked(CEDPersistenceDiagrams(Input=CEDSampleEnsemble()))
    """
    proxy.UpdatePipeline()
    proxy.SMProxy.UpdatePropertyInformation()
    if reason := proxy.SMProxy.GetProperty("Error").GetElement(0):
        raise CEDError(reason)
    return proxy


def fetch_table(proxy: Any, port: int | str = 0) -> Columns:
    """Update a CED filter and bring one of its tables to the client.

    Parameters
    ----------
    proxy : proxy
        A CED filter, as `paraview.simple` makes it.
    port : int or str
        The output, by number or by name.

    Returns
    -------
    dict
        The table's columns and field arrays, as NumPy arrays by name.

    Examples
    --------
    >>> from paraview import simple
    >>> diagrams = simple.CEDPersistenceDiagrams(Input=simple.CEDSampleEnsemble())
    >>> matrix = simple.CEDDistanceMatrix(Input=simple.CEDBuildTVPD(Input=diagrams))
    >>> distances = fetch_table(matrix)["burst-1"]
    """
    from paraview import servermanager

    index = port if isinstance(port, int) else checked(proxy).SMProxy.GetOutputPortIndex(port)
    if index >= checked(proxy).SMProxy.GetNumberOfOutputPorts():
        raise CEDError(f"{proxy.GetXMLLabel()} has no output {port!r}; see docs/filters.md.")
    table = servermanager.Fetch(proxy, idx=index)
    fields = {
        name: arrays.get(table.GetFieldData(), name) for name in arrays.names(table.GetFieldData())
    }
    found = {**fields, **arrays.columns_of(table)}
    return {name: values.copy() for name, values in found.items() if values is not None}
