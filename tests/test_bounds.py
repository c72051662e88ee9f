"""The lower bound is never above a valid assignment, and reaches the linear program's value."""

import numpy as np
import oracle
import pandas as pd
import pytest
from scipy.spatial.distance import cdist

from lpfair import FairClustering, Rules, lower_bound
from lpfair.ifc.problem import IFA
from lpfair.ifc.relation import GraphRelation
from lpfair.paper.lp import solve_lp


@pytest.mark.parametrize("source", ["features", "one-way graph"])
def test_it_climbs_to_the_linear_program(source):
    rng = np.random.default_rng(0)
    X, Z, weights = 100 * rng.normal(size=(40, 2)), rng.integers(4, size=(40, 2)), rng.random(40)
    similar = oracle.similar_matrix(oracle.encoded(Z), 0.7)
    given = {"similarity_features": Z}
    if source != "features":
        given = {"similarity_graph": (similar := rng.random((40, 40)) < 0.15)}
        np.fill_diagonal(similar, False)
    model = FairClustering(3, gamma=0.7, theta=1, p=1).fit(X, sample_weight=weights, **given)
    costs = weights[:, None] * cdist(X, model.cluster_centers_)
    value = solve_lp(IFA(costs, GraphRelation(similar), oracle.required(similar, 1, 3))).value
    bound, floor = lower_bound(model), costs.min(axis=1).sum()
    assert floor < value - 0.02 * (value - floor) < bound.value <= value * (1 + 1e-9)
    assert bound.cost == pytest.approx(model.cost_)


RULES = [
    {"equal_sizes": True},
    {"size_max": [2, 7]},
    {"balance": pd.DataFrame({"g": [0, 0, 0, 0, 1, 1, 1, 1]})},
    {"together": [(0, 7)], "apart": [(1, 2)]},
    {"pinned": {0: 0, 1: 1, 7: 0}},
]


@pytest.mark.parametrize("rules", RULES)
def test_each_rule_raises_it_but_not_above_the_enumerated_optimum(rules):
    X = np.array([[0.0], [1], [2], [3], [4], [9], [10], [12]])
    model = FairClustering(2, theta=0, gamma=0.8, rules=Rules(**rules)).fit(X)
    costs = cdist(X, model.cluster_centers_) ** 2
    valid = oracle.valid_labelings(np.zeros((8, 8), bool), 0, 2, **rules)
    optimum = costs[np.arange(8), valid].sum(axis=1).min()
    # A cost far above the optimum keeps lower_bound's own cap from hiding a false bound.
    model.labels_ = valid[costs[np.arange(8), valid].sum(axis=1).argmax()]
    assert costs.min(axis=1).sum() + 0.1 < lower_bound(model).value <= optimum * (1 + 1e-9)
