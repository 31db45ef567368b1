"""A unit of cached work."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Task:
    """A call of a module-level function that depends on its arguments alone and returns bytes.

    `key` is a digest of all that the result depends on. `memory` estimates the peak in bytes.
    Tasks start in the order given, so list the long ones first.
    """

    function: Callable[..., bytes]
    arguments: tuple[Any, ...]
    key: str
    label: str
    memory: int = 0
