"""From amplitudes to their moments modulo a prime, in three cached stages with tasks for each family."""

from collections.abc import Callable, Iterator, Sequence
from itertools import groupby

import numpy as np

from opeflow.families.family import Family
from opeflow.families.integrand import Amplitude
from opeflow.moments.assembly import family_moments
from opeflow.moments.collection import collect, read_vectors
from opeflow.moments.equations import Equations, derive_equations
from opeflow.moments.pieces import Piece, distribute
from opeflow.moments.propagators import table_text
from opeflow.reduction.backends import Backend, Source, backends
from opeflow.runtime.arrays import pack, unpack
from opeflow.runtime.keys import digest
from opeflow.runtime.run import Run
from opeflow.runtime.task import Task
from opeflow.symbolic.expansion import Expansion
from opeflow.symbolic.primes import prime as nth_prime

# Part of the cache keys: raise it when a stage gives other bytes for the same input.
VERSION = 1

# Characters of numerators in one task of the first stage.
CHUNK = 4_000_000


def integrate(
    amplitudes: Sequence[Amplitude],
    moments: Sequence[int] | None,
    prime: int,
    ns: tuple[int, ...],
    eps_order: int,
    run: Run,
    expected_primes: int,
) -> list[Expansion]:
    """The moments `ns`. With `moments`, each amplitude keeps only the one given, which stands at n = 0.

    An elimination costs as much as the samples for a few primes, so it serves `expected_primes` at once.
    """
    collected = _collected(amplitudes, moments, run)
    primes = _batch(prime, expected_primes)
    found = backends(
        run, [Source(family, read_vectors, (family, data)) for family, data in collected.items()]
    )
    reductions = [
        _task(_reduce, (family, data, backend, primes), f"family {k}", memory=100 * sum(map(len, data)))
        for k, ((family, data), backend) in enumerate(zip(collected.items(), found, strict=True), start=1)
    ]
    denominators = [amplitude.denominator for amplitude in amplitudes]
    solutions = [
        _task(
            _solve,
            (family, data, _split(systems)[primes.index(prime)], denominators, ns, eps_order),
            task.label,
            inputs=table_text(),
        )
        for (family, data), task, systems in zip(
            collected.items(), reductions, run.map("reduction", reductions), strict=True
        )
    ]
    totals = [Expansion(prime, ns, {}, eps_order)] * len(amplitudes)
    for _, shares in run.imap("series", solutions):
        totals = [
            total + Expansion.from_bytes(share) for total, share in zip(totals, _split(shares), strict=True)
        ]
    return totals


def _collected(
    amplitudes: Sequence[Amplitude], moments: Sequence[int] | None, run: Run
) -> dict[Family, list[bytes]]:
    """Each family's vectors, the largest family first."""
    symbols = sorted({symbol for amplitude in amplitudes for symbol in amplitude.symbols})
    chunks = [
        (family, chunk)
        for family, pieces in distribute(amplitudes, moments).items()
        for chunk in _chunks(pieces)
    ]
    chunks.sort(key=lambda item: -sum(len(piece.integrand.numerator) for piece in item[1]))
    tasks = [_task(collect, (family, chunk, symbols), f"{len(chunk)} integrands") for family, chunk in chunks]
    collected: dict[Family, list[bytes]] = {}
    for (family, _), data in zip(chunks, run.map("families", tasks), strict=True):
        collected.setdefault(family, []).append(data)
    return dict(sorted(collected.items(), key=lambda item: -sum(map(len, item[1]))))


def _chunks(pieces: list[Piece]) -> Iterator[list[Piece]]:
    """Terms cancel between the pieces of an amplitude, so a chunk ends inside one only when it is full."""
    chunk: list[Piece] = []
    size = 0
    for _, group in groupby(pieces, key=lambda piece: piece.amplitude):
        for piece in group:
            if size > CHUNK:
                yield chunk
                chunk, size = [], 0
            chunk.append(piece)
            size += len(piece.integrand.numerator) * (1 + (piece.moment or 0))
        if size > CHUNK // 4:
            yield chunk
            chunk, size = [], 0
    if chunk:
        yield chunk


def _batch(prime: int, size: int) -> tuple[int, ...]:
    """The run of the standard primes that holds this one."""
    index = 0
    while nth_prime(0) - prime < 2**20 and nth_prime(index) > prime:
        index += 1
    if nth_prime(index) != prime:
        return (prime,)
    return tuple(nth_prime(index - index % size + k) for k in range(size))


def _task(
    function: Callable[..., bytes],
    arguments: tuple[object, ...],
    label: str,
    memory: int = 0,
    inputs: str = "",
) -> Task:
    return Task(function, arguments, digest(function.__name__, VERSION, inputs, arguments), label, memory)


def _reduce(family: Family, collected: list[bytes], backend: Backend, primes: tuple[int, ...]) -> bytes:
    vectors, _ = read_vectors(family, collected)
    systems = derive_equations(family, vectors, backend.reducer(family, primes[0]), primes)
    return _joined([system.to_bytes() for system in systems])


def _solve(
    family: Family,
    collected: list[bytes],
    system: bytes,
    denominators: list[tuple[int, ...]],
    ns: tuple[int, ...],
    eps_order: int,
) -> bytes:
    _, labels = read_vectors(family, collected)
    shares = family_moments(Equations.from_bytes(family, system), labels, denominators, ns, eps_order)
    return _joined([share.to_bytes() for share in shares])


def _joined(parts: list[bytes]) -> bytes:
    return pack([np.frombuffer(part, dtype=np.int8) for part in parts])


def _split(data: bytes) -> list[bytes]:
    return [part.tobytes() for part in unpack(data)]
