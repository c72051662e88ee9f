"""The paper's method: the relaxation, its rounding, and Algorithm 2."""

import json
import pickle
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import oracle
import pandas as pd
import pytest
from scipy.optimize import linprog
from sklearn.cluster import DBSCAN, AgglomerativeClustering, KMeans
from sklearn.mixture import GaussianMixture
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from lpfair import centres, lp
from lpfair.centres import lp_fair, vanilla_centres
from lpfair.estimator import FairClustering
from lpfair.lp import model, model_size, solve_lp
from lpfair.objective import DistanceMatrix, Facilities, FreeCentres
from lpfair.problem import IFA, IFC
from lpfair.relation import FeatureRelation, GraphRelation
from lpfair.rounding import best_trial, draw
from lpfair.vanilla import vanilla

SHARED = Path(__file__).parents[2] / "shared"


def instance(seed=0, n=40, k=3, p=2, theta=1.2):
    rng = np.random.default_rng(seed)
    points, similar = rng.random((n, 2)), oracle.similar_matrix(rng.random((n, 2)), 0.7)
    needed = oracle.required(similar, theta, k)
    return IFC(FreeCentres(points, p), GraphRelation(similar), needed, k), similar


def written_out(costs, similar, needed):
    """The value of the paper's LP, from dense matrices."""
    n, k = costs.shape
    fairness, whole = np.kron(np.diag(needed) - similar, np.eye(k)), np.kron(np.eye(n), np.ones(k))
    return linprog(costs.ravel(), fairness, np.zeros(n * k), whole, np.ones(n)).fun


@pytest.mark.parametrize("seed", range(20))
def test_the_relaxation_is_the_papers(seed):
    rng = np.random.default_rng(seed)
    n, k = rng.integers(1, 25), rng.integers(1, 5)
    costs, similar = rng.random((n, k)), (rng.random((n, n)) < 0.4) & ~np.eye(n, dtype=bool)
    needed = similar.sum(axis=1) * rng.uniform(0, 0.7, n)
    needed = needed if seed % 2 else needed.astype(int)  # the paper's m_v need not be whole

    shares, value, seconds = solve_lp(IFA(costs, GraphRelation(similar), needed))
    assert (shares >= 0).all() and np.allclose(shares.sum(axis=1), 1) and seconds >= 0
    assert (similar @ shares >= needed[:, None] * shares - 1e-6).all()
    assert value == pytest.approx((costs * shares).sum())
    assert value == pytest.approx(written_out(costs, similar, needed))


@pytest.mark.parametrize("seed", range(3))
def test_the_value_survives_extreme_costs(seed):
    problem, similar = instance(seed)
    ifa = problem.assignment(vanilla_centres(problem))
    value = written_out(ifa.costs, similar, ifa.required)
    for unit in (1e-200, 1e-12, 1e12, 1e200):
        assert solve_lp(replace(ifa, costs=ifa.costs * unit)).value / unit == pytest.approx(value)
    assert solve_lp(replace(ifa, costs=ifa.costs + 1e7)).value - 4e8 == pytest.approx(value)
    for far in (1e4, 1e6, 1e8, 1e12, 1e100):
        remote = replace(ifa, costs=np.c_[ifa.costs, np.full(40, far)])
        assert solve_lp(remote).value == pytest.approx(value)


def test_the_size_estimate_is_the_models_size():
    problem, _ = instance()
    ifa = replace(problem.assignment(np.eye(3, 2)), required=np.arange(40) % 2)
    cp, (_, *parts) = lp.cvxpy(), model(ifa, ifa.costs)
    data = cp.Problem(*parts).get_problem_data(cp.HIGHS)[0]
    variables, coefficients = data["A"].shape[1], data["A"].nnz
    if "F" in data:  # an old cvxpy keeps the inequalities apart, with the bounds among them
        coefficients += data["F"].nnz - variables
    assert model_size(ifa.relation, ifa.required, 3) == (variables, coefficients)


def test_one_solve_serves_every_trial(monkeypatch):
    calls, run = [], lp.run_highs
    monkeypatch.setattr(lp, "run_highs", lambda *a, **kw: calls.append(a) or run(*a, **kw))
    details = lp_fair(instance()[0]).details
    assert (len(calls), details["n_trials"]) == (1, 39) and details["n_split"] > 0


