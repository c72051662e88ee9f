"""Tiny random requests with goals, rules, wishes and needs mixed, and their enumerated optima."""

import itertools
import math

import goal_oracle
import numpy as np
import oracle
import pandas as pd

from lpfair import FairClustering, InfeasibleError, Rules, Sites, rules

KINDS = {  # a rule's column, and from that column the rule; then the oracle's settings
    "not-alone": ("kind", lambda x: rules.NotAlone(x), None, 2),
    "even": ("amount", lambda x: rules.Even(x, 1), 1),
    "keep-together": ("code", rules.KeepTogether),
    "split-up": ("code", rules.SplitUp),
    "unmixed": ("kind", rules.Unmixed),
    "common": ("free", lambda x: rules.Common(x.str.split(";"), 1), 1),
    "capacity": ("amount", lambda x: rules.Capacity(12, 3, x), 3, 12),
    "count": ("kind", lambda x: rules.Count(x, "a", None, 2), "a", None, 2),
    "total": ("amount", lambda x: rules.Total(x, None, 11), None, 11),
}


class Case:
    """Six rows. Two seeds in three have sites, whose teams are then the places to enumerate."""

    def __init__(self, seed):
        rng, self.n = np.random.default_rng(seed), 6
        n, self.sited = self.n, seed % 3 > 0
        self.table = pd.DataFrame(
            {
                "x": rng.normal(size=n).round(1),
                "kind": ["a", *rng.choice([*"ab"], n - 1)],
                "code": rng.permutation(np.array([*"ppqq", None, None])),
                "amount": rng.permutation([1, 2, 2, 3, 4, 5]),
                "free": [";".join(rng.choice([*"mtwf"], 3, False)) for _ in range(n)],
                "before": rng.permutation([*"uuuvvv"]),
            }
        )
        self.cells = {c: [None if pd.isna(x) else x for x in xs] for c, xs in self.table.items()}
        self.named = np.roll(np.eye(n, dtype=bool), 1, axis=1) | (rng.random((n, n)) < 0.15)
        np.fill_diagonal(self.named, False)
        self.needed = 1 * (rng.random(n) < 0.15)
        self.weights = rng.integers(1, 4, n) if rng.random() < 0.4 else np.ones(n, int)
        kinds = rng.permutation([*KINDS]).tolist()
        self.firm, self.wished = kinds[: rng.integers(3)], kinds[3 : 3 + rng.integers(3)]
        self.sizes, self.apart = (rng.integers(1, 3), rng.integers(3, 5)), rng.random() < 0.3

        self.k = self.places = int(rng.integers(2, 4))
        goals = ["distance", "requests", "alike amount,kind", "new-faces before"]
        if self.sited:
            self._draw_sites(rng)
            goals = ["choices", "longest", *goals[1:]]
            goals = goals[:3] if rng.random() < 0.6 else goals
        drawn = rng.permutation(goals).tolist()[: rng.integers(1, 4)]
        self.levels = [[(1, goal)] for goal in drawn]
        if len(drawn) > 1 and rng.random() < 0.4:
            self.levels[:2] = [[(1, drawn[0]), (2, drawn[1])]]

    def _draw_sites(self, rng):
        self.most = rng.integers(2, 6, 3)
        self.sites = pd.DataFrame({"site": [*"ABC"], "max": self.most})
        self.sites["teams"] = [rng.integers(1, 3), 1, 1]
        self.site_of = np.repeat(range(3), self.sites["teams"])
        self.k = self.places = len(self.site_of)
        self.shared, self.open = int(rng.choice([4, 6])), False
        self.sites["tutor"], self.sites["tutor max"] = [*"STT"], [6, self.shared, self.shared]
        if self.places == 3 and rng.random() < 0.6:
            self.k, self.open = 2, rng.random() < 0.5
            self.sites["open"] = ["yes" if self.open else "no", "no", "no"]
        self.costs = rng.integers(1, 5, (self.n, 3)) / rng.choice([1, 10])
        self.costs[rng.integers(self.n, size=2), rng.integers(3)] = np.nan

    def _faults(self, kind, labels):
        column, _, *settings = KINDS[kind]
        return oracle.faults_of(kind, self.cells[column], labels, self.places, *settings)

    def _fits_sites(self, labels):
        at = self.site_of[list(labels)]
        loads, used = np.bincount(at, minlength=3), set(labels) | ({0} if self.open else set())
        within = (loads <= self.most).all() and loads[1:].sum() <= self.shared
        return within and len(used) <= self.k and not np.isnan(self.costs[range(self.n), at]).any()

    def is_valid(self, labels):
        sizes = [labels.count(c) for c in (set(labels) if self.sited else range(self.k))]
        return (
            self.sizes[0] <= min(sizes) <= max(sizes) <= self.sizes[1]
            and not (self.apart and labels[0] == labels[3])
            and (not self.sited or self._fits_sites(labels))
            and not any(self._faults(kind, labels) for kind in self.firm)
            and oracle.all_fair(self.named, self.needed, labels)
        )

    def _value(self, goal, labels):
        cells, at = self.cells, self.sited and self.site_of[list(labels)]
        return {
            "distance": lambda: goal_oracle.distance(
                [[x] for x in cells["x"]], labels, self.weights
            ),
            "choices": lambda: goal_oracle.choices(self.costs, at, self.weights),
            "longest": lambda: goal_oracle.longest(self.costs, at),
            "requests": lambda: goal_oracle.requests(self.named, labels, self.weights),
            "alike": lambda: goal_oracle.alike([cells["amount"], cells["kind"]], labels),
            "new-faces": lambda: goal_oracle.new_faces([cells["before"]], labels),
        }[goal.split()[0]]()

    def score(self, labels):
        """The violations of each wish, and then each level of the goals."""
        values = (sum(w * self._value(goal, labels) for w, goal in x) for x in self.levels)
        return *(self._faults(kind, labels) for kind in self.wished), *(round(x, 7) for x in values)

    def optimum(self):
        """The best score, or `None` if nothing is valid."""
        every = itertools.product(range(self.places), repeat=self.n)
        return min(map(self.score, filter(self.is_valid, every)), default=None)

    def _rule(self, kind):
        column, make, *_ = KINDS[kind]
        return make(self.table[column])

    def fit(self):
        asked = ["size {}-{}".format(*self.sizes), *map(self._rule, self.firm)]
        asked += [Rules(apart=[(0, 3)])] * self.apart
        asked += [rules.Wish(self._rule(kind)) for kind in self.wished]
        goals = [" + ".join(f"{w} {goal}" for w, goal in level) for level in self.levels]
        model = FairClustering(self.k, rules=asked, objective=goals, min_similar=self.needed)
        if self.sited:
            costs = pd.DataFrame(self.costs, columns=[*"ABC"])
            model.set_params(facilities=Sites(self.sites, costs=costs))
        elif "distance" in " ".join(goals):
            model.set_params(cluster_on=["x"])
        model.set_params(n_jobs=1)
        return model.fit(self.table, similarity_graph=self.named, sample_weight=self.weights)

    def outcome(self):
        """The score of a valid fit and whether it claims to be optimal; or `None` and `proven`."""
        try:
            model = self.fit()
        except InfeasibleError as error:
            return None, error.proven
        labels = model.facility_indices_[model.labels_] if self.sited else model.labels_
        labels = tuple(labels.tolist())
        score = self.score(labels) if self.is_valid(labels) else (math.inf,)
        return score, model.report_.details["optimal"]
