"""What a result says of itself, and what happens when HiGHS fails."""

import warnings

import highspy
import numpy as np
import oracle
import pandas as pd
import pytest

from lpfair import FairClustering, LpfairWarning, Rules
from lpfair.datasets import dozen
from lpfair.fitting import methods
from lpfair.paper import centres
from lpfair.runtime.highs import cvxpy, run_highs
from lpfair.search.settings import STARTS

PEOPLE = dozen()
SIMILAR = oracle.similar_matrix(oracle.encoded(PEOPLE[["work"]]), 0.5)


def fit(sample_weight=None, **settings):
    model = FairClustering(2, gamma=0.5, theta=1, cluster_on=["age", "income"], similar_on="work")
    return model.set_params(**settings).fit(PEOPLE, sample_weight=sample_weight)


@pytest.mark.parametrize("status", ["kUnknown", "kMemoryLimit", "kSolveError"])
def test_a_failure_of_highs_is_not_bad_input_and_exact_keeps_its_answer(status, monkeypatch):
    failed = getattr(highspy.HighsModelStatus, status)
    monkeypatch.setattr(highspy.Highs, "getModelStatus", lambda _: failed)
    with pytest.raises(RuntimeError, match=status[1:]):
        fit(method="lp")
    needed = [2, 3] * 6  # with one need for each kind of row, HiGHS would not be called
    for rules in (None, Rules(apart=[("A", "G")])):
        model = fit(method="exact", rules=rules, min_similar=needed)
        assert oracle.all_fair(SIMILAR, needed, model.labels_)
        assert not model.report_.details["optimal"] and status[1:] in model.report_.summary()


def test_a_time_limit_raises_no_warning():

    cp = cvxpy()
    x, weights = cp.Variable(30, boolean=True), np.random.default_rng(0).integers(99, size=(4, 30))
    with warnings.catch_warnings(action="error"):
        solved = run_highs(cp.Minimize(cp.sum(x)), [weights @ x >= 500], time_limit=0.0)
    assert solved.status == cp.USER_LIMIT


def test_exact_says_when_auto_is_cheaper():
    exact, auto = fit(method="exact"), fit()
    assert exact.report_.details["auto_saving"] == pytest.approx(1 - auto.cost_ / exact.cost_)
    assert 'method="auto" is' in exact.report_.summary()
    assert "auto_saving" not in fit(method="exact", theta=0).report_.details


@pytest.mark.parametrize("method", ["auto", "lp", "exact"])
def test_the_unconstrained_clustering_is_found_once(method, monkeypatch):
    calls, vanilla = [], methods.vanilla
    for module in (methods, centres):
        monkeypatch.setattr(module, "vanilla", lambda *given: calls.append(1) or vanilla(*given))
    fit(method=method)
    assert len(calls) == 1


def test_the_summary_says_what_the_price_is_of():
    weights = np.arange(1, 13)
    ruled, free = fit(weights, rules=Rules(apart=[("A", "G")])), fit(weights, theta=0)
    assert ruled.report_.price_of_fairness == pytest.approx(ruled.cost_ / free.cost_)
    assert "weighted cost" in str(ruled.report_) and "neither fairness nor" in str(ruled.report_)
    assert "found without fairness" in str(fit(rules=Rules(names=["a", "b"])).report_)
    company = fit(objective="company", theta=0).report_
    assert company.price_of_fairness is None and "44 of 68 similar pairs" in str(company)


def test_the_gamma_that_the_warning_gives_makes_the_column_count():
    with pytest.warns(LpfairWarning, match=r"'work' has no effect.*At gamma = 0\.5 "):
        fit(gamma=0.2)
    assert fit(gamma=0.5).report_.similar_pairs == SIMILAR.sum() / (12 * 11)


def test_too_many_clusters_without_a_rule_are_refused_at_once(monkeypatch):
    monkeypatch.setattr(methods, "vanilla", None)  # which would be the first slow step
    with pytest.raises(ValueError, match="40,000 rows in 10,000 clusters is too large"):
        FairClustering(10_000).fit(np.arange(40_000.0)[:, None])


def test_thousands_of_balanced_values_are_dealt_out_even_with_no_time():
    value = pd.Series(np.arange(6000) // 2, dtype="category")
    model = FairClustering(3, theta=0, rules=Rules(equal_sizes=True, balance=value), max_time=0)
    labels = model.fit_predict(np.random.default_rng(0).normal(size=(6000, 2)))
    assert (labels[::2] != labels[1::2]).all() and set(np.bincount(labels)) == {2000}


def test_starts_that_end_far_apart_are_reported(monkeypatch):
    rng = np.random.default_rng(0)
    X, kind = rng.lognormal(0, 1.5, (400, 3)), rng.integers(30, size=400).astype(str)

    def summary():
        return FairClustering(12, gamma=0.5).fit(X, similarity_features=kind).report_.summary()

    monkeypatch.setattr(STARTS, "disagreement", 1.0)
    assert "n_init" not in summary()
    monkeypatch.setattr(STARTS, "disagreement", 0.0)
    assert "a higher n_init" in summary()
