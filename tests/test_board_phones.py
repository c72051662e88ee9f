"""On a phone, the panel hides nothing that is needed, and a finger can drag."""

import importlib.util
from pathlib import Path

import browser
import course
import pytest
from playwright.sync_api import expect

SETTLED = "async () => { for (let i = 0; i < 10; i++) await new Promise(requestAnimationFrame); }"
# Whether all of an element is on the screen, with nothing over it and nothing clipping it.
IN_SIGHT = """selector => {
    const node = document.querySelector(selector), box = node.getBoundingClientRect();
    const seen = y => node.contains(document.elementFromPoint(box.left + box.width / 2, y));
    return seen(box.top + 2) && seen(box.bottom - 2) && box.right <= innerWidth;
}"""


@pytest.mark.parametrize(("screen", "k"), [((320, 568), 32), ((568, 320), 6), ((844, 390), 6)])
def test_the_card_the_verdict_and_the_audit_line_stay_in_sight(visit, lpfair, screen, k):
    table, _, teams = course.students(k)  # with many, those out of view are not laid out
    table.assign(team=teams).to_csv("course.csv")
    rules = "--rule 'not-alone gender=woman' --rule 'unmixed section' --wish 'even gpa'"
    lpfair(f"audit course.csv --id name --labels team --size 4-5 {rules} --board board.html")
    page = visit(Path("board.html"), **browser.phone(*screen))

    def in_sight(*selectors):
        page.evaluate(SETTLED)
        for selector in selectors:
            assert page.evaluate(IN_SIGHT, selector), selector

    last = page.locator(".column").nth(k - 2).locator(".card").last
    moved = f'[data-row="{last.get_attribute("data-row")}"]'
    last.evaluate("card => card.click()")  # from out of sight, as a name in the panel does
    in_sight(moved, "[role=status]")
    page.get_by_role("button", name="Move here, to Team 1", exact=True).evaluate(
        "button => button.click()"
    )
    in_sight(moved, "[role=status]")
    page.get_by_role("button", name="Download", exact=True).tap()
    in_sight("[data-command=audit]", "[role=status]")
    size = "[document.documentElement.scrollWidth, document.documentElement.scrollHeight]"
    assert tuple(page.evaluate(size)) == screen


def test_a_finger_drags_a_point_of_the_playground(visit, tmp_path, monkeypatch):
    source = Path(__file__).parents[1] / "nbs/paper/playground.py"
    spec = importlib.util.spec_from_file_location("playground", source)
    spec.loader.exec_module(playground := importlib.util.module_from_spec(spec))
    for name, value in {"GAMMAS": [0.3], "THETAS": [0.5], "START": [0, 0]}.items():
        monkeypatch.setattr(playground, name, value)
    head = (
        '<!DOCTYPE html><meta charset="utf-8"><meta name="viewport" content="width=device-width">'
    )
    text = f'{head}{playground.playground()}<p style="height: 200vh">'
    (path := tmp_path / "overview.html").write_text(text, "utf-8")
    page = visit(path, **browser.phone(360, 740))
    browser.swipe(page, page.locator('[data-row="11"]'), page.locator('[data-row="0"]'))
    expect(page.locator(".said")).to_contain_text("Moved L to")
