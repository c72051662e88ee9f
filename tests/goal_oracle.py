"""Each goal's value, from its definition, in plain Python. It shares no code with the library."""

from itertools import combinations
from statistics import fmean, pstdev


def groups(labels):
    return [[v for v, c in enumerate(labels) if c == label] for label in set(labels)]


def distance(points, labels, weights):
    """The weighted squared distances to each cluster's weighted mean."""
    total = 0
    for rows in groups(labels):
        for column in zip(*(points[v] for v in rows), strict=True):
            w = [weights[v] for v in rows]
            mean = fmean(column, w)
            total += sum(x * (y - mean) ** 2 for x, y in zip(w, column, strict=True))
    return total


def choices(costs, sites, weights):
    return sum(w * line[f] for line, f, w in zip(costs, sites, weights, strict=True))


def longest(costs, sites):
    return max(line[f] for line, f in zip(costs, sites, strict=True))


def requests(named, labels, weights):
    rows = range(len(labels))
    return sum(weights[v] for v in rows for u in rows if named[v][u] and labels[u] != labels[v])


def z_scores(column):
    mean, spread = fmean(column), pstdev(column)
    return [(x - mean) / spread if spread > 1e-9 else 0 for x in column]


def alike(columns, labels):
    features = []
    for column in columns:
        if isinstance(column[0], str):
            features += [z_scores([float(x == value) for x in column]) for value in set(column)]
        else:
            features += [z := z_scores(column), z_scores([x * x for x in z])]
    return sum(
        len(rows) * fmean(z[v] for v in rows) ** 2 for z in features for rows in groups(labels)
    )


def pairs(labels):
    return [pair for rows in groups(labels) for pair in combinations(rows, 2)]


def new_faces(columns, labels):
    return sum(any(x[u] is not None and x[u] == x[v] for x in columns) for u, v in pairs(labels))


def repeats(rounds, earlier=()):
    met, count = {pair for column in earlier for pair in pairs(column)}, 0
    for labels in rounds:
        count += len(met.intersection(pairs(labels)))
        met.update(pairs(labels))
    return count
