"""Scalar products as polynomials in a family's denominators."""

from collections.abc import Sequence

from flint import fmpq_mat, fmpq_mpoly, fmpq_mpoly_ctx

from opeflow.families.basis import scalar_product
from opeflow.families.family import Family
from opeflow.families.integrand import Momentum


class FamilyRing:
    """Polynomials in the denominators z1, z2, ..., in x and eps, and in further symbols, in this order."""

    def __init__(self, family: Family, symbols: Sequence[str] = ()) -> None:
        self.family = family
        names = (*(f"z{i + 1}" for i in range(family.size)), "x", "eps", *symbols)
        self.context = fmpq_mpoly_ctx.get(names, "lex")
        generators = self.context.gens()
        self.denominators = generators[: family.size]
        self.x, self.eps, *self.symbols = generators[family.size :]
        self.units = [tuple(int(i == j) for j in range(family.loops + 1)) for i in range(family.loops + 1)]
        self.zero = self.context.constant(0)

        rests = [
            1 - z - q[-1] * self.x
            for q, z in zip(family.linear, self.denominators[len(family.quadratic) :], strict=True)
        ]
        inverse = fmpq_mat([list(q[:-1]) for q in family.linear]).inv().tolist() if family.linear else []
        self._deltas = [*(self._combine(row, rests) for row in inverse), self.x]

    def dot(self, a: Momentum, b: Momentum) -> fmpq_mpoly:
        *coefficients, constant = scalar_product(a, b, self.family.quadratic)
        return self._combine(coefficients, self.denominators) + constant

    def delta_dot(self, q: Momentum) -> fmpq_mpoly:
        return self._combine(q, self._deltas)

    def _combine(self, coefficients: Sequence[object], terms: Sequence[fmpq_mpoly]) -> fmpq_mpoly:
        return sum((c * term for c, term in zip(coefficients, terms, strict=False) if c), self.zero)
