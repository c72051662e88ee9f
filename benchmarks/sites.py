"""Sites with capacities, and ranked choices, against published optima and HiGHS."""

from typing import Any

import numpy as np
import pandas as pd
from peer_model import PEER_SECONDS
from scipy import optimize, sparse
from scipy.spatial.distance import cdist
from timing import CASES, timed

from lpfair import FairClustering
from lpfair.rules import Capacity

PEER_ROWS = 1000  # past this, the plain model has millions of variables and is not tried


def highs(costs: Any, weight: Any, k: int, capacity: float) -> dict[str, Any]:
    """The peer: a Boolean for each row and site. A site is open if it serves its own row."""
    n, eye = len(costs), sparse.eye_array(len(costs))
    own = sparse.eye_array(n * n).tocsr()[:: n + 1]
    lines = [
        (sparse.kron(eye, np.ones((1, n))), 1, 1),
        (sparse.kron(weight[None], eye) - capacity * own, -np.inf, 0),
        (sparse.eye_array(n * n) - sparse.vstack([own] * n), -np.inf, 0),
        (own.sum(axis=0)[None], k, k),
    ]
    settings = {"integrality": 1, "bounds": (0, 1), "options": {"time_limit": PEER_SECONDS}}
    found, seconds = timed(lambda: optimize.milp(costs.ravel(), constraints=lines, **settings), 1)
    return {"peer cost": found.fun or np.nan, "peer seconds": seconds}


def serve(costs: Any, k: int, rule: Capacity, seed: int = 0) -> tuple[Any, float]:
    """The site that lpfair gives each row, and its seconds."""
    settings = {"facilities": "precomputed", "p": 1, "theta": 0, "random_state": seed}
    model, seconds = timed(lambda: FairClustering(k, rules=[rule], **settings).fit(costs), 1)
    return model.facility_indices_[model.labels_], seconds


def one_map(case: Any, seed: int = 0) -> tuple[dict[str, Any], tuple[Any, ...]]:
    """What lpfair makes of one published case, and that case as the peer takes it."""
    table = pd.read_csv(CASES / "benchmarks" / "sites" / case.file)
    costs, weight = cdist(table[["x", "y"]], table[["x", "y"]]), table["weight"].to_numpy()
    costs = np.floor(costs) if case.distance == "floor" else costs
    at, seconds = serve(costs, case.k, Capacity(case.capacity, column=table["weight"]), seed)
    row = {"data": case.file.removesuffix(".csv"), "rows": len(table), "k": case.k}
    row |= {"cost": costs[np.arange(len(at)), at].sum(), "best": case.best, "seconds": seconds}
    row["fair"] = len(set(at)) <= case.k and np.bincount(at, weight).max() <= case.capacity
    return row, (costs, weight, case.k, case.capacity)


def sites() -> pd.DataFrame:
    """The capacitated p-median cases."""
    cases = pd.read_csv(CASES / "benchmarks" / "sites" / "best-known.csv").itertuples()
    found = map(one_map, cases)
    return pd.DataFrame(
        row | (highs(*case) if row["rows"] <= PEER_ROWS else {}) for row, case in found
    )


def choices() -> pd.DataFrame:
    """416 students, each of whom gets a team on a topic that they ranked."""
    students, teams = (
        pd.read_csv(CASES / "benchmarks" / "choices" / f"sdu-2016-{name}.csv")
        for name in ("students", "teams")
    )
    takes = {"farmaci": ["alle", "farmaci"], "alle": ["alle", "natbidat"]}
    ranks = np.full((len(students), len(teams)), np.inf)
    for v, student in enumerate(students.itertuples()):
        for rank, topic in reversed(list(enumerate(student.choices.split(), 1))):
            ranks[v, teams["topic"].eq(int(topic)) & teams["type"].isin(takes[student.type])] = rank
    least, most = teams["size_min"].to_numpy(), teams["size_max"].to_numpy()
    for _ in range(2):  # the first may compile
        at, seconds = serve(ranks, len(teams), Capacity(most, least))
    sizes = np.bincount(at, minlength=len(teams))
    fair = ((sizes == 0) | ((least <= sizes) & (sizes <= most))).all()
    cost = ranks[np.arange(len(at)), at].sum()
    return pd.DataFrame([{"rows": len(at), "cost": cost, "seconds": seconds, "fair": fair}])
