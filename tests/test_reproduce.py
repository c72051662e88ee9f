"""The experiments and `reproduce`, on made-up tables; the main table on the real data."""

import re
import subprocess
import sys
from functools import partial
from pathlib import Path

import numpy as np
import oracle
import pandas as pd
import pytest
from matplotlib.image import imread
from sklearn.cluster import KMeans

from lpfair import datasets, experiments, published
from lpfair.datasets import NAMES, Dataset
from lpfair.experiments import Study
from lpfair.protocol import METHODS, Trial, score
from lpfair.reproduce import EXPERIMENTS, reproduce

SHARED = Path(__file__).parents[2] / "shared"


def made_up(name):
    rng = np.random.default_rng(len(name))
    table = pd.DataFrame(rng.exponential(size=(120, 3)), columns=["a", "b", "c"])
    table["kind"] = rng.choice(["x", "y"], 120)
    return Dataset.from_table(name, table, ["a", "b"], ["kind", "c"])


@pytest.fixture
def small(monkeypatch):
    """`reproduce` with one made-up set, and few, small samples."""
    monkeypatch.setattr(datasets, "NAMES", ("adult",))
    monkeypatch.setattr(datasets, "load", made_up)
    sizes = {"repeats": 2, "n": 30, "ks": (2, 3), "gammas": (0.9,), "thetas": (0.5, 1.0)}
    sizes |= {"sizes": (30,), "whole_repeats": 1, "methods": {"mine": KMeans(n_init=1)}}
    monkeypatch.setattr(experiments, "Study", partial(Study, **sizes))


@pytest.fixture
def no_solves(monkeypatch):
    monkeypatch.setattr(experiments, "run", lambda *args: pytest.fail("A solve began"))


@pytest.mark.parametrize("method", METHODS)
def test_scores_equal_the_oracle(method):
    data = made_up("adult").sample(50)
    trial = Trial(data, k=4, gamma=0.8, theta=1.0)
    found = METHODS[method](trial)
    scores, labels = score(trial, found), found.labels

    similar, sizes = oracle.similar_matrix(data.Z, 0.8), np.bincount(labels)
    company = oracle.company(similar, labels)
    fair = company >= oracle.required(similar, 1.0, len(sizes))
    centres = KMeans(4, n_init=10, random_state=0, tol=0).fit(data.X).cluster_centers_
    if method.startswith("LP-FAIR"):
        assert all(np.isclose(centres, centre).all(axis=1).any() for centre in found.centres)
        cost = ((data.X - found.centres[labels]) ** 2).sum()
    else:
        cost = oracle.squared_error(data.X, labels)
    assert scores == pytest.approx(
        {
            "normalized_cost": cost / min(((data.X - centre) ** 2).sum() for centre in centres),
            "fairness": fair.mean(),
            "macro_fairness": np.mean([fair[labels == c].mean() for c in set(labels)]),
            "n_clusters": len(sizes),
            "imbalance": sizes.std(),
            "fairness_as_asked": (company >= oracle.required(similar, 1.0, 4)).mean(),
            "similar_pairs": similar.sum() / (50 * 49),
        }
    )


def test_each_k_has_its_own_samples_of_30_k_rows():
    data = made_up("bank")
    line = Study([data], repeats=2, ks=[2]).varying_k.set_index("method").loc["Gonzalez"]
    trials = [Trial(data.sample(60, seed), k=2) for seed in range(2)]
    a, b = (score(trial, METHODS["Gonzalez"](trial))["normalized_cost"] for trial in trials)
    assert line["normalized_cost"] == pytest.approx((a + b) / 2)
    assert line["normalized_cost_std"] == pytest.approx(abs(a - b) / 2)


def test_everything_is_written(small, tmp_path, capsys):
    written = reproduce(tmp_path / "new" / "results")
    assert set(written) == set((tmp_path / "new" / "results").iterdir())
    tables = {path.stem: pd.read_csv(path) for path in written if path.suffix == ".csv"}
    assert list(tables) == list(EXPERIMENTS)
    for name, table in tables.items():
        assert not table.filter(regex="^(?!paper_)").isna().any(axis=None), name
        assert name == "claims" or "mine" in set(table["method"]), name
        if "fairness" in table:
            assert (table.query("method == 'auto'")["fairness_as_asked"] == 1).all(), name
    assert set(tables["random_features"]["runs"]) == {4}
    assert set(tables["whole"]["n_rows"]) == {120}
    assert (tables["running_times"]["seconds"] > 0).all()
    assert [imread(path).std() > 0 for path in written if path.suffix == ".png"] == [True] * 5
    output = capsys.readouterr()
    assert output.out == "" and "sweep: 100%" in output.err


