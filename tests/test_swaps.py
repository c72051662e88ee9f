"""The search by swaps, called directly, against enumeration that shares no code with it."""

import itertools
from collections import Counter

import goal_oracle
import numpy as np
import oracle
import pandas as pd
import pytest
from scipy import sparse

from lpfair import FairClustering, Rules, schedule
from lpfair.goals.primitives import Cost
from lpfair.ifc.centreless import FixedCosts, NoCentres
from lpfair.ifc.objective import DistanceMatrix, FreeCentres
from lpfair.ifc.problem import IFC
from lpfair.ifc.relation import GraphRelation
from lpfair.rules.constraints import Constraints
from lpfair.rules.primitives import DifferentClusters, JointQuota, Quota
from lpfair.rules.rulebook import rulebook
from lpfair.search.swaps.driver import search_by_swaps

N, K, SITES = 7, 3, 4
LABELS = np.array(list(itertools.product(range(K), repeat=N)))


def random_cost(rng, terms, columns):
    """Small whole numbers, so that an earlier cost leaves ties for a later one."""
    upper = np.triu(rng.integers(-1, 2, (N, N)) * (rng.random((N, N)) < 0.4), 1)
    parts = {
        "centres": 2.0,
        "longest": 3.0,
        "table": 1.0 * rng.integers(2, size=(N, columns)),
        "pairs": sparse.csr_array(1.0 * (upper + upper.T)),
        "sums": 1.0 * rng.integers(-1, 2, (N, 2)),
    }
    return Cost(**{name: parts[name] for name in terms.split("+")})


def paid(cost, labels, places, objective):
    """What each line of `labels` pays, with its rows at `places`."""
    total, rows = np.zeros(len(labels)), np.arange(N)
    same = labels[:, :, None] == labels[:, None, :]

    def means(columns):
        return same @ columns / same.sum(axis=2, keepdims=True)

    if isinstance(objective, DistanceMatrix):
        trips = objective.matrix[rows, places]
        total += cost.centres * trips.sum(axis=1) + cost.longest * trips.max(axis=1)
    elif cost.centres:
        total += cost.centres * ((objective.points - means(objective.points)) ** 2).sum(axis=(1, 2))
    if cost.table is not None:
        total += cost.table[rows, places].sum(axis=1)
    if cost.pairs is not None:
        total += (same * cost.pairs.toarray()).sum(axis=(1, 2)) / 2
    if cost.sums is not None:
        total += (means(cost.sums) ** 2).sum(axis=(1, 2))
    return total.round(7)


@pytest.mark.parametrize(
    "centres, levels",
    [
        ("none", "pairs sums"),
        ("none", "sums+pairs"),
        ("free", "pairs centres"),
        ("free", "centres+sums+table"),
        ("fixed", "table centres pairs"),
        ("fixed", "longest table+pairs"),
        ("chosen", "centres"),
        ("chosen", "longest centres"),
        ("chosen", "table longest+centres+pairs"),
        ("chosen", "pairs table sums"),
    ],
)
def test_any_costs_in_order_reach_the_enumerated_optimum(centres, levels):
    rng = np.random.default_rng(list(f"{centres} {levels}".encode()))
    chosen = centres == "chosen"
    columns = SITES if chosen else K
    trips = 1.0 * rng.integers(1, 9, (N, columns))
    objective = {
        "none": NoCentres(N),
        "free": FreeCentres(rng.normal(size=(N, 2))),
        "fixed": FixedCosts(trips, p=1),
        "chosen": DistanceMatrix(trips, p=1),
    }[centres]
    costs = tuple(random_cost(rng, terms, columns) for terms in levels.split())
    similar, needed = (rng.random((N, N)) < 0.6) & ~np.eye(N, dtype=bool), np.arange(N) % 2
    needed, loads = np.minimum(needed, similar.sum(axis=1)), rng.integers(1, 4, N)
    shared = JointQuota(np.array([0, 1]), loads, 2, limit=loads.sum() - 1, by_site=chosen)
    rules = Constraints(N, K, (Quota(per_row=1, limit=4), DifferentClusters(np.arange(2)), shared))

    def ordered(labels, places):
        """The lines that are valid, as tuples of their costs."""
        same = labels[:, :, None] == labels[:, None, :]
        load = (places < 2) @ loads + 2 * sum((places == each).any(axis=1) for each in (0, 1))
        valid = ((same & similar).sum(axis=2) >= needed).all(axis=1) & ~same[:, 0, 1]
        valid &= (same.sum(axis=2).max(axis=1) <= 4) & (load <= shared.limit)
        each = (paid(cost, labels[valid], places[valid], objective) for cost in costs)
        return list(zip(*each, strict=True))

    choices = np.array(list(itertools.combinations(range(columns), K)))
    best = min(x for sites in choices for x in ordered(LABELS, sites[LABELS]))
    problem = IFC(objective, GraphRelation(similar), needed, K, rules, costs)
    labels, sites = search_by_swaps(problem, effort=0.1, n_jobs=1)
    assert ordered(labels[None], (sites[labels] if chosen else labels)[None]) == [best]


