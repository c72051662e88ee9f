"""A board says who broke a rule, where, by how much, and what the limit is."""

import browser
import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from lpfair import FairClustering, Rules, Sites, audit
from lpfair.boards import board_page
from lpfair.rules import Capacity, Common, Count, Even, NotAlone, SplitUp, Total, Unmixed, Wish
from lpfair.rules.primitives import JointQuota, Quota
from lpfair.rules.protocol import Rule
from lpfair.rules.wording import Wording

TABLE = pd.DataFrame(
    {
        "gender": ["woman", "man", "man", "man", "woman", "woman"],
        "section": ["L1", "L1", "L2", "L2", "L2", "L2"],
        "gpa": [2.0, 2.5, 3.0, 3.5, 4.0, 3.0],
        "{hours}": [10, 20.5, 30, 1, 2, 3],
        "free": ["Mon", "Tue", "Mon;Tue", "Mon", "Mon", "Mon"],
        "last": [7, 7, None, None, None, None],
    },
    ["Ana", "Ben", "Cy", "Di", "Ed", "Flo"],
)
TEAMS = pd.Series(["Red"] * 3 + ["Blue"] * 3, TABLE.index)


class Own(Rule):
    """A kind that is only the `primitive` it is given, as release 0.3.0 let one be written."""

    keyword = "own"

    def __init__(self, primitive):
        self.primitive = primitive

    def read(self, column):
        pass

    def violations(self, placement):
        return iter(())

    def primitives(self):
        yield self.primitive

    def __str__(self):
        return "own"


class Worded(Own):
    def wording(self, primitive):
        template = "{where} ({floor}) carries {total} kg, {limit}."
        return Wording(template, np.arange(6) / 2, (None, [9, 1]), floor=["upstairs", "{where}"])


ASKED = "The rule 'own' must hold."
SENTENCES = [
    (Rules(size_max={"Red": 2}), "Red has 3 students, at most 2: 1 over."),
    (Rules(size_min={"Blue": 5}), "Blue has 3 students, at least 5: 2 short."),
    (
        NotAlone(TABLE["gender"], "woman"),
        "Ana is alone: Red has only 1 student with gender woman, and must have none or at least 2.",
    ),
    (
        Count(TABLE["gender"], "man", max=1),
        "Red has 2 students with gender man (Ben and Cy), at most 1: 1 over.",
    ),
    (
        Rules(balance=TABLE["section"]),
        "Blue has 0 students with section L1, at least 1: 1 short.",
    ),
    (
        Unmixed(TABLE["section"]),
        "Red may have one section, and mixes section L1 (Ana and Ben); section L2 (Cy).",
    ),
    (
        Wish(Even(TABLE["gpa"], 0.25)),
        "Red has a mean gpa of 2.5, and its range is 2.75 to 3.25: 0.25 short.",
    ),
    (Total(TABLE["{hours}"], 5, 60), "Red has a total {hours} of 60.5, at most 60: 0.5 over."),
    (Common(TABLE["free"]), "they share 0, at least 1: free Mon (Ana and Cy); free Tue (Ben and"),
    (SplitUp(TABLE["last"]), "Ana and Ben in Red: they must be kept apart (last 7)."),
    (Rules(together=[("Ana", "Cy", "Ed")]), "Ana and Cy in Red; Ed in Blue: they must be kept"),
    (Rules(pinned={"Di": "Red"}), "Di is in Blue. Di is pinned to team Red."),
    (
        Own(Quota(np.arange(3), np.array([2, 3, 4]), limit=5)),
        f"{ASKED} The total in Red is 9, at most 5: 4 over.",
    ),
    (
        Own(JointQuota(np.arange(2), limit=4, by_site=False)),
        f"{ASKED} It counts 6 students in Red and Blue, at most 4: 2 over.",
    ),
    (
        Own(JointQuota(np.arange(2), 0, 1, 1, by_site=False)),
        f"{ASKED} There are 2 in use (Red and Blue), at most 1: 1 over.",
    ),
    (Worded(Quota(np.arange(3), limit=2)), "Red ({where}) carries 1.5 kg, at most 1."),
]


@pytest.fixture
def board(visit, tmp_path):
    def opened(result, **more):
        (path := tmp_path / "board.html").write_text(board_page(result, **more), "utf-8")
        return visit(path)

    return opened


def test_each_kind_words_its_own_fault(board):
    page = board(audit(TEAMS, rules=[rule for rule, _ in SENTENCES]), words="students,teams")
    said = page.locator("aside").inner_text()
    assert [sentence for _, sentence in SENTENCES if sentence not in said] == [], said


