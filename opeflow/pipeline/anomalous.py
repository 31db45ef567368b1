"""Anomalous dimensions, and the operator renormalisation constants that they come from."""

from collections.abc import Callable

from opeflow.pipeline.evaluation import Cell, Evaluation, Plan
from opeflow.pipeline.integration import Integrals
from opeflow.pipeline.record import Values, result
from opeflow.pipeline.renormalizer import MissingCounterterm, Renormalizer
from opeflow.pipeline.request import Moments, Names, Request, Xi, choice, chosen_entries
from opeflow.renormalization.basis import Constant
from opeflow.renormalization.group import anomalous_dimension
from opeflow.renormalization.orders import Depth, Orders
from opeflow.renormalization.sectors import SECTORS, Entries, mixing_constants
from opeflow.results.result import Result
from opeflow.runtime.errors import InputError
from opeflow.runtime.run import Run
from opeflow.symbolic.expansion import Expansion


def anomalous_dimensions(
    sector: str,
    *,
    loops: int = 1,
    n: Moments = None,
    direct: bool = False,
    xi: Xi = 1,
    entries: Names = None,
    run: Run | None = None,
) -> Result:
    """The anomalous dimensions of a sector through `loops` loops, in closed form or at the moments `n`.

    The sector "ns" has the entries ns+, ns- and nss, and "singlet" has qq, qg, gq, gg and ps.
    """
    sector = choice("sector", sector, SECTORS)
    request, known = Request.read(loops, n, direct, xi), SECTORS[sector]()
    chosen = {name: known[name] for name in chosen_entries(entries, known)}
    return constants_result("gamma", {"sector": sector}, chosen, anomalous_dimension, request, run)


def mixing(
    *,
    loops: int = 1,
    n: Moments = None,
    direct: bool = False,
    xi: Xi = 1,
    entries: Names = None,
    run: Run | None = None,
) -> Result:
    """The operator renormalisation constants Z_ns+, Z_ns-, Z_qq, Z_qg, Z_gq, Z_gg, Z_qA, Z_gA and Z_AA.

    Z_AA ends at the last order that is known.
    """
    request, known = Request.read(loops, n, direct, xi), mixing_constants()
    chosen = {name: known[name] for name in chosen_entries(entries, known)}
    try:
        return constants_result("mixing", {}, chosen, list, request, run)
    except MissingCounterterm as error:
        raise InputError(
            f"{str(error).removesuffix('.')}, or choose other constants with --entries."
        ) from None


def constants_result(
    command: str,
    options: dict[str, str],
    entries: Entries,
    derive: Callable[[Orders], Orders],
    request: Request,
    run: Run | None,
) -> Result:
    """Entries that are sums of what `derive` makes of single renormalisation constants."""
    firsts = {name: max(constant.basis.first_n for _, constant in terms) for name, terms in entries.items()}
    request.require_moments(firsts.values(), ", ".join(entries))
    if request.direct:
        entries = {name: terms for name, terms in entries.items() if request.moments_from(firsts[name])}
    depth = Depth(request.loops, request.feynman)
    constants = [constant for terms in entries.values() for _, constant in terms]
    wanted = [constant for constant in constants if _last_order(constant, depth) == depth.loops]
    renormalizer = Renormalizer([constant.basis for constant in constants], wanted, depth)

    def compute(run: Run) -> Values:
        def cells(integrals: Integrals) -> dict[Cell, Expansion]:
            solutions, found = renormalizer.solve(integrals, run.checked), {}
            for name, terms in entries.items():
                ns = integrals.sample.moments_from(firsts[name])
                parts = [(factor, derive(solutions[c.basis].z[c.row, c.column])) for factor, c in terms]
                for loops in range(1, min(_last_order(c, depth) for _, c in terms) + 1):
                    first, *others = (orders[loops].at(ns) * factor for factor, orders in parts)
                    total = sum(others, first).truncated(0)
                    found[Cell(name, loops, firsts[name])] = depth.in_final_gauge(total)
            return found

        weight = 2 * depth.loops - 1
        plan = Plan(
            (command, entries), depth, renormalizer.needs(), cells, weight, renormalizer.checked_moments
        )
        evaluation = Evaluation(plan, request, run)
        return evaluation.lifted() if request.direct else evaluation.fitted()

    return result(command, {**options, **request.options(), "entries": list(entries)}, entries, compute, run)


def _last_order(constant: Constant, depth: Depth) -> int:
    """A gauge-variant operator's own constant is given as far as it is known."""
    member = constant.basis[constant.row]
    return depth.loops if member.gauge_invariant else min(depth.loops, member.complete or depth.loops)
