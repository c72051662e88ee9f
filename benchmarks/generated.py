"""Large generated tables, each in a process of its own so that its peak memory is its own."""

import json
import resource
import subprocess
import sys
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from timing import k_means, oracle, timed

from lpfair import FairClustering, LpfairWarning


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
    n: int, shape: str = "normal", columns: int = 2, k: int = 5, **settings: Any
) -> dict[str, Any]:
    """k-means and then lpfair on one table. With no similarity `columns`, a graph is used."""
    X, Z = table(shape, n, 2, max(columns, 2))
    source = {"similarity_features": Z} if columns else {"similarity_graph": graph(n)}
    settings = {"gamma": 0.9, **settings} if columns else {"min_similar": 1}
    FairClustering(gamma=0.9).fit(X[:1500], similarity_features=Z[:1500])  # loads the kernels
    _, peer_seconds = k_means(X, k)
    model, seconds = timed(lambda: FairClustering(k, **settings).fit(X, **source), repeats=1)
    return {
        "Rows": n,
        "Cost over k-means": model.report_.price_of_fairness,
        "Time over k-means": seconds / peer_seconds,
        "Seconds": seconds,
        "Peak MB": round(peak_megabytes()),
        "valid": model.report_.fairness == 1,
    }


def _measured(cases: list[tuple[str, dict[str, Any]]]) -> pd.DataFrame:
    runs = ((name, [sys.executable, __file__, json.dumps(case)]) for name, case in cases)
    return pd.DataFrame(
        {"Case": name} | json.loads(subprocess.check_output(run)) for name, run in runs
    )


def more_rows() -> pd.DataFrame:
    """Distinct rows, categories, a graph, and many clusters."""
    return _measured(
        [
            *(("Distinct rows", {"n": n}) for n in (10_000, 100_000, 1_000_000)),
            ("200 categories", {"n": 1_000_000, "shape": "200 kinds", "gamma": 0.5}),
            ("A graph with ten neighbours a row", {"n": 100_000, "columns": 0}),
            ("Distinct rows, k = 50", {"n": 10_000, "k": 50}),
        ]
    )


def more_columns() -> pd.DataFrame:
    """Continuous similarity columns, too many for a tree."""
    sizes = (20, 30_000), (20, 100_000), (128, 30_000)
    return _measured([(f"{c} columns", {"n": n, "columns": c, "gamma": "auto"}) for c, n in sizes])


def on_cells() -> pd.DataFrame:
    """The price of fairness on many distinct rows, beside that on three samples of them."""
    X, Z = table("normal", 50_000, 2, 2)
    Z = oracle.encoded(Z)
    whole = FairClustering(gamma="auto", encode=False).fit(X, similarity_features=Z)
    part, samples = (
        FairClustering(gamma=whole.gamma_, encode=False),
        np.arange(12_000).reshape(3, -1),
    )
    prices = [part.fit(X[x], similarity_features=Z[x]).report_.price_of_fairness for x in samples]
    row = {"Rows": len(X), "Cost over k-means": whole.report_.price_of_fairness}
    row |= {"The same on 4,000 of them": np.mean(prices), "valid": whole.report_.fairness == 1}
    return pd.DataFrame([row])


if __name__ == "__main__":
    warnings.simplefilter("ignore", LpfairWarning)
    print(json.dumps(measure(**json.loads(sys.argv[1]))))
