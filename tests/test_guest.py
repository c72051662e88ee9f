"""A model, and the process that it lives in, change only as the caller asked."""

import multiprocessing
import pickle
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor
from threading import Event

import numpy as np
import pytest
from threadpoolctl import threadpool_info

from lpfair import FairClustering, InfeasibleError, LpfairWarning, audit, repair
from lpfair.datasets import dozen

PEOPLE = dozen()
CLOUD = np.random.default_rng(0).random((2000, 12))


def fitted():
    named = {"cluster_on": ["age", "income"], "similar_on": ["work"]}
    return FairClustering(2, gamma=0.5, **named).fit(PEOPLE)


def test_new_settings_wait_for_the_next_fit():
    model = fitted()
    before = model.predict(PEOPLE).tolist(), model.score(PEOPLE), repr(model.explain("F"))
    model.set_params(theta=0, p=1, cluster_on=None, similar_on=None, objective="company")
    assert (model.predict(PEOPLE).tolist(), model.score(PEOPLE), repr(model.explain("F"))) == before
    assert before[0][5] == 1 and model.predict(PEOPLE.to_numpy()).tolist() == before[0]


@pytest.mark.filterwarnings("error::lpfair.LpfairWarning")
@pytest.mark.parametrize(
    ("settings", "error"),
    [
        ({"min_similar": 9}, InfeasibleError),
        ({"cluster_on": "x"}, ValueError),
        ({"gamma": 0}, LpfairWarning),
    ],
)
def test_a_refit_that_fails_changes_nothing(settings, error):
    model = fitted().set_params(**settings)
    before = pickle.dumps(model)
    with pytest.raises(error):
        model.fit(PEOPLE.assign(extra=1)[1:])
    assert pickle.dumps(model) == before


def test_a_refit_on_an_array_forgets_the_names():
    model = FairClustering(2, gamma=0.5).fit(PEOPLE[["age", "income"]]).fit(CLOUD[:9, :3])
    assert model.n_features_in_ == 3 and not hasattr(model, "feature_names_in_")


def labels_of_cloud():
    return FairClustering(5, theta=0, n_jobs=2).fit(CLOUD, similarity_features=CLOUD[:, :1]).labels_


@pytest.mark.skipif(sys.platform != "linux", reason="forking is Linux's default")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_child_can_fit_after_its_parent():
    labels = labels_of_cloud()
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert (pool.apply_async(labels_of_cloud).get(120) == labels).all()


class Racing:
    """An array that changes the filters for a moment, as pandas does, when its turn comes."""

    def __init__(self):
        self.inside, self.may_leave = Event(), Event()

    def __array__(self, dtype=None, copy=None):
        if not self.inside.is_set():
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "for a moment")
                self.inside.set()
                assert self.may_leave.wait(60)
        return CLOUD[:12, :2]


@pytest.mark.parametrize(
    "call",
    [
        lambda X: FairClustering(2, theta=0).fit(X),
        lambda X: audit([0, 1] * 6, X),
        lambda X: repair([0, 1] * 6, X, theta=0),
    ],
    ids=["fit", "audit", "repair"],
)
def test_calls_in_threads_leave_the_filters_and_thread_limits_alone(call):
    call(CLOUD[:12, :2])
    before, inputs, running = (list(warnings.filters), threadpool_info()), [Racing(), Racing()], []
    with ThreadPoolExecutor(2) as pool:
        for X in inputs:
            running.append(pool.submit(call, X))
            assert X.inside.wait(60)
        for X, future in zip(inputs, running, strict=True):  # the first in is the first out
            X.may_leave.set()
            future.result()
    assert (list(warnings.filters), threadpool_info()) == before
