"""The board as one file, used in Chromium by mouse, finger and keyboard."""

import re
import subprocess
import sys

import browser
import course
import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect
from scipy import sparse
from test_page import MARKUP

from lpfair import Rules, audit, html_report, repair
from lpfair.datasets import dozen

PEOPLE = dozen()
TEAMS = pd.Series(["east"] * 5 + ["west"] * 7, PEOPLE.index)


@pytest.fixture
def board(visit, tmp_path):
    def opened(result=None, table=PEOPLE, title=None, **device):
        result = result or audit(TEAMS, PEOPLE[["work"]], gamma=0.5, rules="apart A,L")
        text = html_report(result, table, kind="board", title=title, words="people,teams")
        (path := tmp_path / "board.html").write_text(text, "utf-8")
        return visit(path, **device)

    return opened


def card(page, name):
    return page.locator(f'[data-row="{PEOPLE.index.get_loc(name)}"]')


def east(page):
    return "".join(page.get_by_role("group", name="east").locator(".name").all_inner_texts())


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def download(page):
    with page.expect_download() as saved:
        press(page, "Download")
    return pd.read_csv(saved.value.path(), index_col=0)


def test_by_mouse(board):
    page = board()
    browser.drag(page, card(page, "F"), page.get_by_role("heading", name="east"), drop=False)
    expect(page.locator(".ghost")).to_contain_text("Unfair to F.")
    assert page.locator(".similar .name").all_inner_texts() == [*"GHI"]
    page.mouse.up()
    assert east(page) == "ABCDEF"
    expect(page.get_by_role("status")).to_contain_text("1 person is not treated fairly.")
    assert page.locator("[data-figure] .worse").all_inner_texts() == ["+1", "−6"]

    browser.drag(page, card(page, "L"), card(page, "B"))
    assert east(page) == "ACDEFL"
    expect(page.locator(".faults.broken")).to_contain_text("A and L")
    for button, names in ("Undo", "ABCDEF"), ("Redo", "ACDEFL"), ("Reset", "ABCDE"):
        press(page, button)
        assert east(page) == names
    browser.drag(page, card(page, "G"), card(page, "A"), drop=False)
    page.keyboard.press("Escape")
    page.mouse.up()
    assert east(page) == "ABCDE"


def test_by_keyboard(board):
    page = board()
    for keys, names in [
        ("/ b Enter ArrowRight Enter", "ACDEG"),  # find B, and swap with the card beside it
        ("Space ArrowLeft m", "ABCDEG"),
        ("Control+z", "ACDEG"),
        ("l Space ArrowLeft m", "ACDEG"),  # B is locked
        ("Escape Control+z Control+z Control+y", "ACDEG"),
        ("Control+z", "ABCDE"),
    ]:
        for key in keys.split():
            page.keyboard.press(key)
        assert east(page) == names, keys


def test_by_touch(board):
    page = board(**browser.phone(360, 740))
    card(page, "B").tap()
    card(page, "G").locator(".company").tap()
    assert east(page) == "ACDEG"
    browser.swipe(page, card(page, "D"), card(page, "H"))
    expect(page.locator(".said")).to_have_text("Swapped D with H.")
    assert east(page) == "ACEGH" and page.evaluate("document.body.scrollWidth") == 360


def test_search_finds_a_name_without_its_accents(board):
    table, named, teams = course.students(12)
    teams = teams.rename({table.index[7]: "Zoë Ash"})
    page = board(course.audited(teams, named, None), None)
    page.get_by_role("searchbox").fill("zoe")
    assert page.locator("h2:visible").all_inner_texts() == ["Team 2"]
    assert page.locator(".found .name").all_inner_texts() == ["Zoë Ash"]
    page.get_by_role("searchbox").fill("nobody")
    expect(page.get_by_text("Nobody matches.")).to_be_visible()


