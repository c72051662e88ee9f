"""Store examples of the installed release: `python tests/stored/make.py VERSION`.

Run it once for each release, with that release on the path. It writes pickled models,
reports and errors, with what they answered, and the names and parameters of every module."""

import gzip
import inspect
import pickle
import pkgutil
import sys
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pandas as pd

import lpfair
from lpfair import FairClustering, audit
from lpfair.inputs import dozen


def people():
    """The dozen, with a scale whose steps are not in the order of the alphabet."""
    level = np.array(["low", "mid", "high"])[[0, 0, 1, 0, 1, 2, 1, 2, 2, 1, 0, 2]]
    return dozen().assign(level=pd.Categorical(level, ["low", "mid", "high"], ordered=True))


def cases(version):
    """For each example: the model's settings, its X, and the other arguments of `fit`."""
    table, on = people(), ["age", "income"]
    points, work = table[on].to_numpy(float), table["work"].to_numpy(object)
    named = {"cluster_on": on, "similar_on": ["work"]}
    separate = {"similarity_features": table[["work"]]}
    found = {method: ({**named, "method": method}, table, {}) for method in ("auto", "lp", "exact")}
    found |= {
        "medoids": ({**named, "facilities": "rows", "p": 1}, table, {}),
        "facilities": ({"facilities": points[::3], "scale": "minmax"}, points, separate),
        "precomputed": ({"facilities": "precomputed"}, abs(points[:, :1] - [25, 40, 55]), separate),
        "graph": ({"min_similar": 1}, points, {"similarity_graph": work[:, None] == work}),
        "ordered": ({"cluster_on": ["age", "level"], "similar_on": ["level"]}, table, {}),
    }
    if version != "0.1.0":
        rules = lpfair.Rules(
            size_max=[5, 8],
            balance="level",
            apart=[("A", "B")],
            pinned={"L": "y"},
            names=["x", "y"],
        )
        sets = table.assign(
            does=[{job, step} for job, step in zip(work, table["level"], strict=True)]
        )
        found |= {
            "rules": ({**named, "rules": rules}, table, {"sample_weight": np.arange(12)}),
            "company": ({"objective": "company", "min_similar": 1}, table[["work"]], {}),
            "answers": ({"cluster_on": on, "similar_on": ["does"]}, sets, {}),
        }
    if version not in ("0.1.0", "0.2.0"):
        import_module("lpfair.rules")
        kinds = ["size 5-7", "not-alone work", "count work=teacher <= 3", "total income <= 400"]
        kinds += ["wish even age", "wish unmixed work", "wish split-up level", "wish common does"]
        kinds += ["wish keep-together level", "balance level <= 1"]
        sited = {"facilities": points[::3], "rules": [lpfair.rules.Capacity([4, 8, 4, 8], min=2)]}
        found |= {
            "kinds": ({**named, "rules": lpfair.rules.parse_rules("\n".join(kinds))}, sets, {}),
            "capacity": (sited, points, separate),
        }
    if version not in ("0.1.0", "0.2.0", "0.3.0"):
        goals = ["longest", "choices + 2 requests", "alike age,work"]
        trips = pd.DataFrame(abs(points[:, :1] - [25, 40, 55]), table.index, list("xyz"))
        by_goals = {"objective": goals, "facilities": "precomputed", "cluster_on": list("xyz")}
        found["goals"] = ({**by_goals, "similar_on": "work", "p": 1}, trips.join(table), {})
    return found


def refusal():
    """An error with a proof and a closest placement."""
    rules = lpfair.Rules(equal_sizes=True, apart=[("A", "B", "C")])
    try:
        FairClustering(2, gamma=0.5, cluster_on="age", similar_on="work", rules=rules).fit(people())
    except lpfair.InfeasibleError as error:
        return error


def examples(version):
    models = {}
    for name, (settings, X, given) in cases(version).items():
        model = FairClustering(2, gamma=0.5, **settings).fit(X, **given)
        answers = model.predict(X, given.get("similarity_features")).tolist()
        models[name] = model, answers, model.explain(model.report_.rows.index[5]).serves.tolist()
    ruled = {} if version == "0.1.0" else {"rules": lpfair.Rules(apart=[("A", "B")])}
    report = audit(["x"] * 6 + ["y"] * 6, people()[["work"]], gamma=0.5, **ruled)
    found = {"models": models, "report": report}
    if hasattr(lpfair, "schedule"):
        found["schedule"] = lpfair.schedule(FairClustering(3), people(), rounds=2)
    return found


def parameters(value):
    """A callable's parameters, with `=` after an optional one and `*` before keyword-only ones."""
    try:
        given = inspect.signature(value).parameters.values()
    except (TypeError, ValueError):
        return None
    return [
        "*" * (p.kind == p.KEYWORD_ONLY) + p.name + "=" * (p.default is not p.empty)
        for p in given
        if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)
    ]


def names():
    """A line for each name in each module's `__all__`, with its parameters if it is ours."""
    for module in pkgutil.iter_modules(lpfair.__path__, "lpfair."):
        if module.name.startswith("lpfair._"):
            continue
        for name in import_module(module.name).__all__:
            value = getattr(import_module(module.name), name)
            ours = str(getattr(value, "__module__", "")).startswith("lpfair")
            yield " ".join([module.name, name, *((ours and parameters(value)) or [])])


def members():
    """A line for each public member that a promised class has from us, with its parameters."""
    for path in ("lpfair", "lpfair.datasets", "lpfair.rules", "lpfair.goals"):
        module = import_module(path) if find_spec(path) else None
        for name in getattr(module, "__all__", ()):
            if not isinstance(kind := getattr(module, name), type):
                continue
            ours = [base for base in kind.__mro__ if base.__module__.startswith("lpfair")]
            found = {x for base in ours for x in (*vars(base), *getattr(base, "_fields", ()))}
            found |= set(getattr(kind, "__dataclass_fields__", ()))
            for member in sorted(x for x in found if x[0] != "_"):
                value = getattr(kind, member, None)
                yield " ".join(
                    [path, name, member, *((inspect.isroutine(value) and parameters(value)) or [])]
                )


if __name__ == "__main__":
    here, version = Path(__file__).parent, sys.argv[1]
    assert lpfair.__version__ == version, f"{lpfair.__version__} is on the path"
    stored = gzip.compress(pickle.dumps(examples(version)), mtime=0)
    (here / f"examples-{version}.pickle.gz").write_bytes(stored)
    if version != "0.1.0":
        (here / f"error-{version}.pickle").write_bytes(pickle.dumps(refusal()))
    (here / f"members-{version}.txt").write_text("\n".join(members()) + "\n")
    if version == "0.1.0":  # later releases promise only the names in `lpfair` itself
        (here / f"names-{version}.txt").write_text("\n".join(names()) + "\n")
