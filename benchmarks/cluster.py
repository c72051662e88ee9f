"""An audit and a fit on a local Dask cluster, beside the same on threads."""

from collections.abc import Callable
from typing import Any

import joblib
import numpy as np
import pandas as pd
from distributed import Client, LocalCluster
from timing import timed

from lpfair import FairClustering, audit

ROWS, COLUMNS, WORKERS = 20_000, 128, 2


def _jobs(n: int) -> dict[str, Callable[[], Any]]:
    """On two columns to cluster and many for similarity, all made from four factors and noise."""
    rng, settings = np.random.default_rng(0), {"gamma": "auto", "similar_share": 0.05}
    factors = rng.normal(size=(n, 4))
    Z = factors @ rng.normal(size=(4, COLUMNS)) + 0.5 * rng.normal(size=(n, COLUMNS))
    X = factors[:, :2] + rng.normal(size=(n, 2))
    quadrant = (X > 0) @ [1, 2]
    return {
        "Audit": lambda: audit(quadrant, Z, **settings).rows["similar_in_cluster"].to_numpy(),
        "Fit": lambda: FairClustering(5, **settings).fit(X, similarity_features=Z).labels_,
    }


def on_dask() -> pd.DataFrame:
    """Each job on local threads and then on the cluster. The results must be equal."""
    rows, options = [], {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with LocalCluster(n_workers=WORKERS, **options) as workers, Client(workers):
        for (name, job), warm_up in zip(_jobs(ROWS).items(), _jobs(8000).values(), strict=True):
            warm_up()
            alone, local_seconds = timed(job, repeats=1)
            with joblib.parallel_config(backend="dask"):
                warm_up()
                shared, seconds = timed(job, repeats=1)
            row = {"Job": name, "Seconds on threads": local_seconds, "Seconds on Dask": seconds}
            rows.append(row | {"valid": bool((shared == alone).all())})
    return pd.DataFrame(rows)
