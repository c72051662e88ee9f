"""What a rule costs the main search, and how near it comes to long runs."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from kinds import standardised
from timing import CASES, oracle, timed

from lpfair import FairClustering, Rules

CATEGORIES = ["job", "marital", "education"]
CAPPED = {5: (1356, 5849.5), 10: (678, 4116.1)}  # by k: a cap, and the best known cost under it


def _bank() -> tuple[pd.DataFrame, Any]:
    bank = pd.read_csv(CASES / "data" / "bank.csv", sep=";")
    return bank, standardised(bank[["age", "balance", "duration"]])


def fitter(X: Any, Z: Any, gamma: float) -> Callable[..., tuple[float, float, bool]]:
    """A function from settings and rules to a fit's cost and seconds, and the oracle's verdict."""
    similar = oracle.similar_matrix(oracle.encoded(Z), gamma)

    def fit(k: int, theta: float = 0.5, seed: int = 0, **rules: Any) -> tuple[float, float, bool]:
        given = Rules(**rules) if rules else None
        model = FairClustering(k, gamma=gamma, theta=theta, rules=given, random_state=seed)
        labels, seconds = timed(partial(model.fit_predict, X, similarity_features=Z), repeats=1)
        fair = oracle.all_fair(similar, oracle.required(similar, theta, k), labels)
        valid = fair and not oracle.broken_rules(labels, k, **rules)
        return oracle.squared_error(X, labels), seconds, valid

    return fit


def capped() -> pd.DataFrame:
    """Bank by three categories, under a cap on size that binds."""
    bank, X = _bank()
    fit, rows = fitter(X, bank[CATEGORIES], 0.5), []
    fit(2, size_max=len(X) // 2 + 1)  # loads the kernels
    for k, (cap, best) in CAPPED.items():
        (_, without, _), (cost, seconds, valid) = fit(k), fit(k, size_max=cap)
        row = {"k": k, "Cap": cap, "Cost over best known": cost / best}
        rows.append(row | {"Time over no cap": seconds / without, "valid": valid})
    return pd.DataFrame(rows)


def tightening() -> pd.DataFrame:
    """Bank under a size or a tolerance that tightens in four steps, from no rule at all."""
    bank, X = _bank()
    by_class = partial(fitter(X, bank[CATEGORIES], 0.5), 8)
    with_day = partial(fitter(X, bank[[*CATEGORIES, "day"]], 0.7), 5)
    balance = [{"balance": bank[["housing"]], "tolerance": t} for t in (0.2, 0.15, 0.1, 0.0)]
    series = [
        ("Three categories", "Size", by_class, [{"size_max": c} for c in (1100, 1050, 800, 600)]),
        ("Three categories", "Tolerance", by_class, balance),
        (
            "Those and the day",
            "Size",
            with_day,
            [{"size_max": c} for c in (1500, 1450, 1250, 1200)],
        ),
    ]
    rows = []
    for similar, rule, fit, steps in series:
        costs, _, valid = np.transpose([fit(**rules) for rules in ({}, *steps)])
        row = {"Similar by": similar, "Rule": rule, "Last over first": costs[-1] / costs[0]}
        lowest = (costs[1:] / np.maximum.accumulate(costs)[:-1]).min()
        rows.append(row | {"Least over a looser step": lowest, "valid": bool(valid.all())})
    return pd.DataFrame(rows)


def _with_a_number() -> Iterator[tuple[str, Any, Any, float, int, float, float]]:
    """Each table's name, its columns, gamma, k, theta, and the least cost that any run found."""
    adult = pd.read_csv(CASES / "data" / "adult.data", header=None, nrows=9000)
    first, second, bank = adult[:5000], adult[5000:], _bank()[0]
    full = pd.read_csv(CASES / "data" / "bank-full.csv", sep=";").tail(6000)
    stays = pd.read_csv(CASES / "data" / "diabetic_data.csv", nrows=5000)
    yield "Adult, with age", first[[4, 12, 2]], first[[6, 9, 0]], 0.9, 8, 0.5, 5081.7
    yield "Adult, with education", second[[0, 12, 10]], second[[1, 5, 8, 4]], 0.8, 5, 0.7, 6553.3
    X, Z = bank[["age", "duration", "campaign"]], bank[["job", "housing", "balance"]]
    yield "Bank, with balance", X, Z, 0.95, 10, 0.5, 3734.8
    X, Z = full[["balance", "duration", "pdays"]], full[["month", "marital", "age"]]
    yield "Full Bank, with age", X, Z, 0.85, 6, 0.8, 8769.6
    X = stays[["time_in_hospital", "num_lab_procedures", "num_medications"]]
    Z = stays[["race", "gender", "age", "number_diagnoses"]]
    yield "Diabetes, with diagnoses", X, Z, 0.8, 10, 0.5, 3967.6
    rng = np.random.default_rng(7)
    category, number = rng.choice(30, 3000, p=rng.dirichlet(np.full(30, 2.0))), rng.random(3000)
    X = rng.normal(size=(3000, 3)) + rng.normal(size=(30, 3))[category] / 2 + number[:, None]
    Z = pd.DataFrame({"category": category.astype(str), "number": number})
    yield "Generated, log-normal", np.exp(0.6 * X), Z, 0.8, 12, 0.5, 2411.5


def categories_and_a_number() -> pd.DataFrame:
    """Six tables whose rows are similar by some categories and one number."""
    rows = []
    for name, X, Z, gamma, k, theta, best in _with_a_number():
        cost, seconds, valid = fitter(standardised(X), Z.reset_index(drop=True), gamma)(k, theta)
        row = {"Table": name, "k": k, "theta": theta, "Cost over best known": cost / best}
        rows.append(row | {"Seconds": seconds, "valid": valid})
    return pd.DataFrame(rows)
