import json
from pathlib import Path

import pytest

from opeflow.results.loading import load
from opeflow.results.result import Result

DATA = Path(__file__).parents[1] / "data"


@pytest.fixture(scope="session")
def gamma():
    return load(DATA / "gamma_two_loops.json")


@pytest.fixture(scope="session")
def splitting(gamma):
    return gamma.splitting()


@pytest.fixture(scope="session")
def published():
    """A table of tests/data as a Result."""

    def read(name):
        values = json.loads((DATA / name).read_text())["values"]
        points = int if name != "splitting.json" else str
        return Result(
            {
                entry: {
                    loops: {points(key): text for key, text in row.items()} for loops, row in orders.items()
                }
                for entry, orders in values.items()
            }
        )

    return read
