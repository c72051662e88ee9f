"""What the board says in Chromium after random moves is what `audit` says."""

from collections import Counter
from dataclasses import replace

import course
import numpy as np
import pandas as pd
import pytest

from lpfair import FairClustering, Rules, audit, html_report
from lpfair.datasets import dozen
from lpfair.ifc.report import make_report
from lpfair.rules import Capacity

# Presses what a user would, and reads only what the page shows.
WALK = """steps => {
    const all = selector => [...document.querySelectorAll(selector)];
    const one = selector => document.querySelector(selector);
    const columnOf = node => node.closest(".column");
    const press = text => all("button").find(button => button.textContent === text).click();
    return steps.map(([kind, v, other]) => {
        const card = one(`[data-row="${v}"]`);
        const target = kind === "swap" ? one(`[data-row="${other}"] .company`)
            : all(".here")[other % all(".here").length];
        if (kind === "Undo" || kind === "Reset") press(kind);
        else if (columnOf(target) !== columnOf(card)) { card.click(); target.click(); }
        one(".picked")?.click();  // a lock refused the move
        const cards = all(".card").sort((a, b) => a.dataset.row - b.dataset.row);
        return {
            labels: cards.map(card => Number(columnOf(card).dataset.cluster)),
            fair: cards.map(card => !card.matches(".unfair")),
            broken: all(".faults.broken small").map(title => title.textContent),
            unmet: all(".faults.unmet small").map(title => title.textContent),
            text: one(".verdict").textContent + one("aside").textContent,
            sound: !one(".verdict.bad"),
            figures: Object.fromEntries(all("[data-figure]").map(figure =>
                [figure.dataset.figure, figure.querySelector("b").textContent])),
        };
    });
}"""


@pytest.fixture
def walk(visit, tmp_path):
    def run(result, count):
        rng, n = np.random.default_rng(0), getattr(result, "report_", result).n_rows
        kinds = rng.choice(["move", "swap", "Undo", "Reset"], count, p=[0.45, 0.35, 0.1, 0.1])
        (path := tmp_path / "board.html").write_text(html_report(result, kind="board"), "utf-8")
        steps = [[str(kind), *rng.integers(n, size=2).tolist()] for kind in kinds]
        seen = visit(path).evaluate(WALK, steps)
        assert len({tuple(state["labels"]) for state in seen}) > count / 3
        return seen

    return run


def figure(state, name):
    return float(state["figures"].get(name, "0").replace(",", ""))


def agree(state, report):
    """Checks the board's `state` against a `report`, and returns the faults of each rule."""
    titles = {rule.keyword: rule.title for rule in report.rules.rules} if report.rules else {}
    faults = Counter()
    for name in ("broken", "unmet"):
        found = Counter(titles[keyword] for keyword in getattr(report, name)["rule"])
        assert (Counter(state[name]), figure(state, name)) == (found, found.total())
        faults += found
    assert state["fair"] == report.rows["fair"].tolist()
    assert figure(state, "unfair") == report.n_unfair
    assert figure(state, "kept") == report.rows["similar_in_cluster"].sum()
    assert state["sound"] == (not report.n_unfair and not report.n_broken)
    return faults


def test_under_every_kind_of_rule(walk):
    table, named, teams = course.students(4)
    rules, names = course.every_rule(table, teams), teams.unique()
    rules[0] = replace(rules[0], pinned={table.index[4]: names[1]})  # in its place, it is locked
    start, counts = course.audited(teams, named, rules), []
    for state in walk(start, 400):
        labels = pd.Series(names[state["labels"]], table.index)
        required = start.rows["required"].to_numpy()  # as `audit`, without reading the rules anew
        counts.append(agree(state, make_report(labels, start.relation, required, start.rules)))
    for rule in start.rules.rules:  # or that rule was never put to the test
        assert len({count[rule.title] for count in counts}) > 1, rule.title


