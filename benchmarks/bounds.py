"""How far each fit is from a lower bound for its own centres."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import pandas as pd
from generated import table
from timing import timed

from lpfair import FairClustering, Rules, datasets, lower_bound


def _cases() -> Iterator[tuple[str, Any, Any, dict[str, Any]]]:
    for name in datasets.NAMES:
        data = datasets.load(name).sample(200, 0)
        for theta in (0.5, 1.0):
            yield name, data.X, data.Z, {"theta": theta, "encode": False}
    for data in map(datasets.load, datasets.NAMES):
        yield data.name, data.X, data.Z, {"theta": 0.5, "encode": False}
    for shape in ("normal", "blobs"):
        X, Z = table(shape, 2000, 2, 2)
        for theta in (0.5, 1.0):
            yield shape, X, Z, {"theta": theta}
    X, Z = table("normal", 2000, 2, 2)
    yield "normal, equal sizes", X, Z, {"theta": 0.5, "rules": Rules(equal_sizes=True)}
    yield "normal, balance", X, Z, {"theta": 0.0, "rules": Rules(balance=Z[:, :1] > 0)}


def gaps() -> pd.DataFrame:
    """The gap to `lower_bound`, beside that to the nearest centres, at k = 5 and gamma = 0.9."""
    rows = []
    for name, X, Z, settings in _cases():
        model = FairClustering(5, gamma=0.9, **settings)
        _, fit_seconds = timed(partial(model.fit, X, similarity_features=Z), repeats=1)
        bound, seconds = timed(partial(lower_bound, model), repeats=1)
        rows.append(
            {
                "data": name,
                "rows": len(X),
                "theta": settings["theta"],
                "fair": model.report_.fairness,
                "price": model.report_.price_of_fairness,
                "nearest gap": lower_bound(model, n_steps=1).gap,
                "gap": bound.gap,
                "seconds": seconds,
                "fit seconds": fit_seconds,
            }
        )
    return pd.DataFrame(rows)
