"""method="auto" is always fair, and cheap."""

import os
from pathlib import Path

import numpy as np
import oracle
import pandas as pd
import pytest
from scipy import sparse
from scipy.optimize import linprog
from scipy.spatial.distance import cdist
from sklearn.cluster import KMeans

from lpfair import FairClustering, Rules, datasets, repair
from lpfair.search.settings import COARSENING, PATTERNS, STARTS

SHARED = Path(os.environ.get("LPFAIR_CASES", Path(__file__).parents[2] / "shared"))
pytestmark = pytest.mark.usefixtures("search_only")


def instance(seed, n, d=2):
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(n, d)) * rng.exponential(size=(n, 1))
    return rng, X, oracle.encoded(X[:, :2] * rng.random() + rng.normal(size=(n, 2)))


def assert_fair(model, Z):
    similar = oracle.similar_matrix(Z, model.gamma)
    needed = oracle.required(similar, model.theta, model.n_clusters)
    assert oracle.all_fair(similar, needed, model.labels_)
    assert sorted(set(model.labels_)) == list(range(len(model.cluster_centers_)))


@pytest.mark.parametrize("seed", range(30))
def test_always_fair_for_every_objective(seed):
    rng, X, Z = instance(seed, n=20 + 9 * seed)
    p, facilities = seed % 5, [None, "rows", rng.normal(size=(9, 2))][seed % 3]
    model = FairClustering(
        int(rng.integers(2, 9)),
        gamma=rng.choice([0.5, 0.8, 0.9]),
        theta=rng.choice([0.3, 0.7, 1.0, 1.6]),
        p=p,
        facilities=facilities,
        random_state=seed,
    ).fit(X, similarity_features=Z)
    assert_fair(model, Z)
    distance = np.linalg.norm(X - model.cluster_centers_[model.labels_], axis=1)
    assert model.cost_ == pytest.approx((distance**p if p else distance > 0).sum())
    assert model.report_.price_of_fairness >= 1 and model.report_.normalized_cost <= 1
    if facilities is not None:
        sites = X if isinstance(facilities, str) else facilities
        assert np.allclose(sites[model.facility_indices_], model.cluster_centers_)


def tiny_optimum(X, fair, k, costs):
    if costs is None:
        members = [(fair == c).astype(float) for c in range(k)]
        explained = sum(((m @ X) ** 2).sum(axis=1) / np.maximum(m.sum(axis=1), 1) for m in members)
        return (X**2).sum() - explained.max()
    return sum(((fair == c) @ costs).min(axis=1) for c in range(k)).min()


def cost_and_optimum(rng, X, Z, k, p=2, facilities=None, **settings):
    gamma, theta = rng.choice([0.4, 0.55, 0.7]), rng.choice([0.5, 1.0])
    similar = oracle.similar_matrix(Z, gamma)
    fair = oracle.fair_labelings(similar, oracle.required(similar, theta, k), k)
    optimum = tiny_optimum(X, fair, k, cdist(X, X) ** p if facilities else None)
    model = FairClustering(k, gamma=gamma, theta=theta, p=p, facilities=facilities, **settings)
    return model.fit(X, similarity_features=Z).cost_, optimum


@pytest.mark.parametrize(("p", "facilities"), [(2, None), (1, "rows"), (3, "rows")])
def test_tiny_instances_reach_the_optimum(p, facilities):
    hits = []
    for seed in range(60):
        k = 2 + seed % 2
        cost, optimum = cost_and_optimum(*instance(seed, n=[11, 8][k - 2]), k, p, facilities)
        assert cost >= optimum * (1 - 1e-9)
        hits.append(cost <= optimum * (1 + 1e-9))
    assert np.mean(hits) >= 0.95


@pytest.mark.parametrize("seed", [1207, 1333, 1349, 1379])
def test_tiny_instances_with_several_components_reach_the_optimum(seed):
    rng = np.random.default_rng(seed)
    X, Z = rng.normal(size=(8, 2)), rng.random((8, 2))
    cost, optimum = cost_and_optimum(rng, X, Z, 3, encode=False)
    assert cost == pytest.approx(optimum)


