"""The formats in which a result can be written."""

import os
import re
from importlib import import_module
from pathlib import Path

from opeflow.results.result import Result
from opeflow.runtime.cache import Cache
from opeflow.runtime.errors import InputError
from opeflow.runtime.keys import digest

FORMATS = {"text": ".txt", "json": ".json", "latex": ".tex", "mathematica": ".m", "form": ".h", "c": ".c"}
"""The file ending of each. All but the first two are written by `results/export_NAME.py`."""


def export(result: Result, format_name: str, cache: Cache | None = None) -> str:
    check_format(format_name, all(point == "z" for _, _, point in result.cells()))
    if format_name in ("text", "json"):
        return result.to_text() if format_name == "text" else result.to_json()
    # A computed result names the version of the source in its provenance, so no stale export is found.
    key = digest("export", format_name, result.to_json())
    if cache and (cached := cache.get(key)) is not None:
        return cached.decode()
    text: str = import_module(f"opeflow.results.export_{format_name}").write(result)
    if cache:
        cache.put(key, text.encode())
    return text


def check_format(format_name: str, function_of_z: bool) -> None:
    if format_name not in FORMATS:
        raise InputError(f"The format {format_name!r} is unknown; choose one of {', '.join(FORMATS)}.")
    if format_name == "c" and not function_of_z:
        raise InputError(
            "The format c holds functions of z only; use it with `opeflow splitting`, without --z."
        )


def format_of(path: str | os.PathLike[str] | None) -> str:
    """The format that a file's ending suggests."""
    endings = {ending: name for name, ending in FORMATS.items()} | {".wl": "mathematica", ".frm": "form"}
    return endings.get(Path(path or "").suffix.lower(), "text")


def heading(result: Result) -> list[str]:
    """Where a result came from, in characters that cannot end or open a comment in any of the formats."""
    provenance = result.provenance
    options = provenance.get("options")
    settings = (
        [f"{key} = {value}" for key, value in options.items() if value] if isinstance(options, dict) else []
    )
    cite = provenance.get("cite")
    lines = [
        f"opeflow {provenance.get('opeflow', '')} {provenance.get('command', '')}: {', '.join(settings)}"[
            :300
        ],
        "Order L is the coefficient of a_s^L, with a_s = alpha_s/(4 pi), d = 4 - 2 eps and T_F = 1/2.",
    ]
    if isinstance(parity := provenance.get("parity"), dict) and any(p == "n" for _, _, p in result.cells()):
        domains = ", ".join(f"{entry} {kind}" for entry, kind in parity.items())
        lines.append(
            f"Closed forms hold from n = {provenance.get('valid_from')} on, at one parity each: {domains}."
        )
    lines += [f"Cite: {work}" for work in cite] if isinstance(cite, list) else []
    return [re.sub(r"[^ A-Za-z0-9_.,:=+^/()\[\]-]", " ", line) for line in lines]


def identifiers(names: list[str]) -> dict[str, str]:
    """Distinct names of letters and digits, such as nsplus for ns+."""
    chosen: dict[str, str] = {}
    for name in names:
        stem = re.sub(r"[^A-Za-z0-9]", "", name.replace("+", "plus").replace("-", "minus"))
        chosen[name] = stem if stem[:1].isalpha() else f"x{stem}"
        while list(chosen.values()).count(chosen[name]) > 1:
            chosen[name] += "x"
    return chosen
