"""Rewriting a piece's numerator in the denominators of its family."""

from collections.abc import Iterator, Sequence

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from opeflow.families.basis import unsigned
from opeflow.families.family import Family
from opeflow.families.integrand import Integrand, Momentum
from opeflow.families.polynomials import FamilyRing
from opeflow.families.routing import reroute
from opeflow.moments.pieces import Piece


class NumeratorMap:
    """Polynomials stand for themselves over (all denominators)^depth, which keeps their exponents positive.

    Until the pieces are added up, they stay homogeneous in x and in k_i = Delta.l_i, and so stay short.
    """

    def __init__(self, family: Family, symbols: Sequence[str], depth: int) -> None:
        self.depth = depth
        self._family = family
        self._own_names = (
            *(f"y{i + 1}" for i in range(len(family.quadratic))),
            *(f"k{i + 1}" for i in range(family.loops)),
            *("x", "eps", *symbols),
        )
        spare = [f"spare{i}" for i in range(family.size + 1)]
        self._ring = FamilyRing(
            family, [*symbols, *self._own_names[len(family.quadratic) : family.size], *spare]
        )
        self._result = FamilyRing(family, symbols).context
        others = self._ring.symbols
        self._symbols, self._spare = others[: len(symbols)], others[-len(spare) :]
        self._deltas = [*others[len(symbols) : -len(spare)], self._ring.x]
        self._squares: dict[Momentum, fmpq_mpoly] = {}

    def mapped(self, piece: Piece) -> fmpq_mpoly:
        """The piece, but for its divisor."""
        integrand, family, ring = piece.integrand, self._family, self._ring
        sign, routing = piece.placement.sign, piece.placement.routing
        numerator = fmpq_mpoly(integrand.numerator, fmpq_mpoly_ctx.get(self._own_names, "lex"))
        if piece.moment is not None:
            numerator = _moment(numerator, integrand, family.loops, piece.moment - integrand.x_power)

        lines = [unsigned(reroute(q, routing)) for q in integrand.quadratic]
        for q in set(lines) - self._squares.keys():
            self._squares[q] = ring.dot(q, q)
        images = [*(self._squares[q] for q in lines), *(sign * _along(q, self._deltas) for q in routing)]
        # flint renames variables quickly, but is slow at substituting sums for them.
        names = [
            v if len(v) == 1 and v.coefficient(0) == 1 else s
            for v, s in zip(images, self._spare, strict=True)
        ]
        polynomial = numerator.compose(*names, ring.eps, *self._symbols, ctx=ring.context)
        for name, image in sorted(zip(names, images, strict=True), key=lambda pair: len(pair[1])):
            if name is not image:
                polynomial = _substituted(polynomial, name, image)

        exponents = [self.depth] * family.size + [max(integrand.x_power, 0)] + [0] * (1 + len(ring.symbols))
        for q, power in zip(lines, integrand.powers, strict=True):
            if power:
                exponents[family.quadratic.index(q)] -= power
        for q, power in piece.fraction.linear:
            image = tuple(sign * c for c in reroute(q, routing))
            exponents[len(lines) + family.linear.index(image)] -= power
        return polynomial * ring.context.term(fmpq(*piece.factor.as_integer_ratio()), exponents)

    def in_denominators(self, polynomial: fmpq_mpoly) -> fmpq_mpoly:
        """A sum of mapped pieces in the denominators, x, eps and the symbols alone."""
        loops = self._family.loops
        for i in range(loops):
            image = self._ring.delta_dot(tuple(int(i == j) for j in range(loops + 1)))
            polynomial = _substituted(polynomial, self._deltas[i], image)
        unused = [self._result.constant(0)] * (loops + len(self._spare))
        return polynomial.compose(*self._result.gens(), *unused, ctx=self._result)


def _along(q: Momentum, deltas: Sequence[fmpq_mpoly]) -> fmpq_mpoly:
    return sum((c * k for c, k in zip(q, deltas, strict=True)), deltas[0] * 0)


def _coefficients(polynomial: fmpq_mpoly, variable: fmpq_mpoly) -> Iterator[fmpq_mpoly]:
    """Those of the variable's powers 0, 1, ..."""
    while not polynomial.is_zero():
        polynomial, part = divmod(polynomial, variable)
        yield part


def _substituted(polynomial: fmpq_mpoly, variable: fmpq_mpoly, image: fmpq_mpoly) -> fmpq_mpoly:
    total = variable * 0
    for part in reversed(list(_coefficients(polynomial, variable))):
        total = total * image + part
    return total


def _moment(numerator: fmpq_mpoly, integrand: Integrand, loops: int, degree: int) -> fmpq_mpoly:
    """The part of this degree in Delta of the numerator times its linear propagators."""
    context, first = numerator.context(), len(integrand.quadratic)
    deltas = context.gens()[first : first + loops + 1]
    expansion = [context.constant(int(k == 0)) for k in range(degree + 1)]
    for q in integrand.linear:
        for k in range(1, degree + 1):
            expansion[k] += _along(q, deltas) * expansion[k - 1]

    wider = fmpq_mpoly_ctx.get((*context.names(), "scale"), "lex")
    *variables, scale = wider.gens()
    scaled = numerator.compose(
        *(v * scale if first <= i <= first + loops else v for i, v in enumerate(variables)), ctx=wider
    )
    parts = (
        part.compose(*context.gens(), context.constant(0), ctx=context)
        for part in _coefficients(scaled, scale)
    )
    return sum(
        (part * factor for part, factor in zip(parts, reversed(expansion), strict=False)), context.constant(0)
    )
