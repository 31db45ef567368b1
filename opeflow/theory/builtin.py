"""The unpolarised operators of arXiv:2302.00022."""

from functools import cache

from opeflow.runtime.errors import InputError
from opeflow.theory.gauge_variant import MAX_LEGS, gauge_variant_rules
from opeflow.theory.notation import read
from opeflow.theory.operators import Operator
from opeflow.theory.projector import unpolarised_projectors

NAMES = ("O_ns", "O_q", "O_g", "O_ABC", "O_A", "O_B", "O_C")


@cache
def operator(name: str) -> Operator:
    """eq:nonsingletOP, eq:singletOP, and the gauge-variant operators that O_g mixes with."""
    if name not in NAMES:
        raise InputError(f"Unknown operator {name!r}; use one of {', '.join(NAMES)}.")
    projectors = unpolarised_projectors()
    if name in ("O_ns", "O_q"):
        return Operator(name, projectors, singlet_parity=0 if name == "O_q" else None, quark=read("Dslash/2"))
    if name == "O_g":
        return Operator(name, projectors, (0,), 0, gluon=read("-G1(Delta,mu)*G2(Delta,mu)/2"))
    rules = tuple(rule for letter in name.removeprefix("O_") for rule in gauge_variant_rules(letter))
    return Operator(name, projectors, (0,), 0, rules=rules, max_legs=MAX_LEGS, gauge_invariant=False)
