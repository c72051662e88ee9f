"""A researcher's own methods and data sets in a `Study`, and studies of whole data sets."""

import io
from dataclasses import replace

import numpy as np
import oracle
import pandas as pd
import pytest
from matplotlib.figure import Figure
from sklearn.cluster import KMeans
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer
from test_lp import written_out

from lpfair import LpfairWarning
from lpfair.datasets import Dataset
from lpfair.experiments.exhibits import plot_lines, side_by_side
from lpfair.experiments.own_methods import own_methods
from lpfair.experiments.protocol import Trial, run
from lpfair.experiments.study import Study
from lpfair.paper import baselines

rng = np.random.default_rng(0)
TABLE = pd.DataFrame(rng.integers(0, 5, (30, 3)), columns=["a", "b", "c"])
TABLE["job"] = rng.choice(["x", "y"], 30)
DATA = Dataset.from_table("mine", TABLE, ["a", "b"], ["job"])


def dealt(trial):
    return np.arange(len(trial.data)) % trial.k


def test_a_function_is_scored_on_a_graph_as_the_oracle_scores_it():
    similar = (np.random.default_rng(1).random((30, 30)) < 0.2) & ~np.eye(30, dtype=bool)
    table = TABLE.set_axis([f"p{i}" for i in range(30)])
    graph = pd.DataFrame(similar, table.index, table.index).iloc[::-1]  # matched by label
    data = Dataset.from_table("net", table, ["a", "b"], similarity_graph=graph)
    main = Study([data], methods={"dealt": dealt}, n=None, repeats=1, k=3, theta=1).main
    line, labels = main.set_index("method").loc["dealt"], np.arange(30) % 3
    fair = oracle.company(similar, labels) >= oracle.required(similar, 1, 3)
    assert 0 < line["fairness"] == pytest.approx(fair.mean()) and not fair.all()
    cost = oracle.squared_error(data.X, labels)
    assert line["normalized_cost"] == pytest.approx(cost / Trial(data, 3).unit)
    assert main.set_index("method").loc["auto", "fairness_as_asked"] == 1


def test_an_estimator_is_cloned_and_given_the_trials_k_and_seed():
    seen = []

    class Spy(KMeans):
        def fit(self, X, *args, **kwargs):
            seen.append((self.n_clusters, self.random_state, X.tolist() == DATA.X.tolist()))
            X[:] = X[::-1].copy()
            return super().fit(X)

    spy, before = Spy(9, random_state=99), DATA.X.copy()
    methods = own_methods({"plain": spy, "piped": make_pipeline(FunctionTransformer(), spy)})
    assert list(run(Trial(DATA, k=3, seed=4), methods)["n_clusters"]) == [3, 3]
    assert seen == [(3, 4, True)] * 2 and (before == DATA.X).all()
    assert spy.n_clusters == 9 and not hasattr(spy, "labels_")


@pytest.mark.parametrize(
    "method, cause",
    [
        (lambda t: 1 / 0, "ZeroDivisionError"),
        (lambda t: dealt(t)[1:], r"shape \(29,\), and 30 labels"),
        (lambda t: None, "returned None"),
        (lambda t: np.where(dealt(t), 1, np.nan), "no label for row 0"),
        (lambda t: (dealt(t), np.zeros((5, 3))), "need 2 columns"),
        (lambda t: (dealt(t) - 1, np.zeros((5, 2))), "from 0 to 4"),
        (lambda t: (dealt(t), np.full((5, 2), np.inf)), "infinite"),
        (KMeans(init="nowhere"), "init"),
    ],
)
def test_a_failure_names_the_method_and_the_trial(method, cause):
    with pytest.raises(ValueError, match=f"'bad' failed on trial 2 of mine .*{cause}"):
        run(Trial(DATA, seed=2), own_methods({"bad": method}))


@pytest.mark.parametrize(
    "settings, cause",
    [
        ({"methods": [dealt]}, "must be a dict"),
        ({"methods": {"auto": dealt}}, "not taken; got 'auto'"),
        ({"methods": {"class": KMeans}}, "'class' must be an estimator"),
        ({"datasets": [TABLE]}, "list of Dataset"),
        ({"datasets": [DATA, DATA]}, "same name"),
        ({"n": 0}, "n must be"),
        ({"n": 31}, "n=None takes all"),
    ],
)
def test_a_bad_study_is_refused(settings, cause):
    with pytest.raises(ValueError, match=cause):
        _ = Study(**{"datasets": [DATA]} | settings).main


def test_baselines_that_cannot_take_the_whole_are_named_and_left_out(monkeypatch):
    monkeypatch.setattr(baselines, "MOST_ROWS", 25)  # a and b take 25 values at most
    study = Study([DATA], n=None, repeats=1)
    with pytest.warns(LpfairWarning, match="is left out on mine") as caught:
        methods = set(study.main["method"])
    left_out = {str(warning.message).split()[0] for warning in caught}
    assert left_out == {"Alg-PP", "Alg-AG", "P-PoF-Alg"} and not left_out & methods
    assert {"Gonzalez", "H-S", "FairCenter", "LP-FAIR"} <= methods
    assert set(study.claims["baseline"]) <= methods


def test_whole_is_the_main_table_of_all_the_rows_and_exports():
    name = "_my $1 & $2 method"
    study = Study([DATA], methods={name: dealt}, n=None, repeats=2, k=2, gamma=0.9, ks=[2])
    whole = study.whole.query("gamma == 0.9 and theta == 0.5").reset_index(drop=True)
    shared = [column for column in study.main if column in whole]
    pd.testing.assert_frame_equal(whole[shared], study.main[shared])
    assert name in set(pd.read_csv(io.StringIO(whole.to_csv()))["method"])
    shown = side_by_side(study.main, "fairness")
    assert list(shown) == [("mine", "ours")] and r"\_my \$1 \& " in shown.to_latex(escape=True)
    plot_lines(figure := Figure(), study.main.assign(k=2), "k")
    assert figure.legends[0].get_texts()[-1].get_text() == name.replace("$", r"\$")


def test_growth_holds_a_bound_on_fair_assignments_to_the_k_means_centres():
    data = replace(DATA, Z=DATA.X[:, :1].round())
    growth = Study([data], k=3, theta=1, sizes=[20, 500], whole_repeats=1).growth
    assert set(growth["n_rows"]) == {20, 30}
    lines = growth.query("gamma == 0.9 and n_rows == 30").set_index("method")
    trial = Trial(data, 3, 0.9, 1)
    costs = trial.problem.assignment(trial.centres).costs
    similar = oracle.similar_matrix(data.Z, 0.9)
    value = written_out(costs, similar, oracle.required(similar, 1, 3)) / trial.unit
    assert lines.loc["k-means", "normalized_cost"] < value
    assert lines["lp_bound"].tolist() == pytest.approx([value] * 4)
