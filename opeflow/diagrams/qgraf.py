"""Diagrams from QGRAF (P. Nogueira, J. Comput. Phys. 105 (1993) 279), which the user installs."""

import hashlib
import re
from collections.abc import Mapping, Sequence
from fractions import Fraction
from pathlib import Path

from opeflow.diagrams.diagram import FIELDS
from opeflow.diagrams.graph import Graph
from opeflow.runtime.errors import ProgramError
from opeflow.runtime.keys import digest
from opeflow.runtime.program import find_program, run_program, scratch
from opeflow.runtime.run import Run
from opeflow.runtime.task import Task

VERSION = 1
INPUT = ("qgraf.dat", "qcd.model", "diagrams.sty")
OUTPUT = "diagrams.out"

DIAGRAM = re.compile(r"^diagram \d+ [+-] (\d+(?:/[1-9]\d*)?)\n(.*?)^end$", re.MULTILINE | re.DOTALL)
EXTERNAL = re.compile(r"^(?:in|out) (\w+) -\d+ (\d+) ", re.MULTILINE)
PROPAGATOR = re.compile(r"^prop (\w+) \d+ (\d+) \w+ \d+ (\d+) ", re.MULTILINE)


def qgraf_program() -> str | None:
    return find_program("OPEFLOW_QGRAF", "qgraf")


def qgraf_graphs(
    vertices: Sequence[Sequence[str]], legs: Sequence[str], loops: int, label: str, run: Run
) -> list[Graph]:
    program = qgraf_program()
    if program is None:
        raise ProgramError(
            "QGRAF was not found: put `qgraf` on PATH, set OPEFLOW_QGRAF to it, or use the generator `form`."
        )
    data = {"vertices": vertices, "legs": legs, "loops": loops}
    files = {name: run.templates.render(f"qgraf/{name}", **data) for name in INPUT}
    # QGRAF has no option that prints its version, so the executable stands for it.
    key = digest("qgraf", VERSION, hashlib.sha256(Path(program).read_bytes()).digest(), files)
    task = Task(run_qgraf, (program, files, run.timeout), key, label, files=files)
    text = run.map("diagrams", [task], planning=True)[0].decode()
    version = re.match(r"# qgraf-(\S+)", text)
    run.programs["QGRAF"] = version[1] if version else "unknown"
    return parse_graphs(text)


def run_qgraf(program: str, files: Mapping[str, str], timeout: float | None) -> bytes:
    """QGRAF exits with 0 after an error, so its log and its output must both give the number of diagrams."""
    with scratch(files) as folder:
        outcome = run_program([program], folder, timeout=timeout)
        if error := re.search(r"error: (.*?)\n\s*=====", outcome.log, re.DOTALL):
            raise outcome.failure(f"QGRAF reports an error: {' '.join(error[1].split())}.")
        total = re.search(r"total = +(\d+) (?:connected )?diagram", outcome.log)
        if not total or not (folder / OUTPUT).is_file():
            raise outcome.failure("QGRAF ended without its total of diagrams, or without its output file.")
        text = (folder / OUTPUT).read_text(encoding="ascii", errors="replace")
        count = int(total[1])
        if text.split()[-3:] != ["#", "total", str(count)] or len(parse_graphs(text)) != count:
            raise outcome.failure(
                f"QGRAF found {count} diagrams, but {OUTPUT} is truncated or in another style."
            )
    return text.encode()


def parse_graphs(text: str) -> list[Graph]:
    """Read the style of templates/qgraf/diagrams.sty. An external field that is not QCD's is the operator."""
    graphs = []
    for factor, body in DIAGRAM.findall(text):
        externals = [(field, int(vertex)) for field, vertex in EXTERNAL.findall(body)]
        graphs.append(
            Graph(
                Fraction(factor),
                next((vertex for field, vertex in externals if field not in FIELDS), None),
                tuple(vertex for field, vertex in externals if field in FIELDS),
                tuple(
                    (int(source), int(target), field) for field, target, source in PROPAGATOR.findall(body)
                ),
            )
        )
    return graphs
