"""The LP without its matrix: the bracket holds the optimum whenever it stops, and closes."""

import signal
from dataclasses import replace

import numpy as np
import oracle
import pytest
from scipy.spatial.distance import cdist

from lpfair import FairClustering
from lpfair.ifc.problem import IFA
from lpfair.ifc.relation import FeatureRelation, GraphRelation
from lpfair.paper import lp, primal_dual
from lpfair.paper.crossover import crossover, split_rows
from lpfair.paper.lp import solve_lp
from lpfair.paper.primal_dual import brackets
from lpfair.runtime.clock import Clock


def drawn(seed):
    """A problem, and its similar pairs by the oracle: features or a one-way graph, by turns."""
    rng = np.random.default_rng(seed)
    n, k = rng.integers(20, 70), rng.integers(2, 6)
    X, Z = rng.lognormal(size=(n, 2)).round(seed % 3), rng.integers(0, 5, (n, 2)) / 4
    similar, relation = oracle.similar_matrix(Z, 0.7), FeatureRelation(Z, 0.7, encode=False)
    if seed % 2:
        similar = (rng.random((n, n)) < rng.uniform(0.05, 0.4)) & ~np.eye(n, dtype=bool)
        relation = GraphRelation(similar)
    degree = similar.sum(axis=1)
    needed = [
        oracle.required(similar, rng.uniform(0.3, 1), k),
        np.minimum(degree, rng.integers(0, 4, n)),  # min_similar; some need all that they have
        degree * rng.uniform(0, 0.6),  # the paper's m_v need not be whole
    ][seed // 2 % 3]
    return IFA(cdist(X, X[:k] + 0.1, "sqeuclidean"), relation, needed), similar


@pytest.mark.parametrize("seed", range(24))
def test_every_bracket_holds_the_value_of_cvxpy_and_the_last_is_close(seed):
    ifa, similar = drawn(seed)
    exact, m = solve_lp(ifa), ifa.required[:, None]
    assert exact.optimal and exact.bound == exact.value
    for found in [*brackets(ifa, Clock(), 1 + seed), *brackets(ifa, Clock())]:
        x = found.shares
        assert (x >= 0).all() and np.allclose(x.sum(axis=1), 1)
        assert found.value == pytest.approx((ifa.costs * x).sum())
        assert found.bound <= exact.value * (1 + 1e-12)
        short = m * x - similar @ x
        assert (short <= found.violation * m + 1e-9).all()
        assert (short[similar.sum(axis=1) > ifa.required] <= 1e-9).all()
    assert found.value == pytest.approx(exact.value, rel=1e-3)
    assert found.gap <= 5e-4 and found.violation <= 1e-5


@pytest.mark.parametrize("seed", range(2))
def test_extreme_costs(seed):
    ifa, _ = drawn(seed)
    outlier = np.c_[ifa.costs, np.full(len(ifa.costs), 1e9)]
    outlier[ifa.required.argmax()] = [1e9] * ifa.costs.shape[1] + [0]  # it cannot stay there alone
    remote = np.c_[ifa.costs, np.full(len(ifa.costs), 1e100)]
    for costs in (ifa.costs * 1e-200, ifa.costs * 1e200, 0 * ifa.costs, remote, outlier):
        *_, found = brackets(posed := replace(ifa, costs=costs), Clock())
        value = solve_lp(posed).value
        assert found.bound <= value * (1 + 1e-9) and found.gap <= 5e-4
        assert found.value == pytest.approx(value, rel=1e-3, abs=0)


def test_a_need_that_cannot_be_met_is_named():
    with pytest.raises(ValueError, match="Row 1 needs more similar rows"):
        solve_lp(IFA(np.eye(2), GraphRelation(np.ones((2, 2))), np.array([1, 2])))


@pytest.fixture
def large(monkeypatch):
    """A table past the size that goes to cvxpy. Neither it nor a list of pairs may be used."""
    monkeypatch.setattr(lp, "cvxpy", None)
    monkeypatch.setattr(FeatureRelation, "graph", None)
    rng = np.random.default_rng(0)
    X = 100 * rng.lognormal(size=(800, 2))
    return X, np.log(X) + rng.normal(size=X.shape)


def test_a_fit_reports_its_gap_in_the_users_units(large, capsys):
    X, Z = large
    model = FairClustering(gamma=0.9, method="lp", verbose=True).fit(X, similarity_features=Z)
    details = model.report_.details
    assert 0 < details["lp_gap"] == pytest.approx(1 - details["lp_bound"] / details["lp_value"])
    assert details["lp_value"] == pytest.approx(model.cost_, rel=0.2) and not details["lp_optimal"]
    assert "of its lower bound" in model.report_.summary()
    assert "linear program: gap" in capsys.readouterr().err


def test_a_fit_that_runs_out_of_time_says_so(large):
    X, Z = large
    model = FairClustering(gamma=0.9, method="lp", max_time=1e-9).fit(X, similarity_features=Z)
    details = model.report_.details
    assert details["lp_gap"] > 0.01 and details["n_trials"] == 1
    assert "stopped early" in details["note"]


def test_ctrl_c_ends_a_fit_at_the_step_that_it_comes_in(large, monkeypatch):
    (X, Z), steps, step = large, [], primal_dual.step

    def interrupted(*arguments):
        steps.append(signal.raise_signal(signal.SIGINT) if len(steps) == 3 else None)
        return step(*arguments)

    monkeypatch.setattr(primal_dual, "step", interrupted)
    model = FairClustering(gamma=0.9, method="lp")
    with pytest.raises(KeyboardInterrupt):
        model.fit(X, similarity_features=Z)
    assert len(steps) == 3 and not hasattr(model, "labels_")


def test_the_clock_is_read_at_every_step(monkeypatch):
    clock, step = Clock(), primal_dual.step
    monkeypatch.setattr(primal_dual, "step", lambda *a: setattr(clock, "stopped", True) or step(*a))
    assert [found.steps for found in brackets(drawn(0)[0], clock)] == [0, 1]


@pytest.mark.parametrize("seed", range(12))
def test_the_crossover_keeps_the_shares_feasible_and_splits_no_more_rows(seed):
    ifa, similar = drawn(seed)
    *_, found = brackets(ifa, Clock())
    x, value, bound, *_ = crossover(ifa, found, Clock())
    assert (x >= 0).all() and np.allclose(x.sum(axis=1), 1)
    assert (similar @ x >= ifa.required[:, None] * (x - 1e-5)).all()
    assert bound <= value == pytest.approx((ifa.costs * x).sum()) and value <= 1.001 * bound
    assert len(split_rows(x)) <= len(split_rows(found.shares))
