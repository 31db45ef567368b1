"""Single moments, by expanding the linear propagators: no partial fractions and no differential equation."""

from collections.abc import Sequence

from opeflow.families.integrand import Amplitude
from opeflow.moments.integration import integrate
from opeflow.runtime.run import Run
from opeflow.symbolic.expansion import Expansion


def direct_moments(
    amplitudes: Sequence[Amplitude], *, prime: int, ns: tuple[int, ...], eps_order: int, run: Run
) -> list[Expansion]:
    """These moments of amplitudes of one loop order, exact through eps^eps_order. Other parities give 0."""
    wanted = [
        (k, n) for k, amplitude in enumerate(amplitudes) for n in set(ns) if n % 2 in amplitude.parities
    ]
    parts = integrate([amplitudes[k] for k, _ in wanted], [n for _, n in wanted], prime, ns, eps_order, run)
    totals = [Expansion(prime, ns, {}, eps_order)] * len(amplitudes)
    for (k, _), part in zip(wanted, parts, strict=True):
        totals[k] += part
    return totals