@pytest.mark.parametrize("seed", range(4))
def test_the_kept_trial_is_the_cheapest_or_the_fairest(seed):
    problem, similar = instance(seed)
    ifa = problem.assignment(vanilla_centres(problem))
    shares, rng = solve_lp(ifa).shares, np.random.default_rng(seed)

    def score(labels):
        unfair = (oracle.company(similar, labels) < ifa.required).sum()
        return unfair, ifa.costs[np.arange(40), labels].sum()

    scores = [score(draw(shares, rng)) for _ in range(15)]
    assert len(set(scores)) > 1
    assert score(best_trial(ifa, shares, 15, "fairest", seed)) == min(scores)
    assert score(best_trial(ifa, shares, 15, "cheapest", seed))[1] == min(s[1] for s in scores)


@pytest.mark.parametrize("p", [0, 1, 2, 3])
@pytest.mark.parametrize("kind", ["free", "facilities", "matrix"])
def test_algorithm_2_keeps_the_vanilla_centres_and_reports_truly(kind, p):
    problem, similar = instance(p=p)
    points = problem.objective.points
    objective = {
        "free": problem.objective,
        "facilities": Facilities(points, points[:9], p),
        "matrix": DistanceMatrix(np.abs(points[:, :1] - points[:9, 0]), p),
    }[kind]
    found = lp_fair(replace(problem, objective=objective), seed=5)

    start = vanilla(objective, 3, 5).centres
    assert all(centre in start.tolist() for centre in found.centres.tolist())
    assert set(found.labels) == set(range(len(found.centres)))
    paid = objective.costs(found.centres)[np.arange(40), found.labels]
    assert found.cost == pytest.approx(paid.sum())
    details = json.loads(json.dumps(found.details))
    assert details["n_unfair"] == (oracle.company(similar, found.labels) < problem.required).sum()
    value = written_out(objective.costs(start), similar, problem.required)
    assert details["lp_value"] == pytest.approx(value)


def test_with_no_requirement_it_is_the_vanilla_clustering():
    problem, _ = instance(theta=0)
    assert (lp_fair(problem).labels == vanilla(problem.objective, 3).labels).all()


@pytest.mark.parametrize(
    "clusterer",
    [
        None,
        KMeans(3, n_init=1),
        GaussianMixture(3),
        AgglomerativeClustering(2),
        make_pipeline(StandardScaler(copy=False), KMeans(3, n_init=1)),
    ],
)
def test_a_seed_fixes_the_labels_and_nothing_else_changes(clusterer):
    problem, _ = instance()

    def state():
        return pickle.dumps((np.random.get_state(), clusterer, problem.objective.points))

    before = state()
    first, again, other = (lp_fair(problem, seed=s, clusterer=clusterer).labels for s in (1, 1, 2))
    assert (first == again).all() and (first != other).any()
    assert state() == before


def test_a_clusterer_keeps_its_own_seed_and_centres():
    problem, _ = instance()
    points, clusterer = problem.objective.points, KMeans(3, n_init=1, max_iter=1, random_state=7)
    found = vanilla_centres(problem, seed=0, clusterer=clusterer)
    assert np.allclose(found, clusterer.fit(points).cluster_centers_)


def test_noise_has_no_say_in_the_centres():
    points = np.array([[0.0], [1], [2], [10], [11], [12], [500]])
    problem = IFC(FreeCentres(points), FeatureRelation(points), np.zeros(7, int), k=2)
    found = lp_fair(problem, clusterer=DBSCAN(1.5, min_samples=2))
    assert found.centres.tolist() == [[1], [11]] and found.labels[-1] == 1
    medoids = replace(problem, objective=Facilities(points, points))
    assert lp_fair(medoids, clusterer=DBSCAN(1.5, min_samples=2)).centres.tolist() == [1, 4]
    with pytest.raises(ValueError, match="needs points"):
        lp_fair(replace(problem, objective=DistanceMatrix(points)), clusterer=KMeans(2))


@pytest.mark.parametrize(
    "name, value",
    [
        *[("n_trials", value) for value in (0, 2.5, True, 10**9)],
        *[("delta", value) for value in (0, -1, np.nan, np.inf, "0.1", 5e-324)],
        *[("clusterer", value) for value in (KMeans, KMeans(4), StandardScaler())],
        ("keep", "best"),
    ],
)
def test_bad_settings_are_named(name, value):
    with pytest.raises(ValueError, match=name):
        lp_fair(instance()[0], **{name: value})


