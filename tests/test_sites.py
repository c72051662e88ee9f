"""`Sites` and `named_graph` from Python, against a search through every placement."""

import pickle
from itertools import product

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone

from lpfair import FairClustering, InfeasibleError, Sites, audit, named_graph, repair
from lpfair.ifc.relation import GraphRelation
from lpfair.repairing import mend

N = 6


def course(seed):
    """Three projects with limits of every kind, and students with lists and partners."""
    rng = np.random.default_rng(seed)
    projects = pd.DataFrame({"max": rng.integers(2, 5, 3), "min": rng.choice([0, 0, 2], 3)})
    projects = projects.set_axis(["Kelp", "Moss", "Fern"]).assign(tutor=["Ito", "Ito", "Orr"])
    projects["tutor max"] = [most := rng.integers(3, 6), most, np.nan]
    lists = [list(rng.permutation(projects.index)[: rng.integers(1, 4)]) for _ in range(N)]
    partners = (np.arange(N) + rng.integers(1, N, N)) % N
    form = pd.DataFrame({"list": lists, "with": [f"s{u}" for u in partners]})
    return projects, form.set_axis([f"s{v}" for v in range(N)]), partners


def valid_placements(projects, form, partners):
    """Each placement that keeps the limits, with its sum of ranks and its requests not met."""
    limits, found = projects.to_dict("index"), {}
    for sites in product(*form["list"]):
        fits = all(limits[s]["min"] <= sites.count(s) <= limits[s]["max"] for s in sites)
        if fits and N - sites.count("Fern") <= limits["Kelp"]["tutor max"]:
            ranks = sum(own.index(site) + 1 for own, site in zip(form["list"], sites, strict=True))
            found[sites] = ranks, sum(sites[v] != sites[u] for v, u in enumerate(partners))
    return found


@pytest.mark.parametrize("seed", range(12))
def test_a_fit_an_audit_and_a_repair_agree_with_enumeration(seed):
    projects, form, partners = course(seed)
    valid = valid_placements(projects, form, partners)
    settings = {"facilities": Sites(projects, choices="list"), "min_similar": 0}
    graph = {"similarity_graph": named_graph(form, "with")}
    if not valid:
        with pytest.raises(InfeasibleError, match="proven"):
            FairClustering("auto", **settings).fit(form, **graph)
        return
    report = FairClustering("auto", **settings).fit(form, **graph).report_
    assert valid[tuple(report.rows["site"])] == min(valid.values()) == (*report.goals.values(),)

    first = pd.Series([own[0] for own in form["list"]], form.index)
    checked = audit(first, X=form, **settings, **graph)
    assert (checked.n_broken == 0) == (tuple(first) in valid) and checked.goals["choices"] == N

    first.iloc[0] = None  # a newcomer
    ranked = {x: (sum(np.array(x[1:]) != first[1:]), *values) for x, values in valid.items()}
    assert ranked[tuple(repair(first, X=form, **settings, **graph))] == min(ranked.values())


ROOMS = pd.DataFrame({"room": ["Attic", "Barn"], "max": [1, 2]})
GUESTS = pd.DataFrame(index=["Ida", "Jo", "Kit"])
STEPS = pd.DataFrame({"Attic": [1, 2, np.nan], "Barn": [9, 3, 4]}, GUESTS.index)
GRID = pd.DataFrame({"Barn": [None, 2, 1], "Attic": [1, 1, None]}, GUESTS.index)
LISTS = [["Attic"], ["Attic", "Barn"], ["Barn"]]


@pytest.mark.parametrize(
    "sites",
    [
        Sites(ROOMS, costs=STEPS.iloc[::-1, ::-1]),
        Sites(ROOMS, costs=STEPS.to_numpy()),
        Sites(ROOMS, costs=STEPS.to_dict("index")),
        Sites(ROOMS, scores=10 - STEPS),
        Sites(ROOMS, choices=GRID),
        Sites(ROOMS, choices=LISTS),
        Sites(ROOMS.assign(id=[2, 1]), choices=GRID),
        Sites(ROOMS.set_index("room")["max"], costs=STEPS),
        Sites({"Attic": 1, "Barn": 2}, choices=dict(zip(GUESTS.index, LISTS, strict=True))),
        Sites(ROOMS, choices=[["Atic"], *LISTS[1:]], corrections={"Atic": "Attic"}),
    ],
)
def test_every_form_of_input_gives_one_answer(sites):
    model = pickle.loads(pickle.dumps(clone(FairClustering("auto", facilities=sites)).fit(GUESTS)))
    assert model.report_.rows["site"].tolist() == ["Attic", "Barn", "Barn"]


@pytest.mark.parametrize(
    ("sites", "said"),
    [
        (Sites(ROOMS, costs=np.ones((3, 3))), "3 columns for 2 sites"),
        (Sites(ROOMS, costs=np.ones((2, 2))), "has 2 rows"),
        (Sites(ROOMS, costs=-STEPS), "below 0"),
        (Sites(ROOMS.assign(max=["1", "two"]), costs=STEPS), "'two' in row 1 is not one$"),
        (
            Sites(pd.DataFrame({"site": range(100_001)})),
            "100,000",
        ),
    ],
)
def test_bad_input_is_named(sites, said):
    with pytest.raises(ValueError, match=said):
        FairClustering("auto", facilities=sites).fit(GUESTS)


def test_a_goal_chooses_among_repairs_from_python_and_on_the_board():
    shops, labels = pd.DataFrame({"sales": [1, 50, 2, 49]}), ["low", "high", None, None]
    for goal, places in {"distance": ["low", "high"], "alike sales": ["high", "low"]}.items():
        assert repair(labels, X=shops, objective=goal).tolist()[2:] == places
        report = audit(["low", "high"] * 2, X=shops, objective=goal, theta=0)
        nobody, needs = GraphRelation(np.zeros((4, 4))), np.zeros(4, int)
        mended = mend(pd.Series(labels), nobody, needs, None, goals=report._goals)
        assert mended.tolist()[2:] == places
