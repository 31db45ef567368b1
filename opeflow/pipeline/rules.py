"""The Feynman rules of operators, for people to read."""

from collections.abc import Sequence

from opeflow.pipeline.operators import Given, read_operator
from opeflow.pipeline.record import Values, result
from opeflow.pipeline.request import Moments, Request
from opeflow.results.result import Result
from opeflow.runtime.errors import InputError
from opeflow.runtime.run import Run
from opeflow.theory.definition import MAX_LEGS
from opeflow.theory.printing import rule_text
from opeflow.theory.validation import read_fields

MAX_N = 20


def rule(operator: Given, *, legs: str | Sequence[str], n: Moments = None, run: Run | None = None) -> Result:
    """The operator's vertex with these legs, such as "q,qbar,g", for all n or at the moments `n`."""
    found, fields = read_operator(operator), read_fields(legs)
    if len(fields) > MAX_LEGS:
        raise InputError(f"Rules are printed up to {MAX_LEGS} legs; ask for fewer.")
    found.vertices(len(fields))
    request = Request.read(0, n, fewest_loops=0).at_spin(found)
    if request.ns and request.ns[-1] > MAX_N and found.spin is None:
        raise InputError(f"Rules are written out up to n = {MAX_N}; leave out --n for the formula for all n.")
    firsts = [2 - parity for parity in found.parities]
    request.require_moments(firsts, found.name)

    def compute(run: Run) -> Values:
        vertex = found.rule(fields)
        if request.ns is None:
            parity = "both" if len(firsts) == 2 else ("even", "odd")[found.parities[0]]
            notes = {"valid_from": min(firsts), "parity": {"rule": parity}}
            return Values({"rule": {0: {"n": rule_text(vertex, found.parities)}}}, notes)
        ns = sorted(n for first in firsts for n in request.moments_from(first))
        return Values({"rule": {0: {n: rule_text(vertex, found.parities, n) for n in ns}}})

    options = {"operator": found.name, "legs": ",".join(fields), "n": request.ns}
    return result("rule", options, found, compute, run)
