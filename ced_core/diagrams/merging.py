"""The elder rule: where two components meet, the younger ends.

Grids and meshes both reduce their extrema to a small graph, whose nodes are the extrema and whose
links are the saddles between them.

References
----------
Edelsbrunner and Harer, Computational Topology: An Introduction, AMS, 2010, chapter VII.
"""

from __future__ import annotations

import numpy as np

from ..runtime import Ints, kernel


def merge_components(links: Ints, nodes: int) -> Ints:
    """The node whose component each link ends, or -1. Links come in order; node 0 is the eldest."""
    ended = np.empty(len(links), np.int64)
    _union_links(links, np.arange(nodes, dtype=np.int64), ended)
    return ended


@kernel
def _union_links(links: Ints, parent: Ints, ended: Ints) -> None:
    for k in range(len(links)):
        elder, younger = len(parent), -1
        for end in range(2):
            node = links[k, end]
            while parent[node] != node:  # Path halving.
                parent[node] = parent[parent[node]]
                node = parent[node]
            elder, younger = min(elder, node), max(younger, node)
        ended[k] = younger if elder != younger else -1
        parent[younger] = elder
