"""The poles of vacuum integrals with any number of light-like vectors in the numerator.

A chain with the momentum k has N^m/K^(m + b), where K = -k^2 and N = -2 n.k. Each integral is given its
overall counterterm, plus each subgraph's times the pole of what remains. That is what is left of its poles
when the finite parts of one-loop integrals are dropped, as they cancel in a renormalised function.

Arrays of poles start with an axis for the highest pole and the next one.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from opeflow.moments.ultraviolet.sunset import Sunset, gamma, sunset_table
from opeflow.symbolic.small_field import Floats, factorials, reduced


class Columns(NamedTuple):
    """Which M[u, v] are wanted: the integrals of (Delta.k)^u (Delta.k')^v for the first and last chain.

    They are those with v = 0, ..., right - 1, those with u = 0, ..., left - 1, and, if there is a `sign`,
    the sums of sign^v M[u, v]. Each is listed by u + v.
    """

    right: int
    left: int = 0
    sign: int = 0


def vacuum_poles(
    series: Sequence[Floats], scaling: Sequence[int], raised: int | None, columns: Columns, prime: int
) -> Floats:
    """The poles by column, u + v and integral, with the sum of series[chain][m, integral] N^m/K^(m + b).

    `scaling` has the b. With `raised`, the integral is one in d + 2 dimensions, with one more power of that
    chain's Schwinger parameter.
    """
    orders = np.arange(len(series[0]))
    weighted = [
        reduced(terms * gamma(orders + b, prime, inverse=True)[:, None], prime)
        for terms, b in zip(series, scaling, strict=True)
    ]
    exponents = tuple(2 - b + (raised not in (None, chain)) for chain, b in enumerate(scaling))
    return _BY_CHAINS[len(series)](weighted, scaling, exponents, columns, prime)


def _ring(
    series: list[Floats], scaling: Sequence[int], exponents: tuple[int, ...], columns: Columns, prime: int
) -> Floats:
    poles = np.zeros((2, columns.right, *series[0].shape))
    poles[0, 0] = reduced(series[0] * factorials(len(series[0]), prime)[0][:, None], prime)
    return poles


def _sunsets(
    series: list[Floats], scaling: Sequence[int], exponents: tuple[int, ...], columns: Columns, prime: int
) -> Floats:
    """A chain has a denominator from m = 1 - b on. Without it the integral is a product of two rings."""
    length, lowest = len(series[0]), tuple(max(1 - b, 0) for b in scaling)
    total = np.zeros((2, columns.right + columns.left + abs(columns.sign), *series[0].shape))
    for absent in (None, 0, 1, 2):
        parts = [
            _trimmed(terms[:low] if chain == absent else terms[low:])
            for chain, (terms, low) in enumerate(zip(series, lowest, strict=True))
        ]
        start = tuple(low * (chain != absent) for chain, low in enumerate(lowest))
        if all(map(len, parts)) and sum(start) < length:
            table = _table(Sunset(exponents, start, absent), columns, length, prime)
            _contract(table, parts, total[:, :, sum(start) :], prime)
    return reduced(total, prime)


def _trimmed(terms: Floats) -> Floats:
    return terms[: max(np.flatnonzero(terms.any(axis=1)), default=-1) + 1]


@lru_cache(maxsize=48)
def _table(sunset: Sunset, columns: Columns, length: int, prime: int) -> list[np.ndarray]:
    """For each m0 + m2, the array by pole, column, m1 and m0. Single precision holds a residue."""
    count = length - sum(sunset.start)
    dense = np.zeros((2, columns.right + columns.left + abs(columns.sign), count, count, count), np.float32)
    selections = [_selection(columns, n) for n in range(length)]
    for extra, square in enumerate(sunset_table(sunset, selections, prime)):
        dense[:, :, extra, : extra + 1, : extra + 1] = square
    return [dense[:, :, s:, np.arange(s + 1), np.arange(s, -1, -1)].copy() for s in range(count)]


def _selection(columns: Columns, n: int) -> Floats:
    u = np.arange(n + 1)
    rows = [n - u == v for v in range(columns.right)] + [u == k for k in range(columns.left)]
    return np.array(rows + [columns.sign ** (n - u)] * abs(columns.sign), dtype=np.float64)


def _contract(table: list[np.ndarray], series: list[Floats], total: Floats, prime: int) -> None:
    first, middle, last = series
    sums = np.zeros_like(total)
    for s, block in enumerate(table[: len(first) + len(last) - 1]):
        m0 = np.arange(max(s - len(last) + 1, 0), min(s + 1, len(first)))
        block = block[:, :, : len(middle), m0[0] : m0[-1] + 1].astype(np.float64)
        inner = reduced(block.reshape(-1, len(m0)) @ reduced(first[m0] * last[s - m0], prime), prime)
        inner = inner.reshape(*block.shape[:3], -1)
        inner *= middle[: block.shape[2]]
        sums[:, :, s : s + block.shape[2]] += inner
    total += reduced(sums, prime)


_BY_CHAINS = {1: _ring, 3: _sunsets}
