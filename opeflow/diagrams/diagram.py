"""A Feynman diagram with its weight and momentum routing."""

from dataclasses import dataclass
from fractions import Fraction

Momentum = tuple[int, ...]
"""Coefficients of (l1, ..., lL, p1, ..., p(E-1)) for E external legs.

External leg i brings in p(i+1), the last one minus their sum, and the operator nothing.
"""

FIELDS = ("q", "qbar", "c", "cbar", "g")
"""In the order in which a Feynman rule lists its legs."""

CONJUGATE = {"q": "qbar", "qbar": "q", "c": "cbar", "cbar": "c", "g": "g"}


@dataclass(frozen=True)
class Leg:
    """A field that enters a vertex with `momentum`: a quark line arrives by "q" and leaves by "qbar".

    Exactly one of `edge` (an index of Diagram.edges) and `external` (an index of Diagram.legs) is set.
    """

    field: str
    momentum: Momentum
    edge: int | None
    external: int | None


@dataclass(frozen=True)
class Vertex:
    """The operator or a QCD vertex, with its legs in the order of FIELDS."""

    operator: bool
    legs: tuple[Leg, ...]

    @property
    def fields(self) -> tuple[str, ...]:
        return tuple(leg.field for leg in self.legs)


@dataclass(frozen=True)
class Edge:
    """A propagator that takes `field` and `momentum` from vertex `source` to vertex `target`.

    source < target, so the field is "qbar" or "cbar" where the fermion arrow runs the other way.
    """

    field: str
    source: int
    target: int
    momentum: Momentum


@dataclass(frozen=True)
class Diagram:
    """An amputated diagram in a canonical labelling, so that isomorphic diagrams compare equal.

    `legs` are the incoming external fields. `weight` is the symmetry factor, with -1 for each closed
    quark or ghost loop and for each exchange of open fermion lines. The operator is vertex 0.
    """

    loops: int
    legs: tuple[str, ...]
    weight: Fraction
    vertices: tuple[Vertex, ...]
    edges: tuple[Edge, ...]

    @property
    def graph(self) -> tuple[bool, tuple[tuple[int, ...], ...], tuple[tuple[int, int], ...]]:
        """The diagram without its fields. Equal graphs have the same momentum on each edge."""
        return (
            self.vertices[0].operator,
            tuple(
                tuple(sorted(i for leg in v.legs if (i := leg.external) is not None)) for v in self.vertices
            ),
            tuple((edge.source, edge.target) for edge in self.edges),
        )

    def _repr_svg_(self) -> str:
        from opeflow.diagrams.drawing import Sheet

        return Sheet.of([self]).svg()
