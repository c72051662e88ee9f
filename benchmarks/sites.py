"""Sites with capacities, and ranked choices, with published optima."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import shortest_path
from scipy.spatial.distance import cdist
from timing import CASES, Case

from lpfair import FairClustering
from lpfair.rules import Capacity

FOLDER = CASES / "benchmarks"
PMED15, RANKED = 1729, 590  # the optima of Beasley's case, and of the students' choices


def _case(
    group: str, costs: Any, k: int, best: float, most: Any = None, least: Any = 0, load: Any = None
) -> Case:
    rules = None if most is None else [Capacity(most, least if np.any(least) else None, load)]
    model = FairClustering(k, facilities="precomputed", p=1, theta=0, rules=rules)

    def score(model: FairClustering) -> tuple[float, bool]:
        at = model.facility_indices_[model.labels_]
        loads = np.bincount(at, load, costs.shape[1])
        kept = most is None or ((loads == 0) | ((least <= loads) & (loads <= most))).all()
        return costs[np.arange(len(at)), at].sum(), kept and len(set(at)) <= k

    return Case(group, lambda: model.fit(costs), score, best)


def _ranked() -> Case:
    students, teams = (
        pd.read_csv(FOLDER / "choices" / f"sdu-2016-{name}.csv") for name in ("students", "teams")
    )
    takes = {"farmaci": ["alle", "farmaci"], "alle": ["alle", "natbidat"]}
    ranks = np.full((len(students), len(teams)), np.inf)
    for v, student in enumerate(students.itertuples()):
        for rank, topic in reversed(list(enumerate(student.choices.split(), 1))):
            ranks[v, teams["topic"].eq(int(topic)) & teams["type"].isin(takes[student.type])] = rank
    sizes = teams["size_max"].to_numpy(), teams["size_min"].to_numpy()
    return _case("Ranked projects", ranks, len(teams), RANKED, *sizes)


def cases() -> Iterator[Case]:
    """A p-median case, the capacitated ones, and 416 students' choices."""
    edges = pd.read_csv(FOLDER / "sites" / "pmed15-edges.csv")
    roads = sparse.csr_array((edges["length"], (edges["a"], edges["b"])), (300, 300))
    yield _case("p-median", shortest_path(roads, directed=False), 100, PMED15)
    sizes = []
    for known in pd.read_csv(FOLDER / "sites" / "best-known.csv").itertuples():
        table = pd.read_csv(FOLDER / "sites" / known.file)
        costs = cdist(table[["x", "y"]], table[["x", "y"]])
        costs = np.floor(costs) if known.distance == "floor" else costs
        limits = {"most": known.capacity, "load": table["weight"]}
        case = _case("Capacitated p-median", costs, known.k, known.best, **limits)
        sizes.append(len(table))
        yield case._replace(large=len(table) > 100 or sizes.count(len(table)) > 2)
    yield _ranked()
