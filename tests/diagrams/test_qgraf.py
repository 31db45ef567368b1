import sys
from pathlib import Path

import pytest

from opeflow.diagrams.diagram import CONJUGATE
from opeflow.diagrams.generate import generate
from opeflow.diagrams.qgraf import qgraf_program
from opeflow.runtime.errors import ProgramError
from opeflow.runtime.run import Run
from opeflow.runtime.workdir import show_workdir

RECORDED = Path(__file__).parents[1] / "data" / "qgraf"
OPERATORS = {
    "Oq": [("q", "qbar", *"g" * k) for k in range(5)],
    "Og": [("g", "g", *"g" * k) for k in range(5)],
    "mixed": [(*pair, *"g" * k) for k in range(3) for pair in (("g", "g"), ("q", "qbar"), ("c", "cbar"))],
    "none": [],
}

live = pytest.mark.skipif(
    qgraf_program() is None, reason="QGRAF is not on PATH, and OPEFLOW_QGRAF is not set"
)


@pytest.fixture
def replay(tmp_path, monkeypatch):
    """Put a program in QGRAF's place that repeats a recorded log and output."""

    def install(log, output=None, then=""):
        program = tmp_path / "qgraf"
        write = f"open('diagrams.out', 'w').write({output!r})" if output is not None else ""
        program.write_text(f"#!{sys.executable}\nprint({log!r}, flush=True)\n{write}\n{then}\n")
        program.chmod(0o755)
        monkeypatch.setenv("OPEFLOW_QGRAF", str(program))

    return install


def recorded(name):
    return (RECORDED / f"{name}.stdout").read_text(), (RECORDED / f"{name}.out").read_text()


def both(tmp_path, operator, legs, loops, generator="qgraf"):
    with (
        Run(tmp_path / "work", generator=generator) as qgraf,
        Run(tmp_path / "work", generator="form") as form,
    ):
        return [generate(OPERATORS[operator], legs, loops, run) for run in (qgraf, form)], qgraf.programs


def refused(tmp_path, message, **options):
    with (
        Run(tmp_path / "work", generator="qgraf", **options) as run,
        pytest.raises(ProgramError, match=message) as error,
    ):
        generate(OPERATORS["Oq"], ("q", "qbar"), 2, run)
    assert show_workdir(run.workdir)["cache"].entries == 0
    return error.value


@pytest.mark.parametrize("name", sorted(path.stem for path in RECORDED.glob("*.out")))
def test_recorded_diagrams_equal_those_of_form(tmp_path, replay, name):
    replay(*recorded(name))
    operator, state, loops = name.split("_")
    (qgraf, form), programs = both(tmp_path, operator, (state, CONJUGATE[state]), int(loops), "auto")
    assert qgraf == form
    assert programs == {"QGRAF": "3.6.10"}


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("existing_output", "output-file already exists"),
        ("line_too_long", "line too long"),
        ("unknown_field", "unknown external particle"),
        ("vertex_degree_9", "vertex degree is too large"),
        ("zero_source_momentum", "control-file, line 4"),
    ],
)
def test_an_error_with_status_zero_is_reported_whatever_output_lies_there(tmp_path, replay, name, cause):
    replay((RECORDED / "errors" / f"{name}.stdout").read_text(), recorded("Oq_q_2")[1])
    error = refused(tmp_path, f"QGRAF reports an error: .*{cause}")
    assert all(part in str(error) for part in ("command:", f"folder: {error.folder}", "end of the log:"))
    assert "loops = 2" in Path(error.folder, "qgraf.dat").read_text()


def test_truncated_stale_and_missing_output(tmp_path, replay):
    log, output = recorded("Oq_q_2")
    for text in (output[: len(output) // 2], recorded("Oq_q_1")[1], output.replace("diagram 7 ", "", 1)):
        replay(log, text)
        refused(tmp_path, "truncated")
    replay(log)
    refused(tmp_path, "without its output file")


def test_timeout(tmp_path, replay):
    replay("thinking", then="import time; time.sleep(600)")
    refused(tmp_path, "timed out", timeout=0.2)


def test_missing_program(tmp_path, monkeypatch):
    monkeypatch.delenv("OPEFLOW_QGRAF", raising=False)
    monkeypatch.setenv("PATH", str(tmp_path))
    refused(tmp_path, "QGRAF was not found")
    assert both(tmp_path, "Oq", ("q", "qbar"), 1, "auto")[1].keys() == {"FORM"}


@live
@pytest.mark.parametrize("operator", OPERATORS)
@pytest.mark.parametrize("state", "qgc")
@pytest.mark.parametrize("loops", range(4))
def test_live_two_point_diagrams_equal_those_of_form(tmp_path, operator, state, loops):
    qgraf, form = both(tmp_path, operator, (state, CONJUGATE[state]), loops)[0]
    assert qgraf == form


@live
@pytest.mark.parametrize(
    ("operator", "legs", "loops"),
    [
        ("Og", "g g g", 2),
        ("Og", "c cbar g", 2),
        ("Og", "q qbar g g", 1),
        ("Og", "g g g g g", 1),
        ("Og", "g g g g", 0),
        ("mixed", "q qbar c cbar", 1),
        ("none", "q qbar g", 2),
        ("none", "g g g", 0),
    ],
)
def test_live_diagrams_with_more_legs_equal_those_of_form(tmp_path, operator, legs, loops):
    qgraf, form = both(tmp_path, operator, tuple(legs.split()), loops)[0]
    assert qgraf and qgraf == form
