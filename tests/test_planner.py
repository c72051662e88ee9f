"""The planner's routes are exact where they say so, and a rule costs only what it must."""

import json
import os
from contextlib import suppress
from functools import cache
from pathlib import Path

import numpy as np
import oracle
import pandas as pd
import pytest
from mixed_cases import Case
from scipy import optimize, sparse
from scipy.spatial.distance import cdist

from lpfair import FairClustering, InfeasibleError, Rules, Sites, repair, rules
from lpfair.fitting.methods import solve
from lpfair.fitting.routes import lexicographic
from lpfair.fitting.routes.settings import EXACTNESS
from lpfair.ifc.centreless import FixedCosts
from lpfair.ifc.problem import IFC
from lpfair.ifc.relation import GraphRelation
from lpfair.rules.rulebook import rulebook

pytestmark = pytest.mark.filterwarnings("ignore::lpfair.LpfairWarning")
SHARED = Path(os.environ.get("LPFAIR_CASES", Path(__file__).parents[2] / "shared"))
SEEDS = range(int(os.environ.get("CASES", 24)))
optimum = cache(lambda seed: Case(seed).optimum())


def test_the_mixed_cases_are_of_both_sorts():
    assert len(SEEDS) / 2 < sum(optimum(seed) is not None for seed in SEEDS) < len(SEEDS)


def test_a_tiny_request_gets_the_optimum_or_a_proof():
    for seed in SEEDS:
        assert Case(seed).outcome() == (optimum(seed), True), seed


def test_so_it_does_from_the_exact_routes_for_larger_tables(monkeypatch):
    def no_search(*_):
        raise NotImplementedError

    monkeypatch.setattr(EXACTNESS, "clusterings", 0)
    monkeypatch.setattr(EXACTNESS, "tiny_rows", 0)
    monkeypatch.setattr("lpfair.fitting.planner.by_search", no_search)
    outcomes = {}
    for seed in SEEDS:
        with suppress(NotImplementedError):
            outcomes[seed] = Case(seed).outcome()
    assert outcomes == {seed: (optimum(seed), True) for seed in outcomes}
    assert len(outcomes) >= len(SEEDS) / 4


def crowd(n, seed=0):
    rng = np.random.default_rng(seed)
    table = pd.DataFrame(rng.lognormal(0, 0.6, (n, 2)), columns=["x", "y"])
    table["trade"], table["sex"] = rng.choice([*"abcdef"], n), rng.choice([*"fm"], n)
    return table.assign(hours=rng.integers(1, 9, n))


def kept_rules(table, labels, rng):
    """A rule of each kind that `labels` only just keep."""
    groups, sizes = table.groupby(labels), np.bincount(labels)
    first, second = (rng.permutation(np.flatnonzero(labels == c)).tolist() for c in range(2))
    code, options = (pd.Series(None, table.index, object) for _ in range(2))
    code[first[:2]], code[second[:2]], options[first[:1]], options[second[:1]] = *"pq", *"rr"
    room = code.where(code.index.isin([first[0], second[0]]))
    women = (table["sex"] == "f").groupby(labels).sum()
    gap = (groups["hours"].mean() - table["hours"].mean()).abs().max()
    yield Rules(size_max=int(sizes.max()))
    yield Rules(size_min=int(sizes.min()))
    yield Rules(together=[first[:3], second[:2]])
    yield Rules(apart=list(zip(first[:3], second[:3], strict=True)))
    yield Rules(pinned={first[0]: 1, second[0]: 0})
    yield rules.Count(table["sex"], "f", None, int(women.max()))
    yield rules.Total(table["hours"], None, int(groups["hours"].sum().max()))
    yield rules.Capacity(int(groups["hours"].sum().max()), None, table["hours"])
    yield rules.Even(table["hours"], round(gap + 0.01, 2))
    yield rules.KeepTogether(code)
    yield rules.SplitUp(options)
    yield rules.Unmixed(room)
    yield rules.NotAlone(code)
    for tolerance in np.arange(0.1, 1, 0.1).round(1):
        if not oracle.broken_rules(labels, len(sizes), balance=table[["sex"]], tolerance=tolerance):
            yield Rules(balance=table["sex"], tolerance=tolerance)
            break


