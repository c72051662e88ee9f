"""The lower bound is never above a valid assignment, and reaches the linear program's value."""

import numpy as np
import oracle
import pandas as pd
import pytest
from scipy.spatial.distance import cdist

from lpfair import FairClustering, Rules, Sites, lower_bound
from lpfair.ifc.objective import DistanceMatrix
from lpfair.ifc.problem import IFA, IFC
from lpfair.ifc.relation import GraphRelation
from lpfair.paper.lp import solve_lp
from lpfair.proofs.duality import bounds
from lpfair.rules.constraints import Constraints
from lpfair.rules.primitives import JointQuota
from lpfair.runtime.clock import Clock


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


@pytest.mark.parametrize("seed", range(8))
def test_a_limit_that_sites_share_raises_it_but_not_above_the_enumerated_optimum(seed):
    rng = np.random.default_rng(seed)
    costs, weights, sites = rng.random((7, 5)), rng.integers(1, 4, 7), np.array([4, 1, 2])
    costs[:, [0, 3]], costs[:, 2] = 0, costs[:, 2] + 1  # unused sites, and a dear way out
    similar = (rng.random((7, 7)) < 0.5) & ~np.eye(7, dtype=bool)
    needed, each = np.minimum(similar.sum(axis=1), seed % 2), seed // 2 % 2
    shared = JointQuota(np.array([0, 1, 4]), weights, per_cluster=each, limit=7)
    rules = Constraints(7, 3, (shared,))
    problem = IFC(DistanceMatrix(costs, p=1), GraphRelation(similar), needed, 3, rules)

    at = sites[oracle.fair_labelings(similar, needed, 3)]
    load = (at != 2) @ weights + each * sum((at == site).any(axis=1) for site in (1, 4))
    totals = costs[np.arange(7), at].sum(axis=1)
    found = max(bounds(problem, sites, totals.max(), Clock(), 500))
    assert totals.min() + 0.1 < found <= totals[load <= 7].min() * (1 + 1e-9)


def test_at_sites_it_is_in_the_models_units_or_refuses():
    table = pd.DataFrame({"a": [1, 2, 3, 7], "b": [4, 3, 9, 8], "c": [9, 9, 8, 2]})
    shared = pd.DataFrame({"site": list("abc"), "boss": list("ppq"), "boss max": [2, 2, 4]})
    form = pd.DataFrame({"first": ["a", "b", "a", None], "second": ["c", "c", "b", None]})
    for sites, rows, least in [
        (Sites(shared, costs=list("abc")), table, 1 + 2 + 8 + 2),
        (Sites(shared, choices=list(form)), form, 1 + 2 + 1),  # the last row has no rank
    ]:
        model = FairClustering("auto", facilities=sites).fit(rows)
        assert model.cost_ == least
        assert lower_bound(model) == pytest.approx((least, least), rel=1e-3)
    scored = FairClustering("auto", facilities=Sites(scores=list("abc"))).fit(table)
    with pytest.raises(ValueError, match="has scores"):
        lower_bound(scored)


@pytest.mark.parametrize("goal", ["alike a", "distance + alike a", ["longest", "distance"]])
def test_it_refuses_a_model_with_other_goals_and_names_them(goal):
    table = pd.DataFrame({"a": [0.0, 1, 2, 9, 10, 11]})
    sites = {"facilities": "rows"} if "longest" in goal else {}
    model = FairClustering(2, objective=goal, theta=0, gamma=0.8, **sites).fit(table)
    with pytest.raises(ValueError, match=r"other goals than that cost: .*(alike a|longest)"):
        lower_bound(model)


@pytest.mark.filterwarnings("ignore::lpfair.LpfairWarning")
@pytest.mark.parametrize("seed", range(12))
def test_with_categories_it_is_the_enumerated_optimum(seed):
    rng = np.random.default_rng(seed)
    X, kind, weights = 50 * rng.normal(size=(9, 2)), rng.choice(["a", "b"], 9), rng.random(9)
    similar = (kind[:, None] == kind) & ~np.eye(9, dtype=bool)
    method, p = ["auto", "lp"][seed % 2], 1 + seed % 3
    model = FairClustering(3, gamma=0.5, theta=0.9, p=p, method=method)
    model.fit(X, similarity_features=kind, sample_weight=weights)
    costs = weights[:, None] * cdist(X, model.cluster_centers_) ** p
    fair = oracle.fair_labelings(similar, oracle.required(similar, 0.9, 3), costs.shape[1])
    totals = costs[np.arange(9), fair].sum(axis=1)
    if method == "auto":  # the worst fair labels, so that the bound cannot just be the model's cost
        model.labels_ = fair[totals.argmax()]
    value, _ = bound = lower_bound(model)
    assert bound.exact and value == pytest.approx(totals.min(), rel=1e-9)


def test_it_is_not_called_exact_under_rules_or_with_unequal_needs():
    X, kind = [[0.0], [1], [2], [9], [10], [11]], list("aababb")
    for settings in ({"rules": "size equal"}, {"min_similar": [1, 2, 1, 1, 1, 0]}):
        model = FairClustering(2, gamma=0.5, **settings).fit(X, similarity_features=kind)
        assert not lower_bound(model).exact
