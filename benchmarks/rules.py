"""Constrained k-means: sizes, pairs and balance, against peers and known costs."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from timing import CASES, constrained, k_means, oracle, timed

from lpfair import FairClustering, InfeasibleError, Rules, datasets

HIGH_N_INIT = 20
BANK_RELAXED = {0.0: 60.33, 0.2: 50.39}  # by tolerance: Lloyd's steps round an LP that splits rows


def fit_under(X: Any, k: int, rules: dict[str, Any], **settings: Any) -> dict[str, Any]:
    """The cost and seconds of a fit with no fairness, and whether the oracle passes it."""
    model = FairClustering(k, theta=0, rules=Rules(**rules), **settings)
    _, seconds = timed(partial(model.fit, X), repeats=1)
    cost, broken = oracle.squared_error(X, model.labels_), oracle.broken_rules
    return {"cost": cost, "seconds": seconds, "fair": not broken(model.labels_, k, **rules)}


def equal_sizes() -> pd.DataFrame:
    """Twelve published sets, against k-means-constrained with its defaults."""
    folder, rows, rules = CASES / "benchmarks" / "equal-sizes", [], {"equal_sizes": True}
    for file, k, best in pd.read_csv(folder / "best-known.csv").itertuples(index=False):
        X = pd.read_csv(folder / file).to_numpy(float)
        peer = constrained(X, n_clusters=k, size_min=len(X) // k, size_max=-(-len(X) // k))
        long = fit_under(X, k, rules, n_init=HIGH_N_INIT)
        row = {"data": file.removesuffix(".csv"), "rows": len(X), "k": k, "best": best}
        row |= {"peer cost": peer["cost"], "peer seconds": peer["seconds"]}
        rows.append(row | {"long cost": long["cost"], **fit_under(X, k, rules)})
        rows[-1]["fair"] &= long["fair"]
    return pd.DataFrame(rows)


def pairs() -> pd.DataFrame:
    """Published sets with pairs together and apart, over five seeds."""
    folder, rows = CASES / "benchmarks" / "pairs", []
    for file, pairs_file, k, best in pd.read_csv(folder / "best-known.csv").to_numpy():
        X, listed = pd.read_csv(folder / file).to_numpy(float), pd.read_csv(folder / pairs_file)
        rules = {rule: x[["a", "b"]].to_numpy().tolist() for rule, x in listed.groupby("rule")}
        case = {"case": f"{file.removesuffix('.csv')}, {len(listed):,} pairs", "k": k, "best": best}
        rows += [case | fit_under(X, k, rules, random_state=seed) for seed in range(5)]
    return pd.DataFrame(rows)


def balance() -> pd.DataFrame:
    """Bank, with marital status and housing balanced."""
    bank = pd.read_csv(CASES / "data" / "bank.csv", sep=";")
    X, rows = oracle.encoded(bank[["age", "balance", "duration"]]), []
    for tolerance, relaxed in BANK_RELAXED.items():
        rules = {"balance": bank[["marital", "housing"]], "tolerance": tolerance}
        rows.append({"tolerance": tolerance, "best": relaxed, **fit_under(X, 5, rules)})
    return pd.DataFrame(rows)


def tiny_rules() -> pd.DataFrame:
    """Random cases with every rule at once, against enumeration."""
    rows = []
    for seed in range(1000, 1100):
        X, Z, k, rules = oracle.case_with_every_rule(seed)
        similar = oracle.similar_matrix(Z, 0.55)
        valid = oracle.valid_labelings(similar, oracle.required(similar, 0.5, k), k, **rules)
        best = min((oracle.squared_error(X, labels) for labels in valid), default=np.nan)
        model = FairClustering(k, gamma=0.55, encode=False, rules=Rules(**rules))
        try:
            labels = model.fit_predict(X, similarity_features=Z)
        except InfeasibleError as error:
            rows.append(
                {"best": best, "proven": error.proven, "fair": not error.proven * len(valid)}
            )
        else:
            rows.append(
                {"best": best, "cost": model.cost_, "fair": labels.tolist() in valid.tolist()}
            )
    return pd.DataFrame(rows)


def adult() -> pd.DataFrame:
    """All of Adult with fairness, equal sizes and balance on sex."""
    data, rows = datasets.load("adult"), []
    rules = {"equal_sizes": True, "balance": data.table[["sex"]].reset_index(drop=True)}
    for gamma in (0.2, 0.9):
        model = FairClustering(gamma=gamma, encode=False, rules=Rules(**rules))
        _, seconds = timed(partial(model.fit, data.X, similarity_features=data.Z))
        report, broken = model.report_, oracle.broken_rules(model.labels_, 5, **rules)
        row = {"gamma": gamma, "fair": report.fairness * (not broken), "seconds": seconds}
        row |= {"price": report.price_of_fairness, "clusters": report.n_clusters}
        rows.append(row | {"k-means seconds": k_means(data.X)[1]})
    return pd.DataFrame(rows)