def test_the_answer_is_no_worse_than_a_warm_start():
    """A planted optimum, which so short a search does not find by itself."""
    rng, planted = np.random.default_rng(0), np.arange(600) // 3
    upper = np.triu((planted[:, None] == planted) | (rng.random((600, 600)) < 0.02), 1)
    pairs, nobody = sparse.csr_array(-1.0 * (upper + upper.T)), GraphRelation(np.eye(600))
    rules = Constraints(600, 200, (Quota(per_row=1, limit=3),))
    problem = IFC(NoCentres(600), nobody, 0 * planted, 200, rules, (Cost(pairs=pairs),))
    cold, warm = (search_by_swaps(problem, effort=1e-6, origin=x).labels for x in (None, planted))
    assert oracle.company(upper, cold).sum() < oracle.company(upper, warm).sum() == 600


def test_a_tight_year_group_is_made_valid():
    """Each pupil needs one of three friends, under exact balance on three columns."""
    rng, n, k = np.random.default_rng(1), 240, 8
    steps = rng.permuted(np.tile(np.r_[-20:0, 1:21], (n, 1)), axis=1)[:, :3]
    named = np.zeros((n, n), bool)
    named[np.arange(n)[:, None], (np.arange(n)[:, None] + steps) % n] = True
    balance = pd.DataFrame({f"b{m}": rng.integers(m, size=n) for m in (2, 3, 4)}).astype(str)
    rules = {"equal_sizes": True, "balance": balance}
    constraints = rulebook(Rules(**rules), balance, k).constraints
    cost = Cost(pairs=sparse.csr_array(-1.0 * named - named.T))
    problem = IFC(NoCentres(n), GraphRelation(named), np.ones(n, int), k, constraints, (cost,))
    labels = search_by_swaps(problem, effort=0.02).labels
    assert oracle.all_fair(named, 1, labels) and not oracle.broken_rules(labels, k, **rules)


def repeats(rounds):
    return goal_oracle.repeats([rounds[name].to_numpy() for name in rounds])


@pytest.mark.parametrize(
    "k, size, rounds",
    [(5, 3, 7), (8, 4, 9), (6, 4, 6), (10, 3, 11), (12, 8, 4), (7, 3, 9), (9, 5, 8), (6, 2, 11)],
)
def test_tight_schedules_have_no_repeat(k, size, rounds):
    found = schedule(FairClustering(k, random_state=0), list(range(k * size)), rounds)
    assert repeats(found) == 0
    assert all(set(Counter(found[name]).values()) == {size} for name in found)


def test_rounds_keep_rules_and_needs_and_count_earlier_rounds():
    rows = np.arange(36)
    table = pd.DataFrame({"sex": rows % 2 == 0, "job": rows % 3 == 0, "before": rows // 4})
    rules = {"equal_sizes": True, "balance": table[["sex"]], "apart": [(0, 6), (1, 2, 9)]}
    needed, similar = (
        1 * table["job"].to_numpy(),
        oracle.similar_matrix(1.0 * table[["job"]].values, 0.5),
    )
    settings = {"similar_on": ["job"], "gamma": 0.5, "min_similar": needed, "random_state": 0}
    model = FairClustering(9, objective="new-faces before", rules=Rules(**rules), **settings)
    found = schedule(model, table, 3)
    for name in found:
        labels = found[name].to_numpy()
        assert oracle.all_fair(similar, needed, labels)
        assert not oracle.broken_rules(labels, 9, **rules)
    assert repeats(found.assign(before=table["before"])) == 0
