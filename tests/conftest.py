import pytest

from opeflow import Run


@pytest.fixture(scope="session", autouse=True)
def shared_workdir(tmp_path_factory):
    """The default work directory of all tests, so that they share their work and leave the user's alone."""
    path = tmp_path_factory.mktemp("shared work")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("OPEFLOW_WORKDIR", str(path))
        yield path


@pytest.fixture(scope="module")
def shared_run(shared_workdir):
    with Run(shared_workdir, generator="form") as run:
        yield run
