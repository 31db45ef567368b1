"""The power series solution of theta M = A M + g for the masters M of one sector, with theta = x d/dx."""

from collections.abc import Sequence

import numpy as np
from flint import nmod_mpoly, nmod_poly

from opeflow.moments.double_series import Series, combinations, valuation
from opeflow.moments.rational import Matrix, Rational, adjugate, matrix_product, over_common_denominator, ring, to_array
from opeflow.reduction import _kernel
from opeflow.runtime.errors import CheckError, OpeflowError
from opeflow.symbolic.primes import Residues

MAX_STEPS = 200

# One row of a matrix: numerators by column, and their denominator.
_Row = tuple[dict[int, Residues], Residues]


class Block:
    """Solves for y = T M, whose equation q theta y = B y + q T g has no pole at x = 0 or eps = 0."""

    def __init__(self, matrix: Matrix, prime: int) -> None:
        self.prime = prime
        size = len(matrix)
        matrix, forward, backward = _without_poles(matrix, prime)
        b, q = over_common_denominator(entry for row in matrix for entry in row)
        if q(0, 0) == 0:
            raise OpeflowError("A differential equation has a singular point that meets x = 0 at eps = 0.")
        self._q, self._b = to_array(q), [to_array(entry) for entry in b]
        self._forward = [_row([entry * Rational.of(q) for entry in row]) for row in forward]
        self._backward = [_row(row) for row in backward]

        # The coefficient of x^n has the matrix n q - B at x = 0. From here on x stands for n.
        n_q = ring(prime).gen(1) * q.subs({"x": 0})
        leading = [[n_q * int(i == j) - b[i * size + j].subs({"x": 0}) for j in range(size)] for i in range(size)]
        inverse, determinant = adjugate(leading)
        self._adjugate = [to_array(entry) for row in inverse for entry in row]
        self._determinant = to_array(determinant)
        self._losses = _resonances(inverse, determinant, prime)

    def source_orders(self, wanted: Sequence[tuple[int, int] | None]) -> list[tuple[int, int]]:
        """How far in eps and x each source must be known, for the masters to be known as far as wanted."""
        in_y = [_before(row, j, orders) for row, orders in zip(self._backward, wanted, strict=True) if orders for j in row[0]]
        orders = (max(eps for eps, _ in in_y) + sum(self._losses.values()), max(x for _, x in in_y))
        needs = [[_before(row, j, orders) for row in self._forward if j in row[0]] for j in range(len(wanted))]
        return [(max(eps for eps, _ in need), max(x for _, x in need)) for need in needs]

    def solve(self, sources: Sequence[Series | None]) -> list[Series]:
        """M from g, where None is an exact zero. At least one source must be a series."""
        sides = [_apply(row, sources) for row in self._forward]
        known = [side for side in sides if side]
        if any(side.values[:, : max(-side.x_start, 0)].any() for side in known):
            raise CheckError("A differential equation has no solution that is regular at x = 0.")
        x_stop, eps_stop = max(min(s.x_stop for s in known), 0), min(s.eps_stop for s in known)
        loss = sum(order for n, order in self._losses.items() if n < x_stop)
        eps_start = min(s.eps_start for s in known) - loss
        zero = Series(self.prime, eps_stop, x_stop, np.zeros((0, 0), dtype=np.int64))
        y = [(side or zero).window(eps_start, eps_stop, 0, x_stop) for side in sides]
        try:
            arrays = [series.values for series in y]
            _kernel.solve_recurrence(self.prime, self._q, self._b, self._adjugate, self._determinant, arrays)
        except RuntimeError as error:
            raise OpeflowError(f"The series solution failed: {error}.") from error
        y = [series.truncated(eps_stop - loss).trimmed() for series in y]
        return [_regular(_apply(row, y) or zero) for row in self._backward]


