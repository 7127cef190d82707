"""From runs to all the pictures that answer a question, by the ordinary filters."""

from __future__ import annotations

import uuid
from collections.abc import Callable
from typing import Any

from paraview import simple

from ced_core import CEDError
from ced_core.alignment import measures_every_pair
from ced_core.runtime import check_choice

from ..filters.definitions import load_definition
from . import links, views
from .information import has_fields, has_tvpds, is_stored
from .looks import choose_look
from .timing import go_to_middle_step
from .window import is_in_window

_FEW_MEMBERS = 10  # The strips of more need the whole height of the window.
# The ports of those outputs:
_MATRIX, _GROUPS, _COUNTS, _PERSISTENCE = 6, 9, 8, 1
_DIAGRAMS, _TVPDS = "CEDPersistenceDiagrams", "CEDBuildTVPD"


class Builder:
    """Adds filters below some `inputs`, each with those of the `properties` that it has."""

    def __init__(self, inputs: list[Any], properties: dict[str, Any], *kinds: str) -> None:
        known = {name for kind in kinds for name in _list_properties(kind)}
        if unknown := sorted(set(properties) - known):
            raise CEDError(f"None of {', '.join(kinds)} has the property {unknown[0]}.")
        self._inputs, self._properties, self._kinds = inputs, properties, kinds
        self._tag = uuid.uuid4().hex
        self.filters: list[Any] = []

    def add(self, kind: str, name: str, may_fail: bool = False, **own: Any) -> Any:
        """A filter that has run, so that the next finds its arrays and its members."""
        proxy = getattr(simple, kind)(registrationName=name, **own | self._select_properties(kind))
        proxy.SMProxy.SetAnnotation(views.SHOWN, "1")
        proxy.SMProxy.SetAnnotation(links.DASHBOARD, self._tag)
        proxy.UpdatePipeline(simple.GetTimeKeeper().Time)
        self.filters += [] if may_fail else [proxy]
        return proxy

    def _select_properties(self, kind: str) -> dict[str, Any]:
        offered = _list_properties(kind) if kind in self._kinds else ()
        return {key: value for key, value in self._properties.items() if key in offered}

    def _find_or_add(self, kind: str, name: str, inputs: list[Any]) -> Any:
        """A step on these `inputs`: the one that ours come from, one in the window, or new."""
        known = [links.find_above(self._inputs[0], kind)]
        known += simple.GetSources().values() if is_in_window() else []
        for one in known if not self._select_properties(kind) else ():
            given = list(one.GetProperty("Input")) if one and one.GetXMLName() == kind else []
            if len(given) == len(inputs) and all(map(links.is_same, given, inputs)):
                return one
        return self.add(kind, name, Input=inputs if kind == _DIAGRAMS else inputs[0])

    def list_runs(self) -> list[Any]:
        """The inputs; or the runs that they were computed from."""
        above = links.find_above(self._inputs[0], _DIAGRAMS) if len(self._inputs) == 1 else None
        return self._inputs if above is None else list(above.GetProperty("Input"))

    def get_field_properties(self) -> dict[str, Any]:
        """Those of the diagrams that the input comes from, if it does."""
        above = links.find_above(self._inputs[0], _DIAGRAMS)
        return {} if above is None else links.get_field_properties(above)

    def make_diagrams(self) -> Any:
        go_to_middle_step((runs := self.list_runs())[0])
        return self._find_or_add(_DIAGRAMS, "Diagrams", runs)

    def make_tvpds(self) -> tuple[Any, Any]:
        """The diagrams and the TVPDs."""
        diagrams = self.make_diagrams()
        return diagrams, self._find_or_add(_TVPDS, "TVPDs", [diagrams])

    def add_fields(self, diagrams: Any, table: Any = None, name: str = "Fields", **own: Any) -> Any:
        """The fields that `diagrams` were made from, with a `table` of its members.

        None if there were no fields, or if the members no longer have the names of their runs.
        """
        runs = list(diagrams.GetProperty("Input"))
        if diagrams.Names.strip() or not all(map(has_fields, runs)):
            return None
        own |= {"Style": "contours", "ShowDifference": 1, **links.get_field_properties(diagrams)}
        return self.add("CEDFields", name, Input=runs, **own, **({"Table": table} if table else {}))


