"""The overview's board: twelve people as points, with each method worked out over a grid."""

import json
import warnings
from html import escape
from typing import Any

import numpy as np

from lpfair import FairClustering, LpfairWarning
from lpfair.datasets import dozen
from lpfair.ifc.objective import FreeCentres
from lpfair.ifc.problem import IFA
from lpfair.paper.lp import solve_lp
from lpfair.paper.rounding import draw
from lpfair.report.board import board_data
from lpfair.report.script import asset, script
from lpfair.report.view import view_of

AXES = ["age", "income"]
GAMMAS, THETAS = [0.1, 0.2, 0.3, 0.5, 0.6, 0.7, 0.8, 0.9], [0, 0.25, 0.5, 0.75, 1, 1.25, 1.5]
START, DRAWS = [GAMMAS.index(0.3), THETAS.index(0.5)], 6


def fitted(gamma: float, theta: float) -> Any:
    """The twelve in two clusters, similar by work and age."""
    model = FairClustering(2, gamma=gamma, theta=theta, cluster_on=AXES, similar_on=["work", "age"])
    with warnings.catch_warnings(action="ignore", category=LpfairWarning):  # of extreme settings
        return model.fit(dozen())


def _case(model: Any, plain: Any) -> dict[str, Any]:
    """What each method makes of the request of `model`, numbered as the k-means of `plain` is."""
    costs = FreeCentres(dozen()[AXES].to_numpy(float)).costs(plain.cluster_centers_)
    need, rng = model.report_.rows["required"].to_numpy(), np.random.default_rng(0)
    shares, value, _ = solve_lp(IFA(costs, model.report_.relation, need))
    swapped = (model.labels_ != plain.labels_).mean() > 0.5
    return {
        "need": need.tolist(),
        "shares": shares.round(3).tolist(),
        "value": round(value, 1),
        "roundings": [draw(shares, rng).tolist() for _ in range(DRAWS)],
        "ours": (model.labels_ ^ swapped).tolist(),
    }


def board_and_sweep() -> dict[str, Any]:
    """The board's data. It starts from k-means."""
    people, plain = dozen(), fitted(GAMMAS[START[0]], 0)
    cases, relations = [], []
    for row, gamma in enumerate(GAMMAS):
        models = [fitted(gamma, theta) for theta in THETAS]
        relations.append([models[0].report_.relation.similar_to(v).tolist() for v in range(12)])
        cases += [_case(model, plain) | {"relation": row} for model in models]
    grid = np.arange(len(cases)).reshape(len(GAMMAS), -1).tolist()
    sweep = {"axes": AXES, "points": people[AXES].to_numpy().tolist(), "start": START}
    sweep |= {"gammas": GAMMAS, "thetas": THETAS, "grid": grid, "relations": relations}
    data = board_data(view_of(plain, people[["work"]], "people,clusters"), "Twelve people")
    data["columns"].sort(key=lambda column: column["name"] != "work")
    return data | {
        "need": cases[grid[START[0]][START[1]]]["need"],
        "sweep": sweep | {"cases": cases},
    }


def playground() -> str:
    """HTML that needs no kernel, so it works in Jupyter and on the site alike."""
    data = escape(json.dumps(board_and_sweep(), separators=(",", ":")))
    return (
        f'<div data-board="{data}">Run this cell to move the people yourself.</div>\n'
        f'<script type="text/plain" id="board-style">{asset("style.css")}</script>\n'
        f'<script type="module">{script("site.js")}</script>'
    )
