"""One generated case, in a process of its own so that its peak memory is its own."""

import json
import resource
import sys
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from timing import k_means, timed

from lpfair import FairClustering, LpfairWarning, Rules, audit


def table(shape: str, n: int, d: int, columns: int) -> tuple[Any, Any]:
    """`d` columns to cluster and `columns` for similarity, or else one category."""
    rng = np.random.default_rng(0)
    if shape == "uniform":
        X, Z = rng.random((n, d)), rng.random((n, columns))
        Z[:, :2] += X[:, :2]
        return X, Z
    if shape == "200 kinds":
        odds = 1 / np.arange(1, 201)
        kind = rng.choice(200, n, p=odds / odds.sum())
        X = rng.lognormal(rng.normal(size=(200, d))[kind] / 4, 0.6)
        return X, pd.DataFrame({"kind": pd.Categorical(kind)})
    if shape == "blobs":
        blob = rng.choice(5, n, p=[0.4, 0.3, 0.2, 0.07, 0.03])
        X = 4 * rng.normal(size=(5, d))[blob] + rng.normal(size=(n, d))
    else:
        X = rng.normal(size=(n, d))
    Z = rng.normal(size=(n, columns))
    Z[:, :2] += X[:, :2] / X[:, :2].std(axis=0)
    return X, Z


def graph(n: int) -> Any:
    """Five random partners for each row, both ways: about ten neighbours."""
    pairs = (np.repeat(np.arange(n), 5), np.random.default_rng(1).integers(n, size=5 * n))
    one_way = sparse.csr_array((np.ones(5 * n), pairs), shape=(n, n))
    return one_way + one_way.T


def peak_megabytes() -> float:
    """The most memory that this process has held."""
    if (status := Path("/proc/self/status")).exists():  # Linux's getrusage includes the parent's
        return int(status.read_text().split("VmHWM:")[1].split()[0]) / 2**10
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        2**20 if sys.platform == "darwin" else 2**10
    )


def measure(
    n: int,
    shape: str = "normal",
    d: int = 2,
    columns: int = 2,
    k: int = 5,
    sizes: tuple[float, float] | None = None,
    **settings: Any,
) -> dict[str, Any]:
    """k-means and then lpfair on one table. With no similarity `columns`, a graph is used.

    `sizes` are the least and the greatest share of the rows that a cluster may hold."""
    X, Z = table(shape, n, d, max(columns, 2))
    source = {"similarity_features": Z} if columns else {"similarity_graph": graph(n)}
    settings = {"gamma": 0.9, **settings} if columns else {"min_similar": 1}
    warm_up = FairClustering(gamma=0.9, rules=sizes and Rules(size_min=290))
    warm_up.fit(X[:1500], similarity_features=Z[:1500])  # loads the kernels
    if sizes:
        settings["rules"] = Rules(size_min=round(sizes[0] * n), size_max=round(sizes[1] * n))
    _, peer_seconds = k_means(X, k)
    peer_memory = peak_megabytes()
    model = FairClustering(k, **settings)
    _, seconds = timed(lambda: model.fit(X, **source), repeats=1)
    memory, report = peak_megabytes(), model.report_
    rows = report.rows
    unfair = np.nan
    if n <= 100_000:
        checked = audit(
            model.unconstrained_labels_,
            min_similar=rows["required"],
            gamma=model.gamma_ or 0,
            **source,
        )
        unfair = 1 - checked.fairness
    return {
        "similar": report.similar_pairs,
        "k-means unfair": unfair,
        "fair": report.fairness,
        "clusters": report.n_clusters,
        "price": report.price_of_fairness,
        "seconds": seconds,
        "k-means seconds": peer_seconds,
        "megabytes": memory,
        "k-means megabytes": peer_memory,
    }


if __name__ == "__main__":
    warnings.simplefilter("ignore", LpfairWarning)
    print(json.dumps(measure(**json.loads(sys.argv[1]))))
