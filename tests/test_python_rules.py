"""Rules, weights and company through FairClustering, audit and repair, checked by the oracle."""

import pickle

import numpy as np
import oracle
import pandas as pd
import pytest

import lpfair.fitting.verification
from lpfair import FairClustering, InfeasibleError, Rules, audit, repair
from lpfair.datasets import dozen
from lpfair.errors import collected_warnings
from lpfair.ifc.problem import centred

PEOPLE = dozen()
POINTS, WORK = PEOPLE[["age", "income"]], PEOPLE[["work"]]
SIMILAR = oracle.similar_matrix(oracle.encoded(WORK), 0.5)
NEEDED = oracle.required(SIMILAR, 0.5, 2)
TEAMS = pd.Series(["young"] * 6 + ["old"] * 6, PEOPLE.index, name="team")


def model(**settings):
    named = {"gamma": 0.5, "cluster_on": ["age", "income"], "similar_on": ["work"]}
    return FairClustering(**{"n_clusters": 2, **named, **settings})


def test_a_fit_under_rules_and_weights_is_the_enumerated_optimum():
    weights = np.array([0, 1, 5, 1, 1, 40, 1, 2, 1, 0, 1, 3]) * 1e6
    rules = Rules(size_max=[7, 6], apart=[("A", "B")], pinned={"L": 0})
    fitted = model(rules=rules).fit(PEOPLE, sample_weight=weights)
    valid = oracle.valid_labelings(
        SIMILAR, NEEDED, 2, size_max=[7, 6], apart=[(0, 1)], pinned={11: 0}
    )

    def cost(labels):
        parts = [(POINTS.to_numpy()[labels == c], weights[labels == c]) for c in (0, 1)]
        return sum(w @ ((x - np.average(x, 0, w)) ** 2).sum(axis=1) for x, w in parts)

    assert fitted.labels_.tolist() in valid.tolist() and fitted.report_.broken.empty
    assert fitted.cost_ == pytest.approx(cost(fitted.labels_))
    assert fitted.cost_ == pytest.approx(min(map(cost, valid)))


def test_equal_weights_only_scale_the_cost():
    plain, tripled = model().fit(PEOPLE), model().fit(PEOPLE, sample_weight=[3] * 12)
    assert (tripled.labels_ == plain.labels_).all()
    assert tripled.cost_ == pytest.approx(3 * plain.cost_)


def test_company_needs_no_columns_and_has_equal_sizes():
    graph = np.random.default_rng(0).random((12, 12)) < 0.3
    np.fill_diagonal(graph, False)
    valid = oracle.valid_labelings(graph, np.zeros(12), 2, size_min=6)
    for X in (PEOPLE[[]], PEOPLE.assign(age=np.nan), list(PEOPLE.index), np.empty((12, 0))):
        fitted = FairClustering(2, objective="company", theta=0).fit(X, similarity_graph=graph)
        assert np.bincount(fitted.labels_).tolist() == [6, 6]
        assert fitted.cost_ == oracle.split_pairs(graph, fitted.labels_)
        assert fitted.cost_ == min(oracle.split_pairs(graph, labels) for labels in valid)
    for method in (fitted.predict, fitted.transform, fitted.score):
        with pytest.raises(ValueError, match="no centres"):
            method(X)


def test_company_predicts_where_most_similar_rows_are():
    fitted = model(objective="company", rules=Rules(size_min=4)).fit(PEOPLE)
    assert fitted.cost_ == 0 and fitted.facility_indices_ is None
    assert fitted.predict(PEOPLE[4:6]).tolist() == fitted.labels_[4:6].tolist() == [0, 1]


def test_predict_never_opens_a_cluster_that_the_rules_left_empty():
    fitted = model(n_clusters=3, rules=Rules(size_max=[0, 12, 12])).fit(PEOPLE)
    assert set(fitted.labels_) == set(fitted.predict(POINTS)) == {1, 2}


def test_the_papers_method_takes_names_but_no_rules():
    assert model(method="lp", rules=Rules(names=["a", "b"])).fit(PEOPLE).report_.n_clusters == 2
    for settings in ({"rules": Rules(equal_sizes=True)}, {"objective": "company"}):
        with pytest.raises(ValueError, match="lp"):
            model(method="lp", **settings).fit(PEOPLE)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"rules": {"equal_sizes": True}}, "lpfair.Rules"),
        ({"objective": "friends"}, "no goal 'friends'"),
        ({"objective": "company", "facilities": "rows"}, "no facilities"),
        ({"n_init": 0}, "n_init"),
        ({"rules": Rules(apart=[("A", "Z")])}, "'Z'"),
    ],
)
def test_bad_settings_are_named(settings, message):
    with pytest.raises(ValueError, match=message):
        model(**settings).fit(PEOPLE)


def test_a_solver_that_breaks_a_rule_is_caught(monkeypatch):
    def careless(problem, rules, **settings):
        found = centred(problem.objective, np.repeat([0, 1], [5, 7]))
        return lpfair.fitting.verification.Solved(found, found, found)

    monkeypatch.setattr(lpfair.fitting.verification, "solve", careless)
    with pytest.raises(RuntimeError, match="0 rows unfair and 2 rules"):
        model(rules=Rules(equal_sizes=True)).fit(PEOPLE)
    with pytest.raises(RuntimeError, match="0 rows unfair and 2 rules"):
        repair(TEAMS, WORK, gamma=0.5, rules=Rules(equal_sizes=True))


