"""Check that opeflow runs outside the checkout, from a built wheel and from a git URL.

Both come from the last commit, and each goes into a new virtual environment.
Usage: python3 tools/check_install.py
"""

import json
import os
import subprocess
import tempfile
import venv
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[1]
ENVIRONMENT = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}


def call(folder: Path, *command: str | Path) -> str:
    return subprocess.run(
        command, cwd=folder, env=ENVIRONMENT, stdout=subprocess.PIPE, text=True, check=True
    ).stdout


def check(folder: Path, from_wheel: bool) -> None:
    venv.create(folder / "venv", with_pip=True)
    pip, opeflow = folder / "venv/bin/pip", folder / "venv/bin/opeflow"
    source: str | Path = f"git+{CHECKOUT.as_uri()}"
    if from_wheel:
        call(folder, pip, "wheel", "--quiet", "--no-deps", source)
        (source,) = folder.glob("opeflow-*.whl")
    call(folder, pip, "install", "--quiet", source)
    print(call(folder, opeflow, "doctor", "--workdir", "work"), end="")
    call(folder, opeflow, "templates", "export", "mine")
    options = ("--loops", "2", "--n", "2", "--workdir", "work", "--templates", "mine", "--format", "json")
    values = json.loads(call(folder, opeflow, "gamma", "ns", *options))["values"]
    if values["ns+"]["1"]["2"] != "8*cf/3":
        raise SystemExit(f"Wrong result from {source}: {values}")
    print(f"ok: {source} gives ns+ = {values['ns+']}")


if __name__ == "__main__":
    for from_wheel in (True, False):
        with tempfile.TemporaryDirectory(prefix="opeflow é ") as name:
            check(Path(name), from_wheel)
