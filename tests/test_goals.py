"""Goals in `audit`, `repair`, `schedule`, `explain` and the report, against their definitions."""

import warnings
from itertools import product

import goal_oracle
import numpy as np
import oracle
import pandas as pd
import pytest
from sklearn.base import clone
from test_page import lines, words

from lpfair import FairClustering, LpfairWarning, audit, html_report, repair, schedule
from lpfair.goals import Alike, Choices, NewFaces, Requests

SITES = ["North", "South", "West"]
AT_SITES = {"facilities": "precomputed", "cluster_on": SITES}


def case(seed, n=7):
    rng = np.random.default_rng(seed)
    table = pd.DataFrame(rng.integers(1, 40, (n, 3)) / 2, [f"p{v}" for v in range(n)], SITES)
    table = table.assign(age=rng.normal(40, 9, n), job=rng.choice(["cook", "nurse"], n))
    table["week"] = rng.choice(["a", "b", "c"], n)
    named = (rng.random((n, n)) < 0.3) & ~np.eye(n, dtype=bool)
    return table, named, rng.integers(1, 4, n), rng


def true_values(table, named, weights, sites):
    costs = table[SITES].to_numpy()
    return {
        "longest": goal_oracle.longest(costs, sites),
        "choices": goal_oracle.choices(costs, sites, weights),
        "requests": goal_oracle.requests(named, sites, weights),
        "alike age,job": goal_oracle.alike([list(table["age"]), list(table["job"])], sites),
        "new-faces week": goal_oracle.new_faces([list(table["week"])], sites),
    }


@pytest.mark.parametrize("seed", range(5))
def test_an_audit_scores_every_goal_as_it_is_defined(seed):
    table, named, weights, rng = case(seed, n=15)
    sites = rng.integers(3, size=15)
    labels = pd.Series(np.array(SITES)[sites], table.index)
    wanted = true_values(table, named, weights, sites)
    given = {"similarity_graph": named, "min_similar": 0, "sample_weight": weights}
    report = audit(labels, X=table[::-1], objective=list(wanted), **AT_SITES, **given)
    assert report.to_dict()["goals"] == pytest.approx(wanted)
    spread = goal_oracle.distance(table[SITES].to_numpy(), sites, weights)
    assert audit(labels, X=table[SITES], **given).goals == pytest.approx({"distance": spread})


@pytest.mark.parametrize("seed", range(6))
def test_a_repair_moves_fewest_and_then_serves_the_goals_in_order(seed):
    table, named, weights, rng = case(seed)
    before = np.r_[0, 1, 2, rng.integers(3, size=2), -1, -1]
    goals = list(rng.choice(list(true_values(table, named, weights, before)), 2, replace=False))

    def score(sites):
        values = true_values(table, named, weights, sites)
        return [((sites != before) & (before >= 0)).sum(), *(round(values[g], 9) for g in goals)]

    placements = map(np.array, product(range(3), repeat=7))
    best = min(score(x) for x in placements if np.bincount(x).max() <= 3 and x[3] != x[4])
    labels = pd.Series([SITES[f] if f >= 0 else None for f in before], table.index)
    given = {"similarity_graph": named, "min_similar": 0, "sample_weight": weights}
    rules = ["capacity <= 3", "apart p3,p4"]
    after = repair(labels, X=table, objective=goals, rules=rules, **AT_SITES, **given)
    assert score(pd.Index(SITES).get_indexer(after)) == pytest.approx(best)


def test_newcomers_go_to_their_nearest_cluster():
    rng = np.random.default_rng(0)
    centres, truth = 10 * rng.random((6, 2)), np.arange(600) % 6
    table = pd.DataFrame(centres[truth] + rng.normal(0, 1, (600, 2)), columns=["x", "y"])
    table["sex"], labels = rng.choice(["f", "m"], 600), pd.Series(truth).mask(np.arange(600) >= 400)
    means = table[["x", "y"]].groupby(labels).mean().to_numpy()
    nearest = ((table[["x", "y"]].to_numpy()[:, None] - means) ** 2).sum(axis=2).argmin(axis=1)
    for rules in (None, ["size <= 300", "count sex=f >= 2"]):
        placed = repair(labels, X=table, cluster_on=["x", "y"], theta=0, rules=rules)
        assert placed.tolist() == [*truth[:400], *nearest[400:]]