@pytest.mark.parametrize("rules", [None, Rules(equal_sizes=True)])
def test_a_need_that_cannot_be_met_is_proven_and_has_a_closest_answer(rules):
    asked = {"gamma": 0.5, "min_similar": [1] * 5 + [4] + [1] * 6, "rules": rules}
    for call in (lambda: model(**asked).fit(PEOPLE), lambda: repair(TEAMS, WORK, **asked)):
        with pytest.raises(InfeasibleError) as caught:
            call()
        error = pickle.loads(pickle.dumps(caught.value))
        assert (error.proven, error.rows, error.conflict["rows"].tolist()) == (
            True,
            ["F"],
            [("F",)],
        )
        assert error.broken["rows"].tolist() == [("F",)]
        company = oracle.company(SIMILAR, error.closest)
        assert company[5] == 3 and company.min() >= 1
        assert rules is None or pd.Series(error.closest).value_counts().tolist() == [6, 6]
    assert set(error.closest) == {"young", "old"} and error.closest.index.equals(TEAMS.index)


def test_rules_that_conflict_are_an_error_with_the_closest_labels():
    rules = Rules(apart=[("A", "B")], together=[("A", "C"), ("C", "B")])
    for call in (lambda: model(rules=rules).fit(PEOPLE), lambda: repair(TEAMS, rules=rules)):
        with pytest.raises(InfeasibleError) as caught:
            call()
        assert caught.value.proven and len(caught.value.conflict) == 3
        assert audit(pd.Series(caught.value.closest, PEOPLE.index), rules=rules).n_broken == 1


@pytest.mark.parametrize("seed", range(6))
def test_repair_moves_the_fewest_rows_and_places_newcomers(seed):
    rng = np.random.default_rng(seed)
    codes, new = rng.permutation(np.repeat([0, 1], [3, 9])), rng.permutation(12) < 2
    labels = pd.Series(np.array(["p", "q"])[codes], PEOPLE.index).mask(new)
    rules = Rules(size_min=[7, 4], apart=[("A", "B")], pinned={"C": "q"})
    mended = (repair(labels, WORK, gamma=0.5, rules=rules) == "q").to_numpy(int)
    valid = oracle.valid_labelings(
        SIMILAR, NEEDED, 2, size_min=[7, 4], apart=[(0, 1)], pinned={2: 1}
    )
    assert mended.tolist() in valid.tolist()
    assert (mended != codes)[~new].sum() == (valid != codes)[:, ~new].sum(axis=1).min()


@pytest.mark.parametrize("dtype", [object, "category", "Int64", float])
@pytest.mark.parametrize("rules", [None, Rules(size_min=5)])
def test_a_newcomer_is_placed_and_the_labels_keep_their_type(dtype, rules):
    labels = pd.Series([7] * 5 + [None] + [3] * 6, PEOPLE.index, dtype)
    mended = repair(labels, WORK, gamma=0.5, rules=rules)
    assert mended.tolist() == [7] * 5 + [3] * 7 and mended.dtype == labels.dtype
    listed = repair([7] * 5 + [None] + [3] * 6, WORK, gamma=0.5, rules=rules)
    assert listed.tolist() == mended.tolist() and listed.dtype == np.int64


def test_repair_opens_a_cluster_that_the_rules_name():
    rules = Rules(equal_sizes=True, names=["young", "new", "old"])
    mended = repair(TEAMS.astype("category"), rules=rules)
    assert mended.value_counts().to_dict() == {"young": 4, "new": 4, "old": 4}
    assert (mended.astype(str) != TEAMS).sum() == 4
    assert sorted(repair([None] * 3, rules=rules)) == ["new", "old", "young"]
    assert sorted(repair([0, 0, 2], rules=rules)) == [0, 1, 2]
    with pytest.raises(ValueError, match="names"):
        repair(TEAMS, n_clusters=3, rules=Rules(equal_sizes=True))
    assert set(repair(TEAMS, n_clusters=3, rules=Rules(apart=[("A", "B")]))) == {"young", "old"}


def test_a_models_labels_pass_an_audit_under_its_own_rules():
    rules = Rules(pinned={"A": "2"}, size_max=[5, 7], names=["1", "2"], balance="work", tolerance=1)
    fitted = model(rules=rules).fit(PEOPLE)
    assert fitted.labels_[0] == 1
    assert audit(fitted.labels_, WORK, gamma=0.5, rules=rules).broken.empty
    assert len(audit(1 - fitted.labels_, WORK, gamma=0.5, rules=rules).broken) == 2


def test_plain_constrained_kmeans_says_nothing_of_gamma():
    with collected_warnings() as said:
        FairClustering(2, theta=0, gamma=0.01, rules=Rules(equal_sizes=True)).fit(POINTS)
    assert said == []


def test_company_predicts_for_a_list_of_rows_that_hold_vectors():
    table = pd.DataFrame({"a": [0, 0, 0, 9, 9, 9], "v": [[0.0, 0.0]] * 3 + [[5.0, 5.0]] * 3})
    fitted = FairClustering(2, objective="company", gamma=0.5).fit(table)
    assert fitted.labels_[0] != fitted.labels_[3]
    predicted = fitted.predict([[0, [0.0, 0.0]], [9, [5.0, 5.0]]])
    assert predicted.tolist() == fitted.labels_[[0, 3]].tolist()
