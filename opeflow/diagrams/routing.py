"""Momentum routing of a bare graph."""

import functools
import itertools

import numpy as np

from opeflow.diagrams.diagram import Momentum

Ends = tuple[tuple[int, int], ...]


def external_momenta(loops: int, legs: int) -> list[Momentum]:
    """p1, p2, ... and minus their sum."""
    size = loops + legs - 1
    return [*(_unit(loops + leg, size) for leg in range(legs - 1)), (0,) * loops + (-1,) * (legs - 1)]


@functools.lru_cache(maxsize=4096)
def route(vertices: int, operator: bool, externals: tuple[int, ...], ends: Ends) -> tuple[Momentum, ...]:
    """The momentum along each edge, for the choice of loop momenta that needs the fewest terms.

    The operator's edges count first, since their momenta make up the linear propagators.
    """
    loops = len(ends) - vertices + 1
    choices = list(itertools.combinations(range(len(ends)), loops))
    first = next(m for c in choices if (m := route_through(vertices, externals, ends, c)) is not None)
    if not loops:
        return first
    # Every other choice is a change of variables, with determinant 1 or -1 if it leaves a spanning tree.
    momenta = np.array(first)
    changes = np.tile(np.eye(momenta.shape[1]), (len(choices), 1, 1))
    changes[:, :loops] = momenta[np.array(choices)]
    routings = np.rint(momenta @ np.linalg.inv(changes[abs(np.linalg.det(changes)) > 0.5])).astype(int)
    terms = abs(routings).sum(axis=2)
    at_operator = np.array([operator and 0 in pair for pair in ends])
    best = np.lexsort((terms.sum(axis=1), terms @ at_operator))[0]
    return tuple(map(tuple, routings[best].tolist()))


def route_through(
    vertices: int, externals: tuple[int, ...], ends: Ends, chords: tuple[int, ...]
) -> tuple[Momentum, ...] | None:
    """Put l1, l2, ... on the edges `chords`. None if the other edges are no spanning tree."""
    size = len(chords) + len(externals) - 1
    inflow: list[Momentum] = [(0,) * size] * vertices
    momenta: dict[int, Momentum] = {}
    unknown: list[set[int]] = [set() for _ in range(vertices)]
    for edge, (source, target) in enumerate(ends):
        unknown[source].add(edge)
        unknown[target].add(edge)

    def add(vertex: int, sign: int, momentum: Momentum) -> None:
        inflow[vertex] = tuple(a + sign * b for a, b in zip(inflow[vertex], momentum, strict=True))

    def assign(edge: int, momentum: Momentum) -> None:
        momenta[edge] = momentum
        for vertex, sign in zip(ends[edge], (-1, 1), strict=True):
            add(vertex, sign, momentum)
            unknown[vertex].discard(edge)

    for vertex, momentum in zip(externals, external_momenta(len(chords), len(externals)), strict=True):
        add(vertex, 1, momentum)
    for loop, edge in enumerate(chords):
        assign(edge, _unit(loop, size))
    while len(momenta) < len(ends):
        leaf = next((vertex for vertex in range(vertices) if len(unknown[vertex]) == 1), None)
        if leaf is None:
            return None
        (edge,) = unknown[leaf]
        assign(edge, inflow[leaf] if ends[edge][0] == leaf else tuple(-c for c in inflow[leaf]))
    return tuple(momenta[edge] for edge in range(len(ends)))


def _unit(index: int, size: int) -> Momentum:
    return tuple(int(i == index) for i in range(size))
