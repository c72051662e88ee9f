"""A result keeps every rule, or there is an error whose proof is true: all against enumeration."""

import itertools
import os
import pickle
from functools import cache
from pathlib import Path

import numpy as np
import oracle
import pandas as pd
import pytest
from scipy import sparse
from scipy.spatial.distance import cdist

from lpfair import FairClustering, InfeasibleError, Rules, audit
from lpfair.fitting import planner
from lpfair.fitting.routes import feasibility
from lpfair.fitting.routes.job import Placed
from lpfair.ifc.centreless import NoCentres
from lpfair.ifc.objective import Facilities
from lpfair.ifc.problem import IFC
from lpfair.ifc.relation import GraphRelation
from lpfair.proofs import prover
from lpfair.proofs.causes import plain_conflicts
from lpfair.proofs.clauses import FACILITIES, NEED
from lpfair.rules.rulebook import rulebook

SHARED = Path(__file__).parents[2] / "shared"
CASES = int(os.environ.get("CASES", 60))


class Case:
    """A few rows with every kind of rule, each there by chance, and all their valid labelings."""

    def __init__(self, seed):
        rng = np.random.default_rng(seed)
        self.k = k = int(rng.integers(2, 4))
        self.n = n = int(rng.integers(5, 8 if k == 2 else 7))
        self.X, self.sites = rng.normal(size=(n, 2)), rng.normal(size=(rng.choice([2, 3, 4, 4]), 2))
        self.weights = rng.integers(1, 4, n) if rng.random() < 0.5 else np.ones(n)
        self.p = int(rng.integers(1, 4))
        self.similar = (rng.random((n, n)) < 0.55) & ~np.eye(n, dtype=bool)
        self.needed = np.minimum(rng.choice(3, n, p=[0.5, 0.4, 0.1]), self.similar.sum(axis=1))

        def groups(most, size):
            return [
                rng.choice(n, rng.integers(2, size + 1), False) for _ in range(rng.integers(most))
            ]

        least = rng.integers(0, 3, k)
        sizes = [{}, {"equal_sizes": True}, {"size_max": n // k + 1}]
        sizes += [{"size_min": least, "size_max": least + rng.integers(1, 5, k)}]
        self.rules = sizes[rng.integers(4)] | {"together": groups(2, 3), "apart": groups(3, k)}
        self.rules["pinned"] = {v: rng.integers(k) for v in rng.choice(n, rng.integers(3), False)}
        self.rules["tolerance"] = rng.choice([0, 0.25])
        self.rules["balance"] = pd.DataFrame(
            rng.integers(2, size=(n, rng.integers(1, 3))).astype(str)
        )
        self.book = rulebook(Rules(**self.rules), pd.DataFrame(index=range(n)), k)
        self.valid = oracle.valid_labelings(self.similar, self.needed, k, **self.rules)
        self.sited = [x for x in self.valid if len(set(x)) <= len(self.sites)]

    @property
    def problem(self):
        rules = self.book.constraints
        relation = GraphRelation(self.similar)
        return IFC(Facilities(self.X, self.sites), relation, self.needed, self.k, rules)

    def fit(self, **settings):
        model = FairClustering(self.k, rules=Rules(**self.rules), min_similar=self.needed, n_jobs=1)
        model.set_params(**settings)
        return model.fit(self.X, similarity_graph=self.similar, sample_weight=self.weights)

    def accepts(self, labels):
        fair = oracle.all_fair(self.similar, self.needed, labels)
        return fair and not oracle.broken_rules(labels, self.k, **self.rules)

    def allows(self, clauses):
        """Whether some labeling satisfies just these `clauses`."""
        given, shares = {"together": [], "apart": [], "pinned": {}}, []
        for rule, about in ((self.book.rules[i], about) for i, about in clauses if i >= 0):
            if rule.keyword == "size":
                given |= {name: x for name, x in self.rules.items() if "size" in name}
            elif rule.keyword == "pinned":
                given["pinned"][about] = self.rules["pinned"][about]
            elif rule.keyword == "balance":
                shares.append(self.rules["balance"][rule.heading] == rule.names[about])
            else:
                given[rule.keyword].append(rule.members[about])
        needed = self.needed * np.isin(range(self.n), [v for i, v in clauses if i == NEED])
        return any(
            (FACILITIES not in clauses or len(set(labels)) <= len(self.sites))
            and all(
                oracle.in_proportion(x, labels, self.k, self.rules["tolerance"]) for x in shares
            )
            for labels in oracle.valid_labelings(self.similar, needed, self.k, **given)
        )


case = cache(Case)


def test_the_audit_counts_the_same_broken_rules_as_the_oracle():
    for seed in range(CASES):
        c = case(seed)
        labels = np.random.default_rng(seed).integers(c.k, size=c.n)
        report = audit(labels, rules=Rules(**c.rules), n_clusters=c.k)
        assert sorted(report.broken["rule"]) == sorted(oracle.broken_rules(labels, c.k, **c.rules))
        assert any("broken" in line for line in report.verdicts) == bool(report.n_broken)


def test_a_plain_cause_is_itself_impossible():
    found = [(c, plain_conflicts(c.problem)) for c in map(case, range(CASES))]
    assert sum(bool(conflicts) for _, conflicts in found) > CASES / 6
    assert not any(c.allows(conflict.clauses) for c, conflicts in found for conflict in conflicts)


def test_the_prover_finds_a_clustering_or_a_minimal_conflict():
    for c in map(case, range(CASES // 2)):
        found = prover.prove(c.problem, np.zeros(c.n, int), prover.THOROUGH)
        assert isinstance(found, list) == (not c.sited)
        if c.sited:
            assert c.accepts(found.labels) and len(set(found.labels)) <= len(c.sites)
        for clauses, *_ in [] if c.sited else found:
            assert not c.allows(clauses)
            assert all(map(c.allows, itertools.combinations(clauses, len(clauses) - 1)))


def optimum(c, objective):
    if objective == "company":
        return min(oracle.split_pairs(c.similar, x, c.weights) for x in c.valid)
    if objective == "facilities":
        costs = c.weights[:, None] * cdist(c.X, c.sites) ** c.p
        return min(oracle.facility_cost(costs, x) for x in c.sited)
    X, repeats = c.X.repeat(c.weights.astype(int), axis=0), c.weights.astype(int)
    return min(oracle.squared_error(X, x.repeat(repeats)) for x in c.valid)


@pytest.mark.parametrize("method", ["auto", "exact"])
@pytest.mark.parametrize("objective", ["free", "facilities", "company"])
def test_a_fit_is_the_enumerated_optimum_or_a_proof(method, objective, request):
    if method == "auto":
        request.getfixturevalue("search_only")
    for seed in range(CASES // 4):
        c = case(seed)
        if objective == "company" and not any("size" in name for name in c.rules):
            continue
        settings = {
            "company": {"objective": "company"},
            "facilities": {"facilities": c.sites, "p": c.p},
        }
        settings = {"method": method, **settings.get(objective, {})}
        if len(c.sited if objective == "facilities" else c.valid):
            model = c.fit(**settings)
            assert c.accepts(model.labels_) and model.report_.broken.empty, seed
            assert model.cost_ == pytest.approx(optimum(c, objective)), seed
            assert model.report_.details["optimal"] or model.method == "auto"
        else:
            with pytest.raises(InfeasibleError) as caught:
                c.fit(**settings)
            assert caught.value.proven and len(caught.value.conflict), seed


@pytest.fixture
def idle_search(monkeypatch, search_only):
    """A search that returns one cluster, and never calls its fallback."""
    monkeypatch.setattr(planner, "by_search", lambda p, *_: Placed(0 * p.required))
    monkeypatch.setattr(feasibility, "closest", lambda _, __, near, ___: near)


def test_the_provers_clustering_is_used_when_the_search_finds_none(idle_search):
    cases = [c for c in map(case, range(CASES // 3)) if len(c.valid)]
    assert cases and all(c.accepts(c.fit().labels_) for c in cases)


def test_exact_reaches_the_optimum_from_a_poor_start(idle_search):
    for c in [c for c in map(case, range(CASES // 2)) if c.sited]:
        model = c.fit(method="exact", facilities=c.sites, p=c.p)
        assert c.accepts(model.labels_) and model.cost_ == pytest.approx(optimum(c, "facilities"))
        paid = np.linalg.norm(c.X - model.cluster_centers_[model.labels_], axis=1) ** c.p
        assert paid @ c.weights == pytest.approx(model.cost_)
        if any("size" in name for name in c.rules):
            model = c.fit(method="exact", objective="company")
            assert model.cost_ == pytest.approx(optimum(c, "company"))


def test_a_prover_out_of_work_claims_no_proof(idle_search, monkeypatch):
    monkeypatch.setattr(feasibility, "THOROUGH", prover.THOROUGH._replace(work=0))
    with pytest.raises(InfeasibleError, match="not proven") as caught:
        FairClustering(2, theta=0, rules=Rules(apart=[(0, 2)])).fit([[0], [1], [2]])
    error = caught.value
    assert (error.proven, error.conflict, error.rows) == (False, None, [0, 2])
    assert list(error.broken["rule"]) == ["apart"] and len(error.closest) == 3


def test_the_closest_placement_breaks_as_little_as_can_be():
    rules = {"equal_sizes": True, "apart": [(0, 1), (1, 2), (0, 2), (3, 4)]}
    with pytest.raises(InfeasibleError) as caught:
        FairClustering(2, theta=0, rules=Rules(**rules)).fit(np.arange(8.0)[:, None])
    error = pickle.loads(pickle.dumps(caught.value))
    assert oracle.broken_rules(error.closest, 2, **rules) == list(error.broken["rule"]) == ["apart"]


def test_the_closest_placement_gives_up_a_need_before_it_wrecks_the_sizes():
    star = np.zeros((24, 24))
    star[0] = 1  # one row needs all the others
    model = FairClustering(2, objective="company", theta=2, rules=Rules(size_max=12))
    with pytest.raises(InfeasibleError) as caught:
        model.fit(np.zeros((24, 1)), similarity_graph=star)
    assert np.bincount(caught.value.closest).tolist() == [12, 12]
    assert caught.value.broken["rows"].tolist() == [(0,)]


def chained(n, k, needed, graph, **rules):
    resolved = rulebook(Rules(**rules), pd.DataFrame(index=range(n)), k)
    relation = GraphRelation(graph)
    return IFC(NoCentres(n), relation, needed, k, resolved.constraints)


def test_plain_causes_and_local_proofs_are_found_in_a_large_table():
    n, rng = 20_000, np.random.default_rng(0)
    ring = sum(sparse.eye_array(n, k=step) for step in (1, 2, 3)).tocsr()
    noise = rng.permutation(np.arange(100, n)).reshape(-1, 2).tolist()
    clique = list(itertools.combinations(range(150, 750, 100), 2))
    (found,) = plain_conflicts(chained(n, 5, np.zeros(n, int), ring, apart=noise + clique))
    assert sorted(c.about for c in found.clauses) == list(range(len(noise), len(noise) + 15))

    needed = 2 * np.isin(range(n), [8, 9])  # 8 needs two of 9, 10, 11; and 9 two of 10, 11, 12
    problem = chained(n, 40, needed, ring, apart=[*noise, (8, 9)], equal_sizes=True)
    closest = np.zeros(n, int)
    closest[np.array(noise)[5:, 0]] = closest[8] = 1  # five pairs are broken for no deep reason
    assert not plain_conflicts(problem)
    (found,) = prover.prove(problem, closest, prover.Effort(20_000, 1.0))
    assert sorted(c.about for c in found.clauses) == [8, 9, len(noise)]


@pytest.mark.shared
def test_180_pupils_cannot_each_have_two_friends():
    sheet = pd.read_csv(SHARED / "benchmarks" / "classes" / "year-180.csv", index_col="id")
    named = np.array([sheet.index.isin(line) for line in sheet.filter(like="friend").to_numpy()])
    rules = Rules(balance=["sex", "support", "level"], apart=list(sheet["apart"].dropna().items()))
    model = FairClustering(6, objective="company", rules=rules, min_similar=named.sum(1).clip(0, 2))
    with pytest.raises(InfeasibleError, match="must be kept apart") as caught:
        model.fit(sheet, similarity_graph=named)
    assert caught.value.proven and len(caught.value.conflict) <= 12
