"""Momentum routing of a bare graph."""

import functools
import itertools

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

    def cost(momenta: tuple[Momentum, ...]) -> tuple[int, int]:
        terms = [sum(map(abs, momentum)) for momentum in momenta]
        return sum(count for count, pair in zip(terms, ends, strict=True) if operator and 0 in pair), sum(
            terms
        )

    choices = itertools.combinations(range(len(ends)), len(ends) - vertices + 1)
    routings = (route_through(vertices, externals, ends, chords) for chords in choices)
    return min((momenta for momenta in routings if momenta is not None), key=cost)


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