def _list_properties(kind: str) -> set[str]:
    listed = (one for one in load_definition(kind)[0] if one.get("command", "").startswith("Set"))
    return {one.attrib["name"] for one in listed if one.tag != "InputProperty"}


def _count_members(tvpds: Any) -> int:
    tvpds.UpdatePipeline()
    return int(tvpds.GetDataInformation().GetNumberOfDataSets())


def _split(direction: str, share: float, first: views.Tree, second: views.Tree) -> views.Tree:
    """Either part may be None, as fields are where the input has only diagrams."""
    if first is None or second is None:
        return second if first is None else first
    return direction, share, first, second


def _lay_out_clusters(build: Builder) -> tuple[views.Tree, Any]:
    diagrams, tvpds = build.make_tvpds()
    members = _count_members(tvpds)
    clusters = build.add("CEDClustering", "Clusters", Input=tvpds, NumberOfClusters=0)
    fields = build.add_fields(diagrams, simple.OutputPort(clusters, links.CLUSTERS))
    matrix = simple.OutputPort(clusters, _MATRIX)
    # Of many members, each is a point and not a curve.
    embedding = build.add(
        "CEDEmbedding", "Embedding", Input=clusters if measures_every_pair(members) else matrix
    )
    is_few = members <= _FEW_MEMBERS
    height = 2 if is_few and fields is None else 1
    strips = build.add("CEDAlignmentStrip", "Strips", Input=clusters, Height=height)
    heat_map = build.add("CEDHeatMap", "Heat Map", Input=matrix)
    if members > 1:  # These wait for a pair to be picked.
        pair = build.add("CEDMatching", "Picked Pair", may_fail=True, Input=tvpds)
        links.copy_metric({"CEDClustering": clusters, "CEDMatching": pair})
        build.add("CEDFeatureMatching", "Picked Features", may_fail=True, Input=pair)
    if fields is None:
        tree = ("row", 0.45, ("column", 0.55, embedding, heat_map), strips)
    elif is_few:
        tree = ("row", 0.5, ("column", 0.55, fields, heat_map), ("column", 0.45, embedding, strips))
    else:
        tree = ("row", 0.6, ("column", 0.5, fields, ("row", 0.5, embedding, heat_map)), strips)
    return tree, clusters


def _lay_out_pair(build: Builder) -> tuple[views.Tree, Any]:
    diagrams, tvpds = build.make_tvpds()
    matching = build.add("CEDMatching", "Matching", Input=tvpds)
    features = build.add("CEDFeatureMatching", "Features", Input=matching)
    strip = build.add("CEDAlignmentStrip", "Strip", Input=matching)
    links.turn_to_matching({"CEDMatching": matching, "CEDFeatureMatching": features})
    fields = build.add_fields(diagrams, simple.OutputPort(features, links.FEATURES))
    if fields is None:
        return ("column", 0.6, ("row", 0.6, matching, features), strip), matching
    above, below = ("row", 0.68, fields, features), ("row", 0.45, matching, strip)
    return ("column", 0.58, above, below), matching


def _lay_out_groups(build: Builder) -> tuple[views.Tree, Any]:
    diagrams, tvpds = build.make_tvpds()
    groups = build.add("CEDCompareGroups", "Groups", Input=tvpds)
    fields = build.add_fields(diagrams, simple.OutputPort(groups, _GROUPS))
    return _split("row", 0.55, fields, groups), groups


def _lay_out_check(build: Builder) -> tuple[views.Tree, Any]:
    diagrams, tvpds = build.make_tvpds()
    check = build.add("CEDCheck", "Check", Input=tvpds)
    links.go_to_worst_time(check)
    fields = build.add_fields(diagrams, simple.OutputPort(check, links.FEATURES))
    return _split("column", 0.5, fields, check), check