def test_the_columns_that_were_read_are_on_the_cards_and_can_be_searched(board):
    rules = [NotAlone(TABLE["gender"], "woman"), Even(TABLE["gpa"], 0.25)]
    page = board(audit(TEAMS, X=TABLE, objective="new-faces section", rules=rules))
    assert page.locator('[data-row="0"] .value').all_inner_texts() == ["woman", "2", "L1"]
    red = page.get_by_role("group", name="Red")
    expect(red.locator(".summary")).to_contain_text("gpa mean 2.5 (2.75 to 3.25)")
    for query, names in {
        "woman": "Ana Ed Flo",
        "man": "Ben Cy Di",
        "section=l1": "Ana Ben",
    }.items():
        page.get_by_role("searchbox").fill(query)
        assert sorted(page.locator(".found .name").all_inner_texts()) == names.split()


def test_a_rule_that_is_broken_in_two_places_is_one_rule(board):
    page = board(audit(TEAMS, rules=[Even(TABLE["gpa"], 0.25)]))
    expect(page.get_by_role("status")).to_have_text("1 rule is broken, in 2 places.")


def test_a_shared_limit_follows_the_moves(board):
    rules = [
        Rules(names=["Red", "Blue", "Green"]),
        Own(JointQuota(np.array([0, 2]), 1, 2, 5, False)),
    ]
    page, faults = board(audit(TEAMS, rules=rules)), []
    for row, to in [(3, "Red"), (3, "Green"), (0, "Blue"), (1, "Blue"), (2, "Green")]:
        page.locator(f'[data-row="{row}"]').dispatch_event("click")
        page.get_by_label(f"Move here, to {to}").dispatch_event("click")
        faults.append("".join(page.locator(".faults.broken li").all_inner_texts()))
    assert [text.partition(" is ")[2][:1] for text in faults] == ["6", "8", "7", "6", ""]


def test_an_overloaded_clinic(board):
    villages = pd.DataFrame({"lat": [50.0, 50.1, 51.0, 51.1], "lon": [1.0, 1.1, 1.0, 1.1]})
    villages = villages.set_axis(["Ash", "Elm", "Oak", "Yew"]).assign(patients=[400, 390, 36, 100])
    clinics = pd.DataFrame({"lat": [40, 51.0, 50.0], "lon": 1.0}, ["Far", "Mill", "Forge"])
    limits = Capacity(pd.Series([10, 500, 800], clinics.index), column="patients")
    place = {"cluster_on": ["lat", "lon"], "scale": "km", "p": 1, "facilities": clinics}
    page = board(FairClustering(2, theta=0, rules=[limits], **place).fit(villages))
    forge = page.get_by_role("group", name="Forge")
    browser.drag(page, page.locator('[data-row="2"]'), forge.get_by_role("heading"), drop=False)
    expect(page.locator(".ghost")).to_contain_text("Forge has 826 patients, at most 800: 26 over.")
    page.mouse.up()
    expect(page.locator(".faults.broken")).to_contain_text("Forge has 826 patients, at most 800")
    assert page.locator('[data-row="2"] .value').all_inner_texts() == ["111\u00a0km", "36"]
    assert sorted(page.locator(".stage h2:visible").all_inner_texts()) == ["Forge", "Mill"]
    heading = forge.locator(".summary").inner_text()
    assert "patients 826 (at most 800)" in heading and "lat" not in heading


def test_ranks_and_a_project_that_was_not_listed(board):
    lists = {
        "first": [*["Red"] * 2, "Blue", "Blue", "Blue", None],
        "second": [None, "Blue", "Red"] * 2,
    }
    choices = pd.DataFrame(lists, TABLE.index)
    choices.loc["Flo"] = None
    with pytest.warns(UserWarning, match="Flo"):
        report = audit(TEAMS, X=TABLE, facilities=Sites(["Red", "Blue"], choices=choices))
    page = board(report)
    ranks = [page.locator(f'[data-row="{v}"] .value').inner_text() for v in range(6)]
    assert ranks == ["1st", "1st", "2nd", "1st", "1st", "not given"]
    page.locator('[data-row="0"]').dispatch_event("click")
    page.get_by_label("Move here, to Blue").dispatch_event("click")
    expect(page.locator("[data-figure=choices] dd")).to_have_text("5, without 1 unlisted")
    expect(page.locator(".faults.broken")).to_contain_text("Ana is in Blue. Ana may use only Red.")


def test_those_who_wait_are_shown_and_found(board):
    page = board(audit(TEAMS, rules="size 3"), left_out={"Gus": "waiting list", "Hal": "absent"})
    waiting = page.get_by_role("group", name="Waiting list")
    assert waiting.get_by_role("listitem").all_inner_texts() == ["Gus"]
    expect(page.get_by_role("status")).to_contain_text("1 row is waiting.")
    expect(page.locator("aside")).to_contain_text("Not on the board: Hal (absent).")
    page.get_by_role("searchbox").fill("gus")
    assert page.locator("h2:visible").all_inner_texts() == ["Waiting list"]
