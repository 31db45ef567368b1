"""What the renormalisation constants of operators must satisfy in every run."""

from collections.abc import Callable

from opeflow.renormalization.basis import Basis
from opeflow.renormalization.group import Matrix, Running, failure
from opeflow.renormalization.orders import is_known


def check_constants(basis: Basis, z: Matrix, running: Running, checked: Callable[[str], None]) -> Matrix:
    """Stop at the first check that fails. The result lacks the entries that vanish at all orders."""
    name = " and ".join(member.operator.name for member in basis.members)
    invariant = [member.label for member in basis.members if member.gauge_invariant]
    physical = {(row, column): z[row, column] for row in invariant for column in invariant}

    # The mixing matrix is triangular, by a theorem of Joglekar and Lee (arXiv:2302.00022, section 2.3).
    vanishing = [(row, column) for row, column in z if row not in invariant and column in invariant]
    if any(term.terms for place in vanishing for term in z[place]):
        raise failure(f"A gauge-variant operator among {name} needs a gauge-invariant counterterm")
    if any(is_known(z[place][1]) for place in vanishing):
        checked("gauge-variant operators need no gauge-invariant counterterm")
    z = {place: orders for place, orders in z.items() if place not in vanishing}

    running.check(z, f"the constants of {name}")
    if running.depth.loops > 1:
        checked("higher poles of the operator constants obey the renormalisation group")

    _require_absent("gauge", physical, f"xi does not cancel from the constants of {name}")
    if running.depth.gauge(1) != 0:
        checked("xi cancels" + (" where it was kept" if running.depth.feynman else ""))

    # Only the quark loops that Furry's theorem removes carry this colour factor.
    _require_absent("dabc2_na", z, f"The colour factor dabc2_na is left in the constants of {name}")
    checked("dabc2_na cancels")

    if basis.conservation:
        _check_conservation(physical, invariant, *basis.conservation, checked)
    return z


def _require_absent(symbol: str, z: Matrix, cause: str) -> None:
    for orders in z.values():
        for loops, term in enumerate(orders):
            if len(term.by_power(symbol)) > 1:
                raise failure(f"{cause} at order a_s^{loops}")


def _check_conservation(
    z: Matrix, labels: list[str], law: str, n: int, checked: Callable[[str], None]
) -> None:
    """A conserved current needs no renormalisation, so each column of Z - 1 adds up to zero."""
    for column in labels:
        for loops in range(1, len(z[column, column])):
            first, *others = (z[row, column][loops].at([n]) for row in labels)
            total = sum(others, first)
            if total.terms:
                raise failure(f"The check that {law} fails at order a_s^{loops}")
            if is_known(total):
                checked(law)
