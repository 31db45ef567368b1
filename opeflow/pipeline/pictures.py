"""The diagrams of a matrix element, or of a finished result, as pictures."""

from contextlib import nullcontext, suppress

from opeflow.amplitudes.build import diagrams_of
from opeflow.diagrams.drawing import Sheet
from opeflow.pipeline.counts import MAX_LOOPS
from opeflow.pipeline.elements import read_element
from opeflow.pipeline.operators import Given
from opeflow.pipeline.request import integer
from opeflow.renormalization.sectors import SECTORS, mixing_constants
from opeflow.results.result import Result
from opeflow.runtime.errors import InputError
from opeflow.runtime.run import Run
from opeflow.theory.element import MatrixElement
from opeflow.theory.operators import Operator
from opeflow.theory.projector import STATES


def draw(operator: Given, state: str, *, loops: int = 1, run: Run | None = None) -> Sheet:
    """The diagrams with exactly `loops` loops. `sheet[k]` is number k alone, counted from 1."""
    loops = integer("The number of loops", loops, 0, MAX_LOOPS)
    operator, state = read_element(operator, state, loops)
    with Run() if run is None else nullcontext(run) as active:
        return Sheet.of(diagrams_of(MatrixElement(operator, state, loops=loops), active))


def sheets_behind(result: Result, run: Run) -> dict[str, Sheet]:
    """The two-point diagrams of the result's gauge-invariant operators, or its self-energies, by title."""
    command, options = result.provenance["command"], result.provenance["options"]
    pairs: list[tuple[Operator | None, str]] = []
    if command in ("ome", "diagrams"):
        # An operator that is known by its definition alone has no name to look up.
        with suppress(InputError):
            pairs = [read_element(options["operator"], options["state"], options["loops"])]
    elif command == "constants":
        pairs = [(None, state) for state in STATES]
    elif command == "mixing" or options.get("sector") in SECTORS:
        entries = mixing_constants() if command == "mixing" else SECTORS[options["sector"]]()
        constants = [constant for name in result if name in entries for _, constant in entries[name]]
        pairs = [
            (constant.basis[constant.row].operator, state)
            for constant in constants
            if constant.basis[constant.row].gauge_invariant
            for state, _ in constant.basis[constant.column].probe
        ]
    sheets = {}
    for operator, state in dict.fromkeys(pairs):
        name = operator.name if operator else "self-energy"
        for loops in range(1, options["loops"] + 1):
            title = f"{name}, state {state}, {loops} loop{'s' * (loops > 1)}"
            sheets[title] = Sheet.of(diagrams_of(MatrixElement(operator, state, loops=loops), run))
    return {title: sheet for title, sheet in sheets.items() if sheet}
