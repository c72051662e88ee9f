"""How much the cost depends on the seed."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from searching import fitter
from timing import CASES, oracle

HARDEST = {("Bank", 25), ("Adult", 25), ("Heavy tails", 10)}  # of the demanding settings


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


def seeds(every: bool = False) -> pd.DataFrame:
    """Five seeds on the demanding settings where the seed matters most, or on `every` one."""
    rows = []
    for name, X, Z, k, theta in demanding():
        if every or (name, k) in HARDEST:
            fit = fitter(X, Z, 0.95)
            costs, seconds, valid = np.transpose([fit(k, theta, seed) for seed in range(5)])
            row = {
                "Data": name,
                "k": k,
                "theta": theta,
                "Worst over best": costs.max() / costs.min(),
            }
            rows.append(row | {"Seconds": np.median(seconds), "valid": bool(valid.all())})
    return pd.DataFrame(rows)
