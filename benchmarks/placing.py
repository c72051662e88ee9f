"""Year groups, in which each pupil needs a friend, and as many requests as can be are met."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from timing import CASES, Case, oracle

from lpfair import FairClustering, Rules

FOLDER = CASES / "benchmarks" / "classes"


def read_sheet(sheet: pd.DataFrame) -> tuple[Any, dict[str, Any]]:
    """Who named whom, as a matrix, and the rules by position."""
    at, named = {name: v for v, name in enumerate(sheet["id"])}, np.eye(len(sheet)) < 0
    for (v, _), friend in sheet.filter(like="friend").stack().dropna().items():
        named[v, at[friend]] = True
    listed = sheet["apart"].dropna().str.findall(r"\w+").explode()
    apart = [(v, at[other]) for v, other in listed.items()]
    return named, {
        "equal_sizes": True,
        "balance": sheet[["sex", "support", "level"]],
        "apart": apart,
    }


def _case(known: Any) -> Case:
    named, rules = read_sheet(pd.read_csv(FOLDER / known.file))
    needed, table = np.minimum(known.need, named.sum(axis=1)), pd.DataFrame(index=range(len(named)))

    def score(labels: Any) -> tuple[float, bool]:
        broken = oracle.broken_rules(labels, known.k, **rules)
        return oracle.split_pairs(named, labels), oracle.all_fair(
            named, needed, labels
        ) and not broken

    model = FairClustering(known.k, objective="company", min_similar=needed, rules=Rules(**rules))
    solve = partial(model.fit_predict, table, similarity_graph=named)
    return Case("Classes", solve, score, named.sum() - known.best_kept, len(named) > 300)


def cases() -> Iterator[Case]:
    """The year groups that have a known placement."""
    return map(
        _case, pd.read_csv(FOLDER / "best-known.csv").dropna(subset="best_kept").itertuples()
    )
