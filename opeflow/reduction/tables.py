"""Reduction tables: single integrals in terms of master integrals."""

import json
import zlib
from collections.abc import Mapping
from dataclasses import dataclass

from opeflow.families.family import Indices
from opeflow.reduction.quotients import Quotient, read_quotient


class TableError(Exception):
    """What is wrong with a table, as the end of a sentence. The caller adds where it came from."""


@dataclass(frozen=True)
class Table:
    """`rules[I][M]` is the coefficient of M in I, as text in x and d. A master has the rule {M: "1"}."""

    rules: Mapping[Indices, Mapping[Indices, str]]

    def masters(self) -> set[Indices]:
        return {master for rule in self.rules.values() for master in rule}

    def row(self, integral: Indices) -> dict[Indices, Quotient]:
        try:
            return {master: read_quotient(text) for master, text in self.rules[integral].items()}
        except ValueError as error:
            raise TableError(f"a coefficient of {named(integral)} cannot be read, as {error}") from None

    def to_bytes(self) -> bytes:
        rules = [(integral, sorted(rule.items())) for integral, rule in sorted(self.rules.items())]
        return zlib.compress(json.dumps(rules).encode(), 1)

    @classmethod
    def from_bytes(cls, data: bytes) -> "Table":
        rules = json.loads(zlib.decompress(data))
        return cls({tuple(integral): {tuple(m): text for m, text in rule} for integral, rule in rules})


def named(integral: Indices) -> str:
    return f"the integral ({','.join(map(str, integral))})"
