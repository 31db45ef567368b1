"""Cache keys: digests of nested plain data."""

import dataclasses
import hashlib
from enum import Enum
from fractions import Fraction


def digest(*parts: object) -> str:
    """SHA-256 of the parts, the same in every process. Lists equal tuples; dicts and sets have no order."""
    return hashlib.sha256(_encode(parts)).hexdigest()


def _encode(value: object) -> bytes:
    # Every encoding is tagged and self-delimiting, so that different values never run together.
    if value is None or isinstance(value, bool):
        return b"%r;" % value
    if isinstance(value, Enum):
        return b"e" + _encode((type(value).__name__, value.name))
    if isinstance(value, int):
        return b"i%x;" % value
    if isinstance(value, str):
        return b"s" + _encode(value.encode())
    if isinstance(value, bytes):
        return b"b%d:%b" % (len(value), value)
    if isinstance(value, tuple | list):
        return b"(%b)" % b"".join(map(_encode, value))
    if isinstance(value, Fraction):
        numerator = _encode(value.numerator)
        return numerator if value.denominator == 1 else b"/" + numerator + _encode(value.denominator)
    if isinstance(value, dict):
        return b"{%b}" % b"".join(sorted(map(_encode, value.items())))
    if isinstance(value, set | frozenset):
        return b"<%b>" % b"".join(sorted(map(_encode, value)))
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        fields = [(field.name, getattr(value, field.name)) for field in dataclasses.fields(value)]
        return b"d" + _encode((type(value).__name__, fields))
    raise TypeError(f"A cache key cannot hold a {type(value).__name__}.")
