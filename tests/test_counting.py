"""Counts are exact under every metric and method, on threads and on a cluster."""

import os
import pickle
import time
from pathlib import Path

import joblib
import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster
from scipy.spatial.distance import cdist
from sklearn.metrics.pairwise import cosine_distances, haversine_distances

from lpfair import FairClustering, LpfairWarning, audit
from lpfair.ifc.relation import FeatureRelation
from lpfair.neighbours import counts as counting
from lpfair.runtime.threads import in_blocks

DISTANCES = {"euclidean": cdist, "cosine": cosine_distances, "haversine": haversine_distances}


def features(metric, n, seed=0):
    """Columns of unlike sizes, far from zero, so that any scaling would show."""
    rng = np.random.default_rng(seed)
    if metric == "haversine":  # around the date line
        return np.c_[rng.uniform(0.9, 1.5, n), (rng.normal(size=n) % (2 * np.pi)) - np.pi]
    return rng.standard_t(3, (n, 12)) * np.geomspace(0.3, 3, 12) + 1


def similar(metric, gamma, rows, others=None):
    pairs = np.exp(-DISTANCES[metric](rows, rows if others is None else others)) > gamma
    return pairs & ~np.eye(len(rows), dtype=bool) if others is None else pairs


@pytest.mark.parametrize("products", [False, True])
@pytest.mark.parametrize("metric", DISTANCES)
def test_every_count_is_the_brute_force_one(metric, products, monkeypatch):
    monkeypatch.setattr(counting, "_products_win", lambda *_: products)
    monkeypatch.setattr(counting, "pair_seconds", lambda _: 0)
    Z, new = features(metric, 1500), features(metric, 30, seed=1)
    Z[:100] = Z[100:200]
    relation = FeatureRelation(Z, "auto", metric=metric, encode=metric != "euclidean")
    pairs, rng = similar(metric, relation.gamma, Z), np.random.default_rng(2)
    assert np.median(pairs.mean(axis=1)) == pytest.approx(0.1, abs=0.02)
    labels = rng.integers(3, size=len(Z))
    for _ in range(2):
        members = np.eye(3)[labels]
        assert (relation.counts(labels, 3) == pairs @ members).all()
        labels = np.where(rng.random(len(Z)) < 0.05, 0, labels)
    assert (relation.degree == pairs.sum(axis=1)).all()
    for groups in (labels, np.arange(len(Z)) // 3):
        assert (relation.together(groups) == (pairs & (groups[:, None] == groups)).sum(1)).all()
    expected = similar(metric, relation.gamma, new, Z) @ np.eye(3)[labels]
    restored = pickle.loads(pickle.dumps(relation))
    assert (restored.counts_for(pd.DataFrame(new), labels, 3) == expected).all()


@pytest.mark.parametrize("metric", ["cosine", "haversine"])
def test_a_fit_is_fair_by_angles(metric):
    Z, X = features(metric, 120), np.random.default_rng(1).normal(size=(120, 2))
    model = FairClustering(3, gamma="auto", theta=0.9, metric=metric).fit(X, similarity_features=Z)
    pairs, labels = similar(metric, model.gamma_, Z), model.labels_
    company = (pairs & (labels[:, None] == labels)).sum(axis=1)
    assert (10 * company >= 3 * pairs.sum(axis=1)).all() and len(set(labels)) > 1
    near = similar(metric, model.gamma_, new := features(metric, 20, 1), Z) @ np.eye(3)[labels]
    chosen = near[np.arange(20), model.predict(X[:20], similarity_features=new)]
    assert (10 * chosen >= 3 * near.sum(axis=1)).all()


def test_zero_vectors_are_like_each_other_alone():
    with pytest.warns(LpfairWarning, match="all zero in row 0, 1"):
        report = audit([0] * 4, [[0, 0], [0, 0], [1, 2], [3, 6]], gamma=0.5, metric="cosine")
    assert report.rows["similar"].tolist() == [1, 1, 1, 1]


def test_an_interrupt_drops_the_blocks_not_begun():
    begun = []

    def interrupt(*_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        in_blocks(lambda i: (begun.append(i), time.sleep(0.01)), (), range(500), interrupt, 2)
    assert len(begun) < 250


def test_a_cluster_gets_the_table_once_and_outlives_a_worker(tmp_path, monkeypatch):
    Z, labels = features("euclidean", 6000), np.arange(6000) % 3
    alone, shared = (FeatureRelation(Z, 0.85) for _ in range(2))
    scattered, scatter, sums = [], Client.scatter, {}

    def counted(client, data, **options):
        scattered.extend(item for item in data if item is shared.tree.points)
        return scatter(client, data, **options)

    def last_words(table, folder, block):
        """The worker that gets block 3 dies, the first time."""
        if block == 3 and not Path(folder, "died").exists():
            Path(folder, "died").touch()
            os._exit(1)
        return table[block].sum()

    monkeypatch.setattr(Client, "scatter", counted)
    expected = alone.counts(labels, 3), alone.together(labels)
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **options) as cluster, Client(cluster) as client:
        with joblib.parallel_config(backend="dask"):
            assert (shared.counts(labels, 3) == expected[0]).all()
            assert (shared.together(labels) == expected[1]).all()
            assert len(scattered) == 1
            assert all(client.run(lambda dask_worker: dask_worker.state.executed_count).values())
            in_blocks(last_words, (Z, str(tmp_path)), range(8), sums.__setitem__, None)
        assert (tmp_path / "died").exists()
    assert sums == {i: Z[i].sum() for i in range(8)}
