import os
import subprocess
import sys
import time

import psutil
import pytest

from opeflow.runtime.form import form_task
from opeflow.runtime.run import Run


@pytest.fixture
def form(tmp_path):
    """Run a FORM script, and any further files, as templates that the built-in ones know nothing of."""

    def run_script(script, files=None, root=tmp_path, data=None, **options):
        folder = root / "templates" / "form"
        folder.mkdir(parents=True, exist_ok=True)
        for name, text in {"diagrams.frm": script, **(files or {})}.items():
            (folder / name).write_text(text, encoding="utf-8")
        with Run(root / "work", folder.parent, jobs=1, **options) as run:
            return run.map("test", [form_task(run, "diagrams.frm", data or {}, "job")])[0]

    return run_script


@pytest.fixture
def until():
    def wait(condition):
        deadline = time.monotonic() + 120
        while not (value := condition()):
            assert time.monotonic() < deadline, "the awaited event did not happen"
            time.sleep(0.02)
        return value

    return wait


@pytest.fixture
def ended(until):
    def alive(process):
        try:
            return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    return lambda processes: until(lambda: not any(map(alive, processes)))


@pytest.fixture
def python(tmp_path):
    """Start a Python script, without a __main__ guard, as a user's terminal would."""
    started = []

    def start(source, *arguments, **options):
        script = tmp_path / f"script{len(started)}.py"
        script.write_text(source)
        (tmp_path / "temporary").mkdir(exist_ok=True)
        process = subprocess.Popen(
            [sys.executable, script, *map(str, arguments)],
            cwd=tmp_path,
            env={**os.environ, "TMPDIR": str(tmp_path / "temporary")},
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            start_new_session=True,
            **options,
        )
        started.append(process)
        return process

    yield start
    for process in started:
        process.kill()
        process.wait()
