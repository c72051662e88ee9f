"""Repairs, closest placements and small classes on generated tables, against CP-SAT."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from peer_model import PEER_SECONDS, Peer
from timing import oracle, timed

from lpfair import FairClustering, InfeasibleError, Rules, repair

SEEDS = range(1000, 1010)


class Case(NamedTuple):
    """Rows that each need some of those `similar` to them, in k clusters of equal size."""

    similar: Any
    needed: Any
    k: int
    rules: dict[str, Any]

    def faults(self, labels: Any) -> int:
        """The rules that `labels` break and the rows that they leave unfair, by the oracle."""
        unfair = oracle.company(self.similar, labels) < self.needed
        return len(oracle.broken_rules(labels, self.k, **self.rules)) + int(unfair.sum())


def draw(rng: np.random.Generator, similar: Any, k: int, need: int, values: list[int]) -> Case:
    """A case with a balanced column of each number of `values`, and a few pairs."""
    n = len(similar)
    rows, similar = rng.permutation(n), similar & ~np.eye(n, dtype=bool)
    columns = pd.DataFrame({f"b{i}": rng.integers(m, size=n) for i, m in enumerate(values)})
    pairs = rows[: n // 10 * 2].reshape(-1, 2).tolist()
    rules = {"equal_sizes": True, "balance": columns.astype(str), "apart": pairs[1:]}
    return Case(similar, similar.sum(axis=1).clip(0, need), k, rules | {"together": pairs[:1]})


def friends(rng: np.random.Generator, n: int, count: int, reach: float) -> Any:
    """Who names whom: `count` others each, mostly near them on a ring."""
    steps = np.rint(rng.laplace(0, reach, (n, count))).astype(int)
    named = np.zeros((n, n), bool)
    named[np.arange(n)[:, None], (np.arange(n)[:, None] + steps) % n] = True
    return named


def peer_of(case: Case, soft: bool = False) -> tuple[Peer, list[Any]]:
    """The model. If `soft`, all but sizes and `apart` may be broken: the flags say where."""
    n, lapses = len(case.similar), []
    peer = Peer(np.ones((n, case.k), bool))

    def ask(*lines: Any) -> None:
        lapses.extend(peer.flags(soft))
        for line in lines:
            peer.model.add(line).only_enforce_if([~lapses[-1]] if soft else [])

    for x in peer.x.T:
        peer.model.add(sum(x) == n // case.k)
        for pair in case.rules["apart"]:
            peer.model.add_at_most_one(x[pair])
        for rows in (c.eq(v) for _, c in case.rules["balance"].items() for v in set(c)):
            count = int(rows.sum())
            ask(sum(x[rows]) >= count // case.k, sum(x[rows]) <= -(-count // case.k))
    for u, v in case.rules["together"]:
        ask(peer.meet(u, v) == 1)
    for v in np.flatnonzero(case.needed):
        ask(sum(peer.meet(v, u) for u in np.flatnonzero(case.similar[v])) >= int(case.needed[v]))
    return peer, lapses


def _row(case: Case, ours: Any, peer: Peer, cost: Any, measure: Any) -> dict[str, Any]:
    labels, seconds = timed(ours, repeats=1)
    theirs, peer_seconds = peer.least(cost, PEER_SECONDS / 3)
    return {
        "rows": len(labels),
        "faults": case.faults(labels),
        "ours": measure(labels),
        "seconds": seconds,
        "peer": np.nan if theirs is None else measure(theirs),
        "peer seconds": peer_seconds,
        "peer proven": peer.proven,
    }


def _fit(case: Case) -> Any:
    settings = {"objective": "company", "min_similar": case.needed, "rules": Rules(**case.rules)}
    try:
        table = pd.DataFrame(index=range(len(case.needed)))
        return FairClustering(case.k, **settings).fit_predict(table, similarity_graph=case.similar)
    except InfeasibleError as error:
        return np.asarray(error.closest)


def repaired(seed: int) -> dict[str, Any]:
    """The rows that must move, from teams drawn by lot, so that nobody is alone of their kind."""
    rng = np.random.default_rng(seed)
    k, size = int(rng.integers(10, 26)), int(rng.integers(5, 7))  # fours would need even kinds
    kind, old = rng.integers(rng.integers(3, 7), size=k * size), rng.permutation(k * size) % k
    case = draw(rng, kind[:, None] == kind, k, 1, [2, 3][: 1 + seed % 2])
    request = {"similarity_graph": case.similar, "min_similar": case.needed}
    peer, _ = peer_of(case)
    return _row(
        case,
        lambda: repair(old, rules=Rules(**case.rules), **request),
        peer,
        -sum(peer.x[np.arange(len(old)), old]),
        lambda labels: int((labels != old).sum()),
    )


def closest(seed: int) -> dict[str, Any]:
    """The faults of the closest placement, where too much is asked."""
    rng = np.random.default_rng(seed)
    k, size = int(rng.integers(4, 8)), int(rng.integers(4, 7))
    case = draw(rng, friends(rng, k * size, 2, 8), k, 1 + seed % 2, [2, 4])
    peer, lapses = peer_of(case, soft=True)
    return _row(case, lambda: _fit(case), peer, sum(lapses), case.faults)


def placed(seed: int) -> dict[str, Any]:
    """The choices that are lost, in a small year group."""
    rng = np.random.default_rng(seed)
    k, size = int(rng.integers(2, 5)), int(rng.integers(15, 29))
    case = draw(rng, friends(rng, k * size, int(rng.integers(3, 6)), 5), k, 1, [2, 2, 3])
    peer, _ = peer_of(case)
    cost = -sum(peer.meet(u, v) for u, v in np.argwhere(case.similar))
    return _row(case, lambda: _fit(case), peer, cost, lambda x: oracle.split_pairs(case.similar, x))


def small_groups() -> pd.DataFrame:
    """Ten cases of each job."""
    jobs = repaired, closest, placed
    return pd.DataFrame({"job": job.__name__} | job(seed) for job in jobs for seed in SEEDS)
