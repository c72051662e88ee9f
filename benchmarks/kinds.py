"""Similarity by category, and the paper's data: cases with no rules."""

import itertools
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from timing import CASES, Case, oracle

from lpfair import FairClustering, datasets

WITH_DAY = {5: 6087, 10: 4323.6}  # by k: the least that any search has found
SETTINGS = ((0.2, 0.5), (0.9, 0.5), (0.9, 1.0))  # gamma and theta


def standardised(table: Any) -> Any:
    """Each column with mean 0 and variance 1."""
    return np.asarray((table - table.mean(axis=0)) / table.std(axis=0, ddof=0), float)


def _case(group: str, X: Any, Z: Any, best: float = np.nan, **settings: Any) -> Case:
    def score(model: FairClustering) -> tuple[float, bool]:
        return oracle.squared_error(X, model.labels_), model.report_.fairness == 1

    fit = partial(FairClustering(**settings).fit, X, similarity_features=Z)
    return Case(group, fit, score, best)


def cases() -> Iterator[Case]:
    """The paper's samples and whole sets, and then Bank and Adult by three categories."""
    known = pd.read_csv(CASES / "samples" / "best-known.csv")
    known = known.set_index(["sample", "gamma", "theta"])["best_fair_cost"]
    tables = {name: datasets.load(name) for name in datasets.NAMES}
    for (name, table), (gamma, theta) in itertools.product(tables.items(), SETTINGS):
        data, best = table.sample(200, 0), known.get((f"{name}-0.csv", gamma, theta), np.nan)
        settings = {"gamma": gamma, "theta": theta, "encode": False}
        yield _case("The paper's samples", data.X, data.Z, best, **settings)
    for data in tables.values():
        yield _case("The paper's whole sets", data.X, data.Z, gamma=0.9, encode=False)

    bank = pd.read_csv(CASES / "data" / "bank.csv", sep=";")
    adult = pd.read_csv(CASES / "data" / "adult.data", header=None, nrows=5000)
    X, Z = standardised(bank[["age", "balance", "duration"]]), bank[["job", "marital", "education"]]
    for name, k, theta, best in pd.read_csv(CASES / "benchmarks/kinds/best-known.csv").to_numpy():
        columns = (X, Z) if name == "bank" else (standardised(adult[[0, 4, 12]]), adult[[6, 8, 9]])
        yield _case("Three categories", *columns, best, n_clusters=k, theta=theta, gamma=0.5)
    for k, best in WITH_DAY.items():
        with_day = Z.assign(day=bank["day"])
        yield _case("Three categories and a number", X, with_day, best, n_clusters=k, gamma=0.7)
