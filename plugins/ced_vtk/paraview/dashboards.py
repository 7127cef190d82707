"""From runs to all their pictures at once, by the ordinary filters."""

from __future__ import annotations

from typing import Any

from paraview import simple

from ced_core import CEDError
from ced_core.alignment import AFFORDABLE

from ..filters.definitions import load_definition
from . import views

_OF_THE_FIELD = ("Array", "Component", "FillValue")
_FEW_MEMBERS = 10  # The strips of more need the whole height of the window.
_CLUSTERS, _MATRIX, _FEATURES = 1, 6, 5  # the ports of those tables
_KEY_FRAMES = 5  # that output of CED Timeline


class Builder:
    """Adds filters, each with those of the `properties` that it has."""

    def __init__(self, properties: dict[str, Any], *kinds: str) -> None:
        known = {name for kind in kinds for name in _list_properties(kind)}
        if unknown := sorted(set(properties) - known):
            raise CEDError(f"None of {', '.join(kinds)} has the property {unknown[0]}.")
        self._properties, self._kinds = properties, kinds
        self.filters: list[Any] = []

    def add(self, kind: str, name: str, **own: Any) -> Any:
        """A filter that has run, so that the next finds its arrays and its members."""
        offered = _list_properties(kind) if kind in self._kinds else ()
        given = {key: value for key, value in self._properties.items() if key in offered}
        proxy = getattr(simple, kind)(registrationName=name, **own | given)
        proxy.SMProxy.SetAnnotation(views.SHOWN, "1")
        proxy.UpdatePipeline(simple.GetTimeKeeper().Time)
        self.filters.append(proxy)
        return proxy

    def tvpds(self, runs: list[Any]) -> tuple[Any, Any]:
        """The diagrams and the TVPDs."""
        go_to_middle_step(runs[0])
        diagrams = self.add("CEDPersistenceDiagrams", "Diagrams", Input=runs)
        return diagrams, self.add("CEDBuildTVPD", "TVPDs", Input=diagrams)

    def fields(self, diagrams: Any, table: Any) -> Any:
        """The fields that `diagrams` were made from, with a `table` of its members.

        None if there were no fields, or if the members no longer have the names of their runs.
        """
        runs = list(diagrams.GetProperty("Input"))
        if diagrams.Names.strip() or not all(map(has_fields, runs)):
            return None
        return self.add(
            "CEDFields", "Fields", Input=runs, Table=table, **_get_field_properties(diagrams)
        )


def _list_properties(kind: str) -> set[str]:
    listed = (one for one in load_definition(kind)[0] if one.get("command", "").startswith("Set"))
    return {one.attrib["name"] for one in listed if one.tag != "InputProperty"}


def _get_field_properties(diagrams: Any) -> dict[str, Any]:
    return {name: diagrams.GetPropertyValue(name) for name in _OF_THE_FIELD}


def _find_diagrams_above(source: Any) -> Any:
    """The CED Persistence Diagrams from which our filters lead to `source`, or None."""
    while source is not None and source.GetXMLName() != "CEDPersistenceDiagrams":
        is_ours = source.GetXMLName().startswith("CED") and source.SMProxy.GetProperty("Input")
        source = source.GetProperty("Input")[0] if is_ours else None
    return source


def follow_field(diagrams: Any) -> None:
    """Have the Fields that show a result of these diagrams show the same array as they use.

    A link between the properties would do, but ParaView may crash on one whose filter is deleted.
    """
    for fields in simple.GetSources().values():
        above = _find_diagrams_above(fields.Table) if fields.GetXMLName() == "CEDFields" else None
        if above is not None and above.SMProxy is diagrams.SMProxy:
            simple.SetProperties(fields, **_get_field_properties(diagrams))


def has_fields(runs: Any) -> bool:
    """Whether a source gives fields, and not diagrams."""
    information = runs.GetDataInformation()
    is_stored = information.GetFieldDataInformation().GetArrayInformation("CEDFormatVersion")
    return not (is_stored or information.GetCellDataInformation().GetArrayInformation("PairType"))


