"""The whole of the paper's data sets, beside k-means."""

from functools import partial

import pandas as pd
from timing import k_means, timed

from lpfair import FairClustering, audit, datasets

GAMMA = 0.9


def whole_sets() -> pd.DataFrame:
    """What fairness costs, and how many rows k-means leaves unfair."""
    rows = []
    for data in map(datasets.load, datasets.NAMES):
        peer, peer_seconds = k_means(data.X)
        for theta in (0.5, 1.0):
            settings = {"gamma": GAMMA, "theta": theta, "encode": False}
            fit = partial(FairClustering(**settings).fit, data.X, similarity_features=data.Z)
            model, seconds = timed(fit, repeats=3 if theta < 1 else 1)
            rows.append(
                {
                    "Data": f"{data.name.title()}, theta {theta:g}",
                    "Rows": len(data),
                    "Unfair under k-means": audit(peer.labels_, data.Z, **settings).n_unfair,
                    "Cost over k-means": model.cost_ / peer.inertia_,
                    "Time over k-means": seconds / peer_seconds,
                    "Seconds": seconds,
                    "valid": model.report_.fairness == 1,
                }
            )
    return pd.DataFrame(rows)
