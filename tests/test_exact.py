"""The exact method against enumeration, and what it returns when it cannot finish."""

import json
from dataclasses import replace

import numpy as np
import oracle
import pytest

from lpfair import exact
from lpfair.estimator import FairClustering
from lpfair.exact import merged, solve_exact, solve_milp
from lpfair.lp import solve_lp
from lpfair.objective import DistanceMatrix, Facilities, FreeCentres
from lpfair.problem import IFA, IFC
from lpfair.proofs import solvers
from lpfair.relation import FeatureRelation, GraphRelation
from lpfair.runtime.highs import solve_highs
from lpfair.vanilla import vanilla


def demands(rng, n):
    """A random relation, one-way or mutual, thin or dense, and feasible requirements."""
    similar = rng.random((n, n)) < rng.uniform(0.2, 0.9)
    similar = (similar & similar.T if rng.random() < 0.5 else similar) & ~np.eye(n, dtype=bool)
    return similar, rng.integers(0, (similar.sum(axis=1) + 1) // 2 + 1)


def charges(points, centres, p):
    distance = np.linalg.norm(points[:, None] - centres, axis=2)
    return np.where(distance > 0, distance**p, 0)


def enumerated(costs, similar, needed, k):
    """The least cost of any fair partition into at most k clusters, each at any one column."""
    every = oracle.fair_labelings(similar, needed, k)
    return sum(((every == c) @ costs).min(axis=1) for c in range(k)).min()


def assert_optimal(found, costs, similar, needed, k):
    assert oracle.all_fair(similar, needed, found.labels)
    assert set(found.labels) == set(range(len(found.centres))) and len(found.centres) <= k
    assert found.cost == pytest.approx(enumerated(costs, similar, needed, k), rel=1e-9, abs=0)
    assert found.details["optimal"] is True and found.details["gap"] == 0
    assert found.details["lower_bound"] == found.cost


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("p", [0, 1, 2, 3])
@pytest.mark.parametrize("kind", ["free", "facilities", "matrix"])
def test_exact_equals_enumeration(kind, p, seed):
    rng = np.random.default_rng([seed, p])
    n, k, n_sites = rng.integers(4, 9), rng.integers(1, 4) if seed else 3, rng.integers(2, 7)
    similar, needed = demands(rng, n)
    points, sites = np.split(rng.integers(0, 4, (n + n_sites, 2)).astype(float), [n])
    if kind == "free":
        objective = FreeCentres(points, p)
        costs = charges(points, vanilla(objective, k, seed).centres, p)
    elif kind == "facilities":
        objective, costs = Facilities(points, sites, p), charges(points, sites, p)
    else:
        matrix = rng.integers(0, 5, (n, n_sites)).astype(float)
        objective, costs = DistanceMatrix(matrix, p), np.where(matrix > 0, matrix**p, 0)

    found = solve_exact(IFC(objective, GraphRelation(similar), needed, k), seed=seed)
    assert_optimal(found, costs, similar, needed, k)
    assert found.details["scope"] == ("centres" if kind == "free" else "facilities")
    if kind != "free":
        assert found.cost == pytest.approx(costs[np.arange(n), found.centres[found.labels]].sum())


@pytest.mark.parametrize("seed", range(25))
def test_lp_is_below_exact_is_below_every_fair_assignment(seed):
    rng = np.random.default_rng(seed)
    costs, (similar, needed) = rng.random((8, 3)), demands(rng, 8)
    ifa = IFA(costs, GraphRelation(similar), needed)
    fair = costs[np.arange(8), oracle.fair_labelings(similar, needed, 3)].sum(axis=1)

    fallback = merged(ifa)
    assert oracle.all_fair(similar, needed, fallback)
    optimum = ifa.cost(solve_milp(ifa, 3, fallback, 60).labels)
    assert costs.min(axis=1).sum() - 1e-9 <= solve_lp(ifa).value <= optimum + 1e-9
    assert optimum == pytest.approx(fair.min())


SCALES = {
    "huge": lambda d, rng: d * 1e24,
    "tiny": lambda d, rng: d * 1e-24,
    "on an offset": lambda d, rng: d + 1e6,
    "a remote facility": lambda d, rng: d * [1, 1, 1, 1e18],
    "a remote row": lambda d, rng: np.vstack([d[:1] * [0, 1e18, 1e18, 1e18], d[1:]]),
    "forbidden pairs": lambda d, rng: np.where(rng.random(d.shape) < 0.25, 1e20, d),
    "thirty orders": lambda d, rng: 10 ** (30 * d - 15),
}


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("scale", SCALES)
def test_extreme_scales(scale, seed):
    rng = np.random.default_rng(seed)
    costs, (similar, needed) = SCALES[scale](rng.random((7, 4)), rng), demands(rng, 7)
    problem = IFC(DistanceMatrix(costs, p=1), GraphRelation(similar), needed, k=3)
    assert_optimal(solve_exact(problem), costs, similar, needed, 3)
    value = solve_lp(problem.assignment(np.arange(4))).value
    assert value <= enumerated(costs, similar, needed, 4) * (1 + 1e-9)


@pytest.fixture
def hard():
    """Twelve rows on which the fallback is not optimal, with its pairs and its optimum."""
    rng = np.random.default_rng(2)
    points, similar = rng.random((12, 2)), oracle.similar_matrix(rng.random((12, 2)), 0.7)
    needed = oracle.required(similar, 1, 2)
    problem = IFC(Facilities(points, points), GraphRelation(similar), needed, k=2)
    optimum = enumerated(charges(points, points, 2), similar, needed, 2)
    assert solve_exact(problem, max_time=0).cost > optimum * 1.001
    return problem, similar, optimum


def assert_fair_but_unproven(found, problem, similar, optimum):
    assert oracle.all_fair(similar, problem.required, found.labels)
    assert len(found.centres) <= problem.k
    details = json.loads(json.dumps(found.details))
    assert details["optimal"] is False and details["note"].startswith("Not proven")
    assert details["lower_bound"] <= optimum * (1 + 1e-9) and optimum <= found.cost * (1 + 1e-9)
    assert details["gap"] == pytest.approx(1 - details["lower_bound"] / found.cost)


def test_no_time_at_all(hard):
    assert_fair_but_unproven(solve_exact(hard[0], max_time=0), *hard)


@pytest.mark.parametrize("limit", [{"time_limit": 0.0}, {"mip_max_improving_sols": 1}], ids=str)
def test_highs_stopped_before_any_incumbent_or_at_its_first(hard, limit, monkeypatch):
    monkeypatch.setattr(solvers, "solve_highs", lambda *m, **o: solve_highs(*m, **o | limit))
    assert_fair_but_unproven(solve_exact(hard[0]), *hard)


def test_an_unfair_answer_from_the_solver_is_not_trusted(hard, monkeypatch):
    def careless(costs, matrix, lower, upper, **options):  # it keeps only the equations
        return solve_highs(costs, matrix, lower, np.where(lower == upper, upper, np.inf), **options)

    monkeypatch.setattr(solvers, "solve_highs", careless)
    assert_fair_but_unproven(solve_exact(hard[0]), *hard)


def test_a_start_is_used_only_if_it_is_fair(hard):
    problem, _, optimum = hard
    found = solve_exact(problem, max_time=0, start=lambda: solve_exact(problem).labels)
    assert found.cost == pytest.approx(optimum)
    unfair = vanilla(problem.objective, 2).labels
    assert_fair_but_unproven(solve_exact(problem, max_time=0, start=lambda: unfair), *hard)


@pytest.mark.parametrize("max_time", [-1, float("nan"), "soon"])
def test_bad_time_limit(hard, max_time):
    with pytest.raises(ValueError, match="max_time"):
        solve_exact(hard[0], max_time=max_time)


def test_size_counts_every_facility_and_is_checked_first(monkeypatch):
    points = np.random.default_rng(0).random((300, 2))
    problem = IFC(FreeCentres(points), FeatureRelation(points), np.zeros(300, int), k=5)
    assert solve_exact(problem).details["optimal"]
    monkeypatch.setattr(exact, "vanilla_centres", None)
    with pytest.raises(ValueError, match=r'90,000 variables.*method="auto"'):
        solve_exact(replace(problem, objective=Facilities(points, points)))


@pytest.mark.parametrize("unit", [1e-12, 1, 1e12])
def test_the_estimator_reports_in_the_users_units(unit):
    rng = np.random.default_rng(3)
    X, (similar, needed) = rng.random((8, 2)) * unit, demands(rng, 8)
    model = FairClustering(3, method="exact", facilities="rows", min_similar=needed)
    model.fit(X, similarity_graph=similar)
    optimum = pytest.approx(enumerated(charges(X, X, 2), similar, needed, 3), rel=1e-9, abs=0)
    assert model.cost_ == optimum and model.report_.details["lower_bound"] == optimum


def by_category(rng, n):
    """Similarity that is an equivalence, with one need for each kind."""
    kind = rng.integers(rng.integers(1, 4), size=n)
    similar = (kind[:, None] == kind) & ~np.eye(n, dtype=bool)
    return similar, oracle.required(similar, rng.choice([0.5, 1, 2]), 3)


@pytest.mark.parametrize("scale", ["plain", *SCALES])
def test_kinds_equal_enumeration_without_highs(scale, monkeypatch):
    monkeypatch.setattr(solvers, "solve_highs", None)
    for seed in range(12):
        rng = np.random.default_rng(seed)
        costs, k = SCALES.get(scale, lambda d, _: d)(rng.random((7, 4)), rng), 2 + seed % 3
        similar, needed = by_category(rng, 7)
        problem = IFC(DistanceMatrix(costs, p=1), GraphRelation(similar), needed, k)
        assert_optimal(solve_exact(problem), costs, similar, needed, k)


def test_kinds_that_run_out_of_time_prove_nothing(monkeypatch):
    rng = np.random.default_rng(1)
    costs, similar = rng.random((8, 4)), ~np.eye(8, dtype=bool)
    problem = IFC(DistanceMatrix(costs, p=1), GraphRelation(similar), np.full(8, 3), 3)
    solve = exact.fair_assignment
    monkeypatch.setattr(exact, "fair_assignment", lambda *a: solve(*a[:2], exact=False))
    optimum = enumerated(costs, similar, problem.required, 3)
    assert_fair_but_unproven(solve_exact(problem), problem, similar, optimum)


def test_a_whole_table_is_taken_only_with_kinds_and_no_rules():
    rng = np.random.default_rng(0)
    X, kind = rng.standard_t(3, (13_000, 2)), rng.integers(400, size=13_000).astype(str)
    model = FairClustering(4, gamma=0.5, method="exact", n_init=1).fit(X, similarity_features=kind)
    held = np.unique(np.c_[kind.astype(int), model.labels_], axis=0, return_counts=True)
    needs = np.ceil((np.bincount(kind.astype(int)) - 1) / 8)
    assert (held[1] > needs[held[0][:, 0]]).all()
    assert model.report_.details["optimal"] and model.report_.details["scope"] == "centres"
    for rules, features in [("size equal", kind), (None, rng.random(13_000))]:
        with pytest.raises(ValueError, match='too large for method="exact"'):
            model.set_params(rules=rules).fit(X, similarity_features=features)