def test_the_download_is_repaired_around_its_locks(board):
    page = board()
    browser.drag(page, card(page, "F"), page.get_by_role("heading", name="east"))
    card(page, "F").click()
    press(page, "Lock")
    browser.drag(page, card(page, "G"), card(page, "F"))
    expect(page.locator(".said")).to_have_text("F is locked.")
    sheet = download(page)
    pd.testing.assert_frame_equal(sheet[PEOPLE.columns], PEOPLE, check_names=False)
    assert sheet["locked"].dropna().to_dict() == {"F": "east"}
    rows = audit(sheet["cluster"], sheet[["work"]], gamma=0.5).rows
    assert sheet[shared := ["similar_in_cluster", "required", "fair"]].equals(rows[shared])
    pins = Rules(pinned=sheet["locked"])
    mended = repair(sheet["cluster"], sheet[["work"]], gamma=0.5, rules=pins)
    assert sheet["work"][mended != sheet["cluster"]].tolist() == ["teacher"]
    assert mended["F"] == "east"


def test_a_reload_warns_and_keeps_the_work(board):
    page, warnings = board(), []
    page.on("dialog", lambda dialog: (warnings.append(dialog.type), dialog.accept()))
    browser.drag(page, card(page, "G"), card(page, "B"))
    page.keyboard.press("l")
    page.reload()
    assert (east(page), warnings) == ("ACDEG", ["beforeunload"])
    assert page.locator(".locked .name").all_inner_texts() == ["G"]
    download(page)
    page.reload()
    assert len(warnings) == 1
    press(page, "Reset")
    page.reload()
    assert (east(page), len(warnings)) == ("ABCDE", 1)
    assert not re.search("[A-Z]|east", page.evaluate("Object.values(localStorage).join()"))


def test_text_stays_text(board):
    people = PEOPLE.rename(index={"A": MARKUP, "B": "=1+1"}).assign(**{MARKUP: MARKUP})
    teams = pd.Series([MARKUP] * 5 + ['@a,"b"'] * 7, people.index)
    report = audit(teams, people[["work"]], gamma=0.5, rules=Rules(together=[(MARKUP, "L")]))
    page = board(report, people, MARKUP)
    assert page.title() == page.locator("h1").text_content() == MARKUP
    expect(page.locator(".faults.broken")).to_contain_text(MARKUP)
    card(page, "A").click()
    assert page.locator("aside h2").text_content() == MARKUP
    assert (page.locator("script").count(), page.locator("img, svg").count()) == (2, 0)
    expect(page.locator("footer")).to_contain_text("holds personal data")
    sheet = download(page)
    assert list(sheet.index[:2]) == [MARKUP, "'=1+1"]
    assert set(sheet["cluster"]) == {MARKUP, '\'@a,"b"'}


def test_a_printed_board_has_every_card(board):
    _, named, teams = course.students(30)
    assert browser.printed_pages(board(course.audited(teams, named, None), None)) > 1


def test_only_a_browser_that_cannot_read_the_style_is_told_so(board):
    page = board()
    expect(page.locator(".outdated")).to_be_hidden()
    page.evaluate("document.styleSheets[0].disabled = true")
    expect(page.get_by_text("This browser is too old")).to_be_visible()


def test_past_its_size_it_says_so():
    report = audit(np.arange(5_001) % 3, similarity_graph=sparse.eye_array(5_001, k=1))
    with pytest.raises(ValueError, match="up to 5,000 rows in 1,000 clusters, and this has 5,001"):
        html_report(report, kind="board")


def test_only_the_widget_needs_anywidget():
    code = """import sys
sys.modules["anywidget"] = sys.modules["traitlets"] = None
import lpfair
report = lpfair.audit([0, 0, 1, 1], [[0], [0], [1], [1]])
assert "personal data" in lpfair.html_report(report, kind="board")
lpfair.board(report)"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert "ImportError: lpfair.board needs anywidget" in done.stderr
