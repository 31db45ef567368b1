"""Exact values of harmonic sums at integer n."""

from collections.abc import Iterable
from fractions import Fraction

from flint import fmpq

Indices = tuple[int, ...]


def harmonic_sums(wanted: Iterable[Indices], n: int) -> dict[Indices, Fraction]:
    """S(m1, ..., mk, n) = sum_{j=1..n} sign(m1)^j / j^|m1| S(m2, ..., mk, j), with shared inner sums."""
    nested = sorted({indices[k:] for indices in wanted for k in range(len(indices))}, key=len)
    values = dict.fromkeys(nested, fmpq(0)) | {(): fmpq(1)}
    for j in range(1, n + 1):
        for indices in nested:
            sign = -1 if indices[0] < 0 and j % 2 else 1
            values[indices] = values[indices] + values[indices[1:]] * fmpq(sign, j ** abs(indices[0]))
    return {indices: Fraction(int(value.p), int(value.q)) for indices, value in values.items()}
