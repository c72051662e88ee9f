"""Repairs and closest placements on generated tables."""

from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from timing import Case, oracle

from lpfair import FairClustering, InfeasibleError, Rules, repair

SEEDS = range(1000, 1010)


class Request(NamedTuple):
    """Rows that each need some of those `similar` to them, in k clusters of equal size."""

    similar: Any
    needed: Any
    k: int
    rules: dict[str, Any]

    def faults(self, labels: Any) -> int:
        """The rules that `labels` break and the rows that they leave unfair, by the oracle."""
        unfair = oracle.company(self.similar, labels) < self.needed
        return len(oracle.broken_rules(labels, self.k, **self.rules)) + int(unfair.sum())


def draw(rng: np.random.Generator, similar: Any, k: int, need: int, values: list[int]) -> Request:
    """A case with a balanced column of each number of `values`, and a few pairs."""
    n = len(similar)
    rows, similar = rng.permutation(n), similar & ~np.eye(n, dtype=bool)
    columns = pd.DataFrame({f"b{i}": rng.integers(m, size=n) for i, m in enumerate(values)})
    pairs = rows[: n // 10 * 2].reshape(-1, 2).tolist()
    rules = {"equal_sizes": True, "balance": columns.astype(str), "apart": pairs[1:]}
    return Request(similar, similar.sum(axis=1).clip(0, need), k, rules | {"together": pairs[:1]})


def friends(rng: np.random.Generator, n: int, count: int, reach: float) -> Any:
    """Who names whom: `count` others each, mostly near them on a ring."""
    steps = np.rint(rng.laplace(0, reach, (n, count))).astype(int)
    named = np.zeros((n, n), bool)
    named[np.arange(n)[:, None], (np.arange(n)[:, None] + steps) % n] = True
    return named


def _fit(case: Request) -> Any:
    settings = {"objective": "company", "min_similar": case.needed, "rules": Rules(**case.rules)}
    try:
        table = pd.DataFrame(index=range(len(case.needed)))
        return FairClustering(case.k, **settings).fit_predict(table, similarity_graph=case.similar)
    except InfeasibleError as error:
        return np.asarray(error.closest)


def repaired(seed: int) -> Case:
    """The rows that must move, from teams drawn by lot, so that nobody is alone of their kind."""
    rng = np.random.default_rng(seed)
    k, size = int(rng.integers(10, 26)), int(rng.integers(5, 7))  # fours would need even kinds
    kind, old = rng.integers(rng.integers(3, 7), size=k * size), rng.permutation(k * size) % k
    case = draw(rng, kind[:, None] == kind, k, 1, [2, 3][: 1 + seed % 2])
    request = {"similarity_graph": case.similar, "min_similar": case.needed}
    solve = partial(repair, old, rules=Rules(**case.rules), **request)
    return Case("Moves of a repair", solve, lambda x: ((x != old).sum(), not case.faults(x)))


def closest(seed: int) -> Case:
    """The faults of the closest placement, where too much is asked."""
    rng = np.random.default_rng(seed)
    k, size = int(rng.integers(4, 8)), int(rng.integers(4, 7))
    case = draw(rng, friends(rng, k * size, 2, 8), k, 1 + seed % 2, [2, 4])
    return Case(
        "Faults of the closest placement", partial(_fit, case), lambda x: (case.faults(x), True)
    )


def cases() -> Iterator[Case]:
    """Ten cases of each job, of which three are quick enough for every run."""
    for job in repaired, closest:
        yield from (job(seed)._replace(large=seed >= SEEDS[3]) for seed in SEEDS)
