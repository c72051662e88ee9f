"""Why is she not with him? Each move and swap is checked by making it, and asking the oracle."""

import course
import numpy as np
import oracle
import pandas as pd
import pytest

from lpfair import FairClustering, Report, Rules, audit
from lpfair.datasets import dozen
from lpfair.report import changes
from lpfair.report.explanation import explain

N, K = 15, 3


def case(seed):
    """A one-way graph, and rules of every kind that its labels keep."""
    rng = np.random.default_rng(seed)
    labels = rng.permutation(np.arange(N) % K)
    similar = (rng.random((N, N)) < 0.3) & ~np.eye(N, dtype=bool)
    first, second, _ = (np.flatnonzero(labels == c).tolist() for c in range(K))
    rules = {
        "size_min": 4,
        "size_max": [5, 6, 7],
        "balance": pd.DataFrame({"sex": [(labels[:v] == labels[v]).sum() % 2 for v in range(N)]}),
        "together": [first[:2]],
        "apart": [(first[2], second[0])],
        "pinned": {second[1]: 1},
    }
    return labels, similar, np.minimum(oracle.company(similar, labels), 1), rules


def check(result, labels, similar, needed, rules, cost, rows=range(0, N, 5)):
    """Compare every route from `rows` with brute force. Returns the outcomes that occurred."""

    def outcome(v, to, partner=None):
        new = labels.copy()
        new[v] = to
        if partner is not None:
            new[partner] = labels[v]
        unfair = np.flatnonzero(oracle.company(similar, new) < needed).tolist()
        return set(oracle.broken_rules(new, K, **rules)), unfair, cost(new) - cost(labels)

    def said(change):
        return {kind for kind, _ in change.broken}, list(change.unfair), pytest.approx(change.cost)

    seen = set()
    for v in rows:
        for u in np.flatnonzero(labels != labels[v])[::3].tolist():
            (why,) = explain(result, v, u).separations
            assert (not why.routes) == any({v, u} <= set(g) for g in rules.get("apart", ()))
            for route, (a, b) in zip(why.routes, [(v, u), (u, v)], strict=False):
                partners = [w for w in np.flatnonzero(labels == labels[b]) if w != b]
                swaps = {w: outcome(a, labels[b], w) for w in partners}
                prices = [
                    price for broken, unfair, price in swaps.values() if not (broken or unfair)
                ]
                assert said(route.move) == outcome(a, labels[b])
                assert (route.tried, route.allowed) == (len(partners), len(prices))
                assert said(route.swap) == swaps[route.swap.partner]
                assert route.swap.allowed == bool(prices)
                assert not prices or route.swap.cost == pytest.approx(min(prices))
                seen = seen.union(*(broken for broken, _, _ in swaps.values()), said(route.move)[0])
                seen |= {"unfair"} if route.move.unfair else {"allowed"} if prices else set()
    return seen


def test_an_audit_under_every_rule():
    seen = set()
    for seed in range(3):
        labels, similar, needed, rules = case(seed)
        report = audit(labels, similarity_graph=similar, min_similar=needed, rules=Rules(**rules))
        seen |= check(
            report, labels, similar, needed, rules, lambda x, s=similar: oracle.split_pairs(s, x)
        )
    assert seen == {"size", "balance", "together", "apart", "pinned", "unfair", "allowed"}


@pytest.mark.parametrize("objective", ["distance", "company"])
def test_a_weighted_model(objective):
    _, similar, needed, rules = case(3)
    rng = np.random.default_rng(3)
    X, weights = 100 * rng.normal(size=(N, 2)), rng.integers(1, 4, N)
    model = FairClustering(K, min_similar=needed, rules=Rules(**rules), objective=objective)
    model.fit(X, similarity_graph=similar, sample_weight=weights)

    def cost(labels):
        if objective == "company":
            return oracle.split_pairs(similar, labels, weights)
        return oracle.squared_error(X.repeat(weights, axis=0), labels.repeat(weights))

    assert "allowed" in check(model, model.labels_, similar, needed, rules, cost)
    for v in range(N if objective == "distance" else 0):
        why, labels = model.explain(v), model.labels_.copy()
        labels[v] = np.linalg.norm(model.cluster_centers_ - X[v], axis=1).argmin()
        assert why.nearest == labels[v]
        assert bool(why.breaks) == bool(oracle.broken_rules(labels, K, **rules))


def test_missed_choices_are_explained_unasked_and_by_name():
    names = ["Ana", "Ben", "Cy", "Di"]
    chose = pd.DataFrame([[0, 1, 1, 1], [1, 0, 0, 0], [0, 0, 0, 1], [0, 0, 1, 0]], names, names)
    rules = Rules(equal_sizes=True, apart=[("Ana", "Cy")])
    labels = pd.Series(["3A", "3A", "3B", "3B"], names)
    text = repr(explain(audit(labels, similarity_graph=chose, min_similar=1, rules=rules), "Ana"))
    assert "Ana is not with Cy, who is in cluster 3B: a rule keeps them apart." in text
    assert "Ana is not with Di" in text and "not with Ben" not in text and "centre" not in text
    assert "with Cy, would leave Ben, Cy and Di with too few similar rows" in text


def test_a_fault_that_is_already_there_is_not_blamed_on_the_change():
    labels = pd.Series([0] * 6 + [1] * 6, dozen().index)  # F is alone, and A is with B
    report = audit(labels, dozen()[["work"]], gamma=0.5, rules=Rules(apart=[("A", "B")]))
    assert (report.n_unfair, report.n_broken) == (1, 1)
    assert explain(report, "C", "L").separations[0].routes[0].move.allowed


def test_a_large_table_says_how_many_swaps_were_tried(monkeypatch):
    monkeypatch.setattr(changes, "_ROWS_READ", 1)
    report = audit(np.arange(60) % 2, np.arange(60) % 5, gamma=0.9)
    assert "the 10 most promising of the 29 other rows" in repr(explain(report, 0, 1))


def test_bad_input():
    report = audit([0] * 6 + [1] * 6, dozen()[["work"]], gamma=0.5)
    with pytest.raises(ValueError, match="No row is labelled 'Z'"):
        explain(report, "A", "Z")
    with pytest.raises(ValueError, match="run audit again"):
        explain(Report(report.rows), "A")


def test_every_kind_and_wishes_agree_with_the_audit():
    table, named, teams = course.students(6)
    rules, seen = course.every_rule(table, teams), set()
    report = course.audited(teams, named, rules)
    for row in table.index:
        other = table.index[teams != teams[row]][-1 - table.index.get_loc(row) % 20]
        for route in explain(report, row, other).separations[0].routes[:1]:
            after = course.audited(teams.mask(teams.index == row, teams[other]), named, rules)
            for name in ("broken", "unmet"):
                old, new = (getattr(x, name)["rule"].value_counts() for x in (report, after))
                said = {kind for kind, _ in getattr(route.move, name)}
                assert set(new.index[new.sub(old, fill_value=0)[new.index] > 0]) <= said
                assert said <= set(new.index)
                seen |= said
    assert seen >= {"even", "common", "unmixed", "capacity", "not-alone", "outnumbered"}


def test_a_move_that_only_gives_up_a_wish_is_allowed():
    report = audit([0, 0, 1, 1], rules="wish together 0,1")
    route = explain(report, 0, 2).separations[0].routes[0]
    assert route.move.allowed and "break" not in route.text
    assert "but leave a wish unmet: the rule that keeps row 0 and row 1 together" in route.text
