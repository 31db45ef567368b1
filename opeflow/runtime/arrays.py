"""Nested lists of plain data and integer arrays as bytes, without pickle."""

import json
from typing import Any

import numpy as np


def pack(value: object) -> bytes:
    """A line of JSON in which each array is described, and then the arrays' contents."""
    contents: list[bytes] = []

    def describe(array: np.ndarray) -> dict[str, Any]:
        contents.append(array.astype(f"<i{array.itemsize}").tobytes())
        return {"bytes": array.itemsize, "shape": array.shape}

    header = json.dumps(value, default=describe, separators=(",", ":"))
    return b"".join([header.encode(), b"\n", *contents])


def unpack(data: bytes) -> Any:
    """The inverse of `pack`, with tuples for lists."""
    position = data.index(b"\n") + 1

    def restore(value: Any) -> Any:
        nonlocal position
        if isinstance(value, list):
            return tuple(map(restore, value))
        if not isinstance(value, dict):
            return value
        array = np.frombuffer(data, f"<i{value['bytes']}", int(np.prod(value["shape"])), position)
        position += array.nbytes
        return array.reshape(value["shape"]).copy()

    return restore(json.loads(data[:position]))