def _without_poles(matrix: Matrix, prime: int) -> tuple[Matrix, Matrix, Matrix]:
    """The transformed matrix, T and 1/T, where T has no pole at x = 0."""
    context, size = ring(prime), len(matrix)
    unit = [[Rational.of(context.constant(int(i == j))) for j in range(size)] for i in range(size)]
    forward = backward = unit
    for _ in range(MAX_STEPS):
        poles = [(max(e.pole_order(v) for e in row), v, i) for v in (1, 0) for i, row in enumerate(matrix)]
        poles = [(v, order, i) for order, v, i in poles if order]
        if not poles:
            break
        # The worst row's residue w gives the unknown (w.y)/t, which takes the place of one y_j.
        variable, _, worst = max(poles)
        t = context.gen(variable)
        w = _primitive([top.subs({variable: 0}) for top in over_common_denominator(matrix[worst])[0]])
        j = min((j for j in range(size) if w[j](0, 0) != 0), key=lambda j: w[j].total_degree())
        step = [*unit[:j], [Rational.of(entry, t) for entry in w], *unit[j + 1 :]]
        back = [*unit[:j], [Rational.of(t if i == j else -w[i], w[j]) for i in range(size)], *unit[j + 1 :]]
        changed = matrix_product(step, matrix)
        changed[j] = [entry + other.theta() for entry, other in zip(changed[j], step[j], strict=True)]
        matrix = matrix_product(changed, back)
        forward, backward = matrix_product(step, forward), matrix_product(backward, back)
    else:
        raise OpeflowError("The poles of a differential equation at x = 0 or eps = 0 could not be removed.")

    power = max(entry.pole_order(1) for row in forward for entry in row)
    up, down = Rational.of(context.gen(1) ** power), Rational.of(context.constant(1), context.gen(1) ** power)
    shift = Rational.of(context.constant(power))
    return (
        [[entry + shift * unit[i][j] for j, entry in enumerate(row)] for i, row in enumerate(matrix)],
        [[entry * up for entry in row] for row in forward],
        [[entry * down for entry in row] for row in backward],
    )


def _primitive(vector: list[nmod_mpoly]) -> list[nmod_mpoly]:
    common = vector[0]
    for entry in vector[1:]:
        common = common.gcd(entry)
    return [entry / common for entry in vector]


def _resonances(inverse: list[list[nmod_mpoly]], determinant: nmod_mpoly, prime: int) -> dict[int, int]:
    """The order of the pole in eps of inverse / determinant, at each small n that has one."""
    losses = {}
    for root, _ in nmod_poly(to_array(determinant)[0].tolist(), prime).roots():
        if (n := int(root)) < 2**24:
            bottom, *tops = (f.subs({"x": n}) for f in (determinant, *(entry for row in inverse for entry in row)))
            if bottom.is_zero():
                raise OpeflowError(f"Regularity at x = 0 does not fix the coefficient of x^{n} of a master.")
            lowest = min(valuation(to_array(top)) for top in tops if not top.is_zero())
            losses[n] = max(valuation(to_array(bottom)) - lowest, 0)
    return losses


def _row(entries: list[Rational]) -> _Row:
    tops, bottom = over_common_denominator(entries)
    return {j: to_array(top) for j, top in enumerate(tops) if not top.is_zero()}, to_array(bottom)


def _before(row: _Row, column: int, orders: tuple[int, int]) -> tuple[int, int]:
    """The orders that a component needs, for the row to give these."""
    tops, bottom = row
    return orders[0] + valuation(bottom) - valuation(tops[column]), orders[1] + valuation(bottom.T)


def _apply(row: _Row, vector: Sequence[Series | None]) -> Series | None:
    tops, bottom = row
    sums = combinations((series, [(0, top)]) for j, top in tops.items() if (series := vector[j]))
    return sums[0] / bottom if sums else None


def _regular(series: Series) -> Series:
    if series.values[:, : max(-series.x_start, 0)].any():
        raise CheckError("A master integral came out singular at x = 0.")
    return series.window(series.eps_start, series.eps_stop, 0, series.x_stop)