def test_a_thousand_rows_fit_even_if_all_are_similar():
    size = model_size(FeatureRelation(np.zeros(1000)), np.ones(1000, int), 5)
    assert size == (5000, 5_005_000)
    lp.check_size(size, lp.LP_LIMIT, "lp")


@pytest.mark.parametrize(
    "limit, cause", [({"MOST_RUNS": 1000}, "runs"), ({"LP_LIMIT": lp.Size(9999, 0)}, "variables")]
)
def test_a_large_problem_is_refused_before_any_work(monkeypatch, limit, cause):
    points = np.random.default_rng(0).random((2000, 2))
    problem = IFC(FreeCentres(points), FeatureRelation(points), np.ones(2000, int), k=5)
    monkeypatch.setattr(lp, *limit.popitem())
    monkeypatch.setattr(centres, "vanilla", None)
    monkeypatch.setattr(problem.relation, "graph", None)
    monkeypatch.setattr(lp, "cvxpy", None)
    with pytest.raises(ValueError, match=f'{cause}.*method="auto"'):
        lp_fair(problem)


def test_what_highs_does_not_finish_goes_to_the_other_solver(monkeypatch):
    finished = lp_fair(instance()[0]).details
    monkeypatch.setattr(lp, "LP_SECONDS", 1e-9)
    details = lp_fair(instance()[0]).details
    assert finished["lp_optimal"] and not details["lp_optimal"]
    assert details["lp_bound"] < finished["lp_value"] <= details["lp_value"] * (1 + 1e-12)
    assert "solved to within" in details["note"] and "within" not in finished["note"]


def test_a_relaxation_is_a_tuple_of_three_that_keeps_its_bound():
    problem, _ = instance()
    found = solve_lp(problem.assignment(vanilla_centres(problem)), max_time=0)
    copy = pickle.loads(pickle.dumps(found))
    assert len(copy) == 3 and copy[1] == found.value > copy.bound == found.bound > 0
    assert not lp.Relaxation(*found).optimal and not found._replace(seconds=0).optimal


def test_cvxpy_is_not_loaded_on_import():
    code = "import sys, lpfair.exact; sys.exit('cvxpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@pytest.mark.parametrize("unit", [1e-12, 1, 1e12])
def test_the_estimator_reports_in_the_users_units(unit):
    problem, similar = instance()
    fitted = FairClustering(3, theta=1.2, method="lp")
    fitted.fit(problem.objective.points * unit, similarity_graph=similar)
    costs = problem.assignment(vanilla_centres(problem)).costs
    value = written_out(costs, similar, problem.required)
    assert fitted.report_.details["lp_value"] / unit**2 == pytest.approx(value)
    assert fitted.report_.n_unfair == fitted.report_.details["n_unfair"] > 0


@pytest.mark.shared
def test_whole_data_sets_are_solved_by_lp_and_refused_by_exact():
    bank = pd.read_csv(SHARED / "data/bank.csv", sep=";")
    adult = pd.read_csv(SHARED / "data/adult.data", header=None)
    for X, Z in [
        (bank[["duration", "age"]], bank[["education", "balance"]]),
        (adult[[4, 0]], adult[[14, 12]]),
    ]:
        with pytest.raises(ValueError, match='method="auto"'):
            FairClustering(method="exact").fit(X, similarity_features=Z)
        fitted = FairClustering(method="lp", gamma=0.9).fit(X, similarity_features=Z)
        assert fitted.report_.details["lp_gap"] < 0.005


@pytest.mark.shared
@pytest.mark.parametrize("name", ["adult", "bank", "diabetes"])
def test_the_papers_samples_lie_above_their_lp_value(name):
    sample = pd.read_csv(SHARED / f"samples/{name}-0.csv")
    X, Z = sample.filter(like="x"), sample.filter(like="z")
    relaxed, exact = (
        FairClustering(method=method, encode=False).fit(X, similarity_features=Z)
        for method in ("lp", "exact")
    )
    similar = oracle.similar_matrix(Z, 0.2)
    assert oracle.all_fair(similar, oracle.required(similar, 0.5, 5), exact.labels_)
    assert 0 < relaxed.report_.details["lp_value"] <= exact.cost_ * (1 + 1e-9)


def test_cvxpy_does_not_complain_of_an_or_tools_that_it_cannot_use():
    code = (
        "import ortools; ortools.__version__ = '99.0'; import lpfair.runtime.highs as h; h.cvxpy()"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert done.stdout + done.stderr == ""
