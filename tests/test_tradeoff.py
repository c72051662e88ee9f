"""The sweep over theta, against the oracle."""

import warnings

import numpy as np
import oracle
import pandas as pd
import pytest
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer, StandardScaler

from lpfair import FairClustering, InfeasibleError
from lpfair.rules import Balance, Wish
from lpfair.tradeoffs import tradeoff

RNG = np.random.default_rng(0)
X, Z = RNG.normal(size=(80, 2)), RNG.random((80, 2))
SIMILAR = oracle.similar_matrix(oracle.encoded(Z), 0.8)


@pytest.mark.parametrize("source", [{"similarity_features": Z}, {"similarity_graph": SIMILAR}])
def test_each_line_is_the_fit_at_that_theta(source):
    model = FairClustering(3, gamma=0.8, theta=0.3)
    table = tradeoff(model, X, np.array([0.8, 0, 0.4, 0.4]), **source)
    assert table.index.tolist() == [0, 0.4, 0.8]
    assert model.theta == 0.3 and not hasattr(model, "labels_")

    fits = [FairClustering(3, gamma=0.8, theta=t).fit(X, **source) for t in table.index]
    least = min(oracle.squared_error(X, fit.unconstrained_labels_) for fit in fits)
    for fit, (theta, line) in zip(fits, table.iterrows(), strict=True):
        needed, cost = oracle.required(SIMILAR, theta, 3), oracle.squared_error(X, fit.labels_)
        plain = (oracle.company(SIMILAR, fit.unconstrained_labels_) >= needed).mean()
        assert oracle.all_fair(SIMILAR, needed, fit.labels_) and line["fairness"] == 1
        assert line["cost"] == pytest.approx(cost)
        assert line["price_of_fairness"] == pytest.approx(cost / least)
        assert line["unconstrained_fairness"] == pytest.approx(plain)
    assert table.loc[0, "moved"] == 0 < table.loc[0.8, "moved"]


class Unlucky(FairClustering):
    """At theta = 0.4 its search ends poorly, with the answer for theta = 3: a single cluster."""

    def fit(self, X, **given):
        asked = super().fit(X, **given)._problem
        if self.theta == 0.4:
            FairClustering.fit(self.set_params(theta=3), X, **given)._problem = asked
        return self


def test_a_poor_fit_gives_way_to_the_answer_from_a_higher_theta():
    with warnings.catch_warnings(action="error"):  # nothing is said of the fit that is dropped
        table = tradeoff(Unlucky(3, gamma=0.8), X, [0, 0.4, 0.8], similarity_features=Z)
    above = FairClustering(3, gamma=0.8, theta=0.8).fit(X, similarity_features=Z)
    assert table["cost"].is_monotonic_increasing and table["n_clusters"].tolist() == [3, 3, 3]
    assert table.loc[0.4, "cost"] == pytest.approx(oracle.squared_error(X, above.labels_))
    assert table.loc[0.4, "moved"] == table.loc[0.8, "moved"] and table["fairness"].min() == 1


def test_a_wish_is_not_given_up_for_a_cheaper_answer():
    people = pd.DataFrame({"x": [0, 1, 10, 11], "kind": list("aabb")})
    rules = ["size equal", Wish(Balance("kind"))]
    model = FairClustering(2, gamma=0.5, cluster_on="x", similar_on="kind", rules=rules)
    assert tradeoff(model, people, [0, 1])["cost"].tolist() == pytest.approx([100, 1])


@pytest.mark.parametrize("name", ["similarity_features", "fairclustering__similarity_features"])
def test_a_pipeline_is_its_last_step_on_one_transformed_table(name):
    calls, model, wide = [], FairClustering(3, gamma=0.8), X * [1, 1000]
    counter = FunctionTransformer(lambda table: calls.append(1) or table)
    pipeline = make_pipeline(StandardScaler(), counter, model)
    table = tradeoff(pipeline, wide, [0, 0.8], **{name: Z})
    scaled = StandardScaler().fit_transform(wide)
    pd.testing.assert_frame_equal(table, tradeoff(model, scaled, [0, 0.8], similarity_features=Z))
    assert len(calls) == 1 and not hasattr(pipeline[0], "mean_")
    with pytest.raises(ValueError, match="pipeline that ends in one; got StandardScaler"):
        tradeoff(make_pipeline(StandardScaler()), X)


def test_there_is_no_price_over_a_cost_of_zero():
    points, kinds = [[0.0], [0], [1], [1]], list("abab")
    table = tradeoff(FairClustering(2, gamma=0.5), points, [0, 1], similarity_features=kinds)
    np.testing.assert_array_equal(table["price_of_fairness"], [1, np.nan])


def test_a_warning_is_given_once_and_names_its_theta():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        tradeoff(FairClustering(2, gamma=0.01), X, [0.05, 0.1, 2])
    first, second = sorted(str(notice.message) for notice in caught)
    assert first.startswith("At theta = 2.0: Only 1 of") and second.startswith("Nearly everyone")


@pytest.mark.parametrize("thetas", [[], 0.5, "0.5", [-1], [np.nan], [None]])
def test_bad_thetas(thetas):
    with pytest.raises(ValueError, match="theta"):
        tradeoff(FairClustering(2), X, thetas)


def test_an_infeasible_theta_and_a_wrong_model():
    with pytest.raises(InfeasibleError):
        tradeoff(FairClustering(2), X, [0, 3])
    with pytest.raises(ValueError, match="must be a FairClustering"):
        tradeoff(X, FairClustering(2))
