"""Time the gauge-variant counterterms, and three loops in a general gauge, against their budgets.

Usage: python tools/benchmark_counterterms.py [--workdir DIR] [--through counterterms|general-gauge|elements]

The parts run in this order in one work directory, which is new unless one is given to resume from. By default
only the first runs, as the others take hours. The exit status is 1 if a budget is exceeded.
"""

import argparse
import sys
import tempfile
import time

import opeflow

MAX_GB = 16


def counterterms(run):
    for name, ends in (("O_A", "g,g"), ("O_B", "q,qbar"), ("O_C", "c,cbar")):
        for gluons in range(3):
            opeflow.rule(name, legs=ends + ",g" * gluons, xi="general", run=run)
        opeflow.rule(name, legs=ends + ",g,g,g", n="6,8", run=run)
    opeflow.counterterm(run=run)
    for state in "gc":
        opeflow.matrix_element("ZO_g2", state, xi="general", run=run)


def general_gauge(run):
    opeflow.anomalous_dimensions("singlet", loops=3, xi="general", run=run)
    opeflow.mixing(loops=3, xi="general", run=run)


def elements(run):
    opeflow.matrix_element("O_ns", "q", loops=3, xi="general", run=run)
    for state in "qgc":
        opeflow.matrix_element("O_q", state, loops=3, xi="general", run=run)
        opeflow.matrix_element("O_g", state, loops=3, xi="general", run=run)
        opeflow.matrix_element("O_ABC", state, loops=2, xi="general", eps_order=1, run=run)


PARTS = {
    "counterterms": (counterterms, 30),
    "general-gauge": (general_gauge, 150),
    "elements": (elements, 60),
}
"""Each with its budget in minutes, on two cores."""


def measured(name, workdir):
    """Whether the part stays within its budget."""
    (part, budget), start = PARTS[name], time.perf_counter()
    with opeflow.Run(workdir, jobs=2, generator="form") as run, run.stage("all"):
        part(run)
    for stage in run.stages.values():
        print(f"  {stage.name:18} {stage.seconds:7.1f} s {stage.peak_memory / 1e9:6.2f} GB")
    minutes = (time.perf_counter() - start) / 60
    memory = max(stage.peak_memory for stage in run.stages.values()) / 1e9
    met = minutes <= budget and memory <= MAX_GB
    print(f"{name}: {minutes:.1f} minutes (at most {budget}), {memory:.1f} GB", "" if met else " MISSED")
    return met


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--workdir", help="a work directory to keep, and to resume from")
    parser.add_argument("--through", choices=PARTS, default="counterterms", help="the last part to run")
    options = parser.parse_args()
    names = list(PARTS)[: list(PARTS).index(options.through) + 1]
    with tempfile.TemporaryDirectory() as empty:
        met = [measured(name, options.workdir or empty) for name in names]
    sys.exit(not all(met))