def test_k_means_is_returned_when_it_is_fair():
    _, X, Z = instance(0, 500)
    model = FairClustering(5, theta=0).fit(X, similarity_features=Z)
    assert model.cost_ <= KMeans(5, n_init=10, random_state=0).fit(X).inertia_ * (1 + 1e-9)
    assert model.report_.price_of_fairness == 1


@pytest.mark.parametrize(("k", "d"), [(2, 50), (50, 2), (20, 20)])
def test_many_clusters_and_columns(k, d):
    _, X, Z = instance(1, 1000, d)
    model = FairClustering(k, gamma=0.7).fit(X, similarity_features=Z)
    assert_fair(model, Z)
    assert len(model.cluster_centers_) == k


@pytest.mark.parametrize("columns", [2, 12])
def test_the_path_for_huge_tables(monkeypatch, columns):
    """Small limits send 3,000 rows through samples, cells, corrections and tree look-ups."""
    monkeypatch.setattr(COARSENING, "stored_runs", 0)
    monkeypatch.setattr(COARSENING, "cells", 200)
    monkeypatch.setattr("lpfair.search.needs._lookup_time", lambda *_: 1e6)
    rng, X, Z = instance(2, 3000)
    Z = np.c_[Z, rng.random((3000, columns - 2))]
    model = FairClustering(4, gamma=0.9 if columns == 2 else 0.35, encode=False).fit(
        X, similarity_features=Z
    )
    assert_fair(model, Z)
    assert len(model.cluster_centers_) == 4 and model.report_.price_of_fairness < 1.6


def test_the_path_for_huge_tables_keeps_rules(monkeypatch):
    monkeypatch.setattr(COARSENING, "stored_runs", 10_000)
    monkeypatch.setattr(COARSENING, "cells", 200)
    monkeypatch.setattr("lpfair.search.needs._lookup_time", lambda *_: 1e6)
    rng, X, Z = instance(2, 3000)
    rules = {"size_min": 700, "balance": pd.DataFrame({"b": rng.choice(["x", "y"], 3000)})}
    model = FairClustering(4, gamma=0.9, rules=Rules(**rules)).fit(X, similarity_features=Z)
    assert_fair(model, Z)
    assert not oracle.broken_rules(model.labels_, 4, **rules)


def demanding(n, **settings):
    rng = np.random.default_rng(0)
    age = rng.integers(40, size=(n, 1))
    X, Z = rng.lognormal(age / [60, -80], 0.6, (n, 2)), oracle.encoded(age)
    model = FairClustering(6, gamma=0.94, theta=0.9, **settings).fit(X, similarity_features=Z)
    assert_fair(model, Z)
    return model.cost_


def test_patterns_make_a_demanding_request_cheaper_and_steadier(monkeypatch):
    costs = [demanding(1500, random_state=seed) for seed in range(3)]
    monkeypatch.setattr(PATTERNS, "demanding", np.inf)
    without = [demanding(1500, random_state=seed) for seed in range(3)]
    assert max(costs) < 0.99 * min(without) and np.ptp(costs) < np.ptp(without)


def in_classes(n=600):
    """Heavy-tailed columns, and a category with 25 values."""
    rng = np.random.default_rng(1)
    category = rng.integers(25, size=n)
    X = rng.lognormal(rng.normal(size=(25, 2))[category] / 3, 0.9)
    return rng, X, oracle.encoded(pd.DataFrame({"a": category.astype(str)}))


def cost_under(X, Z, **rules):
    model = FairClustering(6, gamma=0.5, theta=0.6, rules=Rules(**rules) if rules else None)
    assert_fair(model.fit(X, similarity_features=Z), Z)
    assert not oracle.broken_rules(model.labels_, 6, **rules)
    return model


def least_at_centres(model, X, Z, weights, limit):
    """A bound by a linear program: the classes' floors where they are open, and limits on sums."""
    costs, k = cdist(X, model.cluster_centers_, "sqeuclidean"), len(model.cluster_centers_)
    floor = Z.T @ (oracle.required(oracle.similar_matrix(Z, 0.5), 0.6, 6) + 1) / Z.sum(axis=0)
    is_open = Z.T @ np.eye(k)[model.labels_] > 0
    return linprog(
        costs.ravel(),
        sparse.kron(np.r_[-Z.T, weights], sparse.eye(k)),
        np.r_[-(floor[:, None] * is_open).ravel(), np.repeat(limit, k)],
        sparse.kron(sparse.eye(len(X)), np.ones((1, k))),
        np.ones(len(X)),
        np.c_[np.zeros(costs.size), (Z @ is_open).ravel()],
    ).fun