def _lay_out_modes(build: Builder) -> tuple[views.Tree, Any]:
    diagrams, tvpds = build.make_tvpds()
    modes = build.add("CEDPrincipalModes", "Modes", Input=tvpds)
    return _split("row", 0.5, build.add_fields(diagrams), modes), modes


def _lay_out_tracks(build: Builder) -> tuple[views.Tree, Any]:
    go_to_middle_step((runs := build.list_runs())[0])
    tracks = build.add("CEDTracks", "Tracks", Input=runs, **build.get_field_properties())
    return ("column", 0.65, tracks, simple.OutputPort(tracks, _COUNTS)), tracks


def _lay_out_timeline(build: Builder) -> tuple[views.Tree, Any]:
    diagrams = build.make_diagrams()
    timeline = build.add("CEDTimeline", "Timeline", Input=diagrams)
    now = build.add_fields(diagrams)
    frames = build.add_fields(diagrams, simple.OutputPort(timeline, links.KEY_FRAMES), "Key Frames")
    links.follow_timeline({"CEDTimeline": timeline} | ({"CEDFields": now} if now else {}))
    return _split("row", 0.5, _split("column", 0.5, now, frames), timeline), timeline


_Layout = Callable[[Builder], tuple[views.Tree, Any]]
_QUESTIONS: dict[str, tuple[str, _Layout, tuple[str, ...]]] = {
    "clusters": ("Dashboard", _lay_out_clusters, (_DIAGRAMS, _TVPDS, "CEDClustering")),
    "pair": ("Two Runs", _lay_out_pair, (_DIAGRAMS, _TVPDS, "CEDMatching")),
    "groups": ("Groups", _lay_out_groups, (_DIAGRAMS, _TVPDS, "CEDCompareGroups")),
    "check": ("Check", _lay_out_check, (_DIAGRAMS, _TVPDS, "CEDCheck")),
    "modes": ("Modes", _lay_out_modes, (_DIAGRAMS, _TVPDS, "CEDPrincipalModes")),
    "tracks": ("Tracks", _lay_out_tracks, ("CEDTracks",)),
    "timeline": ("Timeline", _lay_out_timeline, (_DIAGRAMS, "CEDTimeline")),
}
"""Each one's tab, what lays it out, and the filters that take properties."""


def build_dashboard(
    inputs: list[Any], question: str, properties: dict[str, Any]
) -> tuple[Any, list[Any]]:
    """The layout of a question's pictures, and the filters that were added for them."""
    name, lay_out, kinds = _QUESTIONS[check_choice("question", question, tuple(_QUESTIONS))]
    build = Builder(inputs, properties, *kinds, *["CEDDistanceMatrix"] * (question == "clusters"))
    tree, main = lay_out(build)
    layout = views.open_tab(tree, name)
    views.add_cursors(layout)
    simple.SetActiveSource(main)
    return layout, build.filters


def fit_question(inputs: list[Any], question: str) -> str:
    """One or two runs have no clusters. Counting them makes the diagrams that will be needed."""
    if question != "clusters":
        return question
    members = _count_members(Builder(inputs, {}).make_diagrams())
    return {1: "timeline", 2: "pair"}.get(members, question)


def lay_out_first(source: Any) -> views.Tree:
    """What a filter's first Apply shows: its picture, or its data as pictures, with any fields."""
    kind, build = source.GetXMLName(), Builder([source], {})
    above = links.find_above(source, _DIAGRAMS)
    if kind == _DIAGRAMS and not has_tvpds(source):
        diagram = build.add("CEDDiagramAtTime", "Diagram", Input=source)
        return "row", 0.45, diagram, simple.OutputPort(source, _PERSISTENCE)
    if choose_look(source).is_data and is_stored(source):
        return build.add("CEDVineyard", "Vineyard", Input=source)
    if kind in ("CEDFeatureMatching", "CEDTimeline") and above is not None:
        port, share = (links.KEY_FRAMES, 0.45) if kind == "CEDTimeline" else (links.FEATURES, 0.65)
        return _split(
            "row", share, build.add_fields(above, simple.OutputPort(source, port)), source
        )
    if kind == "CEDTracks":
        return "column", 0.65, source, simple.OutputPort(source, _COUNTS)
    return source
