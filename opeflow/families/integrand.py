"""Scalar two-point integrands: what the algebra hands to the integration."""

from dataclasses import dataclass

Momentum = tuple[int, ...]
"""Coefficients of (l1, ..., lL, p)."""


@dataclass(frozen=True)
class Integrand:
    """x^x_power numerator / (prod_i y_i^powers_i prod_j (1 - Delta.linear_j)).

    All is Euclidean, with y_i = quadratic_i^2, p^2 = 1, Delta^2 = 0 and Delta.p = x, so the n-th moment
    is the coefficient of x^n. Each loop has the measure exp(euler_gamma eps) d^dl / pi^(d/2).

    `quadratic` is a basis of the L(L+3)/2 scalar products, and an entry with power 0 occurs in the
    numerator only. `linear` may hold repeated, dependent, loop-free and zero momenta. `numerator` is a
    polynomial over the rationals, written with + - * / ^, in y1, y2, ..., k1, ..., kL (k_i = Delta.l_i),
    x, eps and the symbols of its amplitude.
    """

    quadratic: tuple[Momentum, ...]
    powers: tuple[int, ...]
    linear: tuple[Momentum, ...]
    numerator: str
    x_power: int = 0


@dataclass(frozen=True)
class Amplitude:
    """A sum of integrands with one number of loops, divided by a polynomial in eps.

    `symbols` are the numerators' further variables, such as colour factors. `parities` lists the values
    of n mod 2 at which the moments mean something. `denominator` has the coefficients of eps^0, eps^1, ...
    """

    loops: int
    integrands: tuple[Integrand, ...]
    symbols: tuple[str, ...] = ()
    parities: tuple[int, ...] = (0, 1)
    denominator: tuple[int, ...] = (1,)