def test_a_tighter_size_costs_a_little_more_and_is_assigned_exactly():
    _, X, Z = in_classes()
    free = cost_under(X, Z)
    caps = np.bincount(free.labels_).max() - np.array([2, 50])
    models = [cost_under(X, Z, size_max=int(cap)) for cap in caps]
    costs = np.array([each.cost_ for each in (free, *models)])
    assert (costs[1:] > 0.995 * costs[:-1]).all() and costs[1] < 1.002 * costs[0]
    for model, cap in zip(models, caps, strict=True):
        assert model.cost_ < 1.001 * least_at_centres(model, X, Z, np.ones((1, len(X))), [cap])


def test_a_tighter_tolerance_costs_no_less_and_is_assigned_exactly():
    rng, X, Z = in_classes()
    balance = pd.DataFrame({"b": np.where(X[:, 0] + 3 * rng.normal(size=600) > 1.5, "x", "y")})
    loose, tight = (cost_under(X, Z, balance=balance, tolerance=t) for t in (0.3, 0.2))
    assert tight.cost_ > 0.995 * loose.cost_
    inside = pd.get_dummies(balance["b"]).to_numpy(float).T
    share = inside.mean(axis=1, keepdims=True)
    weights = np.r_[inside - 1.2 * share, 0.8 * share - inside]
    assert tight.cost_ < 1.002 * least_at_centres(tight, X, Z, weights, np.zeros(4))


def test_prices_that_never_settle_do_not_spoil_the_answer(monkeypatch):
    rng, X, _ = in_classes()
    Z = np.eye(3)[rng.integers(3, size=600)]
    balance = pd.DataFrame({"b": X[:, 0] + 3 * rng.normal(size=600) > 1.5})
    usual = cost_under(X, Z, balance=balance).cost_
    monkeypatch.setattr(STARTS, "gains", (100.0, 100.0))
    assert cost_under(X, Z, balance=balance).cost_ < 1.02 * usual


def test_equal_sizes_beside_classes_cost_no_more_than_from_fresh_starts():
    """The second of two starts never uses the relaxation."""
    rng = np.random.default_rng(1)
    kind = rng.choice(4, 9000, p=[0.4, 0.3, 0.2, 0.1])
    X = rng.lognormal(0.3 * kind[:, None] * [1, 0], 0.8, (9000, 2)).round(1)
    one, two = (
        FairClustering(3, gamma=0.5, rules=Rules(equal_sizes=True), n_init=n_init)
        .fit(X, similarity_features=np.eye(4)[kind])
        .cost_
        for n_init in (1, 2)
    )
    assert one < 1.01 * two


@pytest.mark.shared
@pytest.mark.parametrize("seed", range(3))
def test_lax_fairness_adds_little_to_balance_on_a_few_distinct_points(monkeypatch, seed):
    monkeypatch.setenv("LPFAIR_DATA", str(SHARED / "data"))
    data = datasets.load("diabetes", 200, seed=3)
    settings = {"encode": False, "rules": Rules(balance=data.table[["gender"]])}
    balanced, fair = (
        FairClustering(theta=theta, random_state=seed, **settings)
        .fit(data.X, similarity_features=data.Z)
        .cost_
        for theta in (0, 0.5)
    )
    assert fair < 1.05 * balanced


def test_classes_with_no_rule_need_no_annealer(monkeypatch):
    """So a first run on them has far less to compile."""
    monkeypatch.setattr("lpfair.search.annealing.annealer.sweep", None)
    _, X, Z = in_classes(200)
    assert cost_under(X, Z).report_.price_of_fairness > 1.01


