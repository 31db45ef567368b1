import resource
import subprocess
import sys
import tempfile
from pathlib import Path

import psutil
import pytest

from opeflow.runtime import form as form_module
from opeflow.runtime.errors import ProgramError
from opeflow.runtime.form import form_program, unwrap
from opeflow.runtime.workdir import show_workdir

WRITE = '.sort\n#write <result.out> "%E", F\n#write <result.out> "END"\n.end\n'
LONG_TERM = "#-\nCFunction f;\nLocal F = f(1,...,{{ size }});\nid f(?a) = nargs_(?a);\n"


@pytest.fixture
def failure(form, tmp_path):
    def fail(*arguments, **options):
        with pytest.raises(ProgramError) as error:
            form(*arguments, **options)
        assert show_workdir(tmp_path / "work")["cache"].entries == 0
        return error.value

    return fail


@pytest.fixture
def impostor(tmp_path, monkeypatch):
    """A program that gives FORM's version and then does something else."""

    def install(body, version="5.0.0"):
        program = tmp_path / "impostor"
        program.write_text(
            f"#!{sys.executable}\nimport os, subprocess, sys, time\n"
            f"if sys.argv[1] == '-v':\n    sys.exit(print('FORM {version}'))\n{body}\n"
        )
        program.chmod(0o755)
        monkeypatch.setenv("OPEFLOW_FORM", str(program))

    return install


def test_wrapped_integer_round_trips(form):
    output = form("Local F = 3^700;\n" + WRITE)
    assert b"\\\n" in output
    assert int(unwrap(output)) == 3**700


def test_fifty_megabyte_result(form):
    script = '#do i = 1,72000\n#write <result.out> "+' + "1234567890" * 70 + '"\n#enddo\n'
    output = form("#-\n" + script + '#write <result.out> "END"\n.end\n')
    assert len(output) > 50e6
    assert unwrap(output).split("+")[1:] == ["1234567890" * 70] * 72000


@pytest.mark.parametrize(
    "script",
    [
        "Local F = 1;\n" + WRITE.replace("<result", "<missing/result"),
        'Local F = 1;\n.sort\n#write <result.out> "%E", F\n',
        '#write <result.out> "APPEND"\n.end\n',
    ],
    ids=["missing folder", "script cut off", "other last line"],
)
def test_a_result_needs_its_end_marker(failure, script):
    assert "without writing a last line END" in str(failure(script))


def test_file_size_limit_is_named(failure):
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (1_000_000, before[1]))
    try:
        error = failure("#-\nSymbol a,b,c,d;\nLocal F = (a+b+c+d)^60;\n" + WRITE)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)
    assert "file-size limit of 1000000 bytes" in str(error)


def test_form_has_no_worker_threads(form):
    assert int(form('#write <result.out> "`NTHREADS_\'"\n#write <result.out> "END"\n.end\n')) <= 1


def test_spaces_and_accents_in_every_path(form, tmp_path, monkeypatch):
    root = tmp_path / "données de Zoë"
    root.mkdir()
    (root / "tform").symlink_to(form_program())
    monkeypatch.setenv("OPEFLOW_FORM", str(root / "tform"))
    monkeypatch.setattr(tempfile, "tempdir", str(root))
    files = {
        "head.h": "* é\nSymbol x;\nLocal F = x;\n",
        "double.prc": "#procedure double\nid x = {{ to }};\n#endprocedure\n",
    }
    assert unwrap(form("#include head.h\n#call double\n" + WRITE, files, root, {"to": "2*x"})) == "2*x"
    assert not list(root.glob("opeflow-*"))


def test_sort_files_go_to_the_folder_of_the_job(form, tmp_path, monkeypatch):
    monkeypatch.setenv("FORMTMP", str(tmp_path / "missing"))
    monkeypatch.setenv("FORMTMPSORT", str(tmp_path / "missing"))
    script = "#: ScratchSize 1000\n#: MaxTermSize 2000\n#-\nSymbol a,b,c,d;\nLocal F = (a+b+c+d)^30;\n.sort\n"
    listing = "#system ls > result.out\n#system echo END >> result.out\n.end\n"
    assert b"xform" in form(script + listing)


