"""The measurements. Each section times lpfair and its peers in one run, and returns a table."""

import itertools
import json
import math
import subprocess
import sys
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from board import board
from bounds import gaps
from cluster import cluster
from embeddings import embeddings
from first_run import first_run
from kinds import generated_kinds, kinds
from placing import classes
from rules import adult, balance, equal_sizes, pairs, tiny_rules
from sites import choices, sites
from small_groups import small_groups
from steadiness import effort, release, sampled, steadiness
from teams import teams
from timing import CASES, HERE, constrained, k_means, oracle, timed

from lpfair import FairClustering, audit, datasets, repair
from lpfair.ifc.objective import FreeCentres
from lpfair.ifc.problem import IFA, centred
from lpfair.ifc.relation import FeatureRelation
from lpfair.paper.lp import solve_lp
from lpfair.runtime.clock import Clock
from lpfair.search.rescue import rescue

NAMES = ("adult", "bank", "diabetes")
SETTINGS = ((0.2, 0.5), (0.9, 0.5), (0.9, 1.0))


def fitted(data: Any, repeats: int = 3, **settings: Any) -> tuple[Any, float]:
    """A model fitted to `data`, and its seconds."""
    model = FairClustering(encode=False, **settings)
    return timed(lambda: model.fit(data.X, similarity_features=data.Z), repeats)


def samples() -> pd.DataFrame:
    """The paper's 200-row samples, against its LP and the best known costs."""
    known = pd.read_csv(CASES / "samples" / "best-known.csv")
    known = known.set_index(["sample", "gamma", "theta"])["best_fair_cost"].to_dict()
    rows = []
    for name in NAMES:
        table = datasets.load(name)
        for seed, (gamma, theta) in itertools.product(range(5), SETTINGS):
            data = table.sample(200, seed)
            model, seconds = fitted(data, gamma=gamma, theta=theta)
            paper, paper_seconds = fitted(data, gamma=gamma, theta=theta, method="lp")
            peer, _ = k_means(data.X)
            similar = oracle.similar_matrix(data.Z, gamma)
            needed = oracle.required(similar, theta, 5)
            relation = FeatureRelation(data.Z, gamma, encode=False)
            problem = IFA(FreeCentres(data.X).costs(peer.cluster_centers_), relation, needed)
            relaxed, call_seconds = timed(partial(solve_lp, problem))
            rows.append(
                {
                    "data": name,
                    "gamma": gamma,
                    "theta": theta,
                    "fair": oracle.all_fair(similar, needed, model.labels_),
                    "to best": model.cost_
                    / known.get((f"{name}-{seed}.csv", gamma, theta), np.nan),
                    "price": model.cost_ / peer.inertia_,
                    "seconds": seconds,
                    "lp price": paper.cost_ / peer.inertia_,
                    "lp fair": paper.report_.fairness,
                    "lp seconds": paper_seconds,
                    "call seconds": call_seconds,
                    "highs seconds": relaxed.seconds,
                }
            )
    return pd.DataFrame(rows)


def _made_fair(data: Any, labels: Any, gamma: float, theta: float) -> float:
    """The cost of `labels` once made fair, by the cheaper of `repair` and `rescue`."""
    settings = {"gamma": gamma, "theta": theta, "n_clusters": 5, "encode": False}
    objective, needed = FreeCentres(data.X), audit(labels, data.Z, **settings).rows["required"]
    costs = objective.costs(objective.best_centres(labels))
    problem = IFA(costs, FeatureRelation(data.Z, gamma, encode=False), needed.to_numpy())
    rivals = repair(labels, data.Z, **settings), rescue(problem, labels, Clock())
    return min(centred(objective, rival).cost for rival in rivals)


def whole() -> pd.DataFrame:
    """The whole data sets, against k-means and k-means-constrained."""
    rows = []
    for name in NAMES:
        data = datasets.load(name)
        sized = constrained(data.X, n_clusters=5, size_min=math.ceil(len(data) / 10), n_init=3)
        for gamma, theta in SETTINGS:
            peer, peer_seconds = k_means(data.X)
            model, seconds = fitted(data, gamma=gamma, theta=theta)
            rivals = peer.labels_.astype(np.int64), np.array(sized["labels"])
            unfair = [
                audit(r, data.Z, gamma=gamma, theta=theta, encode=False).n_unfair for r in rivals
            ]
            rows.append(
                {
                    "data": name,
                    "rows": len(data),
                    "gamma": gamma,
                    "theta": theta,
                    "fair": model.report_.fairness,
                    "clusters": model.report_.n_clusters,
                    "smallest": int(model.report_.clusters["size"].min()),
                    "price": model.cost_ / peer.inertia_,
                    "seconds": seconds,
                    "k-means seconds": peer_seconds,
                    "k-means unfair": unfair[0],
                    "sized price": sized["cost"] / peer.inertia_,
                    "sized seconds": sized["seconds"],
                    "sized unfair": unfair[1],
                    "rival price": min(_made_fair(data, r, gamma, theta) for r in rivals)
                    / peer.inertia_,
                }
            )
    return pd.DataFrame(rows)


