"""Following the authors' program, and the stored tables that the pages of results read."""

from pathlib import Path

import numpy as np
import oracle
import pandas as pd
import pytest

from lpfair import datasets
from lpfair.experiments.program import OldTrial, lp_as_published
from lpfair.experiments.protocol import Trial, run
from lpfair.experiments.reproduce import EXPERIMENTS, reproduce
from lpfair.experiments.study import Study

ROOT = Path(__file__).parents[1]
STORED = ROOT / "nbs" / "experiments" / "stored"


@pytest.fixture(scope="module")
def whole():
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("LPFAIR_DATA", str(ROOT.parent / "shared" / "data"))
        return {name: datasets.load(name) for name in datasets.NAMES}


def stored(name):
    return pd.read_csv(STORED / f"{name}.csv")


def test_each_stored_table_is_an_experiment_at_the_papers_size():
    assert {path.stem for path in STORED.glob("*.csv")} == set(EXPERIMENTS)
    assert list(stored("as_published")) == list(stored("main"))
    assert set(stored("main")["runs"]) == {Study.repeats}


@pytest.mark.parametrize("method", ["LP-FAIR", "FairCenter"])
def test_the_stored_steps_lead_from_as_published_to_main(method):
    steps = stored("steps").query("method == @method")
    last = {"LP-FAIR": "round m_v up", "FairCenter": "today's seeding"}[method]
    for step, name in {"as published": "as_published", last: "main"}.items():
        expected = stored(name).query("method == @method").select_dtypes("number")
        found = steps[steps["step"] == step][expected.columns]
        assert found.to_numpy() == pytest.approx(expected.to_numpy())


@pytest.mark.shared
def test_the_printed_costs_come_back(whole, tmp_path, monkeypatch):
    monkeypatch.setattr(datasets, "load", whole.get)
    (path,) = reproduce(tmp_path, ["as_published"], verbose=False)
    table = pd.read_csv(path)
    pd.testing.assert_frame_equal(table, stored("as_published"), rtol=1e-6)
    cost = table.set_index(["method", "dataset"])["normalized_cost"].round(3).sort_index()
    assert list(cost["LP-FAIR"]) == [0.194, 0.176, 0.057]
    assert list(cost["FairCenter"][["adult", "bank"]]) == [0.544, 0.528]


@pytest.mark.shared
@pytest.mark.parametrize("name", ["adult", "bank"])
def test_the_programs_constraint_does_nothing(whole, name):
    unfair = 0
    for seed in range(5):
        trial = OldTrial(data := whole[name].sample(200, seed))
        found = lp_as_published(trial)
        nearest = ((data.X[:, None] - trial.centres) ** 2).sum(axis=2).argmin(axis=1)
        assert (found.centres[found.labels] == trial.centres[nearest]).all()
        similar = oracle.similar_matrix(data.Z, 0.2)
        unfair += not oracle.all_fair(similar, oracle.required(similar, 0.5, 5), found.labels)
    assert unfair == 5


@pytest.mark.shared
def test_one_diabetes_centre_misses_zero_by_a_rounding_error(whole):
    centres = np.abs([OldTrial(whole["diabetes"].sample(200, seed)).centres for seed in range(5)])
    (nearly,) = centres[(centres > 0) & (centres < 1e-12)]
    assert round(np.log10(nearly)) == -18 and (centres == 0).any()


@pytest.mark.shared
def test_the_stored_results_are_those_of_todays_code(whole):
    trials = [Trial(whole["bank"].sample(200, seed), seed=seed) for seed in range(5)]
    fresh = pd.concat(run(trial, ["FairCenter", "H-S", "auto"]) for trial in trials)
    kept = stored("main").query("dataset == 'bank'").set_index("method")["normalized_cost"]
    for method, cost in fresh.groupby("method")["normalized_cost"].mean().items():
        assert cost == pytest.approx(kept[method], rel=0.02 if method == "auto" else 1e-6)
