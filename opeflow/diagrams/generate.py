"""The diagrams of a Green's function, with or without an operator insertion."""

from collections.abc import Iterable, Sequence

from opeflow.diagrams.diagram import FIELDS, Diagram
from opeflow.diagrams.form import form_graphs
from opeflow.diagrams.graph import canonical_diagram
from opeflow.diagrams.qgraf import qgraf_graphs, qgraf_program
from opeflow.runtime.errors import InputError
from opeflow.runtime.run import Run


def generate(
    vertices: Iterable[Sequence[str]], legs: Sequence[str], loops: int, run: Run
) -> tuple[Diagram, ...]:
    """All one-particle irreducible diagrams without snails, in an order that no generator affects.

    `vertices` lists the fields of each of the operator's vertices; with none there is no operator.
    `legs` are the incoming external fields, such as ("q", "qbar").
    """
    given = sorted({_checked(fields) for fields in vertices})
    _check_fields(legs)
    # Beyond these limits there are millions of diagrams.
    if loops < 0 or loops + len(legs) > 7 or 2 * loops + len(legs) > 10:
        raise InputError(
            f"Cannot generate L = {loops} loops with E = {len(legs)} legs: "
            "choose L >= 0 with L + E <= 7 and 2 L + E <= 10."
        )
    # A larger vertex could only occur with a snail.
    usable = [fields for fields in given if len(fields) <= loops + len(legs)]
    no_tree = not given and not loops and len(legs) == 2
    if (given and not usable) or no_tree or not _conserves_fermions(legs):
        return ()
    label = f"{'operator' if given else 'QCD'} {' '.join(legs)} {loops} loops"
    qgraf = run.generator == "qgraf" or (run.generator == "auto" and qgraf_program())
    graphs = qgraf_graphs if qgraf else form_graphs
    with run.stage("diagrams"):
        diagrams = [canonical_diagram(graph, legs) for graph in graphs(usable, legs, loops, label, run)]
        return tuple(sorted(diagrams, key=lambda d: (d.graph, [edge.field for edge in d.edges])))


def _checked(fields: Sequence[str]) -> tuple[str, ...]:
    _check_fields(fields)
    if not _conserves_fermions(fields) or fields.count("q") > 1 or fields.count("c") > 1:
        raise InputError(
            f"The vertex {','.join(fields)} may hold one q,qbar pair and one c,cbar pair at most."
        )
    return tuple(sorted(fields, key=FIELDS.index))


def _check_fields(fields: Sequence[str]) -> None:
    if len(fields) < 2 or not set(fields) <= set(FIELDS):
        raise InputError(f"Cannot use the legs {','.join(fields)}: give two or more of {', '.join(FIELDS)}.")


def _conserves_fermions(fields: Sequence[str]) -> bool:
    return fields.count("q") == fields.count("qbar") and fields.count("c") == fields.count("cbar")