def tiny() -> pd.DataFrame:
    """Instances small enough to enumerate."""
    rows = []
    for seed in range(1000, 1400):
        rng, k = np.random.default_rng(seed), 2 + seed % 2
        X, Z = rng.normal(size=([11, 8][k - 2], 2)), rng.random(([11, 8][k - 2], 2))
        gamma, theta = rng.choice([0.4, 0.55, 0.7]), rng.choice([0.5, 1.0])
        similar = oracle.similar_matrix(Z, gamma)
        needed = oracle.required(similar, theta, k)
        fair = oracle.fair_labelings(similar, needed, k)
        optimum = min(oracle.squared_error(X, labels) for labels in fair[fair[:, 0] == 0])
        model = FairClustering(k, gamma=gamma, theta=theta, encode=False).fit(
            X, similarity_features=Z
        )
        rows.append(
            {
                "fair": oracle.all_fair(similar, needed, model.labels_),
                "to best": model.cost_ / optimum,
            }
        )
    return pd.DataFrame(rows)


def objectives() -> pd.DataFrame:
    """Other costs and constraints, on the whole of Bank."""
    data, rows = datasets.load("bank"), []
    sites = data.X[np.random.default_rng(0).choice(len(data), 30, replace=False)]
    for name, settings in {
        "p = 1": {"p": 1},
        "p = 3": {"p": 3},
        "p = 0": {"p": 0},
        "30 given facilities": {"facilities": sites},
        "k-medoids, p = 1": {"facilities": "rows", "p": 1},
        "min_similar = 100, gamma 0.2": {"min_similar": 100, "gamma": 0.2},
    }.items():
        model, seconds = fitted(data, **{"gamma": 0.9, **settings})
        report = model.report_
        rows.append(
            {
                "case": name,
                "fair": report.fairness,
                "clusters": report.n_clusters,
                "price": report.price_of_fairness,
                "seconds": seconds,
                "k-means seconds": k_means(data.X)[1],
            }
        )
    return pd.DataFrame(rows)


def _generated(cases: list[dict[str, Any]]) -> pd.DataFrame:
    runs = ([sys.executable, HERE / "generated.py", json.dumps(case)] for case in cases)
    found = [json.loads(subprocess.check_output(run)) for run in runs]
    return pd.DataFrame(case | result for case, result in zip(cases, found, strict=True))


SIZES = (10_000, 100_000, 1_000_000)
SECTIONS: dict[str, Callable[[], pd.DataFrame]] = {
    "samples": samples,
    "whole": whole,
    "tiny": tiny,
    "objectives": objectives,
    "kinds": kinds,
    "generated_kinds": generated_kinds,
    "many_kinds": partial(_generated, [{"n": SIZES[-1], "shape": "200 kinds", "gamma": 0.5}]),
    "teams": teams,
    "board": board,
    "sites": sites,
    "choices": choices,
    "small_groups": small_groups,
    "equal_sizes": equal_sizes,
    "pairs": pairs,
    "balance": balance,
    "classes": classes,
    "tiny_rules": tiny_rules,
    "adult": adult,
    "sized": partial(_generated, [{"n": SIZES[-1], "sizes": (0.18, 0.22)}]),
    "steadiness": steadiness,
    "effort": effort,
    "release": release,
    "first_run": first_run,
    "sampled": sampled,
    "bounds": gaps,
    "embeddings": embeddings,
    "cluster": cluster,
    "rows": partial(
        _generated,
        [{"n": n, "shape": "normal"} for n in SIZES]
        + [{"n": SIZES[-1], "shape": shape} for shape in ("uniform", "blobs")],
    ),
    "columns": partial(
        _generated,
        [
            {"n": n, "columns": c, "gamma": "auto"}
            for c in (2, 5, 20)
            for n in (10_000, 30_000, 100_000)
        ],
    ),
    "graph": partial(_generated, [{"n": n, "columns": 0} for n in (10_000, 100_000, 300_000)]),
    "clusters": partial(
        _generated,
        [{"n": 10_000, "k": k, "d": d} for k, d in [(2, 2), (10, 2), (50, 2), (5, 50), (50, 50)]],
    ),
}
