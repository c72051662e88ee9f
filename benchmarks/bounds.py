"""How far each fit is from a lower bound for its own centres."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import pandas as pd
from generated import table
from timing import timed

from lpfair import FairClustering, Rules, datasets, lower_bound


def _cases() -> Iterator[tuple[str, Any, Any, dict[str, Any]]]:
    for data in map(datasets.load, datasets.NAMES):
        yield data.name.title(), data.X, data.Z, {"theta": 0.5, "encode": False}
    X, Z = table("normal", 2000, 2, 2)
    yield "Normal, theta 1", X, Z, {"theta": 1.0}
    yield "Normal, equal sizes", X, Z, {"theta": 0.5, "rules": Rules(equal_sizes=True)}
    yield "Normal, balance, theta 0", X, Z, {"theta": 0.0, "rules": Rules(balance=Z[:, :1] > 0)}


def gaps() -> pd.DataFrame:
    """The gap to `lower_bound`, beside that to the nearest centres, at k = 5 and gamma = 0.9."""
    rows = []
    for name, X, Z, settings in _cases():
        model = FairClustering(5, gamma=0.9, **settings).fit(X, similarity_features=Z)
        bound, seconds = timed(partial(lower_bound, model), repeats=1)
        rows.append(
            {
                "Data": name,
                "Rows": len(X),
                "Gap, %": 100 * bound.gap,
                "Gap to nearest centres, %": 100 * lower_bound(model, n_steps=1).gap,
                "Seconds": seconds,
                "valid": not model.report_.n_unfair,
            }
        )
    return pd.DataFrame(rows)
