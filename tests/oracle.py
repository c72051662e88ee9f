"""Fairness and cost by brute force, straight from the definitions. Shares no code with lpfair."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pandas as pd


def encoded(table):
    """Numbers scaled to [0, 1], everything else one-hot."""
    parts = []
    for _, column in pd.DataFrame(table).items():
        if column.dtype.kind in "iuf":
            x = column.to_numpy(float)
            parts.append((x - x.min()) / ((x.max() - x.min()) or 1))
        else:
            parts += [(column == value).to_numpy(float) for value in column.unique()]
    return np.column_stack(parts)


def similar_to(Z, v, gamma, metric="euclidean"):
    """A mask of the rows similar to row v."""
    gap = np.abs(Z - Z[v])
    distance = {
        "euclidean": lambda: np.sqrt((gap**2).sum(axis=1)),
        "manhattan": lambda: gap.sum(axis=1),
        "hamming": lambda: (gap > 0).sum(axis=1).astype(float),
    }[metric]()
    mask = np.exp(-distance) > gamma
    mask[v] = False
    return mask


def similar_matrix(Z, gamma, metric="euclidean"):
    Z = np.asarray(Z, dtype=float)
    return np.array([similar_to(Z, v, gamma, metric) for v in range(len(Z))])


def required(similar, theta, k):
    return np.array([math.ceil(Fraction(str(theta)) / k * int(row.sum())) for row in similar])


def company(similar, labels):
    """For each row, the similar rows in its own cluster."""
    labels = np.asarray(labels)
    return np.array([(row & (labels == labels[v])).sum() for v, row in enumerate(similar)])


def all_fair(similar, needed, labels):
    return bool((company(similar, labels) >= needed).all())


def squared_error(X, labels):
    X, labels = np.asarray(X, dtype=float), np.asarray(labels)
    return sum(((X[labels == c] - X[labels == c].mean(axis=0)) ** 2).sum() for c in set(labels))


def fair_labelings(similar, needed, k):
    """Every assignment of the rows to k clusters in which all are fair, one to a line."""
    every = np.array(list(itertools.product(range(k), repeat=len(similar))))
    together = ((every[:, :, None] == every[:, None, :]) & similar).sum(axis=2)
    return every[(together >= needed).all(axis=1)]


def balanced_values(column, k):
    """Each row's value: None for a gap. Numbers are put in bands, as the guide to rules says."""
    cells = [None if pd.isna(x) or str(x).strip() == "" else x for x in column]
    filled = sorted(x for x in cells if x is not None)
    if pd.Series(column).dtype.kind not in "iuf" or not filled:
        return cells
    bands = [list(same) for _, same in itertools.groupby(filled)]
    if len(bands) > 10:
        parts = max(2, min(4, len(filled) // k))
        cuts = [filled[i * (len(filled) - 1) // parts] for i in range(1, parts)]
        wide = [x for x in set(cuts) if [*cuts, filled[-1]].count(x) > 1]
        place = {x: sum(x > cut for cut in cuts) + sum(x >= w for w in wide) for x in filled}
        bands = [list(same) for _, same in itertools.groupby(filled, place.get)]
    joined = []
    for rare, run in itertools.groupby(bands, lambda band: len(band) < k):
        made = [[]]
        for band in run:
            made = [*made, band] if len(made[-1]) >= k else [*made[:-1], made[-1] + band]
        short = rare and len(made) > 1 and len(made[-1]) < k
        joined += [*made[:-2], made[-2] + made[-1]] if short else made
    return [None if x is None else next(i for i, b in enumerate(joined) if x in b) for x in cells]


def in_proportion(inside, labels, k, tolerance, clusters=None):
    """Whether the rows marked `inside` have their share of each cluster, or of those given."""
    slack, inside = Fraction(str(tolerance)), np.asarray(inside)
    for c in range(k) if clusters is None else clusters:
        here = np.asarray(labels) == c
        share = Fraction(int(inside.sum()) * int(here.sum()), len(here))
        count = (inside & here).sum()
        if not math.floor((1 - slack) * share) <= count <= math.ceil((1 + slack) * share):
            return False
    return True


def broken_rules(
    labels,
    k,
    size_min=None,
    size_max=None,
    equal_sizes=False,
    balance=None,
    tolerance=0,
    together=(),
    apart=(),
    pinned=None,
):
    """The kind of each rule that is broken. Rows are positions, and clusters are 0 to k - 1."""
    labels, broken = list(labels), []
    n = len(labels)
    for c in range(k):
        size = labels.count(c)
        least = size_min[c] if np.ndim(size_min) else size_min or 0
        most = size_max[c] if np.ndim(size_max) else n if size_max is None else size_max
        if not least <= size <= most or (equal_sizes and abs(size - Fraction(n, k)) >= 1):
            broken.append("size")
    for _, column in pd.DataFrame(balance).items() if balance is not None else ():
        values = balanced_values(column, k)
        for value, c in itertools.product(set(values), range(k)):
            if not in_proportion([x == value for x in values], labels, k, tolerance, [c]):
                broken.append("balance")
    together, apart = ({frozenset(group) for group in groups} for groups in (together, apart))
    broken += ["together" for group in together if len({labels[v] for v in group}) > 1]
    broken += ["apart" for group in apart if len({labels[v] for v in group}) < len(group)]
    return broken + ["pinned" for v, c in (pinned or {}).items() if labels[v] != c]


def valid_labelings(similar, needed, k, balance=None, **rules):
    """Every fair assignment to k clusters that breaks none of the rules, one to a line."""
    every = [x for x in fair_labelings(similar, needed, k) if not broken_rules(x, k, **rules)]
    if balance is not None:
        slack = rules.get("tolerance", 0)
        every = [x for x in every if not broken_rules(x, k, balance=balance, tolerance=slack)]
    return np.array(every, dtype=int).reshape(-1, len(similar))


def split_pairs(similar, labels, weights=1):
    """The cost under objective="company"."""
    return float((weights * (similar.sum(axis=1) - company(similar, labels))).sum())


def facility_cost(costs, labels):
    """The least cost of `labels` when each cluster takes a column of `costs` of its own."""
    totals = [costs[np.asarray(labels) == c].sum(axis=0) for c in set(labels)]
    choices = itertools.permutations(range(costs.shape[1]), len(totals))
    sums = (sum(total[f] for total, f in zip(totals, sites, strict=True)) for sites in choices)
    return min(sums, default=math.inf)


def case_with_every_rule(seed):
    """Points, similarity features, k and rules, few enough to enumerate. Some are impossible."""
    rng, k = np.random.default_rng(seed), 2 + seed % 2
    n = [11, 8][k - 2]
    rows = rng.permutation(n).tolist()
    rules = {
        "size_min": rng.integers(1, n // k + 1, k).tolist(),
        "size_max": (n // k + rng.integers(1, 4, k)).tolist(),
        "balance": pd.DataFrame({"group": rng.choice(["a", "b"], n)}),
        "tolerance": [0, 0.25, 0.5][seed % 3],
        "together": [rows[:2]],
        "apart": [rows[1:3], rows[3 : 3 + k]],
        "pinned": {rows[int(rng.integers(n))]: int(rng.integers(k))},
    }
    return rng.normal(size=(n, 2)), rng.random((n, 2)), k, rules


def faults_of(kind, cells, labels, k, *settings):
    """How often `labels` break one rule on a column. A cell that is None is exempt."""
    held = [[x for x, c in zip(cells, labels, strict=True) if c == each] for each in range(k)]
    held = [[x for x in cluster if x is not None] for cluster in held]
    values, (first, second, *_) = {x for x in cells if x is not None}, (*settings, None, None)

    def outside(amounts, least, most):
        return sum(not (least or 0) <= x <= (math.inf if most is None else most) for x in amounts)

    def mean(numbers):
        return sum(Fraction(str(x)) for x in numbers) / len(numbers)

    return {
        "not-alone": lambda: sum(0 < c.count(x) < second for c in held for x in first or values),
        "count": lambda: outside([c.count(first) for c in held], *settings[1:]),
        "total": lambda: outside(map(sum, held), first, second),
        "even": lambda: sum(abs(mean(c) - mean(cells)) > Fraction(str(first)) for c in held if c),
        "keep-together": lambda: sum(sum(x in c for c in held) > 1 for x in values),
        "split-up": lambda: sum(any(c.count(x) > 1 for c in held) for x in values),
        "unmixed": lambda: sum(len(set(c)) > 1 for c in held),
        "common": lambda: sum(
            len(set.intersection(*(set(x.split(";")) for x in c))) < first for c in held if c
        ),
        "capacity": lambda: outside([sum(c) for c in held if c], first, second),
    }[kind]()