def test_kept_script_runs_by_hand_and_an_edit_is_recomputed(form, tmp_path):
    script = "#include head.h\n" + WRITE
    assert unwrap(form(script, {"head.h": "Local F = 6*7;\n"})) == "42"
    (folder,) = (tmp_path / "work").glob("scripts/test/job-*")
    subprocess.run([form_program(), "diagrams.frm"], cwd=folder, check=True, capture_output=True)
    assert (folder / "result.out").read_text().split() == ["42", "END"]
    assert unwrap(form(script, {"head.h": "Local F = 6*9;\n"})) == "54"


def test_buffers_grow_until_the_term_fits(form):
    assert unwrap(form(LONG_TERM + WRITE, data={"size": 30000})) == "30000"


def test_buffers_grow_a_bounded_number_of_times(failure, monkeypatch):
    monkeypatch.setattr(form_module, "ENLARGEMENTS", 1)
    error = failure(LONG_TERM + WRITE, data={"size": 100000})
    assert "#: MaxTermSize SIZE" in str(error)
    assert "MaxTermSize 160000" in Path(error.folder, "form.set").read_text()


@pytest.mark.parametrize(
    ("use", "name", "text"),
    [
        ("#include bad.h", "bad.h", "* one\n* two\n{}\n"),
        ('{% include "form/bad.h" %}', "bad.h", "* one\n* two\n{}\n"),
        ("#call bad", "bad.prc", "#procedure bad\n* two\n{}\n#endprocedure\n"),
        ('{% include "form/bad.h" %}\n#call bad', "bad.h", "#procedure bad\n* two\n{}\n#endprocedure\n"),
        ("#include bad.h\n#call bad", "bad.h", "* one\n#procedure bad\n{}\n#endprocedure\n"),
    ],
)
def test_error_names_the_template_and_shows_the_rendered_line(failure, use, name, text):
    files = {name: text.format("id x = {{ value }};")}
    error = failure(f"#-\nSymbol x;\nLocal F = x;\n{use}\n{WRITE}", files, data={"value": "2*oops"})
    for part in ("form/diagrams.frm", "Undeclared variable oops", ": id x = 2*oops;", f"form/{name}, line 3"):
        assert part in str(error)
    assert "oops" in Path(error.folder, "opeflow.log").read_text()


def test_run_time_error_keeps_its_cause(failure):
    assert "Division by zero" in str(failure("Symbol x;\nLocal F = 1/x;\nid x^-1 = 1/0;\n" + WRITE))
    assert "leftover" in str(failure('Symbol x;\nLocal F = x;\nexit "leftover";\n' + WRITE))


def test_death_without_a_message(failure, impostor):
    impostor("os.kill(os.getpid(), 11)")
    message = str(failure(WRITE))
    assert all(part in message for part in ("signal 11", "form/diagrams.frm", "(empty)"))


def test_hang_after_an_error_ends_the_process_group(failure, impostor, ended):
    impostor(
        "child = subprocess.Popen([sys.executable, '-c', 'import time; time.sleep(600)'])\n"
        "print(child.pid, 'Program terminating', flush=True)\nchild.wait()"
    )
    error = failure(WRITE)
    assert "hung after an error" in str(error)
    child = int(error.log.split()[0])
    ended([process for process in psutil.process_iter() if process.pid == child])


def test_endless_script_times_out(failure):
    assert "timed out" in str(failure("#-\n#do i = 1,2000000000\n#enddo\n.end\n", timeout=0.2))


def test_missing_and_old_binaries(failure, impostor, monkeypatch):
    impostor("", version="4.3.1")
    assert "FORM 5 or later" in str(failure(WRITE))
    monkeypatch.setenv("OPEFLOW_FORM", "no-such-form")
    assert "OPEFLOW_FORM is no-such-form" in str(failure(WRITE))
