"""The tests run against the installed package, and build what else they need with Go and cc."""

import os
import subprocess
from pathlib import Path

import numpy as np
import pytest

from support import CHECKOUT


@pytest.fixture
def rng():
    return np.random.default_rng(7)


@pytest.fixture(scope="session")
def command(tmp_path_factory):
    """The path of the anstar command, which $ANSTAR_COMMAND may give."""
    if path := os.environ.get("ANSTAR_COMMAND"):
        return path
    path = tmp_path_factory.mktemp("command") / "anstar"
    subprocess.run(["go", "build", "-o", path, "./cmd/anstar"], cwd=CHECKOUT, check=True)
    return path


@pytest.fixture(scope="session")
def data():
    """The folder of real data sets."""
    if not os.environ.get("ANSTAR_TESTDATA"):
        pytest.skip("ANSTAR_TESTDATA is not set")
    return Path(os.environ["ANSTAR_TESTDATA"], "data")


@pytest.fixture(scope="session")
def client(tmp_path_factory):
    """A client of two worker processes on this machine."""
    from distributed import Client, LocalCluster

    with (
        LocalCluster(
            host="127.0.0.1",
            processes=True,
            dashboard_address=None,
            n_workers=2,
            threads_per_worker=1,
            local_directory=str(tmp_path_factory.mktemp("workers")),
        ) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client
