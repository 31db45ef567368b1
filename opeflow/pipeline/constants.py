"""The field renormalisation constants and the beta function."""

from opeflow.pipeline.evaluation import CONFIRMED
from opeflow.pipeline.integration import Integrator, Sample
from opeflow.pipeline.record import Values, result
from opeflow.pipeline.request import Request, Xi
from opeflow.renormalization.fields import SelfEnergies
from opeflow.renormalization.group import anomalous_dimension
from opeflow.renormalization.orders import Depth
from opeflow.results.result import Result
from opeflow.runtime.run import Run
from opeflow.symbolic.expansion import Expansion
from opeflow.symbolic.reconstruction import exact_moments
from opeflow.theory.projector import STATES


def constants(*, loops: int = 1, xi: Xi = 1, run: Run | None = None) -> Result:
    """Z_q, Z_g, Z_c and beta through `loops` loops. beta at L loops is the coefficient beta_(L-1)."""
    request = Request.read(loops, xi=xi)
    options = {name: request.options()[name] for name in ("loops", "xi")}
    return result("constants", options, None, lambda run: _compute(request, run), run)


def _compute(request: Request, run: Run) -> Values:
    depth = Depth(request.loops, request.feynman)
    self_energies = SelfEnergies(depth, STATES, beta=True)
    integrator = Integrator([(((1, element),), 0) for element in self_energies.elements.values()], depth, run)

    def source(prime: int) -> dict[tuple[str, int], Expansion]:
        solved = self_energies.solve(integrator(Sample(prime, (0,), direct=True)).self_energy, run.checked)
        entries = {f"Z_{state}": z for state, z in solved.fields.items()}
        entries["beta"] = [-term for term in anomalous_dimension(solved.coupling)]
        return {(name, k): orders[k] for name, orders in entries.items() for k in range(1, depth.loops + 1)}

    values: dict[str, dict[int, str]] = {}
    for (name, loops), moments in exact_moments(source).items():
        values.setdefault(name, {})[loops] = moments[0].in_gauge(request.xi).text()
    run.checked(CONFIRMED)
    return Values(values)
