"""From matrix elements to scalar integrands, with one FORM task for each bare graph."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

from opeflow.amplitudes.exchange import is_symmetric, representatives
from opeflow.amplitudes.script import TEMPLATE, Script, graph_kinematics, graph_script
from opeflow.amplitudes.topology import operator_on_open_line, quark_lines
from opeflow.diagrams.diagram import Diagram
from opeflow.diagrams.generate import generate
from opeflow.families.integrand import Amplitude, Integrand
from opeflow.runtime.errors import InputError, ProgramError
from opeflow.runtime.form import form_task, unwrap
from opeflow.runtime.run import Run
from opeflow.theory.element import MatrixElement
from opeflow.theory.projector import STATES

SYMBOLS = ("ca", "cf", "nf", "dabc2_nc", "dabc2_na", "gauge")


def diagrams_of(element: MatrixElement, run: Run) -> tuple[Diagram, ...]:
    """The selected diagrams, scaleless ones included."""
    operator, selection = element.operator, element.selection
    vertices = () if operator is None else operator.vertices(element.loops + 2)
    if operator is not None and not vertices:
        return ()
    diagrams = generate(vertices, STATES[element.state], element.loops, run)
    if operator is not None and operator.singlet_parity is None:
        diagrams = tuple(filter(operator_on_open_line, diagrams))
    if selection.diagrams is not None:
        if outside := [number for number in selection.diagrams if not 1 <= number <= len(diagrams)]:
            raise InputError(
                f"{element.label} has no diagram {outside[0]}; choose among its {len(diagrams)}."
            )
        diagrams = tuple(diagrams[number - 1] for number in selection.diagrams)
    if selection.quark_line != "all":
        diagrams = tuple(d for d in diagrams if operator_on_open_line(d) == (selection.quark_line == "open"))
    return diagrams


def _scripts(element: MatrixElement, run: Run) -> Iterator[Script]:
    """An operator on the open quark line gets scripts of its own, so that O_q shares them with O_ns."""
    graphs = defaultdict(list)
    for diagram in diagrams_of(element, run):
        if element.selection.colours.needs_nf(len(quark_lines(diagram)[1]), element.loops):
            graphs[diagram.graph, operator_on_open_line(diagram)].append(diagram)
    for diagrams in map(representatives, graphs.values()) if is_symmetric(element) else graphs.values():
        if diagrams and () not in graph_kinematics(diagrams[0]).pinches:
            yield graph_script(element, diagrams)


def integrands(script: Script, output: bytes, x_power: int) -> Iterator[Integrand]:
    """Read `powers:numerator;` for each set of linear propagators."""
    *records, rest = unwrap(output).replace("dabc2n", "dabc2_n").split(";")
    if rest or len(records) != len(script.linear):
        raise ProgramError(
            f"The template form/{TEMPLATE} must write one record for each linear(k); correct it."
        )
    for linear, record in zip(script.linear, records, strict=True):
        powers, _, numerator = record.partition(":")
        if "(" in numerator or "." in numerator:
            leftover = next(term for term in re.split("[+-]", numerator) if "(" in term or "." in term)
            raise ProgramError(f"FORM left the term {leftover[:80]} unevaluated; check the edited templates.")
        if numerator != "0":
            exponents = tuple(map(int, powers.split(",")[1:]))
            yield Integrand(script.kinematics.basis, exponents, linear, numerator.removeprefix("+"), x_power)


def amplitudes(elements: Sequence[MatrixElement], run: Run) -> list[Amplitude]:
    """The integrands of each element, in the order given."""
    for check in (check for element in elements if element.operator for check in element.operator.checks):
        run.checked(check)
    scripts = [(i, script) for i, element in enumerate(elements) for script in _scripts(element, run)]
    scripts.sort(key=lambda item: -item[1].data["steps"])
    tasks = [form_task(run, TEMPLATE, script.data, elements[i].label) for i, script in scripts]
    distinct = {task.key: task for task in tasks}
    outputs = dict(zip(distinct, run.map("amplitudes", list(distinct.values())), strict=True))
    found: dict[int, list[Integrand]] = defaultdict(list)
    for (i, script), task in zip(scripts, tasks, strict=True):
        found[i] += integrands(script, outputs[task.key], elements[i].projection().x_power)
    return [_amplitude(element, found[i]) for i, element in enumerate(elements)]


def _amplitude(element: MatrixElement, parts: list[Integrand]) -> Amplitude:
    added = [name for _, (_, powers) in element.selection.colours.values for name, _ in powers]
    symbols = tuple(dict.fromkeys([*SYMBOLS, *added]))
    return Amplitude(element.loops, tuple(parts), symbols, element.parities, element.projection().denominator)
