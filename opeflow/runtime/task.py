"""A unit of cached work."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Task:
    """A call of a module-level function that depends on its arguments alone and returns bytes.

    `key` is a digest of all that the result depends on. `memory` estimates the peak in bytes.
    Tasks start in the order given, so list the long ones first. `files` is a program's input by
    file name, which the work directory keeps for reading and running by hand.
    """

    function: Callable[..., bytes]
    arguments: tuple[Any, ...]
    key: str
    label: str
    memory: int = 0
    files: Mapping[str, str] = field(default_factory=dict, compare=False, repr=False)
