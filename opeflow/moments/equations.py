"""A family's vectors in terms of masters, and the masters' differential equation in x, modulo a prime."""

from collections import defaultdict
from collections.abc import Callable, Hashable
from dataclasses import dataclass

from opeflow.families.family import Family, Indices, sector_of
from opeflow.reduction.interface import Reducer, Reduction, Vectors
from opeflow.reduction.interpolation import Fractions, interpolate
from opeflow.runtime.errors import OpeflowError

MAX_ROUNDS = 30


@dataclass(frozen=True)
class Equations:
    """`columns[M]` has the vectors that hold the master M, with their coefficients.

    x dM/dx is the sum of `diagonal[M]`, on masters of M's own sector, and of `lower[M]`, on masters of
    lower sectors. Each lists masters with their coefficients, and is left out where it is zero.
    """

    family: Family
    prime: int
    columns: dict[Indices, tuple[list[int], Fractions]]
    diagonal: dict[Indices, tuple[list[Indices], Fractions]]
    lower: dict[Indices, tuple[list[Indices], Fractions]]

    def masters(self) -> set[Indices]:
        rows = (*self.diagonal.values(), *self.lower.values())
        return {*self.columns, *(master for masters, _ in rows for master in masters)}


def derive_equations(family: Family, vectors: Vectors, reducer: Reducer, prime: int) -> Equations:
    reduction = reducer.reduce(vectors)
    columns = {
        reduction.entries[group[0]][1]: ([reduction.entries[k][0] for k in group], fractions)
        for group, fractions in _grouped(reduction, lambda _, master: master, prime)
    }
    equations = Equations(family, prime, columns, {}, {})

    done: set[Indices] = set()
    for _ in range(MAX_ROUNDS):
        new = sorted(m for m in equations.masters() - done if any(m[len(family.quadratic) :]))
        if not new:
            return equations
        done.update(new)
        _add_derivatives(equations, new, reducer)
    raise OpeflowError("The differential equation of the master integrals does not close.")


def _add_derivatives(equations: Equations, masters: list[Indices], reducer: Reducer) -> None:
    family = equations.family
    reduction = reducer.reduce(Vectors.of_integers([_theta(m, family) for m in masters], family.size))

    def part(row: int, master: Indices) -> tuple[int, bool]:
        return row, sector_of(master) == sector_of(masters[row])

    for group, fractions in _grouped(reduction, part, equations.prime):
        row, own_sector = part(*reduction.entries[group[0]])
        rows = equations.diagonal if own_sector else equations.lower
        rows[masters[row]] = ([reduction.entries[k][1] for k in group], fractions)


def _theta(indices: Indices, family: Family) -> dict[Indices, int]:
    """x d/dx scales Delta, and takes (1 - Delta.q)^-a to a [(1 - Delta.q)^(-a-1) - (1 - Delta.q)^-a]."""
    linear = range(len(family.quadratic), family.size)
    terms = {(*indices[:i], indices[i] + 1, *indices[i + 1 :]): indices[i] for i in linear}
    terms[indices] = -sum(indices[i] for i in linear)
    return {key: c for key, c in terms.items() if c}


def _grouped(
    reduction: Reduction, label: Callable[[int, Indices], Hashable], prime: int
) -> list[tuple[list[int], Fractions]]:
    groups = defaultdict(list)
    for k, entry in enumerate(reduction.entries):
        groups[label(*entry)].append(k)
    members = list(groups.values())
    return list(zip(members, interpolate(reduction, members, prime), strict=True)) if members else []
