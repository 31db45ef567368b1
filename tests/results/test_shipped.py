"""What users do with the three-loop results in results/."""

from collections import defaultdict
from decimal import Decimal, localcontext
from itertools import product
from math import factorial
from pathlib import Path

import mpmath
import pytest
import sympy

from opeflow.results.loading import load
from opeflow.results.result import Result
from opeflow.symbolic.functions import Plus, S
from opeflow.symbolic.parser import parse
from opeflow.symbolic.symbols import ca, cf, n, z

FOLDER = Path(__file__).parents[2] / "results"
TERMS = 110
WORDS = [word for weight in range(1, 5) for word in product((0, 1, -1), repeat=weight)]


@pytest.fixture(scope="module")
def gamma():
    ns, singlet = (load(FOLDER / f"gamma_{sector}.json") for sector in ("ns", "singlet"))
    values = {entry: {3: {"n": result.text(entry, 3, "n")}} for result in (ns, singlet) for entry in result}
    provenance = {"parity": ns.provenance["parity"] | singlet.provenance["parity"]}
    return Result(values, provenance | {"valid_from": max(r.provenance["valid_from"] for r in (ns, singlet))})


@pytest.fixture(scope="module")
def splitting(gamma):
    return gamma.splitting()


def test_closed_forms_give_the_published_moments(gamma, published):
    comparison = gamma.compare(published("unpolarized.json"))
    assert comparison and len(comparison.equal) >= 8 * 5


def test_splitting_functions_give_the_published_values(splitting, published):
    comparison = splitting.evaluate(z="0.1,0.5", nf=4).compare(published("splitting.json"))
    assert comparison and len(comparison.equal) == 10


def test_cusp_anomalous_dimension(gamma, splitting):
    """Moch, Vermaseren and Vogt, hep-ph/0403192; that of gluons is ca/cf times it (hep-ph/0404111)."""
    cusp = parse(
        "16*cf*ca**2*(245/24 - 67/9*zeta2 + 11/6*zeta3 + 11/2*zeta4) + 16*cf**2*nf*(-55/24 + 2*zeta3)"
        "+ 16*cf*ca*nf*(-209/108 + 10/9*zeta2 - 7/3*zeta3) - 16/27*cf*nf**2"
    )
    limit = gamma.large_n()
    for entry, expected in {"ns+": cusp, "ns-": cusp, "nss": 0, "gg": cusp * ca / cf}.items():
        assert sympy.expand(limit[entry][3]["n"].coeff(S(1, n)) - expected) == 0
        assert sympy.expand(splitting[entry][3]["z"].coeff(Plus(1 / (1 - z))) - expected) == 0


def test_continuation_reaches_the_sum_rules(gamma):
    """At n = 2 the poles of single terms cancel."""
    qq, qg, gq, gg = (gamma.function(entry, 3, nf=4)(2) for entry in ("qq", "qg", "gq", "gg"))
    assert (qq, qg) == pytest.approx((-gq, -gg), rel=1e-13)
    assert gamma.function("ns-", 3, nf=4)(1) == pytest.approx(0, abs=1e-11)


def polylogs_from_zero(point):
    """All H through weight 4 at a point up to 1/2, by integrating t^j log(t)^k term by term."""
    series = {(): {(0, 0): Decimal(1)}}
    for word in WORDS:
        inner, integrand = series[word[1:]], defaultdict(Decimal)
        for k, j in product({k for _, k in inner}, range(TERMS)):
            below = inner.get((j - 1, k), 0) + word[0] * integrand[j - 1, k]
            integrand[j, k] = below if word[0] else inner.get((j, k), 0)
        series[word] = defaultdict(Decimal)
        for (j, k), c in integrand.items():
            if c and j == 0:
                series[word][0, k + 1] += c / (k + 1)
            for m in range(k + 1) if c and j > 0 else ():
                series[word][j, m] += c * (-1) ** (k - m) * (factorial(k) // factorial(m)) / j ** (k - m + 1)
    logarithm = point.ln()
    return {w: sum(c * point**j * logarithm**k for (j, k), c in terms.items()) for w, terms in series.items()}


def polylogs(point):
    """Beyond 1/2 by Taylor steps of the differential equation, so no constant at z = 1 comes in."""
    here = min(point, Decimal("0.5"))
    values = polylogs_from_zero(here)
    while here < point:
        step, series = min((1 - here) / 2, point - here), {(): [1] + [0] * TERMS}
        for word in WORDS:
            level, slope = (1 - word[0] * here, -word[0]) if word[0] else (here, 1)
            series[word], derivative = [values[word]], 0
            for j in range(TERMS):
                derivative = (series[word[1:]][j] - slope * step * derivative) / level
                series[word].append(derivative * step / (j + 1))
        here, values = here + step, {word: sum(terms) for word, terms in series.items()}
    return values


@pytest.fixture(scope="module")
def formulas(splitting):
    symbols = sympy.symbols("z ca cf nf dabc2_nc zeta2 zeta3 zeta4 zeta5 H")
    table = {"Plus": lambda f: f, "Delta": lambda _: 0}
    return {
        entry: sympy.lambdify(symbols, splitting[entry][3]["z"], [table, "mpmath"]) for entry in splitting
    }


@pytest.mark.parametrize("point", ["1e-6", "0.7", "0.999999"])
def test_both_ends_against_an_independent_evaluation(splitting, formulas, point):
    numbers = splitting.evaluate(z=point, nf=4)
    with localcontext(prec=50), mpmath.workdps(50):
        table = {word: mpmath.mpf(str(value)) for word, value in polylogs(Decimal(point)).items()}
        constants = [3, mpmath.mpf(4) / 3, 4, mpmath.mpf(5) / 18, *map(mpmath.zeta, range(2, 6))]
        for entry, formula in formulas.items():
            expected = formula(mpmath.mpf(point), *constants, lambda *a: table[a[:-1]])
            assert abs(mpmath.mpf(numbers.text(entry, 3, point)) / expected - 1) < 1e-14, entry


def test_arrays_keep_twelve_digits(splitting):
    points = {f"{k}/{2**20}": k / 2**20 for k in (1, 2**19, 2**19 + 1, 2**20 - 1)}
    numbers = splitting.evaluate(z=list(points), nf=4)
    for entry in splitting:
        expected = [float(numbers.text(entry, 3, text)) for text in points]
        assert splitting.function(entry, 3, nf=4)(list(points.values())) == pytest.approx(
            expected, rel=1e-12, abs=0
        )
