"""Workers, progress, interrupts and memory."""

import os
import signal
import subprocess
import sys
import tracemalloc

import joblib
import numpy as np
import pytest
from distributed import Client, LocalCluster

from lpfair import FairClustering


def labels(n, **settings):
    X, Z = np.random.default_rng(0).normal(size=(2, n, 2))
    return FairClustering(gamma=0.85, **settings).fit(X, similarity_features=X + Z).labels_.tolist()


@pytest.mark.parametrize("n", [150, 1500])
def test_the_seed_alone_decides(n):
    assert labels(n, n_jobs=1) == labels(n, n_jobs=2) == labels(n, n_jobs=5)


def test_processes_give_the_same_labels():
    with joblib.parallel_config(backend="loky", n_jobs=2):
        in_processes = labels(150)
    assert in_processes == labels(150)


def test_a_dask_cluster_gives_the_same_labels():
    alone = labels(1500)
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **options) as cluster, Client(cluster) as client:
        with joblib.parallel_config(backend="dask"):
            assert labels(1500) == alone
        assert all(client.run(lambda: "lpfair.search.annealing.sweeps" in sys.modules).values())
        assert sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) > 2


def test_progress_goes_to_stderr_on_request(capsys):
    labels(150)
    capsys.readouterr()
    labels(150)
    assert tuple(capsys.readouterr()) == ("", "")
    labels(150, verbose=True)
    out, err = capsys.readouterr()
    assert not out and "searching" in err and "100%" in err


ENDLESS = """
import signal, numpy as np
from lpfair import FairClustering
from lpfair.search.annealing.annealer import Annealer
from lpfair.search.annealing.population import Population
signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job starts with it ignored
X, Z = np.random.default_rng(0).normal(size=(2, 300, 2))
model = FairClustering(gamma=0.85, n_jobs=2).fit(X, similarity_features=X + Z)
Population.share = lambda *_: (4, 2 * 10**7)
cool = Annealer.cool
Annealer.cool = lambda *a: (print("running", flush=True), cool(*a))
try:
    model.fit(X, similarity_features=X + Z)
except KeyboardInterrupt:
    print("interrupted")
"""


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals")
def test_ctrl_c_stops_the_workers():
    with subprocess.Popen(
        [sys.executable, "-c", ENDLESS], stdout=subprocess.PIPE, text=True
    ) as run:
        try:
            assert "running" in run.stdout.readline()
            run.send_signal(signal.SIGINT)
            assert "interrupted" in run.communicate(timeout=40)[0]  # unstopped, it takes minutes
        finally:
            run.kill()


def test_a_second_process_compiles_nothing():
    fits = (
        "import numpy as np; from lpfair import FairClustering as F, Rules;"
        "X = np.random.default_rng(0).normal(size=(2, 1500, 2));"
        "[F(gamma=0.9, rules=r).fit(X[0], similarity_features=X[0] + X[1])"
        " for r in (None, Rules(equal_sizes=True))]"
    )
    silent = "import numba.core.compiler as c; c.compile_extra = None;"  # compiling would raise
    for script in (fits, silent + fits):
        subprocess.run([sys.executable, "-c", script], check=True)


def test_no_array_holds_every_pair():
    n = 30_000
    X, Z = np.random.default_rng(0).normal(size=(2, n, 2))
    tracemalloc.start()
    try:
        FairClustering(gamma=0.7).fit(X, similarity_features=X + Z)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < n * n / 4
