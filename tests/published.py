"""The published values in tests/data, and exact comparison with them."""

import json
from functools import cache
from pathlib import Path

import sympy

from opeflow.symbolic.parser import parse
from opeflow.symbolic.symbols import n


@cache
def published(name):
    return json.loads((Path(__file__).parent / "data" / f"{name}.json").read_text(encoding="utf-8"))


def equal(a, b):
    a, b = (parse(value) if isinstance(value, str) else value for value in (a, b))
    return sympy.expand(a - b) == 0


def value_at(result, entry, loops, moment):
    """A listed moment, or the closed form there."""
    if "valid_from" in result.provenance:
        return result.expression(entry, loops, "n").subs(n, moment)
    return result.expression(entry, loops, moment)


def assert_published(result, moments, name="unpolarized"):
    """Every entry and order of the result equals the table at those of `moments` that the table has."""
    for entry, loops in dict.fromkeys(cell[:2] for cell in result.cells()):
        table = published(name)["values"][entry][str(loops)]
        common = [moment for moment in moments if str(moment) in table]
        assert common, entry
        for moment in common:
            assert equal(value_at(result, entry, loops, moment), table[str(moment)]), (entry, loops, moment)


def reduced_zetas(text):
    """With each product of even zeta values as a multiple of one."""
    value = parse(text).subs({sympy.Symbol(f"zeta{k}"): sympy.zeta(k) for k in range(2, 14, 2)})
    terms = sympy.Poly(sympy.expand(value), sympy.pi).terms()
    return sum(c * (sympy.Symbol(f"zeta{k}") * sympy.pi**k / sympy.zeta(k) if k else 1) for (k,), c in terms)


def integral_table(case):
    """A case of integrals.json with the keys of an integral file."""
    return {key: case[key] for key in ("loops", "quadratic", "linear")} | {
        "eps_order": case["through_eps_order"]
    }