def test_a_category_and_a_number_cost_less_than_annealing_alone(monkeypatch):
    rng, X, Z = in_classes(1500)
    Z = np.c_[Z, oracle.encoded(rng.integers(12, size=(1500, 1)))]

    def cost():
        model = FairClustering(6, gamma=0.75, theta=0.5).fit(X, similarity_features=Z)
        assert_fair(model, Z)
        return model.cost_

    with_patterns = cost()
    monkeypatch.setattr(PATTERNS, "largest_part", 0)
    assert with_patterns < 0.998 * cost()


def test_a_nearly_fair_k_means_costs_little_to_make_fair():
    rng = np.random.default_rng(0)
    X, Z = rng.normal(size=(3000, 2)), rng.normal(size=(3000, 20))
    Z[:, :2] += X
    first = FairClustering(gamma="auto").fit(X, similarity_features=Z)
    similar = oracle.similar_matrix(oracle.encoded(Z), first.gamma_)
    needed = oracle.required(similar, 0.5, 5)
    others = (FairClustering(gamma=first.gamma_, random_state=seed) for seed in (1, 2))
    for model in first, *(each.fit(X, similarity_features=Z) for each in others):
        assert oracle.all_fair(similar, needed, model.labels_)
        assert not oracle.all_fair(similar, needed, model.unconstrained_labels_)
        assert model.report_.price_of_fairness < 1.007


def test_more_starts_are_never_dearer():
    costs = [demanding(200, n_init=n_init) for n_init in (1, 2, 4)]
    assert costs == sorted(costs, reverse=True) and costs[-1] < costs[0]


def test_many_small_classes_each_give_everyone_a_friend(monkeypatch):
    monkeypatch.setattr("lpfair.search.swaps.settings.EFFORT.most", 2e6)  # validity comes first
    monkeypatch.setattr("lpfair.fitting.routes.feasibility.prove", None)  # no help from the prover
    rng, n = np.random.default_rng(0), 600
    named = np.zeros((n, n), bool)
    for v in range(n):
        named[v, (v + rng.choice(np.r_[-12:0, 1:13], rng.integers(1, 6), replace=False)) % n] = True
    rules = {"equal_sizes": True, "balance": pd.DataFrame(rng.choice(["x", "y"], (n, 3)))}
    model = FairClustering(20, objective="company", min_similar=1, rules=Rules(**rules))
    labels = model.fit_predict(np.arange(n), similarity_graph=named)
    assert oracle.all_fair(named, 1, labels) and not oracle.broken_rules(labels, 20, **rules)


@pytest.mark.parametrize("mutual", [True, False])
def test_sparse_graphs(mutual):
    rng, X, _ = instance(3, 2000)
    named = (np.repeat(np.arange(2000), 4) + rng.integers(1, 2000, 8000)) % 2000
    graph = sparse.csr_array((np.ones(8000), (np.repeat(np.arange(2000), 4), named)), (2000, 2000))
    graph = graph + graph.T if mutual else graph
    model = FairClustering(5, min_similar=1).fit(X, similarity_graph=graph)
    assert oracle.all_fair(graph.toarray() > 0, 1, model.labels_)
    assert len(model.cluster_centers_) == 5


