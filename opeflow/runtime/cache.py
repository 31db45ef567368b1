"""Results by key, written atomically and checked when read."""

import contextlib
import hashlib
import os
import uuid
from pathlib import Path

from opeflow.runtime.errors import OpeflowError

MAGIC = b"opeflow-cache 1\n"
PARTIAL = ".partial"


class Cache:
    """An entry is MAGIC, a line with the SHA-256 of key and data, and the data.

    An entry that fails its checksum counts as absent. That also covers a power cut, so nothing is synced.
    """

    def __init__(self, folder: Path, *, read_only: bool = False) -> None:
        self.folder = folder
        self.read_only = read_only

    def path(self, key: str) -> Path:
        name = hashlib.sha256(key.encode()).hexdigest()
        return self.folder / name[:2] / name[2:]

    def get(self, key: str) -> bytes | None:
        path = self.path(key)
        try:
            with path.open("rb") as file:
                header = file.read(len(MAGIC) + 65)
                data = file.read()
        except OSError:
            return None
        if header != _header(key, data):
            return None
        if not self.read_only:
            # Pruning goes by the time of last use.
            with contextlib.suppress(OSError):
                os.utime(path)
        return data

    def put(self, key: str, data: bytes) -> None:
        if not self.read_only:
            write_atomically(self.path(key), _header(key, data), data)


def write_atomically(path: Path, *chunks: bytes) -> None:
    """A reader, in this run or another, sees the whole file or none of it."""
    partial = path.with_name(uuid.uuid4().hex + PARTIAL)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with partial.open("wb") as file:
            file.writelines(chunks)
        partial.replace(path)
    except OSError as error:
        raise OpeflowError(
            f"Cannot write {path} ({error.strerror}): free some space or choose another work directory, "
            "and run again; finished tasks are kept."
        ) from error
    finally:
        with contextlib.suppress(OSError):
            partial.unlink()


def _header(key: str, data: bytes) -> bytes:
    checksum = hashlib.sha256(key.encode() + b"\0")
    checksum.update(data)
    return MAGIC + checksum.hexdigest().encode() + b"\n"
