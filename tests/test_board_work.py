"""No work on a board is lost: in another tab, by a reload, or on the way to a repair."""

import html
import json
import re
import shlex
import shutil
from pathlib import Path

import browser
import pandas as pd
import pytest
from playwright.sync_api import expect
from test_board_page import PEOPLE, TEAMS, card, east, press

from lpfair import audit, html_report

STORED = Path(__file__).parent / "stored"
ASKED = "--id name --similar work --gamma 0.5 --words people,teams"


@pytest.fixture
def path(tmp_path):
    report = audit(TEAMS, PEOPLE[["work"]], gamma=0.5)
    (path := tmp_path / "board.html").write_text(html_report(report, PEOPLE, kind="board"), "utf-8")
    return path


def move_east(page, name):
    card(page, name).locator(".name").click()
    press(page, "Move here, to east")


def reload(page):
    page.once("dialog", lambda dialog: dialog.accept())
    page.reload()


def locked(page):
    return "".join(page.locator(".locked .name").all_inner_texts())


def toggle_lock(page, name, button):
    card(page, name).locator(".name").click()
    press(page, button)


def download(page):
    """Saves the sheet in the present folder. Returns its name, and the line that repairs it."""
    with page.expect_download() as saved:
        press(page, "Download")
    name = saved.value.suggested_filename
    assert not Path(name).exists()
    shutil.copy(saved.value.path(), name)
    return name, page.locator("[data-command=repair]").inner_text().removeprefix("lpfair ")


def written(line, flag):
    words = shlex.split(line)
    return Path(words[words.index(flag) + 1]).resolve()


def test_two_tabs_share_one_state(visit, path):
    first = visit(path)
    second = visit(path, beside=first)
    move_east(first, "F")
    expect(second.locator(".said")).to_contain_text("changed in another tab")
    move_east(second, "G")
    expect(first.get_by_role("group", name="east").locator(".card")).to_have_count(7)
    assert east(first) == east(second) == east(visit(path, beside=first)) == "ABCDEFG"
    press(first, "Undo")
    assert east(first) == "ABCDEF"


def test_a_tab_that_missed_a_change_takes_it_up_before_its_own(visit, path):
    first = visit(path)
    deaf = "addEventListener('storage', event => event.stopImmediatePropagation(), true)"
    first.context.add_init_script(deaf)
    second = visit(path, beside=first)
    move_east(first, "F")
    second.wait_for_function("() => localStorage.length")
    move_east(second, "G")
    assert east(second) == "ABCDEFG"


def test_the_history_survives_a_reload(visit, path):
    page = visit(path)
    for name in "FGH":
        move_east(page, name)
    press(page, "Undo")
    reload(page)
    for button, names in ("Redo", "FGH"), ("Undo", "FG"), ("Undo", "F"), ("Reset", ""):
        press(page, button)
        assert east(page) == f"ABCDE{names}"
    reload(page)
    press(page, "Undo")
    assert east(page) == "ABCDEF"


def test_damaged_work_is_passed_over(visit, path):
    page = visit(path)
    move_east(page, "F")
    ((key, text),) = page.evaluate("({...localStorage})").items()
    step = {"moves": [[0, 7]], "locked": [], "lifted": []}
    for damaged in text[:-9], json.dumps(json.loads(text) | {"past": [step]}):
        page.evaluate("([key, text]) => localStorage.setItem(key, text)", [key, damaged])
        assert east(visit(path, beside=page)) == "ABCDE"


def test_the_repair_line_writes_a_sheet_and_a_board_whose_locks_can_be_lifted(visit, lpfair):
    PEOPLE.assign(team=TEAMS).to_csv("people.csv", index_label="name")
    lpfair(f"audit people.csv --labels team {ASKED} --title=-Spring --board board.html")
    page = visit(Path("board.html"))
    move_east(page, "F")
    for name in "FG":
        toggle_lock(page, name, "Lock")
    _, line = download(page)
    assert "people" in lpfair(line).out

    sheet = pd.read_csv(written(line, "-o"), index_col="name")
    added = ["team", "locked", "similar_in_cluster", "required", "fair"]
    assert list(sheet) == [*PEOPLE, *added] and sheet["fair"].all()
    assert sheet["team"][["F", "G"]].tolist() == ["east", "west"]
    assert sheet["work"][sheet["team"] != TEAMS].tolist() == ["teacher", "teacher"]

    page = visit(written(line, "--board"))
    assert east(page) == "".join(sheet.index[sheet["team"] == "east"])
    assert (page.title(), locked(page)) == ("-Spring", "FG")
    expect(page.get_by_role("status")).to_contain_text("Every person is treated fairly.")
    browser.drag(page, card(page, "G"), card(page, "A"))
    expect(page.locator(".said")).to_have_text("G is locked.")
    press(page, "Unlock")
    move_east(page, "G")
    reload(page)
    assert locked(page) == "F" and "G" in east(page) and not page.locator(".faults.broken").count()

    toggle_lock(page, "F", "Unlock")
    name, line = download(page)
    again = pd.read_csv(name, index_col="name")
    assert list(again) == list(sheet) and again["locked"].isna().all()
    assert not written(line, "-o").exists() and "locked" not in lpfair(line).err


def test_in_a_sandbox_it_offers_the_text_and_claims_no_download(visit, path):
    source = html.escape(path.read_text("utf-8"))
    framed = f'<iframe sandbox="allow-scripts" width=1200 height=800 srcdoc="{source}"></iframe>'
    (host := path.with_name("host.html")).write_text(framed, "utf-8")
    page = visit(host, tolerated="Download is disallowed").frame_locator("iframe")
    expect(page.locator(".said")).to_contain_text("not keeping your moves")
    move_east(page, "F")
    press(page, "Download")
    assert not re.search("Downloaded|Sent", page.locator("body").inner_text())
    expect(page.locator(".notice")).to_contain_text("open the board's file directly")
    assert "F,38,44,teacher,east," in page.get_by_role("textbox").input_value()


def test_the_work_and_the_download_of_0_3_0_still_open(visit, lpfair, path):
    stored = json.loads((STORED / "board-0.3.0.json").read_text())
    page = visit(path)
    page.evaluate("kept => Object.assign(localStorage, kept)", stored["storage"])
    page.reload()
    assert east(page) == "ABCDE"
    press(page, "Bring back: 2 rows moved, 1 locked")
    reload(page)
    assert (east(page), locked(page)) == ("ACDEG", "G")

    shutil.copy(STORED / "board-0.3.0.csv", "people-board.csv")
    lpfair(f"{stored['line'].removeprefix('lpfair ')} --board again.html")
    page = visit(Path("again.html"))
    assert (east(page), locked(page)) == ("ACDEG", "AG")


def test_the_work_and_the_download_of_0_4_0_still_open(visit, lpfair, path):
    page = visit(path)
    stored = json.loads((STORED / "board-0.4.0.json").read_text())
    page.evaluate("kept => Object.assign(localStorage, kept)", stored["storage"])
    page.reload()
    assert (east(page), locked(page)) == ("ABCDEF", "F")
    for button, names in ("Redo", "FG"), ("Undo", "F"), ("Undo", "F"), ("Undo", ""):
        press(page, button)
        assert east(page) == f"ABCDE{names}"

    shutil.copy(STORED / "board-0.4.0.csv", "people-board.csv")
    lpfair(stored["line"].removeprefix("lpfair "))
    page = visit(Path("people-repaired.html"))
    assert east(page) in ("ABCDEFG", "ABCDEFH", "ABCDEFI") and locked(page) == "F"
