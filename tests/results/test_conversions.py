import math

import mpmath
import numpy as np
import pytest
import sympy

from opeflow.results.result import Result
from opeflow.runtime.errors import InputError
from opeflow.symbolic.functions import Plus, S
from opeflow.symbolic.parser import parse
from opeflow.symbolic.symbols import ca, cf, n, z
from opeflow.symbolic.transforms import mellin_moment


def test_closed_forms_give_the_published_moments(gamma, published):
    comparison = gamma.compare(published("unpolarized.json"))
    assert comparison and len(comparison.equal) == 2 * (6 * 6 + 2 * 5)
    assert len(gamma.evaluate(n="2..5").compare(published("unpolarized.json")).equal) == 2 * 8 * 2


def test_splitting_functions_give_the_published_values(gamma, published):
    comparison = gamma.evaluate(z="1/10,0.5", nf=4).compare(published("splitting.json"))
    assert comparison and len(comparison.equal) >= 18


def test_one_loop_splitting_function(splitting):
    assert (
        sympy.expand(splitting["ns+"][1]["z"] - parse("cf*(4*Plus(1/(1-z)) - 2 - 2*z + 3*Delta(1-z))")) == 0
    )


def test_moments_of_splitting_functions_give_the_published_moments(splitting, published):
    table = published("unpolarized.json")
    for entry, moment in [("ns-", 1), ("ns-", 7), ("ns+", 2), ("qg", 2), ("gq", 4), ("gg", 2), ("ps", 12)]:
        assert mellin_moment(splitting[entry][2]["z"], moment) == -table[entry][2][moment]


def test_cusp_anomalous_dimension(gamma, splitting):
    """Moch, Vermaseren and Vogt, hep-ph/0403192; that of gluons is ca/cf times it."""
    cusp, limit = parse("8*cf*((67/18 - zeta2)*ca - 5*nf/9)"), gamma.large_n()
    assert sympy.expand(limit["ns+"][2]["n"].coeff(S(1, n)) - cusp) == 0
    assert sympy.expand(limit["gg"][2]["n"].coeff(S(1, n)) - cusp * ca / cf) == 0
    assert sympy.expand(splitting["ns-"][2]["z"].coeff(Plus(1 / (1 - z))) - cusp) == 0


@pytest.mark.parametrize("point", ["1e-6", "0.001", "0.5", "0.999", "0.999999"])
def test_twelve_digits_against_classical_polylogarithms(splitting, point):
    """Independent of opeflow's series: each H through weight 2 is a logarithm or a dilogarithm."""
    with mpmath.workdps(50):
        t = mpmath.mpf(point)
        l0, l1, lm, li, lim = (
            mpmath.log(t),
            -mpmath.log(1 - t),
            mpmath.log(1 + t),
            mpmath.polylog(2, t),
            -mpmath.polylog(2, -t),
        )
        table = {
            (0,): l0,
            (1,): l1,
            (0, 0): l0**2 / 2,
            (1, 1): l1**2 / 2,
            (0, 1): li,
            (1, 0): l0 * l1 - li,
            (-1, 0): l0 * lm - lim,
        }
        names = {
            "z": t,
            "ca": 3,
            "cf": mpmath.mpf(4) / 3,
            "nf": 4,
            "zeta2": mpmath.zeta(2),
            "zeta3": mpmath.zeta(3),
        }
        functions = {"H": lambda *a: table[a[:-1]], "Plus": lambda f: f, "Delta": lambda _: 0}
        single = Result({entry: {2: splitting[entry][2]} for entry in ("ns-", "qg", "gq", "gg", "ps")})
        numbers = single.evaluate(z=point, nf=4)
        for entry in single:
            function = sympy.lambdify(
                sympy.symbols(list(names)), single[entry][2]["z"], [functions, "mpmath"]
            )
            assert abs(mpmath.mpf(numbers.text(entry, 2, point)) / function(*names.values()) - 1) < 1e-14