def go_to_middle_step(runs: Any) -> None:
    """Go to a source's middle step, since many runs start alike, or flat."""
    runs.UpdatePipelineInformation()
    offered = runs.SMProxy.GetProperty("TimestepValues")
    scene = simple.GetAnimationScene()
    if offered is not None and (count := offered.GetNumberOfElements()):
        scene.UpdateAnimationUsingDataTimeSteps()
        scene.AnimationTime = scene.TimeKeeper.Time = offered.GetElement(count // 2)
    runs.UpdatePipeline(scene.TimeKeeper.Time)


def _count_members(tvpds: Any) -> int:
    return int(tvpds.GetDataInformation().GetNumberOfDataSets())


def build_ensemble_dashboard(
    runs: list[Any], properties: dict[str, Any], may_pair: bool
) -> tuple[Any, Builder]:
    """The layout of the fields, the embedding, the heat map and the strips; and its filters."""
    stages = "CEDPersistenceDiagrams", "CEDBuildTVPD", "CEDClustering", "CEDDistanceMatrix"
    build = Builder(properties, *stages)
    diagrams, tvpds = build.tvpds(runs)
    if may_pair and _count_members(tvpds) == 2:
        return _lay_out_pair(build, diagrams, tvpds), build
    clusters = build.add("CEDClustering", "Clusters", Input=tvpds, NumberOfClusters=0)
    fields = build.fields(diagrams, simple.OutputPort(clusters, _CLUSTERS))
    matrix = simple.OutputPort(clusters, _MATRIX)
    is_many = _count_members(tvpds) > AFFORDABLE  # Then each member is a point, and not a curve.
    embedding = build.add("CEDEmbedding", "Embedding", Input=matrix if is_many else clusters)
    is_few = _count_members(tvpds) <= _FEW_MEMBERS
    height = 2 if is_few and fields is None else 1
    strips = build.add("CEDAlignmentStrip", "Strips", Input=clusters, Height=height)
    heat_map = build.add("CEDHeatMap", "Heat Map", Input=matrix)
    if fields is None:
        tree = ("row", 0.45, ("column", 0.55, embedding, heat_map), strips)
    elif is_few:
        tree = ("row", 0.42, ("column", 0.5, fields, heat_map), ("column", 0.45, embedding, strips))
    else:
        tree = ("row", 0.55, ("column", 0.45, ("row", 0.5, fields, embedding), heat_map), strips)
    layout = views.open_tab(tree, "Dashboard")
    simple.SetActiveSource(clusters)
    return layout, build


def build_pair_dashboard(runs: list[Any], properties: dict[str, Any]) -> tuple[Any, Builder]:
    """The layout of when two runs differ, where, why, and how they align; and its filters."""
    build = Builder(properties, "CEDPersistenceDiagrams", "CEDBuildTVPD", "CEDMatching")
    return _lay_out_pair(build, *build.tvpds(runs)), build


def _lay_out_pair(build: Builder, diagrams: Any, tvpds: Any) -> Any:
    matching = build.add("CEDMatching", "Matching", Input=tvpds)
    features = build.add("CEDFeatureMatching", "Features", Input=matching)
    strip = build.add("CEDAlignmentStrip", "Strip", Input=matching)
    fields = build.fields(diagrams, simple.OutputPort(features, _FEATURES))
    if fields is None:
        tree = ("column", 0.6, ("row", 0.6, matching, features), strip)
    else:
        tree = ("column", 0.58, ("row", 0.64, fields, features), ("row", 0.45, matching, strip))
    layout = views.open_tab(tree, "Two Runs")
    simple.SetActiveSource(matching)
    return layout


def lay_out_features(features: Any) -> views.Tree:
    """A Feature Matching or a Timeline beside the fields that it speaks of, if those are found."""
    above = _find_diagrams_above(features)
    is_timeline = features.GetXMLName() == "CEDTimeline"
    table = simple.OutputPort(features, _KEY_FRAMES if is_timeline else _FEATURES)
    fields = None if above is None else Builder({}).fields(above, table)
    return features if fields is None else ("row", 0.45 if is_timeline else 0.6, fields, features)
