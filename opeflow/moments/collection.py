"""Adding up the terms that share a family, as vectors of its integrals."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from opeflow.families.basis import unsigned
from opeflow.families.family import Family
from opeflow.families.integrand import Integrand, Momentum
from opeflow.families.partial_fractions import PartialFraction
from opeflow.families.placement import Placement
from opeflow.families.polynomials import FamilyRing
from opeflow.families.routing import reroute
from opeflow.reduction.interface import Vectors
from opeflow.symbolic.zeta import Monomial


@dataclass(frozen=True)
class Piece:
    """An integrand of one amplitude, with a partial fraction in place of its linear propagators.

    With `moment`, the linear propagators are expanded instead, and the power x^moment is kept.
    """

    amplitude: int
    integrand: Integrand
    fraction: PartialFraction
    placement: Placement
    parities: tuple[int, ...]
    moment: int | None = None


@dataclass(frozen=True)
class Label:
    """A vector's moments, times sign^n and the monomial, belong to an amplitude."""

    amplitude: int
    sign: int
    monomial: Monomial


def collect(family: Family, pieces: Sequence[Piece], symbols: Sequence[str]) -> tuple[Vectors, list[Label]]:
    ring = FamilyRing(family, symbols)
    # Keeps the exponents positive while the terms are added.
    depth = max(max((*p.integrand.powers, *(power for _, power in p.fraction.linear), 0)) for p in pieces)
    sums: dict[tuple[int, int, tuple[int, ...]], list[fmpq_mpoly]] = {}
    for piece in pieces:
        sign, divisor, polynomial = _mapped(piece, ring, symbols, depth)
        sums.setdefault((piece.amplitude, sign, divisor), []).append(polynomial)

    labels: dict[Label, int] = {}
    constants: dict[fmpq, int] = {}
    divisors: dict[tuple[int, ...], int] = {}
    size = family.size
    tables = [np.zeros((0, size + 5), dtype=np.int32)]
    for (amplitude, sign, divisor), polynomials in sums.items():
        total = _sum(polynomials)
        if total.is_zero():
            continue
        exponents = _exponents(total)
        monomials, which = np.unique(exponents[:, size + 2 :], axis=0, return_inverse=True)
        found = (Label(amplitude, sign, tuple(sorted((s, k) for s, k in zip(symbols, row, strict=True) if k))) for row in monomials.tolist())
        vectors = np.array([labels.setdefault(label, len(labels)) for label in found])
        table = np.empty((len(exponents), size + 5), dtype=np.int32)
        table[:, :size] = depth - exponents[:, :size]
        table[:, size] = vectors[which.ravel()]
        table[:, size + 1 : size + 3] = exponents[:, size : size + 2]
        table[:, size + 3] = [constants.setdefault(c, len(constants)) for c in total.coeffs()]
        table[:, size + 4] = divisors.setdefault(divisor, len(divisors))
        tables.append(table)
    terms = np.concatenate(tables)
    sectors = (terms[:, :size] > 0) @ 2 ** np.arange(size)
    terms = terms[~np.array(family.vanishing_sectors())[sectors]]
    return Vectors(terms, tuple(Fraction(int(c.p), int(c.q)) for c in constants), tuple(divisors)), list(labels)


def _mapped(piece: Piece, ring: FamilyRing, symbols: Sequence[str], depth: int) -> tuple[int, tuple[int, ...], fmpq_mpoly]:
    """The piece's sign and divisor, and its numerator times (all denominators)^depth over its own."""
    integrand, family = piece.integrand, ring.family
    sign, routing = piece.placement.sign, piece.placement.routing
    names = (
        *(f"y{i + 1}" for i in range(len(integrand.quadratic))),
        *(f"k{i + 1}" for i in range(family.loops)),
        *("x", "eps", *symbols),
    )
    numerator = fmpq_mpoly(integrand.numerator, fmpq_mpoly_ctx.get(names, "lex"))
    if piece.moment is not None:
        numerator = _moment(numerator, integrand, piece.moment - integrand.x_power)
    lines = [unsigned(reroute(q, routing)) for q in integrand.quadratic]
    images = [*(ring.dot(q, q) for q in lines), *(sign * ring.delta_dot(q) for q in routing), ring.eps, *ring.symbols]

    exponents = [depth] * family.size + [max(integrand.x_power, 0)] + [0] * (1 + len(symbols))
    for q, power in zip(lines, integrand.powers, strict=True):
        if power:
            exponents[family.quadratic.index(q)] -= power
    for q, power in piece.fraction.linear:
        exponents[len(family.quadratic) + family.linear.index(tuple(sign * c for c in reroute(q, routing)))] -= power
    factor = piece.fraction.factor * sign ** (integrand.x_power % 2)
    divisor = (0,) * max(-integrand.x_power, 0) + tuple(c * sign**k for k, c in enumerate(piece.fraction.divisor))
    if len(piece.parities) == 1:
        factor, sign = factor * sign ** piece.parities[0], 1
    term = ring.context.term(fmpq(factor.numerator, factor.denominator), exponents)
    return sign, divisor, numerator.compose(*images, ctx=ring.context) * term


def _moment(numerator: fmpq_mpoly, integrand: Integrand, degree: int) -> fmpq_mpoly:
    """The part of this degree in Delta of the numerator times its linear propagators."""
    context, first = numerator.context(), len(integrand.quadratic)
    loops = len(integrand.quadratic[0]) - 1 if first else 0
    deltas = context.gens()[first : first + loops + 1]
    complete = [context.constant(int(k == 0)) for k in range(degree + 1)]
    for q in integrand.linear:
        for k in range(1, degree + 1):
            complete[k] += _along(q, deltas) * complete[k - 1]
    parts = zip(_homogeneous_parts(numerator, first, loops + 1), reversed(complete), strict=False)
    return sum((part * factor for part, factor in parts), context.constant(0))


def _along(q: Momentum, deltas: Sequence[fmpq_mpoly]) -> fmpq_mpoly:
    return _sum([c * k for c, k in zip(q, deltas, strict=True)])


def _homogeneous_parts(polynomial: fmpq_mpoly, first: int, count: int) -> Iterator[fmpq_mpoly]:
    """The parts of degree 0, 1, ... in a run of the variables."""
    context = polynomial.context()
    wider = fmpq_mpoly_ctx.get((*context.names(), "scale"), "lex")
    *variables, scale = wider.gens()
    rest = polynomial.compose(*(v * scale if first <= i < first + count else v for i, v in enumerate(variables)), ctx=wider)
    while not rest.is_zero():
        rest, part = divmod(rest, scale)
        yield part.compose(*context.gens(), context.constant(1), ctx=context)


def _sum(polynomials: list[fmpq_mpoly]) -> fmpq_mpoly:
    """In pairs, so that the long partial sums are merged only a few times."""
    while len(polynomials) > 1:
        polynomials = [sum(polynomials[k + 1 : k + 2], polynomials[k]) for k in range(0, len(polynomials), 2)]
    return polynomials[0]


def _exponents(polynomial: fmpq_mpoly) -> np.ndarray:
    return np.array([list(map(int, monomial)) for monomial in polynomial.monoms()], dtype=np.int32)