@pytest.mark.parametrize("cap", [None, 45])
def test_a_rule_or_wish_that_the_answer_keeps_changes_nothing(cap):
    table, base = crowd(120), [f"size <= {cap}"] * bool(cap)

    def fit(*more):
        settings = {"cluster_on": ["x", "y"], "similar_on": "trade", "gamma": 0.5, "theta": 0.8}
        return FairClustering(3, rules=[*base, *more], n_jobs=1, **settings).fit(table)

    without = fit()
    assert without.report_.price_of_fairness > 1.01  # or else k-means would pass
    kept = [*kept_rules(table, without.labels_, np.random.default_rng(0))]
    for i, rule in enumerate(kept[2::3] if cap else kept):
        model = fit(rules.Wish(rule) if (i + bool(cap)) % 2 else rule)
        assert model.cost_ <= without.cost_ * (1 + 1e-9) and model.report_.unmet.empty, rule
        assert model.report_.route.count("search") == without.report_.route.count("search"), rule


def test_rules_are_priced_apart_from_fairness():
    settings = {"cluster_on": ["x", "y"], "similar_on": "trade", "gamma": 0.5}
    fair, ruled, free = (
        FairClustering(3, theta=theta, rules=asked, **settings).fit(crowd(120))
        for theta, asked in [(0.9, "size equal"), (0, "size equal"), (0, None)]
    )
    assert fair.report_.price_of_rules == pytest.approx(ruled.cost_ / free.cost_, rel=0.01)
    assert fair.cost_ > 1.02 * ruled.cost_ > 1.04 * free.cost_


def at_sites(costs, table, k="auto", weights=None, **settings):
    sites = Sites(pd.DataFrame(table).rename(index="s{}".format), costs=costs.add_prefix("s"))
    model = FairClustering(k, facilities=sites, **settings).fit(costs, sample_weight=weights)
    return model.facility_indices_[model.labels_], model.report_


@pytest.mark.parametrize("listed", [0.05, 1])
def test_one_place_each_is_the_least_assignment(listed):
    rng = np.random.default_rng(0)
    costs = np.where(rng.random((330, 340)) < listed, rng.random((330, 340)), np.nan)
    at, report = at_sites(pd.DataFrame(costs), {"max": [1] * 340})
    best = optimize.linear_sum_assignment(np.nan_to_num(costs, nan=np.inf))
    assert at.tolist() == best[1].tolist() and report.details["optimal"]
    assert "flow" in report.route and "best possible" in report.summary()


@pytest.mark.parametrize("asked", [[], [Rules(together=[(10, 11)])]])
def test_ties_go_to_the_evenest_sizes_and_rows_of_no_weight_get_the_best_left(asked):
    costs = pd.DataFrame([[1, 5, 9]] * 8 + [[3, 2, 1]] * 2 + [[0, 0, 0]] * 14)
    weights = [1] * 8 + [0] * 2 + [1] * 14
    at, _ = at_sites(costs, {"max": [20] * 3}, weights=weights, rules=asked)
    assert at[:10].tolist() == [0] * 8 + [2] * 2 and np.bincount(at).tolist() == [8, 8, 8]


@pytest.mark.parametrize("sites", [None, "rows"])
def test_a_row_of_no_weight_joins_its_nearest_cluster_with_room(sites):
    X, weights = crowd(30)[["x", "y"]], np.arange(30) % 3
    model = FairClustering(4, theta=0, facilities=sites, rules=["size <= 9"])
    labels = model.fit(X, sample_weight=weights).labels_
    distances, has_room = cdist(X, model.cluster_centers_), np.bincount(labels) < 9
    for v in np.flatnonzero(weights == 0):
        assert distances[v, labels[v]] <= distances[v, has_room].min()


