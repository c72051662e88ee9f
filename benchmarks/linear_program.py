"""The paper's LP without its matrix: beside cvxpy, beside the last release, and as rows grow."""

import itertools
import json
import sys
import tracemalloc
import warnings
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from generated import peak_megabytes, table
from released import python
from timing import oracle, timed

from lpfair import FairClustering, LpfairWarning, datasets
from lpfair.datasets import Dataset
from lpfair.experiments.protocol import Trial
from lpfair.ifc.problem import IFA
from lpfair.ifc.relation import GraphRelation
from lpfair.paper import lp
from lpfair.runtime.clock import Clock
from lpfair.runtime.highs import run_highs

GAMMA, THETA, K = 0.9, 0.5, 5
WHOLE = [*((name, GAMMA) for name in datasets.NAMES), ("diabetes", 0.2)]


def _posed(data: Dataset, gamma: float = GAMMA, theta: float = THETA) -> IFA:
    trial = Trial(data, K, gamma, theta)
    return trial.problem.assignment(trial.centres)


def _checkable() -> Iterator[tuple[str, IFA]]:
    """Problems that cvxpy can take."""
    rng = np.random.default_rng(0)
    settings = list(itertools.product((0.2, 0.5, 0.7, 0.9, 0.95), (0.25, 0.5, 0.75, 1.0)))
    for data in map(datasets.load, datasets.NAMES):
        for i, (gamma, theta) in enumerate(settings):  # each set, gamma and theta; samples by turns
            yield "Gammas and thetas", _posed(data.sample(200, (i + i // 4) % 5), gamma, theta)
        yield "Gamma 0.95", _posed(data.sample(1000), 0.95)
        ifa = _posed(data.sample(400))
        yield "`min_similar`", replace(ifa, required=np.minimum(ifa.relation.degree, 10))
        named = GraphRelation(ifa.relation.graph().toarray() * (rng.random((400, 400)) < 0.2))
        yield "A directed graph", IFA(ifa.costs, named, -(named.degree // -8))


def lp_accuracy() -> pd.DataFrame:
    """The value and the bound of the solver for large models, beside the optimum of cvxpy."""
    rows = []
    for case, ifa in _checkable():
        optimum = run_highs(*lp.model(ifa, ifa.costs)[1:]).value
        found = lp.by_steps(ifa, Clock())
        rows.append((case, len(ifa.costs), found.value / optimum - 1, 1 - found.bound / optimum))
    cases = pd.DataFrame(rows, columns=["Case", "Rows", "over", "under"]).groupby(["Case", "Rows"])
    columns = {
        "Problems": cases.size(),
        "Value over cvxpy's, worst %": 100 * cases["over"].max(),
        "Bound under cvxpy's, worst %": 100 * cases["under"].max(),
        "valid": cases[["over", "under"]].min().min(axis=1) > -1e-9,
    }
    return pd.DataFrame(columns).reset_index()


def _shortfall(Z: Any, required: Any, shares: Any, gamma: float = GAMMA) -> float:
    """The most by which `shares` miss a constraint, over its m_v, by the oracle's similarity."""
    points, point = np.unique(Z, axis=0, return_inverse=True)
    held, point = np.zeros((len(points), K)), point.ravel()
    np.add.at(held, point, shares)
    company = (oracle.similar_matrix(points, gamma) @ held + held)[point] - shares
    return float((shares - company / np.maximum(required, 1)[:, None])[required > 0].max(initial=0))


def _fit_seconds(data: Dataset, gamma: float, repeats: int) -> float:
    model = FairClustering(K, gamma=gamma, theta=THETA, encode=False, method="lp")
    return timed(partial(model.fit, data.X, similarity_features=data.Z), repeats)[1]


def _released() -> list[float]:
    _fit_seconds(datasets.load("bank", 50), GAMMA, 1)  # loads cvxpy and the kernels
    return [_fit_seconds(datasets.load(name, 1000), gamma, 1) for name, gamma in WHOLE]


def _ours(name: str, gamma: float) -> tuple[float, ...]:
    data = datasets.load(name)
    seconds = _fit_seconds(data.sample(1000), gamma, 5), _fit_seconds(data, gamma, 1)
    memory, found = peak_megabytes(), lp.solve_lp(ifa := _posed(data, gamma))
    gap = (ifa.costs * found.shares).sum() / found.bound - 1
    return *seconds, memory, gap, _shortfall(data.Z, ifa.required, found.shares, gamma)


def lp_whole() -> pd.DataFrame:
    """Fits by the LP on 1,000 rows and on all, beside the last release's on 1,000."""
    released = np.array(json.loads(python(__file__, released=True)))
    ours = [json.loads(python(__file__, case)) for case in range(len(WHOLE))]
    sample, whole, memory, gap, shortfall = np.array(ours).T
    columns = {
        "Data, gamma": [f"{name.title()}, {gamma}" for name, gamma in WHOLE],
        "1,000 rows: times quicker than 0.3.0": released / sample,
        "Whole: seconds": whole,
        "Over 0.3.0's for 1,000 rows": whole / released,
        "Peak MB": memory.astype(int),
        "Shares over the bound, %": 100 * gap,
        "Worst shortfall, % of m_v": 100 * shortfall,
        "valid": (gap >= -1e-9) & (shortfall <= 1e-3),
    }
    return pd.DataFrame(columns)


def _cost_of_solving(data: Dataset, repeats: int) -> tuple[float, int, bool]:
    """The seconds and the peak bytes of `solve_lp`, and whether it was solved."""
    ifa = _posed(data)
    tracemalloc.start()
    found, seconds = timed(partial(lp.solve_lp, ifa), repeats)
    memory = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return (
        seconds,
        memory,
        found.gap < 5e-3 and _shortfall(data.Z, ifa.required, found.shares) < 1e-3,
    )


def lp_scaling() -> pd.DataFrame:
    """`solve_lp` on ten times the rows, with as many profiles. No two rows have equal costs."""
    X, Z = table("normal", 100_000, 2, 2)
    grid = np.digitize(Z, np.linspace(-2, 2, 15))
    data = Dataset.from_table("normal", pd.DataFrame(np.c_[X, grid]), [0, 1], [2, 3])
    few, many = _cost_of_solving(data.sample(10_000), 3), _cost_of_solving(data, 1)
    row = {
        "Profiles": len(np.unique(grid, axis=0)),
        "100,000 rows: seconds": many[0],
        "Time over that for 10,000": many[0] / few[0],
        "Memory over that for 10,000": many[1] / few[1],
        "valid": few[2] and many[2],
    }
    return pd.DataFrame([row])


if __name__ == "__main__":
    warnings.simplefilter("ignore", LpfairWarning)
    print(json.dumps(_ours(*WHOLE[int(sys.argv[1])]) if sys.argv[1:] else _released()))
