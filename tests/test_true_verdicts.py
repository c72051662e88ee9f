"""No verdict of "kept" misleads, and what binds nothing or is dropped gets a word."""

import json
import re
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.cluster import KMeans
from sklearn.model_selection import GridSearchCV

from lpfair import FairClustering, LpfairWarning, Rules, audit, repair
from lpfair.datasets import dozen
from lpfair.rules import (
    Capacity,
    Common,
    Count,
    Even,
    KeepTogether,
    NotAlone,
    SplitUp,
    Total,
    Unmixed,
)

PEOPLE, PLACES = dozen(), ["age", "income"]
HALVES = pd.Series([0] * 6 + [1] * 6, PEOPLE.index)
SITES = pd.DataFrame({"age": [25, 55], "income": [30, 60]}, ["West", "East"])


def model(**settings):
    given = {"gamma": 0.5, "cluster_on": PLACES, "similar_on": ["work"]}
    return FairClustering(2, **given | settings)


def column(*cells):
    return pd.Series([cells[v % len(cells)] for v in range(12)], PEOPLE.index, name="x")


def check(*rules):
    return audit(HALVES, PEOPLE, theta=0, rules=list(rules))


def said(call):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        call()
    return "\n".join(str(w.message) for w in caught if w.category is LpfairWarning)


@pytest.mark.parametrize(
    ("values", "k"),
    [
        (range(1, 11), 2),
        (np.arange(9) / 4, 3),
        (np.repeat(range(10), 2), 5),
        ([*range(40, 52), *[100] * 48], 3),
        ([*[0] * 48, *range(1, 13)], 3),
        ([*range(6), *[50] * 48, *range(90, 96)], 3),
        (pd.date_range("2020-01-01", periods=8), 2),
        (pd.Categorical(list("fedcba"), list("fedcba"), ordered=True), 2),
    ],
)
def test_clusters_sorted_by_a_measure_are_not_balanced_and_dealt_ones_are(values, k):
    rules, places = Rules(balance=pd.Series(values)), np.arange(len(values))
    assert audit(places * k // len(values), rules=rules).n_broken > 0
    assert audit(places % k, rules=rules).verdicts[0].startswith("Balance of value: kept")


@pytest.mark.parametrize(
    "rule",
    [
        Rules(balance=column(*"abcdefghijkl")),
        Rules(balance=column(1)),
        Rules(balance="work", tolerance=5),
        Rules(size_max=12),
        Rules(together=[["A"], ["B", "B"]]),
        NotAlone("work", at_least=1),
        NotAlone(column(None)),
        Count("work", "teacher", max=4),
        Total("age", min=0),
        Even("age", 21),
        Even(column(3)),
        KeepTogether("age"),
        SplitUp("age"),
        Unmixed(column("a", None)),
        Common(column("a,b", "a")),
        Capacity(12),
    ],
    ids=repr,
)
def test_a_rule_that_binds_nothing_is_never_just_kept(rule):
    with pytest.warns(LpfairWarning, match="binds nothing"):
        (verdict,) = check(rule).verdicts
    assert "binds nothing" in verdict and "kept" not in verdict


def test_a_limit_that_the_sizes_already_keep_binds_nothing():
    assert not said(lambda: check(Total("age", max=400)))
    assert "total age" in said(lambda: check(Total("age", max=400), Rules(size_max=6)))


@pytest.mark.parametrize(
    ("rule", "words"),
    [
        (Rules(balance=column("F", "M", "f ")), "'F', 'f ', which count as different"),
        (Rules(balance=column("F", "M", "Female")), "'F', 'Female', which count as different"),
        (Count(column("yes", "Y", "no"), "yes", max=2), "'yes', 'Y', which count as different"),
        (Unmixed(column("1", "01", "2")), "'1', '01', which count as different"),
        (Rules(balance=column("a;b", "b;a", "a")), "several answers"),
        (NotAlone(column("a, b", "b", "a"), "a"), "several answers"),
        (Rules(balance=column(*range(11), "absent")), "not balanced by their order"),
        (Common(column("None of these", "Mon", "Tue")), "takes 'None of these' for an answer"),
        (Rules(pinned=column(np.nan)), "only gaps"),
    ],
    ids=lambda x: x if isinstance(x, str) else "",
)
def test_a_column_that_may_be_misread_gets_a_word(rule, words):
    assert words in said(lambda: check(rule))


@pytest.mark.parametrize(
    "cells", [column("a;b", "b;a", "a").astype("category"), column(["a", "b"], ["b"], ["a"])]
)
def test_the_advice_on_several_answers_ends_the_warning(cells):
    assert not said(lambda: check(NotAlone(cells, "a")))


@pytest.mark.parametrize(("name", "kind"), [("together", "KeepTogether"), ("apart", "SplitUp")])
@pytest.mark.parametrize("given", [PEOPLE[["work"]], PEOPLE["work"], "work"], ids=type)
def test_a_column_is_no_list_of_groups(name, kind, given):
    with pytest.raises(ValueError, match=kind):
        Rules(**{name: given})


def test_a_pair_that_is_listed_both_ways_is_one_group():
    pairs = [("A", "B"), ("B", "A"), ("C", "D"), ("D", "C")]
    assert check(Rules(together=pairs)).verdicts == ["Together: kept. 2 groups are whole."]


@pytest.mark.parametrize("names", [["West", "East"], ["East", "West"], ["east", "west"]])
def test_names_that_are_labels_of_the_facilities_mean_those_sites(names):
    east = next(name for name in names if name.title() == "East")
    rules = Rules(names=names, size_max={east: 2}, pinned={"A": east})
    fitted = model(theta=0, facilities=SITES, rules=rules).fit(PEOPLE)
    at = SITES.index[fitted.facility_indices_[fitted.labels_]]
    assert PEOPLE.index[at == "East"].tolist() == ["A", "L"]


@pytest.mark.parametrize("labels", [["West", "East"], ["1", "0"], [20, 10]])
def test_a_pin_to_a_site_is_no_pin_to_a_cluster(labels):
    rules = Rules(pinned={"A": labels[1]})
    fitted = model(theta=0, facilities=SITES.set_axis(labels), rules=rules).fit(PEOPLE)
    assert fitted.facility_indices_[fitted.labels_].tolist() == [1] + [0] * 5 + [1] * 6


SEPARATE = {"X": PEOPLE[PLACES], "similarity_features": PEOPLE[["work"]]}


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: model().fit(PEOPLE).predict(PEOPLE.rename(columns={"work": "Work"})), "'work'"),
        (lambda: model().fit(PEOPLE).predict(PEOPLE.assign(work="Nurse")), "not as 'nurse'"),
        (lambda: model(similar_on=None).fit(**SEPARATE).predict(PEOPLE), "X has 'work', but"),
        (lambda: model(similar_on=None).fit(*SEPARATE.values()), "y is ignored"),
        (lambda: model(similar_share=0.3).fit(PEOPLE), "similar_share has no effect"),
        (lambda: model(facilities=SITES.assign(max=2)).fit(PEOPLE), "'max' of facilities limits"),
    ],
    ids=lambda x: x if isinstance(x, str) else "",
)
def test_an_input_that_is_dropped_gets_a_word(call, words):
    assert words in said(call)


