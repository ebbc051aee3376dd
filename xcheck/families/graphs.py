"""One timetable for each conflict graph, up to isomorphism."""

import warnings
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache

import networkx as nx

from xcheck.families.shapes import patterns, timetable_of
from xcheck.model.conflicts import members
from xcheck.model.instance import Instance

ATLAS_NODES = 7


def distinct_timetables(graph: str, m: int) -> Iterable[Instance]:
    """Up to ATLAS_NODES courses, fewest conflicts first. Beyond, as they are found."""
    if graph == "none":
        return patterns(graph, m)
    if m <= ATLAS_NODES:
        return _small_timetables(graph, m)
    if graph == "interval":
        return _distinct(patterns(graph, m))
    grown = (
        timetable_of(graph, m, [*smaller.conflicting_pairs(), *((j, m - 1) for j in members(mask))])
        for smaller in distinct_timetables(graph, m - 1)
        for mask in range(1 << m - 1)
    )
    return _distinct(grown)


@cache
def _small_timetables(graph: str, m: int) -> list[Instance]:
    if graph == "interval":
        return sorted(_distinct(patterns(graph, m)), key=lambda one: len(one.conflicting_pairs()))
    atlas = [one for one in nx.graph_atlas_g() if len(one) == m]
    return [timetable_of(graph, m, sorted(one.edges)) for one in atlas]


def _distinct(timetables: Iterable[Instance]) -> Iterator[Instance]:
    seen: dict[str, list[nx.Graph[int]]] = defaultdict(list)
    for timetable in timetables:
        graph: nx.Graph[int] = nx.empty_graph(len(timetable.courses))
        graph.add_edges_from(timetable.conflicting_pairs())
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about hashes that changed between versions
            alike = seen[nx.weisfeiler_lehman_graph_hash(graph)]
        if not any(nx.is_isomorphic(graph, other) for other in alike):
            alike.append(graph)
            yield timetable
