"""Similarity by category: best known costs, and generated tables against a plain reference."""

import itertools
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.optimize import linear_sum_assignment
from scipy.sparse.csgraph import shortest_path
from sklearn.cluster import kmeans_plusplus
from timing import CASES, oracle, timed

from lpfair import FairClustering, Rules

SEEDS, LONG_N_INIT, REFERENCE_STARTS = range(5), 8, 10
WITH_DAY = {5: 6087, 10: 4369}  # by k: the least that any search has found
BALANCED = {5: 1390.2, 10: 949.2}  # by k: Lloyd's steps round a linear program that splits rows
PMED15 = 1729  # the optimum, from Beasley's OR-Library


def standardised(table: Any) -> Any:
    """Each column with mean 0 and variance 1."""
    return np.asarray((table - table.mean(axis=0)) / table.std(axis=0, ddof=0), float)


def _known() -> Iterator[tuple[str, Any, Any, float, dict[str, Any]]]:
    """Each case's name, its columns, its best known cost and its settings."""
    bank = pd.read_csv(CASES / "data" / "bank.csv", sep=";")
    adult = pd.read_csv(CASES / "data" / "adult.data", header=None, nrows=5000)
    X, Z = standardised(bank[["age", "balance", "duration"]]), bank[["job", "marital", "education"]]
    tables = {"bank": (X, Z), "adult": (standardised(adult[[0, 4, 12]]), adult[[6, 8, 9]])}
    for name, k, theta, best in pd.read_csv(CASES / "benchmarks/kinds/best-known.csv").to_numpy():
        settings = {"n_clusters": k, "theta": theta, "gamma": 0.5}
        which = "bank" if name == "bank" else "adult"
        yield f"{which.title()}, three categories, theta {theta}", *tables[which], best, settings
    for k, best in WITH_DAY.items():
        settings = {"n_clusters": k, "gamma": 0.7}
        yield "Bank, those and the day", X, Z.assign(day=bank["day"]), best, settings
    full = pd.read_csv(CASES / "data" / "bank-full.csv", sep=";").query("marital != 'divorced'")
    X = oracle.encoded(full[["age", "balance", "day", "duration", "campaign", "pdays", "previous"]])
    rules = Rules(balance=full[["marital"]].reset_index(drop=True), tolerance=0.006)
    for k, best in BALANCED.items():
        yield "40,004 rows, balanced", X, None, best, {"n_clusters": k, "theta": 0, "rules": rules}
    edges = pd.read_csv(CASES / "benchmarks/sites/pmed15-edges.csv")
    roads = sparse.csr_array((edges["length"], (edges["a"], edges["b"])), (300, 300))
    settings = {"n_clusters": 100, "theta": 0, "p": 1, "facilities": "precomputed"}
    yield "pmed15", shortest_path(roads, directed=False), None, PMED15, settings


def _fit(X: Any, Z: Any, **settings: Any) -> dict[str, Any]:
    model = FairClustering(**settings)
    seconds = timed(partial(model.fit, X, similarity_features=Z), repeats=1)[1]
    fair = model.report_.fairness == 1 and not model.report_.n_broken
    return {"cost": model.cost_, "seconds": seconds, "fair": fair}


def kinds() -> pd.DataFrame:
    """Five seeds on each case that has a best known cost."""
    return pd.DataFrame(
        {"case": name, "k": settings["n_clusters"], "best": best}
        | _fit(X, Z, random_state=seed, **settings)
        for name, X, Z, best, settings in _known()
        for seed in SEEDS
    )


def _fill(costs: Any, clusters: Any, floor: int) -> tuple[float, Any]:
    """At least cost, give each of these `clusters` `floor` rows, and the rest their nearest."""
    if len(clusters) * floor > len(costs):
        return np.inf, None
    labels, seats = clusters[costs[:, clusters].argmin(axis=1)], clusters.repeat(floor)
    rows, taken = linear_sum_assignment(costs[:, seats] - costs[:, clusters].min(axis=1)[:, None])
    labels[rows] = seats[taken]
    return costs[np.arange(len(costs)), labels].sum(), labels


def _assign(costs: Any, floor: int) -> Any:
    """One kind's labels: its most popular clusters are opened, as many as is cheapest."""
    popular = np.argsort(-np.bincount(costs.argmin(axis=1), minlength=costs.shape[1]))
    tries = (_fill(costs, popular[: count + 1], floor) for count in range(len(popular)))
    return min(tries, key=lambda found: found[0])[1]


def reference(X: Any, kind: Any, k: int, theta: float) -> float:
    """The least cost of Lloyd's method round that assignment, from several starts."""
    similar = oracle.similar_matrix(np.eye(kind.max() + 1)[kind], 0.5)
    needed, labels, least = oracle.required(similar, theta, k), np.zeros(len(X), int), np.inf
    for seed in range(REFERENCE_STARTS):
        centres, last = kmeans_plusplus(X, k, random_state=seed)[0], np.inf
        while True:
            costs = ((X[:, None] - centres) ** 2).sum(axis=2)
            for rows in map(np.flatnonzero, kind == np.unique(kind)[:, None]):
                labels[rows] = _assign(costs[rows], needed[rows[0]] + 1)
            if (cost := oracle.squared_error(X, labels)) > 0.9995 * last:
                break
            for c in np.unique(labels):
                centres[c] = X[labels == c].mean(axis=0)
            last = cost
        assert oracle.all_fair(similar, needed, labels)
        least = min(least, cost, last)
    return least


def generated_kinds() -> pd.DataFrame:
    """The default, a long search and the reference, on 36 tables of 800 rows."""
    rows = []
    cases = itertools.product([4, 25, 120], [0.0, 0.6, 1.2], [4, 12], [0.5, 0.9])
    for seed, (count, tail, k, theta) in enumerate(cases, 5000):
        rng = np.random.default_rng(seed)
        kind = rng.choice(count, 800, p=rng.dirichlet(np.full(count, rng.choice([0.5, 5]))))
        X = rng.normal(size=(800, 3)) + rng.normal(size=(count, 3))[kind] / 2
        X, Z = np.exp(tail * X) if tail else X, pd.DataFrame({"kind": kind.astype(str)})
        fit = partial(_fit, X, Z, n_clusters=k, theta=theta, gamma=0.5)
        rivals = {
            "long": fit(n_init=LONG_N_INIT)["cost"],
            "reference": reference(X, kind, k, theta),
        }
        rows.append({"kinds": count, "tail": tail, "k": k, "theta": theta} | fit() | rivals)
    return pd.DataFrame(rows)