def test_plain_use_gets_no_word():
    assert not said(lambda: model().fit(PEOPLE).predict(PEOPLE.assign(work="cook")))
    assert not said(lambda: model().fit(PEOPLE).predict(PEOPLE[PLACES]))
    sites = SITES.assign(max=12, min=7)
    closing = model(theta=0, facilities=sites, rules=[Capacity(sites["max"], sites["min"])])
    assert not said(lambda: closing.fit(PEOPLE)) and closing.report_.n_clusters == 1


@pytest.mark.parametrize("gamma", [0.01, 0.2, 1])
@pytest.mark.parametrize("nothing", [{"theta": 0}, {"min_similar": 0}])
def test_gamma_gets_no_word_when_fairness_asks_nothing(gamma, nothing):
    assert "gamma" in said(lambda: audit(HALVES, PEOPLE["work"], gamma=gamma))
    assert not said(lambda: audit(HALVES, PEOPLE["work"], gamma=gamma, **nothing))


@pytest.mark.parametrize("call", [audit, repair])
def test_a_clusterer_is_no_labels(call):
    with pytest.raises(ValueError, match=r"KMeans.* pass its labels_"):
        call(KMeans(2).fit(PEOPLE[PLACES]), PEOPLE["work"])


def test_a_graph_goes_through_cross_validation_by_the_advice_of_the_error():
    X, work = PEOPLE[PLACES], PEOPLE["work"].to_numpy(object)
    graph, folds = work[:, None] == work, [(np.arange(1, 12), [0])]
    search = GridSearchCV(FairClustering(), {"n_clusters": [2]}, cv=folds, error_score="raise")
    with pytest.raises(ValueError, match=r"pd.DataFrame\(A, X.index, X.index\)"):
        search.fit(X, similarity_graph=graph)
    search.fit(X, similarity_graph=pd.DataFrame(graph, X.index, X.index))
    alone = FairClustering(2).fit(X[1:], similarity_graph=graph[1:, 1:])
    assert search.best_score_ == pytest.approx(alone.score(X[:1]))


YEAR = "name,sex,abroad,class,family,team\n" + "".join(
    f"P{n},{'FM'[n % 3 > 0]},{['no', 'yes'][n > 8]},4{'ABC'[n % 3]},{max(0, n // 2 - 3)},{n % 2}\n"
    for n in range(12)
)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--similar sex,abroad --min-similar 1", "differ in a category.* At --gamma 0.5"),
        ("--rule 'keep-together family'", "rows with '0' for one group.*--also-missing 0"),
        ("--balance sex --names T#", "--names 'T#' has no effect"),
        ("--balance sex --labels name", "every row in a cluster of its own"),
        ("--similar sex,abroad --gamma 0.5", None),
        ("--balance class", None),
        ("--similar class --gamma 0.5", None),
    ],
)
def test_the_command_says_what_to_type(lpfair, flags, words):
    Path("year.csv").write_text(YEAR)
    labels = "--labels team" * ("--labels" not in flags)
    err = lpfair(f"audit year.csv --id name {labels} {flags}").err
    assert re.search(words, err) if words else "warning" not in err


def test_names_of_classes_are_seen_to_be_codes(lpfair):
    Path("year.csv").write_text(YEAR.replace("P0,", "Al,").replace("P1,", "Bo,"))
    assert "'split-up class'" in lpfair("cluster year.csv --id name --apart class", 2).err


@pytest.mark.parametrize("command", ["cluster", "repair --labels old"])
def test_the_closest_placement_gives_a_tie_to_the_rule(lpfair, command):
    Path("year.csv").write_text("name,friend,avoid,old\nAl,Bo,,0\nBo,,Al,0\nCy,,,1\nDi,,,1\n")
    flags = "--id name -k 2 --equal-sizes --named friend --apart avoid --closest --json"
    found = json.loads(lpfair(f"{command} year.csv {flags}").out)
    assert (found["n_broken"], found["n_unfair"]) == (0, 1)
