import pytest

from opeflow.renormalization.orders import Depth, reciprocal
from opeflow.runtime.errors import CheckError


@pytest.mark.parametrize("state", "qgc")
def test_published_field_constants_obey_the_renormalisation_group(state, published_fields):
    fields = published_fields(Depth(3, feynman=False))
    z = fields.fields[state]
    fields.running.check({(state, state): z}, "Z")
    z[2] += z[0].constant(1, (("gauge", 1),)).shifted(-2)
    with pytest.raises(CheckError, match=r"order a_s\^2"):
        fields.running.check({(state, state): z}, "Z")


def test_reciprocal(published_fields):
    one = published_fields(Depth(3, feynman=False)).coupling[0]
    series = (one * 2 - one.shifted(1) * 3).truncated(4)
    assert series * reciprocal(series) == one.truncated(4)
    with pytest.raises(CheckError, match="tree-level"):
        reciprocal(series.shifted(1))
