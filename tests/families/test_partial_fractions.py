import random
from fractions import Fraction
from math import prod

import pytest

from opeflow.families.basis import rank
from opeflow.families.partial_fractions import partial_fractions


def propagator(q, point):
    return 1 / (1 - sum(c * value for c, value in zip(q, point, strict=True)))


def assert_equal_and_independent(linear, point):
    total = 0
    for term in partial_fractions(tuple(sorted(linear))):
        assert rank([q[:-1] for q, _ in term.linear]) == len(term.linear)
        divisor = sum(c * point[-1] ** k for k, c in enumerate(term.divisor))
        total += term.factor / divisor * prod(propagator(q, point) ** power for q, power in term.linear)
    assert total == prod(propagator(q, point) for q in linear)


@pytest.mark.parametrize("seed", range(40))
def test_random_products(seed):
    rng = random.Random(seed)
    size = rng.randint(2, 4)
    linear = [tuple(rng.randint(-1, 1) for _ in range(size)) for _ in range(rng.randint(0, 5))]
    assert_equal_and_independent(
        linear, [Fraction(rng.randint(1, 999), p) for p in (1009, 1013, 1019, 1021)][:size]
    )


def test_a_relation_without_a_constant_term():
    linear = [(1, 0, 0, 0), (1, 1, 0, 0), (0, 0, 1, 0), (0, 1, 1, 0)]
    assert_equal_and_independent(linear, [Fraction(1, p) for p in (3, 5, 7, 11)])
