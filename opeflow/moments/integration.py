"""From amplitudes to their moments modulo a prime, with one task for each family."""

import time, sys, os
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from opeflow.families.basis import unsigned
from opeflow.families.family import Family, is_scaleless
from opeflow.families.integrand import Amplitude
from opeflow.families.partial_fractions import PartialFraction, partial_fractions
from opeflow.families.placement import Placement, Topology, place
from opeflow.moments.collection import Label, Piece, collect
from opeflow.moments.double_series import Series
from opeflow.moments.equations import Equations, derive_equations
from opeflow.moments.solution import Solution
from opeflow.reduction.native import NativeReducer
from opeflow.runtime.errors import CheckError
from opeflow.runtime.keys import digest
from opeflow.runtime.run import Run
from opeflow.runtime.task import Task
from opeflow.symbolic.expansion import Expansion

VERSION = 1


def distribute(amplitudes, moments=None):
    whole = (PartialFraction(Fraction(1), (1,), ()),)
    found = []
    for number, amplitude in enumerate(amplitudes):
        for integrand in amplitude.integrands:
            lines = tuple(sorted(unsigned(q) for q, power in zip(integrand.quadratic, integrand.powers, strict=True) if power))
            if amplitude.loops and (not lines or is_scaleless(lines)):
                continue
            for fraction in whole if moments else partial_fractions(tuple(sorted(integrand.linear))):
                found.append((number, integrand, fraction, Topology(lines, tuple(q for q, _ in fraction.linear))))
    placements = place((t for *_, t in found if t.lines), offset=0 if moments else 1)
    tree = Placement(Family((), ()), ((1,),), 1)
    families = defaultdict(list)
    for number, integrand, fraction, topology in found:
        placement = placements.get(topology, tree)
        piece = Piece(number, integrand, fraction, placement, amplitudes[number].parities, moments[number] if moments else None)
        families[placement.family].append(piece)
    return families


def family_moments(equations, labels, denominators, ns, eps_order):
    prime = equations.prime
    zero = Expansion(prime, ns, {}, eps_order)
    totals = [zero] * len(denominators)
    signs = np.array([(-1) ** n for n in ns])
    extra = max(np.flatnonzero(d)[0] for d in denominators)
    for constant, vectors in Solution(equations).series(eps_order + extra, max(ns)):
        parts = defaultdict(list)
        for vector, series in vectors.items():
            label = labels[vector]
            series = series / (np.array(denominators[label.amplitude])[:, None] % prime)
            if series.x_stop <= max(ns) or series.eps_stop <= eps_order - constant.valuation:
                raise CheckError("A series is too short.")
            values = series.window(series.eps_start, series.eps_stop, 0, max(ns) + 1).values[:, list(ns)]
            if label.sign < 0:
                values = values * signs % prime
            parts[label.amplitude].extend(((k, label.monomial), row) for k, row in enumerate(values, series.eps_start))
        for amplitude, terms in parts.items():
            coefficient = zero.collected(terms, eps_order - constant.valuation)
            value = constant.expansion(prime, eps_order - coefficient.valuation).spread(ns)
            totals[amplitude] += (coefficient * value).truncated(eps_order)
    return totals


def _task(family, pieces, symbols, denominators, prime, ns, eps_order):
    vectors, labels = collect(family, pieces, symbols)
    equations = derive_equations(family, vectors, NativeReducer(family, prime), prime)
    return b"".join(len(b).to_bytes(8, "little") + b for b in (e.to_bytes() for e in family_moments(equations, labels, denominators, ns, eps_order)))


def integrate(amplitudes, moments, prime, ns, eps_order, run):
    symbols = sorted({s for a in amplitudes for s in a.symbols})
    tasks = []
    for k, (family, pieces) in enumerate(distribute(amplitudes, moments).items()):
        arguments = (family, pieces, symbols, [a.denominator for a in amplitudes], prime, ns, eps_order)
        tasks.append(Task(_task, arguments, digest("moments", VERSION, arguments), f"family {k + 1}"))
    totals = [Expansion(prime, ns, {}, eps_order)] * len(amplitudes)
    for _, data in run.imap("moments", tasks):
        for k in range(len(totals)):
            size = int.from_bytes(data[:8], "little")
            totals[k] += Expansion.from_bytes(data[8 : 8 + size])
            data = data[8 + size :]
    return totals
