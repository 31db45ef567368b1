from dataclasses import dataclass
from fractions import Fraction

import pytest

from opeflow.runtime.keys import digest


@dataclass(frozen=True)
class Point:
    x: int


def test_different_values_have_different_keys():
    values = [
        None,
        True,
        False,
        0,
        1,
        -1,
        3**10000,
        "1",
        b"1",
        "",
        (),
        ((),),
        ("a", "b"),
        ("ab",),
        (("a",), "b"),
    ]
    values += [Fraction(1, 2), (1, 2), {1: 2}, {2: 1}, ((1, 2),), {1, 2}, Point(1), Point(2), {"x": 1}]
    assert len({digest(value) for value in values}) == len(values)


def test_equal_values_have_equal_keys():
    assert digest({"a": [1, 2], "b": Fraction(3)}) == digest({"b": 3, "a": (1, 2)})


@pytest.mark.parametrize("value", [0.5, object(), Point])
def test_values_without_an_exact_encoding_are_refused(value):
    with pytest.raises(TypeError):
        digest(value)
