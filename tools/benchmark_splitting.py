"""Time the splitting functions of saved anomalous dimensions, at their highest loop order.

Usage: python tools/benchmark_splitting.py [FILE.json ...]   (default: the anomalous dimensions in results/)

The target is 10,000 points of a three-loop function within a second. The error is that of the double
precision values against the same function at 192 bits, from z = 2^-20 to 1 - 2^-20.
"""

import sys
import time
from pathlib import Path

import numpy as np

import opeflow

POINTS = 10_000
TARGET_SECONDS = 1.0
FLAVOURS = 4


def timed(function, *arguments, **options):
    start = time.perf_counter()
    return function(*arguments, **options), time.perf_counter() - start


def largest_error(splitting, entry, loops, function):
    points = [2.0**-k for k in range(1, 21)] + [1 - 2.0**-k for k in range(2, 21)]
    texts = ["{}/{}".format(*point.as_integer_ratio()) for point in points]
    single = opeflow.Result({entry: {loops: {"z": splitting.expression(entry, loops, "z")}}})
    precise = single.evaluate(z=texts, nf=FLAVOURS)
    exact = np.array([float(precise.text(entry, loops, text)) for text in texts])
    return np.max(abs(function(points) - exact) / np.where(exact, abs(exact), 1))


def main(paths):
    z = 1 / (1 + np.geomspace(1e6, 1e-6, POINTS))
    slowest = 0.0
    print(f"{'entry':16} loops  transform  set-up  {POINTS} points  relative error")
    for path in paths:
        gamma = opeflow.load(path)
        for entry in gamma if gamma.provenance.get("command") == "gamma" else ():
            loops = max(cell[1] for cell in gamma.cells() if cell[0] == entry)
            closed_form = opeflow.Result(
                {entry: {loops: {"n": gamma.text(entry, loops, "n")}}}, gamma.provenance
            )
            splitting, transform = timed(closed_form.splitting)
            function, setup = timed(splitting.function, entry, loops, nf=FLAVOURS)
            _, evaluation = timed(function, z)
            slowest = max(slowest, evaluation)
            error = largest_error(splitting, entry, loops, function)
            print(
                f"{entry:16} {loops:5} {transform:8.2f} s {setup:5.2f} s {evaluation:11.4f} s {error:15.0e}"
            )
    if not slowest:
        sys.exit("No anomalous dimensions were found; name a JSON file of `opeflow gamma`.")
    print(f"The slowest evaluation took {slowest:.4f} s, against a target of {TARGET_SECONDS} s.")
    sys.exit(slowest > TARGET_SECONDS)


if __name__ == "__main__":
    main(sys.argv[1:] or sorted((Path(__file__).parents[1] / "results").glob("*.json")))
