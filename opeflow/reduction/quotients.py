"""Rational functions of x and d with integer coefficients, and reading them as programs print them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from flint import fmpz, fmpz_mpoly, fmpz_mpoly_ctx

RING = fmpz_mpoly_ctx.get(("x", "d"), "lex")

MAX_DEGREE = 1000
MAX_POWER_BITS = 100_000

# FLINT reads a bracketed sum of monomials in one go, and nearly all of a table is such sums.
_FACTOR = r"(?:[0-9]++|[a-z]\w*+(?:\^[0-9]{1,3}+)?+)"
_TOKEN = re.compile(rf"\(-?{_FACTOR}(?:[-+*]{_FACTOR})*+\)|\w+|.", re.ASCII)


@dataclass(frozen=True)
class Quotient:
    top: fmpz_mpoly
    bottom: fmpz_mpoly

    def __add__(self, other: "Quotient") -> "Quotient":
        common = self.bottom.gcd(other.bottom)
        mine, theirs = self.bottom / common, other.bottom / common
        return Quotient(self.top * theirs + other.top * mine, self.bottom * theirs)

    def __mul__(self, other: "Quotient") -> "Quotient":
        return Quotient(self.top * other.top, self.bottom * other.bottom)

    def __neg__(self) -> "Quotient":
        return Quotient(-self.top, self.bottom)

    def __pow__(self, power: int) -> "Quotient":
        top, bottom = (self.top, self.bottom) if power >= 0 else (self.bottom, self.top)
        if bottom.is_zero():
            raise ValueError("it divides by zero")
        return Quotient(top ** abs(power), bottom ** abs(power))

    def cancelled(self) -> "Quotient":
        common = self.top.gcd(self.bottom) * (1 if self.bottom.leading_coefficient() > 0 else -1)
        return Quotient(self.top / common, self.bottom / common)

    def at(self, x: int, d: int, prime: int) -> int:
        return int(self.top(x, d)) * pow(int(self.bottom(x, d)), -1, prime) % prime

    def text(self) -> str:
        return f"({self.top})/({self.bottom})".replace(" ", "")


def total(quotients: Iterable[Quotient]) -> Quotient:
    """In pairs, which keeps the common denominators small for most of the additions."""
    terms = list(quotients)
    while len(terms) > 1:
        terms = [sum(terms[k + 1 : k + 2], terms[k]) for k in range(0, len(terms), 2)]
    return terms[0]


def read_quotient(text: str, ring: fmpz_mpoly_ctx = RING) -> Quotient:
    """Read integers, the ring's variables, + - * / ^ and brackets. Anything else raises ValueError."""
    reader = _Reader(_TOKEN.findall("".join(text.split())), ring)
    try:
        value = reader.sum()
    except RecursionError:
        raise ValueError("its brackets are nested too deeply") from None
    reader.expect("")
    return value


class _Reader:
    def __init__(self, tokens: list[str], ring: fmpz_mpoly_ctx) -> None:
        self._rest = ["", *reversed(tokens)]
        self._ring = ring

    def sum(self) -> Quotient:
        terms = [self._product()]
        while self._rest[-1] in ("+", "-"):
            terms.append(self._product())
        return total(terms)

    def expect(self, token: str) -> None:
        if not self._takes(token):
            raise self._unexpected()

    def _product(self) -> Quotient:
        value = self._power()
        while self._rest[-1] in ("*", "/"):
            value *= self._power() if self._rest.pop() == "*" else self._power() ** -1
        return value

    def _power(self) -> Quotient:
        if self._rest[-1] in ("+", "-"):
            return -self._power() if self._rest.pop() == "-" else self._power()
        base = self._atom()
        if not self._takes("^"):
            return base
        exponent = self._power().cancelled()
        if not (exponent.top.is_constant() and exponent.bottom.is_one()):
            raise ValueError("it has a power that is no integer")
        power, parts = int(exponent.top.leading_coefficient()), (base.top, base.bottom)
        degree = max(part.total_degree() for part in parts)
        bits = max(c.bit_length() for part in parts for c in part.coeffs())
        if abs(power) * degree > MAX_DEGREE or abs(power) * bits > MAX_POWER_BITS:
            raise ValueError("it has too high a power")
        return base**power

    def _atom(self) -> Quotient:
        if self._takes("("):
            value = self.sum()
            self.expect(")")
            return value
        token, one = self._rest[-1], self._ring.constant(1)
        if token.isascii() and token.isdigit():
            return Quotient(one * fmpz(self._rest.pop()), one)
        if token not in self._ring.names() and not token.startswith("("):
            raise self._unexpected()
        try:
            return Quotient(fmpz_mpoly(self._rest.pop(), self._ring), one)
        except ValueError:
            raise ValueError(f"it has variables other than {' and '.join(self._ring.names())}") from None

    def _takes(self, token: str) -> bool:
        return self._rest[-1] == token and self._rest.pop() == token

    def _unexpected(self) -> ValueError:
        return ValueError(
            f"it has an unexpected {self._rest[-1]!r:.30}" if self._rest[-1] else "it ends early"
        )