def test_only_main_writes_one_table_and_the_same_one_each_time(small, tmp_path, capsys):
    (path,) = reproduce(tmp_path, ["main"], verbose=False)
    first = path.read_bytes()
    assert reproduce(tmp_path, ["main", "main"], verbose=False) == [tmp_path / "main.csv"]
    assert list(tmp_path.iterdir()) == [path] and path.read_bytes() == first
    assert "main" not in capsys.readouterr().err
    table = pd.read_csv(path).set_index("method")
    assert {*published.BASELINES, "LP-FAIR", "k-means", "auto"} <= set(table.index)
    assert table.loc["LP-FAIR", "paper_fairness"] == 0.923
    assert {"normalized_cost_std", "fairness_std", "macro_fairness_std"} <= set(table.columns)


def test_an_interrupt_keeps_finished_files_and_old_ones(small, tmp_path, monkeypatch):
    def interrupt(*args):
        raise KeyboardInterrupt

    monkeypatch.setattr(experiments, "random_columns", interrupt)
    (tmp_path / "random_features.csv").write_text("old")
    with pytest.raises(KeyboardInterrupt):
        reproduce(tmp_path, ["random_features", "main"], verbose=False)
    assert (tmp_path / "random_features.csv").read_text() == "old"
    assert len(pd.read_csv(tmp_path / "main.csv")) > 9
    assert len(list(tmp_path.iterdir())) == 2


def test_a_bad_folder_or_name_fails_before_any_solve(small, no_solves, tmp_path):
    (tmp_path / "file").touch()
    (tmp_path / "sweep_theta.png").mkdir()
    for folder, only, cause in [
        (tmp_path / "file", None, "it is a file"),
        (tmp_path / "file" / "below", None, "Cannot use"),
        (tmp_path, None, "sweep_theta.png: it is a folder"),
        (tmp_path, ["table9"], "got 'table9'"),
        (tmp_path, [], "only is empty"),
    ]:
        with pytest.raises(ValueError, match=cause):
            reproduce(folder, only)


def test_missing_data_fails_before_any_solve(no_solves, tmp_path, monkeypatch):
    monkeypatch.setenv("LPFAIR_DATA", str(tmp_path))
    with pytest.raises(OSError, match=r"no adult\.data"):
        reproduce(tmp_path / "results")


def test_listing_the_experiments_imports_nothing_heavy():
    code = "import sys, lpfair.reproduce; print({'numpy', 'pandas'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


@pytest.mark.shared
def test_the_published_figures_are_those_of_the_paper():
    def typed(table, *groups):
        """The numbers of `table` in the paper's order: method, measure, data set."""
        table = table.assign(**{name: table[name] * 100 for name in table if "fairness" in name})
        return [
            value
            for _, rows in table.groupby("method", sort=False)
            for group in groups
            for value in rows.filter(regex=f"^{group}").to_numpy().ravel()
        ]

    text = (SHARED / "paper.tex").read_text().split(r"\section{Experiments}")[1]
    bodies = re.findall(r"\\begin\{tabular\}(.*?)\\end\{tabular\}", text, re.S)
    printed = [
        [
            float(x)
            for line in body.splitlines()
            for x in re.findall(r"\d[\d.]*", line.partition("&")[2])
        ]
        for body in (body.split(r"\midrule")[-1] for body in bodies)
    ]
    ours = [
        typed(published.MAIN, "normalized_cost", "fairness", "macro_fairness"),
        typed(published.MAIN, "n_clusters"),
        typed(published.MAIN, "imbalance"),
        typed(published.RUNNING_TIMES, "seconds"),
        typed(published.RANDOM_FEATURES, "normalized_cost", "fairness"),
        typed(published.NO_CONSTRAINT, "normalized_cost", "fairness"),
    ]
    for numbers, expected in zip(ours, printed, strict=True):
        assert numbers == pytest.approx(expected)


@pytest.mark.shared
def test_the_main_table_on_the_real_data(tmp_path, monkeypatch):
    monkeypatch.setenv("LPFAIR_DATA", str(SHARED / "data"))
    table = pd.read_csv(*reproduce(tmp_path, ["main"])).set_index(["method", "dataset"])
    assert list(table.loc["auto"].index) == list(NAMES)
    # Measured on the same samples by an independent program.
    for method, costs, fairness in [
        ("k-means", [0.179, 0.177, 0.047], [0.906, 0.907, 0.954]),
        ("LP-FAIR", [0.196, 0.264, 0.085], [1, 1, 1]),
    ]:
        assert list(table.loc[method]["normalized_cost"]) == pytest.approx(costs, abs=0.002)
        assert list(table.loc[method]["fairness_as_asked"]) == pytest.approx(fairness, abs=0.005)
    assert (table.loc["auto"]["fairness_as_asked"] == 1).all()
