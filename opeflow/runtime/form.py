"""FORM jobs: one single-threaded process for each rendered script."""

import functools
import re
from collections.abc import Mapping
from pathlib import Path

from opeflow.runtime.errors import ProgramError
from opeflow.runtime.keys import digest
from opeflow.runtime.overrides import form_references
from opeflow.runtime.program import Outcome, find_program, run_program, scratch
from opeflow.runtime.run import Run
from opeflow.runtime.task import Task
from opeflow.runtime.templates import Templates

VERSION = 1
RESULT = "result.out"
ENLARGEMENTS = 5

BUFFERS = {
    "MaxTermSize": (160_000, r"(?i:MaxTermSize|term too (complex|large)|too small in PasteTerm)"),
    "WorkSpace": (160_000_000, r"Work[Ss]pace"),
    "SubSmallExtension": (16_000_000, r"SubSmallExtension"),
}
"""Setup parameters: the size to try first when the default fails, and the message that asks for more."""


def form_task(run: Run, template: str, data: Mapping[str, object], label: str) -> Task:
    """The task that runs form/<template>, and returns what it wrote to result.out before a last line END."""
    files = render_script(run.templates, template, data)
    version = form_version(form_program())
    run.programs["FORM"] = version
    arguments = (files, Path(template).name, version, run.timeout)
    return Task(run_form, arguments, digest("form", VERSION, version, files), label, files=files)


def render_script(templates: Templates, template: str, data: Mapping[str, object]) -> dict[str, str]:
    """The script and the templates that it reaches through #include and #call, by file name."""
    files = {Path(template).name: templates.render(f"form/{template}", **data)}
    unread = list(files)
    while unread:
        for name in form_references(files[unread.pop()]):
            if name not in files and templates.find(f"form/{name}"):
                files[name] = templates.render(f"form/{name}", **data)
                unread.append(name)
    return files


def unwrap(output: bytes) -> str:
    """Remove all blanks and line breaks, and the backslash with which FORM continues a long integer."""
    return output.translate(None, b" \t\r\n\\").decode()


def form_program() -> str:
    """The binary named by OPEFLOW_FORM, or else the one of the form-bin package."""
    import form_bin

    return find_program("OPEFLOW_FORM") or str(form_bin.form_command[0])


@functools.cache
def form_version(program: str) -> str:
    with scratch({}) as folder:
        outcome = run_program([program, "-v"], folder, timeout=30, check=False)
        version = re.search(r"FORM ((\d+)\.\S+)", outcome.log)
        if not version or int(version[2]) < 5:
            raise outcome.failure("opeflow needs FORM 5 or later: point OPEFLOW_FORM at one, or unset it.")
    return version[1]


def run_form(files: Mapping[str, str], script: str, version: str, timeout: float | None = None) -> bytes:
    """Run a script, again with larger buffers if it asks for them."""
    program = form_program()
    if form_version(program) != version:
        raise ProgramError(
            f"This worker has FORM {form_version(program)}: install FORM {version} everywhere."
        )
    sizes: dict[str, int] = {}
    enlargements = 0
    while True:
        setup = {"form.set": "".join(f"{name} {size}\n" for name, size in sizes.items())} if sizes else {}
        with scratch({**files, **setup}) as folder:
            # Worker threads (-w) have given wrong results with exit status 0, so there are none.
            command = [program, "-q", "-t", ".", "-ts", ".", script]
            outcome = run_program(command, folder, timeout=timeout, fatal="Program terminating", check=False)
            if not outcome.fault:
                return _read_result(outcome, script)
            log = outcome.log.replace("\n", "")
            short = [name for name, (_, message) in BUFFERS.items() if re.search(message, log)]
            if not short:
                raise _failure(outcome, files, script, outcome.fault)
            if enlargements == ENLARGEMENTS:
                advice = f"raise it with a line `#: {short[0]} SIZE` at the top of the template"
                raise _failure(
                    outcome, files, script, f"ran out of {short[0]} after {enlargements} retries ({advice})"
                )
        enlargements += 1
        for name in short:
            sizes[name] = 4 * sizes[name] if name in sizes else BUFFERS[name][0]


def _read_result(outcome: Outcome, script: str) -> bytes:
    # FORM exits with 0 when it cannot open a file, and when its input stops before .end.
    path = outcome.folder / RESULT
    body, _, last = (path.read_bytes() if path.is_file() else b"").rstrip().rpartition(b"\n")
    if last.strip() != b"END":
        raise outcome.failure(
            f"FORM ended the template form/{script} without writing a last line END to {RESULT}."
        )
    return body + b"\n" if body else b""


def _failure(outcome: Outcome, files: Mapping[str, str], script: str, fault: str) -> ProgramError:
    cause, line = f"FORM {fault} in the template form/{script}.", ""
    if found := re.search(r"(?m)(\S+) Line (\d+) (?:-->|==>) *(.*(?:(?<=.{79})\n.*)*)", outcome.log):
        name, number = _locate(files, found[1], int(found[2]))
        lines = files.get(name, "").splitlines()
        if 0 < number <= len(lines):
            line, message = lines[number - 1].strip(), found[3].replace("\n", "")
            cause = f"{cause} {message}".rstrip() + f"\n  {name}, rendered line {number}: {line[:200]}"
    error = outcome.failure(cause)
    error.script_line = line
    return error


def _locate(files: Mapping[str, str], stream: str, number: int) -> tuple[str, int]:
    """Inside a procedure, FORM gives its name and counts from its #procedure line."""
    start = re.compile(rf"^[ \t]*#procedure[ \t]+{re.escape(stream)}\b", re.MULTILINE | re.IGNORECASE)
    for name, text in files.items():
        if found := start.search(text):
            return name, number + text.count("\n", 0, found.start())
    return stream, number