def test_predict_says_that_it_keeps_no_rule():
    table = case(0)[0][["age"]]
    with pytest.warns(LpfairWarning, match="keeps no rule.*repair"):
        FairClustering(2, theta=0, rules=["size <= 4"]).fit(table).predict(table)
    with warnings.catch_warnings(action="error"):
        FairClustering(2, theta=0).fit(table).predict(table)


@pytest.mark.parametrize(
    ("settings", "given", "warning"),
    [
        ({"objective": "choices", "min_similar": 0, **AT_SITES}, "graph", "pairs that were named"),
        ({"objective": "requests", **AT_SITES}, "graph", "costs of the sites"),
        ({"objective": "alike age", "cluster_on": "North"}, "graph", "columns in cluster_on"),
        ({"objective": "alike age"}, "weights", "sample_weight has no effect"),
        ({"objective": "alike age", "gamma": 0.9}, "", "nothing says who is similar"),
        ({"objective": "alike age", "scale": "minmax"}, "", "scale has no effect"),
        ({"objective": "choices", "p": 3, **AT_SITES}, "", "p = 3 has no effect"),
    ],
)
def test_an_input_that_nothing_reads_is_named(settings, given, warning):
    table, named, weights, _ = case(0)
    inputs = {"graph": {"similarity_graph": named}, "weights": {"sample_weight": weights}}
    with pytest.warns(LpfairWarning, match=warning):
        FairClustering(2, **settings).fit(table, **inputs.get(given, {}))


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"objective": "choices"}, "it needs sites"),
        ({"objective": ["longest", "distance"], "cluster_on": "age"}, "it needs sites"),
        ({"objective": ["alike age", "requests"]}, "nothing says who is named"),
        ({"objective": "new-faces"}, "it needs rounds"),
        ({"objective": "alike age", "method": "lp"}, "lp"),
    ],
)
def test_a_goal_with_no_meaning_is_refused(settings, cause):
    with pytest.raises(ValueError, match=cause):
        FairClustering(2, **settings).fit(case(0)[0])


def test_goals_as_objects_are_goals_as_text():
    table, named, _, _ = case(1)
    objects = [Choices() + 2 * Requests(), Alike("age")]
    model = FairClustering(3, objective=objects, min_similar=0, **AT_SITES)
    typed = clone(model).set_params(objective=[str(goal) for goal in objects])
    assert typed.objective == ["choices + 2 requests", "alike age"]
    reports = [x.fit(table, similarity_graph=named).report_ for x in (clone(model), typed)]
    assert reports[0].to_dict() == reports[1].to_dict() and reports[0].route[-1] == "audit"


def test_an_explanation_prices_a_move_in_every_goal():
    table, named, _, _ = case(2, n=9)
    goals = ["alike age,job", "requests", "new-faces week"]
    model = FairClustering(3, objective=goals, min_similar=0).fit(table, similarity_graph=named)
    other = int(np.flatnonzero(model.labels_ != model.labels_[0])[0])
    moved = np.r_[model.labels_[other], model.labels_[1:]]
    now, then = (true_values(table, named, np.ones(9), x) for x in (model.labels_, moved))
    rises = [then[goal] - now[goal] for goal in goals]
    move = model.explain("p0", f"p{other}").separations[0].routes[0].move
    assert [rise for _, rise in move.goals] == pytest.approx([x for x in rises if x])


