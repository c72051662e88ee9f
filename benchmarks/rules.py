"""Constrained k-means: sizes, pairs and balance."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import pandas as pd
from timing import CASES, Case, constrained, oracle, timed

from lpfair import FairClustering, Rules

# The costs of Lloyd's steps round a linear program that may split rows: by tolerance, and by k.
BANK_RELAXED, FULL_BANK_RELAXED = {0.0: 60.33, 0.2: 50.39}, {5: 1390.2, 10: 949.2}


def _case(group: str, X: Any, k: int, best: float, large: bool = False, **rules: Any) -> Case:
    def score(labels: Any) -> tuple[float, bool]:
        return oracle.squared_error(X, labels), not oracle.broken_rules(labels, k, **rules)

    model = FairClustering(k, theta=0, rules=Rules(**rules))
    return Case(group, partial(model.fit_predict, X), score, best, large)


def _equal_sizes() -> Iterator[tuple[str, Any, int, Case]]:
    folder = CASES / "benchmarks" / "equal-sizes"
    for file, k, best in pd.read_csv(folder / "best-known.csv").itertuples(index=False):
        X = pd.read_csv(folder / file).to_numpy(float)
        yield file.removesuffix(".csv"), X, k, _case("Equal sizes", X, k, best, equal_sizes=True)


def cases() -> Iterator[Case]:
    """Published sets with equal sizes and with pairs, and Bank with balance."""
    yield from (case for *_, case in _equal_sizes())
    folder = CASES / "benchmarks" / "pairs"
    for file, pairs_file, k, best in pd.read_csv(folder / "best-known.csv").to_numpy():
        X, listed = pd.read_csv(folder / file).to_numpy(float), pd.read_csv(folder / pairs_file)
        rules = {rule: x[["a", "b"]].to_numpy().tolist() for rule, x in listed.groupby("rule")}
        yield _case("Pairs together and apart", X, k, best, len(X) > 1000, **rules)
    bank = pd.read_csv(CASES / "data" / "bank.csv", sep=";")
    X, columns = oracle.encoded(bank[["age", "balance", "duration"]]), bank[["marital", "housing"]]
    for tolerance, best in BANK_RELAXED.items():
        yield _case("Balance", X, 5, best, balance=columns, tolerance=tolerance)
    full = pd.read_csv(CASES / "data" / "bank-full.csv", sep=";").query("marital != 'divorced'")
    X = oracle.encoded(full[["age", "balance", "day", "duration", "campaign", "pdays", "previous"]])
    columns = full[["marital"]].reset_index(drop=True)
    for k, best in FULL_BANK_RELAXED.items():
        yield _case("Balance", X, k, best, k > 5, balance=columns, tolerance=0.006)


def beside_k_means_constrained() -> pd.DataFrame:
    """The three largest of the sets with equal sizes."""
    rows = []
    for name, X, k, case in sorted(_equal_sizes(), key=lambda each: len(each[1]))[-3:]:
        peer = constrained(X, n_clusters=k, size_min=len(X) // k, size_max=-(-len(X) // k))
        labels, seconds = timed(case.solve)
        cost, valid = case.score(labels)
        row = {"Data": name.title(), "Rows": len(X), "k": k, "Cost over its": cost / peer["cost"]}
        rows.append(row | {"Time over its": seconds / peer["seconds"], "valid": valid})
    return pd.DataFrame(rows)