def test_arrays_agree_with_high_precision(splitting):
    points = np.array([[2.0**-20, 2.0**-7, 0.5], [0.5 + 2.0**-20, 1 - 2.0**-7, 1 - 2.0**-20]])
    texts = ["{}/{}".format(*point.as_integer_ratio()) for point in points.ravel()]
    numbers = splitting.evaluate(z=texts, nf=5)
    for entry in ("ns+", "qg", "gg", "ps"):
        expected = [float(numbers.text(entry, 2, text)) for text in texts]
        assert splitting.function(entry, 2, nf=5)(points).ravel() == pytest.approx(expected, rel=1e-13, abs=0)


def test_parts_of_a_splitting_function_conserve_quark_number(splitting):
    function = splitting.function("ns-", 2, nf=4)
    integral = mpmath.quad(lambda t: function.regular(min(float(t), 1 - 1e-16)), [0, 0.5, 1])
    assert float(integral) == pytest.approx(-function.delta, rel=1e-11)
    assert function.plus == pytest.approx(32 / 3 * ((67 / 18 - math.pi**2 / 6) * 3 - 20 / 9), rel=1e-14)


def test_complex_n(gamma):
    values = gamma.function("gg", 2, nf=4)([4, 2.5 + 1j, 2.5 - 1j])
    assert values[0] == pytest.approx(float(gamma.evaluate(n=4, ca=3, cf="4/3", nf=4)["gg"][2][4]), rel=1e-14)
    assert values[1] == pytest.approx(values[2].conjugate(), rel=1e-14) and values[1].imag > 1


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"z": 1, "nf": 4}, "0 < z < 1"),
        ({"n": 1}, "from n = 2"),
        ({"n": 2, "z": 0.5}, "only one"),
        ({"cg": 1}, "no symbol cg"),
    ],
)
def test_bad_values_are_refused(gamma, arguments, cause):
    with pytest.raises(InputError, match=cause):
        gamma.evaluate(**arguments)


def test_numbers_need_every_symbol_and_a_point_inside(splitting):
    with pytest.raises(InputError, match="nf has no value"):
        splitting.function("gg", 1)
    with pytest.raises(InputError, match="0 < z < 1"):
        splitting.function("ns+", 1)([0.5, np.nan])


@pytest.mark.parametrize(
    ("point", "first", "same", "other"),
    [
        ("n", "S(1,n)**2/(n*(n+1))", "(2*S(1,1,n) - S(2,n))*(1/n - 1/(n+1))", "S(1,1,n)/(n*(n+1))"),
        ("n", "Sg([1],[z1],n)/(1+z1)", "Sg([1],[z1],n)*(1 - z1/(1+z1))", "Sg([1],[-z1],n)/(1+z1)"),
        ("z", "z*Plus(1/(1-z))", "Plus(1/(1-z)) - 1", "Plus(z/(1-z))"),
        (2, "zeta2**2", "5*zeta4/2", "zeta4"),
        ("0.5", "1.00000000000000", "1.00000000000001", "1.00000000001"),
    ],
)
def test_comparison_sees_through_the_form(point, first, same, other):
    first, same, other = (Result({"a": {1: {point: text}}}) for text in (first, same, other))
    assert first.compare(same).equal and first.compare(same)
    assert not first.compare(other)


def test_results_with_nothing_in_common_are_not_called_equal(gamma, splitting):
    with pytest.raises(InputError, match="in common"):
        gamma.compare(splitting)


def test_plots_show_the_partial_sums(gamma, splitting):
    pytest.importorskip("matplotlib")
    a_s = 0.2 / (4 * math.pi)
    (axes,) = Result({"ns+": gamma["ns+"]}, gamma.provenance).plot().axes
    assert [tuple(line.get_xydata()[0]) for line in axes.lines] == [
        (2, pytest.approx(a_s * 32 / 9)),
        (2, pytest.approx(a_s * 32 / 9 + a_s**2 * 8672 / 243)),
    ]
    (axes,) = Result({"ns+": splitting["ns+"]}, splitting.provenance).plot().axes
    point, height = axes.lines[0].get_xydata()[100]
    assert height == pytest.approx(a_s * point * 8 / 3 * (1 + point**2))
