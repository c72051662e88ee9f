"""Every kind of rule, firm and wished, through every solver, against enumeration."""

import itertools
import os
from functools import cache

import numpy as np
import oracle
import pandas as pd
import pytest

from lpfair import FairClustering, InfeasibleError, Rules, audit, repair, rules
from lpfair.fitting import planner
from lpfair.fitting.routes.job import Placed

pytestmark = pytest.mark.filterwarnings("ignore::lpfair.LpfairWarning")
KINDS = {  # a rule's column, and from that column the rule; then the oracle's settings
    "not-alone": ("kind", lambda x: rules.NotAlone(x), None, 2),
    "count": ("kind", lambda x: rules.Count(x, "a", 1, 2), "a", 1, 2),
    "total": ("amount", lambda x: rules.Total(x, 4, 11), 4, 11),
    "even": ("amount", lambda x: rules.Even(x, 0.5), 0.5),
    "keep-together": ("code", rules.KeepTogether),
    "split-up": ("code", rules.SplitUp),
    "unmixed": ("kind", rules.Unmixed),
    "common": ("free", lambda x: rules.Common(x.str.split(";"), 1), 1),
    "capacity": ("amount", lambda x: rules.Capacity(12, 5, x), 5, 12),
}
SEEDS = range(int(os.environ.get("CASES", 3)))
every_kind = pytest.mark.parametrize("kind", [*KINDS, "released"])


class Case:
    """One firm rule of a `kind`, another by chance, and up to two wishes."""

    def __init__(self, kind, seed):
        rng = np.random.default_rng([seed, len(kind), ord(kind[2])])
        self.k, self.n = k, n = [(2, 7), (3, 6)][seed % 2]
        self.X = rng.normal(size=(n, 2))
        self.similar = (rng.random((n, n)) < 0.5) & ~np.eye(n, dtype=bool)
        self.needed = np.minimum(rng.random(n) < 0.3, self.similar.sum(axis=1))
        self.cells = {
            "kind": ["a", *rng.choice(np.array(["a", "b", None]), n - 1, p=[0.4, 0.4, 0.2])],
            "code": list(rng.permutation(np.array([*"ppqq", *[None] * (n - 4)]))),
            "amount": rng.integers(1, 6, n).tolist(),
            "free": [";".join(rng.choice([*"mtwf"], rng.integers(2, 4), False)) for _ in range(n)],
        }
        others = [x for x in rng.permutation([*KINDS]).tolist() if x != kind]
        self.firm, self.wished = [kind, *others[: rng.integers(2)]], others[2 : 2 + seed % 3]
        self.released = {"size_min": 1, "size_max": 4, "pinned": {0: 0}}
        if kind == "released":
            balance = pd.DataFrame({"b": rng.choice([*"xy"], n)})
            self.released |= {"together": [[1, 2]], "apart": [[2, 3]], "balance": balance}
            self.firm.pop(0)
        self.rules = [Rules(**self.released), *map(self.rule, self.firm)]
        self.rules += [rules.Wish(self.rule(x)) for x in self.wished]
        self.asked = {"min_similar": self.needed, "rules": self.rules}
        self.every = np.array(list(itertools.product(range(k), repeat=n)))
        self.valid = [x for x in self.every if not self.broken(x) and self.fair(x)]

    def rule(self, kind):
        column, make, *_ = KINDS[kind]
        return make(pd.Series(self.cells[column], name=column))

    def faults(self, kind, labels):
        column, _, *settings = KINDS[kind]
        return oracle.faults_of(kind, self.cells[column], labels, self.k, *settings)

    def broken(self, labels):
        released = len(oracle.broken_rules(labels, self.k, **self.released))
        return released + sum(self.faults(kind, labels) for kind in self.firm)

    def fair(self, labels):
        return oracle.all_fair(self.similar, self.needed, labels)

    def unmet(self, labels):
        return [self.faults(kind, labels) for kind in self.wished]

    def assert_best(self, labels, cost):
        assert not self.broken(labels) and self.fair(labels)
        best = min((*self.unmet(x), cost(x)) for x in self.valid)
        assert (*self.unmet(labels), cost(labels)) == pytest.approx(best)

    def fit(self, **settings):
        model = FairClustering(self.k, **self.asked, **settings)
        return model.fit(self.X, similarity_graph=self.similar)


case = cache(Case)


def solved(kind, solve):
    """Each case that has a solution, with what `solve` makes of it. The rest must be proven."""
    for c in (case(kind, seed) for seed in SEEDS):
        if c.valid:
            yield c, solve(c)
        else:
            with pytest.raises(InfeasibleError) as caught:
                solve(c)
            assert caught.value.proven and len(caught.value.conflict)


def test_the_cases_are_of_both_sorts():
    possible = [[bool(case(kind, seed).valid) for seed in SEEDS] for kind in [*KINDS, "released"]]
    assert all(map(any, possible)) and not all(map(all, possible))


@every_kind
def test_the_audit(kind):
    for c in (case(kind, seed) for seed in SEEDS):
        for labels in c.every[::37]:
            report = audit(labels, similarity_graph=c.similar, n_clusters=c.k, **c.asked)
            assert (report.n_broken, len(report.unmet)) == (c.broken(labels), sum(c.unmet(labels)))


@every_kind
def test_the_search(kind, search_only):
    for c, model in solved(kind, Case.fit):
        c.assert_best(model.labels_, lambda x, c=c: oracle.squared_error(c.X, x))


@every_kind
def test_the_prover_and_exact_without_the_search(kind, monkeypatch, search_only):
    monkeypatch.setattr(planner, "by_search", lambda p, *_: Placed(0 * p.required))
    for c, model in solved(kind, lambda c: c.fit(method="exact", objective="company")):
        c.assert_best(model.labels_, lambda x, c=c: oracle.split_pairs(c.similar, x))
        assert model.report_.details["optimal"]


@every_kind
def test_repair(kind, search_only):
    def repaired(c):
        return repair(np.arange(c.n) % c.k, similarity_graph=c.similar, **c.asked)

    for c, labels in solved(kind, repaired):
        c.assert_best(labels, lambda x, c=c: (x != np.arange(c.n) % c.k).sum())


@every_kind
def test_explain(kind):
    for c, model in solved(kind, Case.fit):
        for v, u in np.argwhere(model.labels_[:, None] != model.labels_)[::3].tolist():
            moved = np.where(np.arange(c.n) == v, model.labels_[u], model.labels_)
            routes = model.explain(v, u).separations[0].routes  # none if they must be apart
            assert (not routes or bool(routes[0].move.broken)) == bool(c.broken(moved))
            assert not routes or bool(routes[0].move.unfair) != c.fair(moved)