def test_a_choice_of_sites_is_not_called_optimal_without_a_proof(monkeypatch):
    costs = pd.DataFrame(np.random.default_rng(0).random((60, 25)))
    assert at_sites(costs, {"max": [60] * 25}, 4)[1].details["optimal"]
    monkeypatch.setattr(EXACTNESS, "location_visits", 1)
    assert not at_sites(costs, {"max": [60] * 25}, 4)[1].details["optimal"]


def least_cost(costs, loads, most):
    """The optimum of the plain assignment model, if each column's `loads` are within `most`."""
    (n, k), loads = costs.shape, np.atleast_2d(loads)
    once = sparse.kron(sparse.eye(n), np.ones((1, k))), 1, 1
    within = sparse.kron(loads, sparse.eye(k)), -np.inf, most
    settings = {"integrality": 1, "bounds": (0, 1), "options": {"mip_rel_gap": 0}}
    return optimize.milp(costs.ravel(), constraints=[once, within], **settings).fun


@pytest.mark.parametrize("k", ["auto", 12])
def test_thousands_of_sites_with_capacities(k):
    rng = np.random.default_rng(0)
    rows = pd.DataFrame(rng.random((40, 2)) / 10, columns=["x", "y"]).assign(load=[2, 3] * 20)
    table = pd.DataFrame(rng.random((3000, 2)), columns=["x", "y"]).assign(max=10)
    sites = Sites(table.rename(index="s{}".format), demand="load")
    model = FairClustering(k, facilities=sites, cluster_on=["x", "y"], p=1, theta=0).fit(rows)
    at, costs = model.facility_indices_[model.labels_], cdist(rows[["x", "y"]], table[["x", "y"]])
    assert np.bincount(at, rows["load"]).max() <= 10
    assert model.cost_ == pytest.approx(costs[range(40), at].sum())
    least = least_cost(costs[:, costs.min(axis=0) < 0.05], rows["load"], 10)
    assert least * (1 - 1e-6) <= model.cost_ <= least * (1.005 if k == "auto" else 1.5)


@pytest.mark.parametrize("asked", [[], ["size <= 60"], ["size <= 60", "total hours <= 250"]])
def test_newcomers_cost_least_at_the_fewest_moves(asked):
    table = crowd(200)
    X, old = table[["x", "y"]].to_numpy(), np.arange(200) < 120
    labels = pd.qcut(table["x"], 4, labels=False).where(old)
    found = repair(labels, X=table, cluster_on=["x", "y"], theta=0, rules=asked).to_numpy(int)
    costs = cdist(X, [X[labels == c].mean(axis=0) for c in range(4)], "sqeuclidean")
    costs[old] += 1e4 * (labels[old].to_numpy()[:, None] != np.arange(4))
    most = np.repeat([60 if asked else 200, 250 if asked[1:] else 1e4], 4)
    least = least_cost(costs, [np.ones(200), table["hours"]], most)
    assert costs[range(200), found].sum() == pytest.approx(least, rel=1e-3)
    assert asked or (found[~old] == costs[~old].argmin(axis=1)).all()