def cloud(n=40):
    rng = np.random.default_rng(1)
    table = pd.DataFrame(rng.normal([1e6, 50], [3, 9], (n, 2)), columns=["x", "y"])
    return table.assign(kind=rng.choice(list("abcdefg"), n)), rng.integers(0, 4, n)


def test_the_cost_follows_the_means(walk):
    table, weights = cloud()
    settings = {"gamma": 0.5, "theta": 1}
    model = FairClustering(3, cluster_on=["x", "y"], similar_on="kind", scale=None, **settings)
    points = table[["x", "y"]].to_numpy()
    for state in walk(model.fit(table, sample_weight=weights), 60):
        labels = np.array(state["labels"])
        agree(state, audit(labels, table[["kind"]], n_clusters=3, **settings))
        means = [np.average(points[labels == c], 0, weights[labels == c]) for c in range(3)]
        cost = weights @ ((points - np.array(means)[labels]) ** 2).sum(axis=1)
        assert figure(state, "distance") == pytest.approx(cost, rel=1e-5)


def test_sites_keep_their_capacities_and_their_costs(walk):
    table, _ = cloud()
    depots = pd.DataFrame({"x": 1e6 + np.array([0, 900, 2, -2]), "y": [60, 0, 45, 40]}, [*"PQRS"])
    limits = pd.Series([15, 40, 12, 16], depots.index)
    settings = {"gamma": 0.5, "p": 1, "scale": None, "facilities": depots}
    model = FairClustering(3, cluster_on=["x", "y"], similar_on="kind", **settings)
    model.set_params(rules=[Capacity(limits)]).fit(table)
    over = set()
    for state in walk(model, 60):
        sites = depots.index[model.facility_indices_[state["labels"]]]
        gaps = table[["x", "y"]].to_numpy() - depots.loc[sites].to_numpy()
        assert figure(state, "distance") == pytest.approx(np.hypot(*gaps.T).sum(), rel=1e-5)
        over.add(full := sum((sites == site).sum() > most for site, most in limits.items()))
        assert figure(state, "broken") == full
    assert len(over) > 1


def test_a_forbidden_site_is_a_fault(walk):
    rng = np.random.default_rng(2)
    ranks = np.array([rng.permutation([1, 2, 3, np.inf]) for _ in range(16)])
    model = FairClustering(4, p=1, facilities="precomputed", rules=[Capacity(5)])
    model.fit(pd.DataFrame(ranks, columns=[*"WXYZ"]), similarity_graph=np.zeros((16, 16), bool))
    costs = set()
    for state in walk(model, 60):
        each = ranks[range(16), model.facility_indices_[state["labels"]]]
        assert figure(state, "distance") == each[np.isfinite(each)].sum()
        assert np.isfinite(each).all() or not state["sound"]
        assert "infinit" not in state["text"].lower() and "NaN" not in state["text"]
        costs.add(each.sum())
    assert np.inf in costs and len(costs) > 2


def test_green_marks_just_what_breaks_nothing(visit, tmp_path):
    people, start = dozen(), np.array([0] * 5 + [1] * 7)
    rules = Rules(size_min=5, apart=[("A", "L")], together=[("B", "C")])

    def checked(labels):
        return audit(labels, people[["work"]], gamma=0.5, min_similar=1, rules=rules)

    def sound(changes):
        report = checked([changes.get(v, c) for v, c in enumerate(start)])
        return not (report.n_unfair or report.n_broken)

    (path := tmp_path / "board.html").write_text(html_report(checked(start), kind="board"), "utf-8")
    page, answers = visit(path), set()
    for v, c in enumerate(start):
        page.locator(f'[data-row="{v}"] .name').click()
        page.get_by_text("Looking…").wait_for(state="detached")
        green = page.locator(".card.safe").evaluate_all("all => all.map(x => +x.dataset.row)")
        assert green == [u for u in np.flatnonzero(start != c) if sound({v: 1 - c, u: c})]
        assert page.locator(".column.safe").count() == sound({v: 1 - c})
        answers.add((bool(green), sound({v: 1 - c})))
    assert len(answers) == 3
