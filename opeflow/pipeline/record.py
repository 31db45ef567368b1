"""Finished results in the cache, and the record of how they were obtained."""

import json
import platform
from collections.abc import Callable, Mapping
from contextlib import nullcontext
from dataclasses import dataclass, field
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import opeflow
from opeflow.renormalization.basis import Constant
from opeflow.renormalization.scheme import InMScheme
from opeflow.results.loading import from_json
from opeflow.results.result import Result
from opeflow.runtime.form import form_program, form_version
from opeflow.runtime.keys import digest
from opeflow.runtime.run import Run
from opeflow.theory.operators import Operator

_LIBRARIES = ("form-bin", "numpy", "python-flint")
_METHOD = "T. Gehrmann, A. von Manteuffel, T.-Z. Yang, arXiv:2302.00022 (the method)"
_MASTERS = (
    "R. N. Lee, A. V. Smirnov, V. A. Smirnov, arXiv:1108.0732 (propagator master integrals)",
    "B. Ruijl, T. Ueda, J. Vermaseren, arXiv:1704.06650 (Forcer, which evaluated them)",
)
_M_SCHEME = "Matiounine, Smith, van Neerven, hep-ph/9803439 (the kernels of the M scheme)"
_PROGRAMS = {
    "FORM": "J. Vermaseren, math-ph/0010025; "
    "J. Davies, T. Kaneko, C. Marinissen, T. Ueda, J. Vermaseren, arXiv:2601.19982 (FORM)",
    "QGRAF": "P. Nogueira, J. Comput. Phys. 105 (1993) 279 (QGRAF)",
    "FIRE": "A. V. Smirnov, F. S. Chukharev, arXiv:1901.07808 (FIRE)",
    "Kira": "P. Maierhoefer, J. Usovitsch, P. Uwer, arXiv:1705.05610 (Kira)",
}


@dataclass(frozen=True)
class Values:
    """The values of a result, and what it adds to the provenance."""

    values: Mapping[str, Mapping[int, Any]]
    notes: Mapping[str, Any] = field(default_factory=dict)


@cache
def _versions() -> dict[str, str]:
    """The source has a version of its own, so that editing a checkout never leaves a stale result."""
    package = Path(opeflow.__file__).parent
    files = sorted(path for suffix in ("py", "toml") for path in package.rglob(f"*.{suffix}"))
    return {
        "opeflow": opeflow.__version__,
        "source": digest([path.read_bytes() for path in files])[:16],
        "python": platform.python_version(),
        **{name: version(name) for name in _LIBRARIES},
    }


def remembered(run: Run, subject: object, compute: Callable[[], Any]) -> Any:
    """JSON data from the cache or computed. Either way the run learns which checks and programs it took."""
    templates = run.templates.hashes()
    versions = _versions(), form_version(form_program()), templates
    key = digest("pipeline", subject, versions, run.generator, run.reducer)
    # The key has the templates as they are on disk now, which may not be as this run once compiled them.
    if run.templates.environment.cache:
        run.templates.environment.cache.clear()
    if run.export_reductions or run.import_reductions:
        return json.loads(json.dumps(compute()))
    stored = None if run.dry_run else run.cache.get(key)
    if stored is None:
        outer = run.checks, run.programs
        run.checks, run.programs = [], {}
        try:
            stored = json.dumps([compute(), run.checks, run.programs]).encode()
        finally:
            run.checks, run.programs = outer
        if run.templates.hashes() == templates:
            run.cache.put(key, stored)
    data, checks, programs = json.loads(stored)
    for name in checks:
        run.checked(name)
    run.programs.update(programs)
    return data


def _constants(subject: object) -> list[Constant]:
    """Those behind the entries of anomalous dimensions and mixing matrices."""
    entries = subject.values() if isinstance(subject, Mapping) else ()
    return [constant for terms in entries for _, constant in terms]


def _definition(subject: object) -> dict[str, Any]:
    """A name does not say what a user's own operator is. It leads its basis, and lists its partners."""
    for operator in [subject, *(constant.basis.members[0].operator for constant in _constants(subject))]:
        if isinstance(operator, Operator) and operator.definition:
            return {"definition": json.loads(operator.definition)}
    return {}


def result(
    command: str,
    options: Mapping[str, Any],
    subject: object,
    compute: Callable[[Run], Values],
    run: Run | None,
) -> Result:
    """The result of a checked request. `subject` is whatever it depends on besides its options."""

    def document(run: Run) -> str:
        computed = compute(run)
        cite = [_METHOD, *(reference for name, reference in _PROGRAMS.items() if name in run.programs)]
        cite += () if command in ("diagrams", "rule") else _MASTERS
        cite += [_M_SCHEME] * any(isinstance(constant, InMScheme) for constant in _constants(subject))
        provenance = {
            "opeflow": opeflow.__version__,
            "versions": _versions() | run.programs,
            "command": command,
            "options": {**options, "generator": run.generator, "reducer": run.reducer},
            **_definition(subject),
            **computed.notes,
            "checks": run.checks,
            "templates": run.templates.hashes(),
            "cite": cite,
        }
        return Result(computed.values, provenance).to_json()

    with Run() if run is None else nullcontext(run) as active:
        return from_json(remembered(active, (command, dict(options), subject), lambda: document(active)))
