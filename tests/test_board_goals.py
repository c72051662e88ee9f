"""The goals' values on a board, after random moves, are those that Python works out."""

from collections import Counter
from itertools import combinations

import course
import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect
from scipy import sparse
from test_board_verdict import WALK, figure

import lpfair
from lpfair import FairClustering, Rules, audit, html_report
from lpfair.goals import Cost, Goal

TABLE, NAMED, TEAMS = course.students(4)
NAMES, WEIGHTS = TEAMS.unique(), np.random.default_rng(0).integers(0, 4, len(TABLE))


class Everything(Goal):
    """A user's own goal, with a random term of each kind that needs no centre."""

    keyword = "everything"

    def read(self, inputs):
        rng, n = np.random.default_rng(0), len(inputs.index)
        self.table, self.x = rng.normal(size=(n, inputs.k)), rng.normal(size=(n, 2))
        self.pairs = np.triu(rng.normal(size=(n, n)) * (rng.random((n, n)) < 0.3), 1)

    def value(self, labels, centres=None):
        paid = self.table[np.arange(len(labels)), labels].sum()
        paid += self.pairs[labels[:, None] == labels].sum()
        clusters = (self.x[labels == c] for c in set(labels))
        return 7 + paid + sum(x.sum(axis=0) ** 2 @ [2, -1] / len(x) for x in clusters)

    def cost(self):
        pairs = sparse.csr_array(self.pairs + self.pairs.T)
        return Cost(
            table=self.table, pairs=pairs, sums=self.x, scales=np.array([2, -1]), constant=7
        )


@pytest.fixture
def board(visit, tmp_path):
    def opened(result):
        (path := tmp_path / "board.html").write_text(html_report(result, kind="board"), "utf-8")
        return visit(path)

    return opened


def steps(count, seed=0):
    rng = np.random.default_rng(seed)
    kinds = rng.choice(["move", "swap"], count)
    return [[str(kind), *rng.integers(len(TABLE), size=2).tolist()] for kind in kinds]


def follows(page, audited):
    """Checks each goal after each of some moves, against the report that `audited` makes."""
    seen = []
    for state in page.evaluate(WALK, steps(12)):
        seen.append(goals := audited(pd.Series(NAMES[state["labels"]], TABLE.index)).goals)
        shown = {text: abs(figure(state, text)) for text in goals}
        assert shown == pytest.approx({text: abs(x) for text, x in goals.items()}, rel=1e-5)
    assert all(len({goals[text] for goals in seen}) > 1 for text in seen[0])


def test_goals_without_sites(board):
    goals = ["requests + 2 alike gpa,plan", "new-faces last", "distance", Everything()]
    asked = {"similarity_graph": NAMED, "X": TABLE, "objective": goals, "sample_weight": WEIGHTS}
    asked |= {"cluster_on": ["gpa", "hours"], "scale": "minmax", "rules": Rules(names=NAMES)}
    follows(board(audit(TEAMS, **asked)), lambda labels: audit(labels, **asked))


def test_goals_at_sites(board):
    rng = np.random.default_rng(1)
    minutes = pd.DataFrame(rng.uniform(5, 90, (len(TABLE), 5)), TABLE.index, ["Shut", *NAMES[::-1]])
    minutes = minutes.mask(rng.random(minutes.shape) < 0.2, np.inf)
    asked = {"X": minutes, "objective": ["longest", "choices", "distance"], "theta": 0}
    asked |= {"facilities": "precomputed", "sample_weight": WEIGHTS, "rules": Rules(names=NAMES)}
    follows(board(audit(TEAMS, **asked)), lambda labels: audit(labels, **asked))


@pytest.fixture(scope="module")
def plan():
    return lpfair.schedule(FairClustering(5, objective="new-faces last"), TABLE, rounds=3)


def repeats(rounds):
    earlier = TABLE["last"].to_numpy()
    pairs = list(combinations(range(len(TABLE)), 2))
    met = Counter((u, v) for u, v in pairs if pd.notna(earlier[u]) and earlier[u] == earlier[v])
    met.update((u, v) for labels in rounds for u, v in pairs if labels[u] == labels[v])
    return met.total() - len(met)


def test_each_round_has_a_tab_and_repeats_are_counted_over_all(board, plan):
    page, rounds = board(plan), plan.to_numpy().T.tolist()
    assert page.get_by_role("tab").all_inner_texts() == ["Round 1", "Round 2", "Round 3"]
    for r in (2, 0):
        page.get_by_role("tab").nth(r).click()
        for state in page.evaluate(WALK, steps(8, r)):
            rounds[r] = state["labels"]
            assert figure(state, "repeats") == repeats(rounds)
    assert repeats(rounds) > plan.repeats
    expect(page.locator(".faults.repeats li").first).to_contain_text(" meet in ")

    with page.expect_download() as saved:
        page.get_by_role("button", name="Download", exact=True).click()
    assert pd.read_csv(saved.value.path())[plan.columns].to_numpy().T.tolist() == rounds
    page.get_by_role("tab").nth(1).click()
    page.get_by_role("button", name="Undo").click()
    expect(page.get_by_role("tab", selected=True)).to_contain_text("Round 1")


def test_the_widget_takes_a_schedule(plan):
    widget, first = lpfair.board(plan), TABLE.index[0]
    assert widget.labels.equals(pd.DataFrame(plan))
    moved = widget.labels.copy()
    moved.loc[first, "round_2"] = (plan.loc[first, "round_2"] + 1) % 5
    widget.labels, widget.locked = moved, [(first, "round_2")]
    assert [report.n_broken > 0 for report in widget.report] == [False, True, False]
    widget.repair()
    assert not any(report.n_broken for report in widget.report)
    assert (widget.labels != moved).sum().tolist() == [0, 1, 0]
    assert widget.labels.loc[first].equals(moved.loc[first])
