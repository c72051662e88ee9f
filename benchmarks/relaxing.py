"""A rule or wish that the answer keeps anyway, against the same fit without it."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from timing import CASES, oracle, timed

from lpfair import FairClustering, Rules, named_graph
from lpfair.rules import Even, Total, Wish

Fit = Callable[..., FairClustering]


def kept_by(labels: Any, amount: pd.Series) -> Iterator[tuple[str, Any]]:
    """Rules that `labels` only just keep."""
    first, second = (amount.index[labels == c].tolist() for c in range(2))
    groups = amount.groupby(labels)
    yield "A cap", Rules(size_max=int(np.bincount(labels).max()))
    yield "Pairs apart and together", Rules(apart=[(first[0], second[0])], together=[first[:2]])
    yield "A limit on totals", Total(amount, None, round(groups.sum().max() + 0.01, 2))
    yield (
        "A wish for even means",
        Wish(Even(amount, (groups.mean() - amount.mean()).abs().max() + 0.01)),
    )


def compared(name: str, fit: Fit, amount: pd.Series, similar: Any) -> Iterator[dict[str, Any]]:
    fit()  # which may compile
    without, seconds = timed(fit, 1)
    needed = without.report_.rows["required"].to_numpy()
    for rule_name, rule in kept_by(without.labels_, amount):
        model, with_it = timed(partial(fit, rule), 1)
        yield {
            "Table": name,
            "Added": rule_name,
            "Cost over that without": model.cost_ / without.cost_,
            "Time over that without": with_it / seconds,
            "valid": oracle.all_fair(similar, needed, model.labels_) and model.report_.unmet.empty,
        }


def kept_rules() -> pd.DataFrame:
    """Bank under fairness, and a course's teams under sizes."""
    bank, kinds = pd.read_csv(CASES / "data" / "bank.csv", sep=";"), ["job", "marital", "education"]
    settings = {"cluster_on": ["age", "balance", "duration"], "scale": "standard", "gamma": 0.9}
    kind = bank.groupby(kinds).ngroup().to_numpy()

    def clustered(*rules: Any) -> FairClustering:
        return FairClustering(10, similar_on=kinds, rules=list(rules), **settings).fit(bank)

    course = pd.read_csv(CASES / "benchmarks" / "teams" / "course-48.csv", index_col="id")
    named = named_graph(course, "wants")

    def teams(*rules: Any) -> FairClustering:
        model = FairClustering(11, objective="requests", min_similar=0, rules=["size 4-5", *rules])
        return model.fit(course, similarity_graph=named)

    similar = (kind[:, None] == kind) & ~np.eye(len(bank), dtype=bool)
    lines = [*compared("Bank", clustered, bank["day"], similar)]
    return pd.DataFrame([*lines, *compared("48 students", teams, course["gpa"], named.toarray())])
