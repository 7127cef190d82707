"""From runs to all their pictures at once, by the ordinary filters."""

from __future__ import annotations

from typing import Any

from paraview import servermanager, simple
from paraview.modules.vtkRemotingServerManager import vtkSMLink, vtkSMPropertyLink

from ced_core import CEDError

from ..filters.definitions import definition
from . import views

_OF_THE_FIELD = ("Array", "Component", "FillValue")
_OF_THE_DISTANCE = ("Alpha", "Beta", "Band", "Tolerance")
_FEW_MEMBERS = 10  # The strips of more need the whole height of the window.
_CLUSTERS, _FEATURES = 1, 5  # the ports of those tables


class Builder:
    """Adds filters, each with those of the `properties` that it has."""

    def __init__(self, properties: dict[str, Any], *kinds: str) -> None:
        known = {name for kind in kinds for name in _properties_of(kind)}
        if unknown := sorted(set(properties) - known):
            raise CEDError(f"None of {', '.join(kinds)} has the property {unknown[0]}.")
        self._properties, self._kinds = properties, kinds
        self.filters: list[Any] = []

    def add(self, kind: str, name: str, **own: Any) -> Any:
        """A filter that has run, so that the next finds its arrays and its members."""
        offered = _properties_of(kind) if kind in self._kinds else ()
        given = {key: value for key, value in self._properties.items() if key in offered}
        proxy = getattr(simple, kind)(registrationName=name, **own | given)
        proxy.UpdatePipeline(simple.GetTimeKeeper().Time)
        self.filters.append(proxy)
        return proxy

    def tvpds(self, runs: list[Any]) -> tuple[Any, Any]:
        """The diagrams and the TVPDs."""
        simple._DisableFirstRenderCameraReset()
        to_the_middle(runs[0])
        diagrams = self.add("CEDPersistenceDiagrams", "Diagrams", Input=runs)
        return diagrams, self.add("CEDBuildTVPD", "TVPDs", Input=diagrams)

    def fields(self, diagrams: Any, table: Any) -> Any:
        """The fields that `diagrams` were made from, with a `table`; None if it had diagrams."""
        runs = list(diagrams.Input) if isinstance(diagrams.Input, _SEVERAL) else [diagrams.Input]
        if not all(map(has_fields, runs)):
            return None
        same = {name: diagrams.GetPropertyValue(name) for name in _OF_THE_FIELD}
        fields = self.add("CEDFields", "Fields", Input=runs, Table=table, **same)
        _link(diagrams, fields, _OF_THE_FIELD)
        return fields


_SEVERAL = (list, servermanager.InputProperty)


def _properties_of(kind: str) -> set[str]:
    listed = (one for one in definition(kind)[0] if one.get("command", "").startswith("Set"))
    return {one.attrib["name"] for one in listed if one.tag != "InputProperty"}


def _link(first: Any, second: Any, names: tuple[str, ...]) -> None:
    """From now on, changing one of these properties of either filter changes the other's."""
    for name in names:
        link = vtkSMPropertyLink()
        for proxy in (first, second):
            for direction in (vtkSMLink.INPUT, vtkSMLink.OUTPUT):
                link.AddLinkedProperty(proxy.SMProxy, name, direction)
        title = f"{name} of {views.name_of(second)} {second.SMProxy.GetGlobalID()}"
        first.SMProxy.GetSessionProxyManager().RegisterLink(title, link)


def has_fields(runs: Any) -> bool:
    """Whether a source gives fields, and not diagrams."""
    information = runs.GetDataInformation()
    is_stored = information.GetFieldDataInformation().GetArrayInformation("CEDFormatVersion")
    return not (is_stored or information.GetCellDataInformation().GetArrayInformation("PairType"))


def to_the_middle(runs: Any) -> None:
    """Go to a source's middle step, since many runs start alike, or flat."""
    runs.UpdatePipelineInformation()
    offered = runs.SMProxy.GetProperty("TimestepValues")
    scene = simple.GetAnimationScene()
    if offered is not None and (count := offered.GetNumberOfElements()):
        scene.UpdateAnimationUsingDataTimeSteps()
        scene.AnimationTime = scene.TimeKeeper.Time = offered.GetElement(count // 2)
    runs.UpdatePipeline(scene.TimeKeeper.Time)


def _members(tvpds: Any) -> int:
    return int(tvpds.GetDataInformation().GetNumberOfDataSets())


def of_ensemble(runs: list[Any], properties: dict[str, Any], may_pair: bool) -> tuple[Any, Builder]:
    """The layout of the fields, the embedding, the heat map and the strips; and its filters."""
    stages = "CEDPersistenceDiagrams", "CEDBuildTVPD", "CEDClustering", "CEDDistanceMatrix"
    build = Builder(properties, *stages)
    diagrams, tvpds = build.tvpds(runs)
    if may_pair and _members(tvpds) == 2:
        return _pair(build, diagrams, tvpds), build
    clusters = build.add("CEDClustering", "Clusters", Input=tvpds, NumberOfClusters=0)
    fields = build.fields(diagrams, simple.OutputPort(clusters, _CLUSTERS))
    embedding = build.add("CEDEmbedding", "Embedding", Input=clusters)
    strips = build.add("CEDAlignmentStrip", "Strips", Input=clusters)
    matrix = build.add("CEDDistanceMatrix", "Distances", Input=clusters)
    _link(clusters, matrix, _OF_THE_DISTANCE)
    heat_map = build.add("CEDHeatMap", "Heat Map", Input=matrix)
    if fields is None:
        tree = ("row", 0.45, ("column", 0.55, embedding, heat_map), strips)
    elif _members(tvpds) <= _FEW_MEMBERS:
        tree = ("row", 0.42, ("column", 0.5, fields, heat_map), ("column", 0.45, embedding, strips))
    else:
        tree = ("row", 0.55, ("column", 0.45, ("row", 0.5, fields, embedding), heat_map), strips)
    layout = views.tab(tree, "Dashboard")
    simple.SetActiveSource(clusters)
    return layout, build


def of_pair(runs: list[Any], properties: dict[str, Any]) -> tuple[Any, Builder]:
    """The layout of when two runs differ, where, why, and how they align; and its filters."""
    build = Builder(properties, "CEDPersistenceDiagrams", "CEDBuildTVPD", "CEDMatching")
    return _pair(build, *build.tvpds(runs)), build


def _pair(build: Builder, diagrams: Any, tvpds: Any) -> Any:
    matching = build.add("CEDMatching", "Matching", Input=tvpds)
    features = build.add("CEDFeatureMatching", "Features", Input=matching)
    strip = build.add("CEDAlignmentStrip", "Strip", Input=matching)
    fields = build.fields(diagrams, simple.OutputPort(features, _FEATURES))
    if fields is None:
        tree = ("column", 0.6, ("row", 0.6, matching, features), strip)
    else:
        tree = ("column", 0.58, ("row", 0.64, fields, features), ("row", 0.45, matching, strip))
    layout = views.tab(tree, "Two Runs")
    simple.SetActiveSource(matching)
    return layout


def of_features(features: Any) -> views.Tree:
    """A Feature Matching beside the fields that it speaks of, where those can be found."""
    above = features
    while above is not None and above.GetXMLName() != "CEDPersistenceDiagrams":
        above = getattr(above, "Input", None) if above.GetXMLName().startswith("CED") else None
    is_renamed = above is not None and above.Names.strip()
    table = simple.OutputPort(features, _FEATURES)
    fields = None if above is None or is_renamed else Builder({}).fields(above, table)
    return features if fields is None else ("column", 0.55, fields, features)
