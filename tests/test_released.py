"""What a release offered still works: its module paths, its parameters and its pickles."""

import gzip
import pickle
from functools import cache
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
from sklearn.base import clone
from stored.make import cases, members, parameters, people

from lpfair import FairClustering, html_report

STORED = Path(__file__).parent / "stored"
VERSIONS = [p.name[9:-10] for p in sorted(STORED.glob("examples-*.pickle.gz"))]
SEARCH_STATE = {"annealing", "levels", "moves", "rearranging", "refining", "starts", "sweeps"}
SEARCH_STATE |= {"tournament", "web"}
pytestmark = pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")


def examples(version):
    pytest.importorskip("pandas", "3")  # they hold its tables, which an older pandas cannot open
    return pickle.loads(gzip.decompress((STORED / f"examples-{version}.pickle.gz").read_bytes()))


@cache
def released_names():
    modules = {}
    for line in (STORED / "names-0.1.0.txt").read_text().splitlines():
        module, name, *given = line.split()
        modules.setdefault(module, {})[name] = given
    return modules


def accepts(now, then):
    """Whether every call that fitted the parameters `then` fits those of `now`."""
    names = [p.strip("*=") for p in now]
    positional = [p.strip("=") for p in then if p[0] != "*"]
    needed = {p.strip("*") for p in then if p[-1] != "="}
    return (
        [p.strip("=") for p in now[: len(positional)]] == positional
        and all(p.strip("*=") in names for p in then)
        and all(p[-1] == "=" or p.strip("*") in needed for p in now)
    )


def test_what_counts_as_compatible():
    assert accepts(["a", "b=", "c=", "*d="], ["a", "b", "*c="])
    for now in (["b", "a"], ["a", "*b="], ["a", "b"], ["a", "b=", "*c"], ["a"]):
        assert not accepts(now, ["a", "b="])


@pytest.mark.parametrize("path", released_names())
def test_a_released_module_keeps_its_names_and_parameters(path):
    module = import_module(path)
    if path.removeprefix("lpfair.") not in SEARCH_STATE:
        names = released_names()[path]
        assert [name for name in names if name not in module.__all__] == []
        now = {name: parameters(getattr(module, name)) for name in names if names[name]}
        assert {name: new for name, new in now.items() if not accepts(new, names[name])} == {}


@pytest.mark.parametrize("version", VERSIONS)
def test_a_released_class_keeps_its_members(version):
    now = {tuple(line[:3]): line[3:] for line in map(str.split, members())}
    lost = []
    for line in (STORED / f"members-{version}.txt").read_text().splitlines():
        path, name, member, *given = line.split()
        if not accepts(now.get((path, name, member), ["lost"]), given):
            lost.append(line)
    assert lost == []


@pytest.mark.parametrize("version", VERSIONS[3:])
def test_a_stored_schedule_opens_whole(version):
    plan = examples(version)["schedule"]
    assert (plan.repeats, plan.least_repeats, list(plan)) == (3, 3, ["round_1", "round_2"])
    assert plan.models[1].labels_.tolist() == plan["round_2"].tolist()
    assert "3 repeat meetings" in html_report(plan)


@pytest.mark.parametrize(("version", "name"), [(v, name) for v in VERSIONS for name in cases(v)])
def test_a_stored_model_answers_as_it_did(version, name):
    model, answers, serves = examples(version)["models"][name]
    settings, X, given = cases(version)[name]
    assert model.predict(X, given.get("similarity_features")).tolist() == answers
    assert model.explain(model.report_.rows.index[5]).serves.tolist() == serves
    assert model.get_params().keys() == FairClustering().get_params().keys()
    assert model.report_.goals.get("distance", model.cost_) == pytest.approx(model.cost_)
    assert model.inertia_ == model.cost_ and model.report_.broken.empty
    assert "FairClustering(" in repr(model) and "of 12" in repr(
        pickle.loads(pickle.dumps(model)).report_
    )
    if name != "company":
        paid = model.transform(X)[np.arange(12), model.labels_] ** model.p
        weights = given.get("sample_weight", 1)
        assert (paid * weights).sum() == pytest.approx(model.cost_)
        assert -model.score(X, sample_weight=weights) <= model.cost_ * (1 + 1e-9)
    assert repr(clone(model)) == repr(FairClustering(2, gamma=0.5, **settings))
    assert model.fit(X, **given).report_.fairness == 1 or name == "lp"


def test_an_old_model_keeps_its_encoding_of_a_scale_until_it_is_refitted():
    model = examples("0.1.0")["models"]["ordered"][0]
    assert model.center_names_ == ["age", "level=high", "level=low", "level=mid"]
    assert model.predict({"age": 24, "level": "a new step"}).tolist() == [0]
    assert model.fit(people()).center_names_ == ["age", "level"]


@pytest.mark.parametrize("version", VERSIONS)
def test_stored_results_make_a_page(version):
    stored = examples(version)
    report, model = (
        stored["report"],
        stored["models"]["rules" if version != "0.1.0" else "graph"][0],
    )
    assert (report.n_unfair, report.n_broken) == (1, int(version != "0.1.0"))
    assert report.to_dict()["sizes"] == [6, 6] and "'F'" in report.summary()
    assert "too few similar rows" in html_report(report, people())
    assert "Every row is fair" in html_report(model)


@pytest.mark.parametrize("version", VERSIONS[1:])
def test_a_stored_error_opens_whole(version):
    pytest.importorskip("pandas", "3")  # an older pandas cannot open its tables
    error = pickle.loads((STORED / f"error-{version}.pickle").read_bytes())
    assert error.proven and "apart" in str(error) and "apart" in set(error.conflict["rule"])
    assert np.bincount(error.closest).tolist() == [6, 6] and list(error.broken["rule"]) == ["apart"]
