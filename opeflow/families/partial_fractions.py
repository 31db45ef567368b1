"""Partial fractions for linear propagators whose momenta are not independent."""

from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from functools import cache

from flint import fmpz_mat, fmpz_poly

from opeflow.families.integrand import Momentum


@dataclass(frozen=True)
class PartialFraction:
    """factor / (divisor(x) prod (1 - Delta.q)^power), where the q have independent loop parts.

    `divisor` has the coefficients of x^0, x^1, ...
    """

    factor: Fraction
    divisor: tuple[int, ...]
    linear: tuple[tuple[Momentum, int], ...]


@cache
def partial_fractions(linear: tuple[Momentum, ...]) -> tuple[PartialFraction, ...]:
    """The terms that add up to the product of 1/(1 - Delta.q) over the given momenta."""
    powers = Counter(linear)
    momenta = sorted(powers)
    relation = _relation(momenta)
    if relation is None:
        return (PartialFraction(Fraction(1), (1,), tuple(sorted(powers.items()))),)

    # sum_i c_i (1 - Delta.q_i) is free of loop momenta.
    constant = fmpz_poly([sum(relation.values()), -sum(c * q[-1] for q, c in relation.items())])
    if constant == 0:
        # Then one denominator is a combination of the others, and takes their powers over.
        raised = max(relation)
        constant = fmpz_poly([-relation.pop(raised)])
        powers[raised] += 1
    scale = constant.content() * (1 if next(c for c in constant.coeffs() if c) > 0 else -1)

    terms: dict[tuple[tuple[int, ...], tuple[tuple[Momentum, int], ...]], Fraction] = {}
    for q, c in relation.items():
        for term in partial_fractions(tuple(sorted((powers - Counter([q])).elements()))):
            divisor = fmpz_poly(list(term.divisor)) * (constant / scale)
            key = (tuple(map(int, divisor.coeffs())), term.linear)
            terms[key] = terms.get(key, Fraction(0)) + term.factor * Fraction(c, int(scale))
    return tuple(PartialFraction(factor, *key) for key, factor in terms.items() if factor)


def _relation(momenta: list[Momentum]) -> dict[Momentum, int] | None:
    """The shortest of a basis of the linear relations between the loop parts."""
    if not momenta:
        return None
    kernel, count = fmpz_mat([[*q[:-1], 0] for q in momenta]).transpose().nullspace()
    relations = [{q: int(kernel[i, k]) for i, q in enumerate(momenta) if kernel[i, k]} for k in range(count)]
    return min(relations, key=len, default=None)
