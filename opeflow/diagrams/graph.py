"""Canonical labelling: from a generator's graph to a Diagram."""

import functools
import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from opeflow.diagrams.diagram import CONJUGATE, FIELDS, Diagram, Edge, Leg, Vertex
from opeflow.diagrams.routing import Ends, external_momenta, route

Line = tuple[int, int, str]
"""Source, target, and the field that flows from the one to the other."""


@dataclass(frozen=True)
class Graph:
    """A diagram with its vertices numbered in any way. `externals` has the vertex of each external leg."""

    symmetry_factor: Fraction
    operator: int | None
    externals: tuple[int, ...]
    lines: tuple[Line, ...]


def canonical_diagram(graph: Graph, legs: Sequence[str]) -> Diagram:
    """The labelling with the least edge list and then the least fields, routed and signed."""
    ends = tuple(sorted((min(u, v), max(u, v)) for u, v, _ in graph.lines))
    labellings = _labellings(graph.operator, graph.externals, ends)
    lines = min(_relabel(graph.lines, labels) for labels in labellings)
    externals = tuple(labellings[0][vertex] for vertex in graph.externals)
    size, operator = len(labellings[0]), graph.operator is not None
    loops = len(lines) - size + 1
    momenta = route(size, operator, externals, tuple(line[:2] for line in lines))

    attached: list[list[Leg]] = [[] for _ in range(size)]
    for index, momentum in enumerate(external_momenta(loops, len(legs))):
        attached[externals[index]].append(Leg(legs[index], momentum, None, index))
    for index, ((source, target, field), momentum) in enumerate(zip(lines, momenta, strict=True)):
        attached[source].append(Leg(CONJUGATE[field], tuple(-c for c in momentum), index, None))
        attached[target].append(Leg(field, momentum, index, None))
    vertices = tuple(
        Vertex(operator and index == 0, tuple(sorted(found, key=lambda leg: FIELDS.index(leg.field))))
        for index, found in enumerate(attached)
    )
    edges = tuple(Edge(field, u, v, momentum) for (u, v, field), momentum in zip(lines, momenta, strict=True))
    return Diagram(loops, tuple(legs), _fermion_sign(vertices) * graph.symmetry_factor, vertices, edges)


@functools.lru_cache(maxsize=4096)
def _labellings(operator: int | None, externals: tuple[int, ...], ends: Ends) -> list[dict[int, int]]:
    """All numberings with the least edge list. The operator and the external legs' vertices come first."""
    fixed = list(dict.fromkeys(externals if operator is None else (operator, *externals)))
    free = sorted({vertex for pair in ends for vertex in pair} - set(fixed))
    by_edges: dict[Ends, list[dict[int, int]]] = {}
    for order in itertools.permutations(free):
        labels = {vertex: label for label, vertex in enumerate((*fixed, *order))}
        pairs = ((labels[u], labels[v]) for u, v in ends)
        by_edges.setdefault(tuple(sorted((min(pair), max(pair)) for pair in pairs)), []).append(labels)
    return by_edges[min(by_edges)]


def _relabel(lines: Sequence[Line], labels: dict[int, int]) -> list[Line]:
    moved = ((labels[u], labels[v], field) for u, v, field in lines)
    return sorted((u, v, field) if u < v else (v, u, CONJUGATE[field]) for u, v, field in moved)


def _fermion_sign(vertices: Sequence[Vertex]) -> int:
    """-1 for each closed line, times the parity of the map from entering to leaving external fermions.

    It is +1 when the k-th external q or c is joined to the k-th external qbar or cbar.
    """
    onward: dict[tuple[int | None, int | None], Leg] = {}
    for vertex in vertices:
        for leg, partner in itertools.pairwise(vertex.legs):
            if leg.field in ("q", "c"):
                onward[leg.edge, leg.external] = partner
    exits = []
    for start in sorted(external for _, external in onward if external is not None):
        leg = onward.pop((None, start))
        while leg.external is None:
            leg = onward.pop((leg.edge, None))
        exits.append(leg.external)
    exchanges = sum(a > b for a, b in itertools.combinations(exits, 2))
    closed = 0
    while onward:
        closed += 1
        leg = onward.popitem()[1]
        while (leg.edge, None) in onward:
            leg = onward.pop((leg.edge, None))
    return -1 if (closed + exchanges) % 2 else 1