def test_rings_that_cannot_be_cut_stay_whole():
    rng = np.random.default_rng(0)
    graph = np.kron(np.eye(6), np.roll(np.eye(50), 1, axis=1)) > 0
    X = np.repeat(np.arange(6) // 2, 50)[:, None] * 3 + rng.normal(size=(300, 1))
    model = FairClustering(3, min_similar=1).fit(X, similarity_graph=graph)
    assert model.labels_.tolist() == np.repeat([0, 1, 2], 100).tolist()


def test_equal_rows_may_need_different_numbers():
    rng, X, _ = instance(4, 300)
    group, needed = rng.integers(3, size=300), rng.integers(0, 30, size=300)
    model = FairClustering(4, gamma=0.9, min_similar=needed).fit(X, similarity_features=group)
    assert oracle.all_fair(oracle.similar_matrix(group[:, None], 0.9), needed, model.labels_)
    assert len(model.cluster_centers_) == 4


@pytest.mark.parametrize("max_time", [0, 0.02, 0.2])
def test_a_run_cut_short_is_fair(max_time):
    _, X, Z = instance(5, 2500)
    assert_fair(FairClustering(gamma=0.9, max_time=max_time).fit(X, similarity_features=Z), Z)


def test_repair_moves_the_fewest_rows_on_tiny_instances():
    hits = []
    for seed in range(40):
        rng, _, Z = instance(seed, 8)
        labels = rng.permutation(np.arange(8) % 3)
        similar = oracle.similar_matrix(Z, 0.55)
        needed = oracle.required(similar, 1.0, 3)
        repaired = repair(labels, Z, gamma=0.55, theta=1.0)
        assert oracle.all_fair(similar, needed, repaired)
        fewest = (oracle.fair_labelings(similar, needed, 3) != labels).sum(axis=1).min()
        hits.append((repaired != labels).sum() == fewest)
    assert np.mean(hits) >= 0.95


@pytest.mark.parametrize("dtype", ["category", "string", object])
def test_repair_keeps_names_index_and_dtype(dtype):
    _, X, Z = instance(6, 400)
    names = np.array(["north", "south", "east"])[KMeans(3, random_state=0).fit_predict(X)]
    labels = pd.Series(names, index=np.arange(400)[::-1], dtype=dtype, name="region")
    repaired = repair(labels, Z, gamma=0.85)
    similar = oracle.similar_matrix(Z, 0.85)
    assert oracle.all_fair(similar, oracle.required(similar, 0.5, 3), repaired)
    assert repaired.index.equals(labels.index) and repaired.dtype == labels.dtype
    assert 0 < (repaired != labels).sum() < 100 and labels.tolist() == names.tolist()


@pytest.mark.shared
def test_the_best_known_costs_are_matched():
    ratios = []
    for case in pd.read_csv(SHARED / "samples" / "best-known.csv").itertuples():
        table = pd.read_csv(SHARED / "samples" / case.sample)
        X, Z = table.filter(like="x").to_numpy(), table.filter(like="z").to_numpy()
        model = FairClustering(case.k, gamma=case.gamma, theta=case.theta, encode=False)
        assert_fair(model.fit(X, similarity_features=Z), Z)
        ratios.append(oracle.squared_error(X, model.labels_) / case.best_fair_cost)
    assert np.mean(ratios) <= 1 and max(ratios) <= 1.05


@pytest.mark.shared
@pytest.mark.parametrize(
    ("name", "gamma", "most"),
    [
        ("adult", 0.2, 1.04),
        ("bank", 0.2, 1.03),
        ("diabetes", 0.2, 1.25),
        ("adult", 0.9, 1.20),
        ("bank", 0.9, 1.15),
    ],
)
def test_whole_data_sets(monkeypatch, name, gamma, most):
    monkeypatch.setenv("LPFAIR_DATA", str(SHARED / "data"))
    data = datasets.load(name)
    labels = FairClustering(gamma=gamma, encode=False).fit_predict(
        data.X, similarity_features=data.Z
    )
    for v in np.unique(np.c_[data.Z, labels], axis=0, return_index=True)[1]:
        similar = oracle.similar_to(data.Z, v, gamma)
        assert 10 * (similar & (labels == labels[v])).sum() >= similar.sum()
    k_means = KMeans(5, n_init=10, random_state=0).fit(data.X).inertia_
    assert oracle.squared_error(data.X, labels) <= most * k_means


@pytest.mark.parametrize("seed", range(3))
def test_theta_one_does_not_collapse_to_one_cluster(seed):
    columns = np.random.default_rng(seed).normal(size=(600, 4)) * [3, 2, 1, 1]
    X, Z = columns[:, :2], oracle.encoded(columns[:, 2:])
    model = FairClustering(3, gamma=0.9, theta=1).fit(X, similarity_features=Z)
    two = FairClustering(2, gamma=0.9, theta=2 / 3).fit(X, similarity_features=Z)  # the same needs
    assert_fair(model, Z)
    assert model.cost_ <= 1.01 * two.cost_


@pytest.mark.parametrize("n", [4, 30, 31])
def test_nobody_is_similar_at_gamma_one(n):
    _, X, _ = instance(7, n)
    model = FairClustering(2, gamma=1).fit(X, similarity_features=np.zeros(n))
    assert model.report_.n_without_similar == n
    assert model.cost_ <= KMeans(2, n_init=10, random_state=0).fit(X).inertia_ * (1 + 1e-9)