@pytest.mark.parametrize("demand", [1, 2])
@pytest.mark.parametrize("asked", [[], [Rules(apart=[(0, 1), (2, 3)])]])
@pytest.mark.parametrize("n", [16, 20])
def test_the_closest_placement_uses_unlisted_sites_and_then_a_waiting_list(n, asked, demand):
    form = pd.DataFrame({"first": "A", "second": ["B", None] * (n // 2), "load": demand})
    table = pd.DataFrame({"site": [*"ABC"], "max": demand * np.array([5, 5, 7])})
    sites = Sites(table, choices=["first", "second"], demand="load")
    with pytest.raises(InfeasibleError) as caught:
        FairClustering("auto", facilities=sites, rules=asked).fit(form)
    labels, broken = caught.value.closest, caught.value.broken
    at = caught.value.closest_sites[labels[labels >= 0]]
    assert np.bincount(at).tolist() == [5, 5, min(n - 10, 7)]
    assert not asked or (labels[0] != labels[1] and labels[2] != labels[3])
    assert set(np.flatnonzero(labels >= 0)[at == 1] % 2) == {0}  # all who are at B listed it
    waiting = [row for rows in broken.query("rule == 'waiting'")["rows"] for row in rows]
    assert waiting == np.flatnonzero(labels < 0).tolist() and len(waiting) == max(0, n - 17)


@pytest.mark.shared
@pytest.mark.parametrize(
    ("folder", "flags", "goals"),
    [
        ("projects", "", [132, 91]),
        ("travel", "", [3478171.2]),
        ("travel", "--goal longest --goal choices", [40.5, 3521761.2]),
    ],
)
def test_the_shared_optima_are_proven(lpfair, monkeypatch, folder, flags, goals):
    line = {
        "projects": "course-120.csv --id id --sites course-120.sites.csv --size 4-5 --named wants "
        "--choices choice1,choice2,choice3,choice4,choice5 --min-similar 0",
        "travel": "villages.csv --id village --sites clinics.csv --costs minutes.csv -k 6 "
        "--weight people",
    }[folder]
    monkeypatch.chdir(SHARED / "benchmarks" / folder)
    found = json.loads(lpfair(f"cluster {line} {flags} --json").out)
    assert list(found["goals"].values()) == pytest.approx(goals) and found["details"]["optimal"]


def test_in_a_repair_a_newcomer_waits_before_a_placed_row_does():
    form = pd.DataFrame({"first": [*"AABBA"], "second": [*"BBAAB"]})
    sites = Sites(pd.DataFrame({"site": [*"AB"], "max": 2}), choices=list(form))
    with pytest.raises(InfeasibleError) as caught:
        repair(pd.Series([None, *"ABBA"]), X=form, facilities=sites)
    assert caught.value.closest.fillna("waits").tolist() == ["waits", *"ABBA"]


@pytest.mark.parametrize("n, theta, exact", [(48, 0.3, True), (90, 0.9, False), (1500, 0, False)])
def test_a_choice_among_many_sites_is_modelled_only_while_that_is_quick(n, theta, exact):
    """With a constraint for each row and site, the larger two take ten times a search's time."""
    rng = np.random.default_rng(0)
    X, kind = rng.lognormal(size=(n, 2)), np.eye(3)[rng.integers(3, size=n)]
    limit = Rules(size_max=n // 4 + 2)
    model = FairClustering(4, gamma=0.5, theta=theta, facilities=X[:20] + 0.1, rules=limit)
    route = model.fit(X, similarity_features=kind).report_.route
    assert ("integer program" in route) == exact


def test_needs_that_bind_widely_are_left_to_the_search(monkeypatch):
    """Added a few at a time, they take a solve of some seconds each time."""
    solves, minimise = [], lexicographic.minimise
    monkeypatch.setattr(
        lexicographic, "minimise", lambda *a, **k: solves.append(1) or minimise(*a, **k)
    )
    rng = np.random.default_rng(0)
    Z, old = oracle.encoded(rng.normal(size=(200, 2))), rng.integers(10, size=200)
    new = repair(old, Z, gamma=0.82, rules=Rules(equal_sizes=True))
    similar = oracle.similar_matrix(Z, 0.82)
    assert oracle.all_fair(similar, oracle.required(similar, 0.5, 10), np.asarray(new))
    assert len(solves) <= 1


def test_a_repair_of_small_teams_is_one_search():
    """The model of sites takes a minute here, and a link that is violated is sure to bind."""
    rng = np.random.default_rng(0)
    kind, old = rng.integers(4, size=60), np.arange(60) % 12
    named = (kind[:, None] == kind) & ~np.eye(60, dtype=bool)
    moves = FixedCosts(1.0 * (old[:, None] != np.arange(12)), p=1)
    problem = IFC(moves, GraphRelation(named), np.ones(60, int), 12)
    rules = rulebook(Rules(equal_sizes=True, together=[(0, 1)]), pd.DataFrame(index=range(60)), 12)
    route = solve(problem, rules, start=old).found.details["route"]
    assert route[-1] == "swaps" and not {"integer program", "tighten"} & set(route)
