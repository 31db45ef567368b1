"""The Lorentz structures and colour tensors that a twist-two vertex can have."""

from collections.abc import Sequence
from functools import cache
from itertools import combinations, combinations_with_replacement, permutations

from opeflow.theory.structure import Structure

Fields = tuple[str, ...]

MAX_LEGS = 5
"""A sixth leg brings in colour tensors of higher rank."""

ENDS = {"g": ("g", "g"), "q": ("q", "qbar"), "c": ("c", "cbar")}
"""The two partons of a vertex, to which gluons are added."""


def with_gluons(state: str, legs: int) -> Fields:
    return (*ENDS[state], *"g" * (legs - 2))


def gluon_permutations(fields: Fields) -> list[tuple[int, ...]]:
    """The relabellings of the legs that Bose symmetry allows, the identity first."""
    first = len(fields) - fields.count("g")
    return [(*range(first), *image) for image in permutations(range(first, len(fields)))]


def transverse_vectors(fields: Fields) -> list[str]:
    """The vectors that a vertex can contract with another one than Delta. The last momentum is eliminated."""
    legs = range(1, len(fields) + 1) if fields[0] == "g" else ()
    return [*(f"e{leg}" for leg in legs), *(f"p{leg}" for leg in legs[:-1])]


@cache
def transverse_pairs(fields: Fields) -> tuple[tuple[str, ...], ...]:
    """The one scalar product without Delta of each structure (arXiv:2302.00022, eq:conditionOfOA).

    A vertex with quarks or ghosts has a single structure, with none.
    """
    pairs = combinations_with_replacement(transverse_vectors(fields), 2)
    return tuple((a, b) for a, b in pairs if a != b or a[0] == "p") or ((),)


def lorentz_structure(fields: Fields, pair: Sequence[str]) -> Structure:
    """The product of the pair, with Delta in every other place."""
    polarisations = [f"e{leg}" for leg, field in enumerate(fields, 1) if field == "g"]
    factors = [("dot", "Delta", name) for name in polarisations if name not in pair]
    return Structure.of(*factors, *[("dot", *pair)] * bool(pair), *[("slash", "Delta")] * (fields[0] == "q"))


def deltas(fields: Fields, pair: Sequence[str]) -> int:
    """The number of Delta in the structure. Its coefficient has the other n - deltas."""
    return fields.count("g") - sum(name[0] == "e" for name in pair) + (fields[0] == "q")


def colour_tensors(fields: Fields) -> list[Structure]:
    """Tensors that span all one-loop colour factors up to five legs, with the i that makes them real."""
    legs = [str(leg) for leg in range(1, len(fields) + 1)]
    if fields[0] == "q":
        trees = [Structure.of(("T", *word)) for word in permutations(legs[2:])]
        rings = [[("dA", *legs[2:], "b"), ("T", "b")]] * (len(legs) == 5)
    else:
        phase = [("I",)] * (len(legs) - 2)
        trees = [Structure.of(("f", legs[0], *word, legs[-1]), *phase) for word in permutations(legs[1:-1])]
        rings = [[("dA", *legs)]] * (len(legs) == 4)
        for pair in combinations(legs, 2) if len(legs) == 5 else ():
            rings.append([("dA", *(leg for leg in legs if leg not in pair), "b"), ("f", "b", *pair), ("I",)])
    return trees + [Structure.of(*ring, ("1/ca",)) for ring in rings]