def test_every_round_is_fair_and_keeps_the_rules():
    table = case(3, n=18)[0].assign(job=["cook", "nurse"] * 9, week=[*"abcdef"] * 3)
    settings = {"similar_on": "job", "gamma": 0.5, "min_similar": 1, "rules": ["apart p0,p1"]}
    model = FairClustering(4, objective=[NewFaces("week"), "alike age"], **settings)
    plan = schedule(model, table, rounds=3)
    similar = np.equal.outer(*[table["job"].to_numpy(str)] * 2) & ~np.eye(18, dtype=bool)
    assert list(plan) == ["round_1", "round_2", "round_3"] and not hasattr(model, "labels_")
    for labels in plan.T.to_numpy():
        assert oracle.all_fair(similar, np.ones(18), labels) and labels[0] != labels[1]
        assert sorted(np.bincount(labels)) == [4, 4, 5, 5]
    repeats = goal_oracle.repeats(plan.T.to_numpy(), [list(table["week"])])
    assert plan.repeats == repeats >= plan.least_repeats > 0
    page = html_report(plan)
    assert f"{repeats} repeat meetings" in words(page, "verdict")
    assert lines(page, "members")[0] == ["p0", *map(str, plan.loc["p0"])]


def test_more_starts_give_a_better_schedule():
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(24, 2)), columns=["age", "score"])

    def standing(n_init):
        model = FairClustering(6, objective="alike age,score", n_init=n_init, random_state=2)
        rounds = schedule(model, table, rounds=3).T.to_numpy()
        columns = [table[name].tolist() for name in table]
        return goal_oracle.repeats(rounds), sum(goal_oracle.alike(columns, x) for x in rounds)

    assert standing(3) < standing(1)


def test_the_report_lists_whom_k_means_isolated():
    rng = np.random.default_rng(0)
    table = pd.DataFrame({"age": rng.normal(size=80)}, [f"p{v}" for v in range(80)])
    table["job"] = np.array([*"abcd"])[
        (table["age"] + rng.normal(size=80)).rank().astype(int) // 21
    ]
    model = FairClustering(3, gamma=0.5, cluster_on="age", similar_on="job").fit(table)
    similar = np.equal.outer(*[table["job"].to_numpy(str)] * 2) & ~np.eye(80, dtype=bool)
    alone = oracle.company(similar, model.unconstrained_labels_) < oracle.required(similar, 0.5, 3)
    listed = lines(html_report(model), "rescued")
    assert alone.sum() > 3 and [line[0] for line in listed] == list(table.index[alone])
    assert [line[2].split()[0] for line in listed] == list(map(str, model.labels_[alone]))
    assert "These are 15 of the" in words(html_report(model), "closest")
    hidden = html_report(model, individuals=False)
    assert f"{alone.sum()} rows would" in words(hidden, "rescued") and not lines(hidden, "rescued")


def test_a_report_on_sites_speaks_only_of_what_was_asked():
    table = case(4)[0]
    model = FairClustering(2, objective=["longest", "choices"], rules=["capacity <= 5"], **AT_SITES)
    page = html_report(model.fit(table))
    text = page[page.index("<body>") :].lower()
    assert not [x for x in (" fair", "unfair", "similar", "rules()", "cluster 0") if x in text]
    costs = table[SITES].to_numpy()[np.arange(len(table)), model.facility_indices_[model.labels_]]
    assert sorted(lines(page, "members")) == [
        [v, f"{x:g}"] for v, x in zip(table.index, costs, strict=True)
    ]
    assert "The longest trip is" in words(page, "goals") and "capacity <= 5" in words(
        page, "settings"
    )
    assert not any(
        name in html_report(model, individuals=False) for name in (" p0", " p1", "for p")
    )


def test_a_page_takes_a_pipeline():
    from sklearn.pipeline import make_pipeline
    from sklearn.preprocessing import StandardScaler

    table = case(5)[0][SITES]
    steps = StandardScaler(), FairClustering(2, theta=0, rules=["size <= 4"])
    pipeline = make_pipeline(*steps).set_output(transform="pandas").fit(table)
    assert html_report(pipeline, table) == html_report(pipeline[-1], table)
