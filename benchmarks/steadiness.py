"""How much the cost depends on the seed, on `n_init`, on the release and on the number of rows."""

import json
import pickle
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import generated
import numpy as np
import pandas as pd
from released import python
from timing import CASES, HERE, oracle

from lpfair import FairClustering, datasets


def fits(X: Any, Z: Any, seeds: int, released: bool = False, **settings: Any) -> pd.DataFrame:
    """The cost and seconds of a fit from each seed, in a process of their own."""
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "cases")).write_bytes(pickle.dumps([(X, Z, settings, range(seeds))]))
        return pd.DataFrame(json.loads(python(HERE / "fits.py", path, released=released)))


def heavy_tailed(seed: int, n: int) -> tuple[Any, Any]:
    """Three log-normal columns to cluster; a category and a coarse number for similarity."""
    rng = np.random.default_rng(seed)
    group, grade = rng.choice(3, n, p=[0.6, 0.3, 0.1]), rng.integers(40, size=n)
    X = rng.lognormal(0.3 * group[:, None] * [1, 0, -1] + grade[:, None] / 60, 1, (n, 3))
    return oracle.encoded(X), oracle.encoded(pd.DataFrame({"a": group.astype(str), "b": grade}))


def demanding() -> Iterator[tuple[str, Any, Any, int, float]]:
    """Each case's name, columns, k and theta."""
    bank = pd.read_csv(CASES / "data" / "bank.csv", sep=";")
    adult = pd.read_csv(CASES / "data" / "adult.data", header=None, nrows=6000)
    tables = {
        "Bank": (bank[["balance", "duration", "age"]], bank[["housing", "day"]]),
        "Adult": (adult[[4, 12, 2]], adult[[9, 0]]),
        "Heavy tails": heavy_tailed(100, 4000),
    }
    for name, (X, Z) in tables.items():
        for k, theta in (5, 0.9), (10, 0.9), (25, 1.0):
            yield name, oracle.encoded(X), oracle.encoded(Z), k, theta


def steadiness() -> pd.DataFrame:
    """Five seeds on demanding settings."""
    rows = []
    for name, X, Z, k, theta in demanding():
        found = fits(X, Z, 5, n_clusters=k, gamma=0.95, theta=theta, encode=False)
        row = {"data": name, "k": k, "theta": theta, "fair": found["fair"].min()}
        spread = found["cost"].max() / found["cost"].min() - 1
        rows.append(row | {"spread": spread, "seconds": found["seconds"].median()})
    return pd.DataFrame(rows)


def release() -> pd.DataFrame:
    """Cost and time over those of the last release, as means of three seeds."""
    tables = {name.title(): datasets.load(name) for name in datasets.NAMES}
    tables["Adult, 200 rows"] = tables["Adult"].sample(200, 0)
    cases = [
        (name, data.X, data.Z, {"gamma": gamma})
        for name, data in tables.items()
        for gamma in (0.2, 0.9)
    ]
    for name, X, Z, k, theta in demanding():
        cases += [(name, X, Z, {"gamma": 0.95, "theta": theta, "n_clusters": k})] * (k == 10)
    rows = []
    for name, X, Z, settings in cases:
        now, then = (fits(X, Z, 3, old, encode=False, **settings).mean() for old in (False, True))
        rows.append({"data": name, "gamma": settings["gamma"], **(now / then)})
    return pd.DataFrame(rows)


def effort() -> pd.DataFrame:
    """The cost for each `n_init`, over that of one tournament, as a mean of two seeds."""
    X, Z = heavy_tailed(101, 1000)
    settings = {"n_clusters": 15, "gamma": 0.95, "theta": 0.9, "encode": False}
    rows = [
        fits(X, Z, 2, n_init=n, **settings).mean().to_dict() | {"n_init": n}
        for n in (1, 2, 4, 8, 16)
    ]
    return pd.DataFrame(rows).assign(cost=lambda t: t["cost"] / t["cost"][0])


def sampled() -> pd.DataFrame:
    """The price of fairness on many distinct rows, and on three samples of 4,000 of them."""
    rows = []
    for n, columns in (50_000, 2), (50_000, 5), (50_000, 20), (1_000_000, 2):
        X, Z = generated.table("normal", n, 2, columns)
        Z = oracle.encoded(Z)
        whole = FairClustering(gamma="auto", encode=False).fit(X, similarity_features=Z)
        part = FairClustering(gamma=whole.gamma_, encode=False)
        prices = [
            part.fit(X[i : i + 4000], similarity_features=Z[i : i + 4000]).report_.price_of_fairness
            for i in (0, 4000, 8000)
        ]
        row = {"rows": n, "columns": columns, "fair": whole.report_.fairness}
        rows.append(
            row | {"price": whole.report_.price_of_fairness, "sample price": np.mean(prices)}
        )
    return pd.DataFrame(rows)
