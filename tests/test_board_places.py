"""The board from the command to an audit, and as a widget in a real JupyterLab."""

import json
import re
import shlex
import shutil
from pathlib import Path

import browser
import nbformat
import pandas as pd
import pytest
from lab import jupyterlab
from playwright.sync_api import expect

CLASSES = (
    "pupils.csv --id name --names 3A,3B,3C --named friend1,friend2,friend3 --apart apart "
    "--balance sex,support,reading --pin pin"
)
SITES = (
    "villages.csv --id village --sites clinics.csv --demand patients --on lat,lon --scale km -k 4"
)
PEOPLE = "people.csv --on age,income --similar sex,education --gamma 0.5 --theta 0.9"
STUDENTS = "survey.csv --id 'First name,Surname' --named 'Work with' --min-similar 0"
TEAMS = f"{STUDENTS} --size 4-5 --rule 'not-alone Gender=woman' --rule 'unmixed Section'"
PROJECTS = (
    f"{STUDENTS} --sites project_teams.csv --size 3-6 --choices 'Project 1,Project 2,Project 3' "
    "--words students,teams --into Team"
)
ANSWER = "(?i)cluster|site|team"
JOBS = {
    "classes": (CLASSES, r"3A has \d+ rows, at least 20: \d short"),
    "sites": (SITES, r"\w+ has [\d,]+ patients, at most \d00: \d+ over"),
    "people": (PEOPLE, ""),
    "teams": (TEAMS, r"Cluster \d+ has \d+ rows, at most 5: \d over"),
    "projects": (PROJECTS, r"has \d+ students, at most 6: \d over"),
}


def rearrange(page, moves):
    """Moves cards from the first cluster that has enough to the fullest of the others."""
    columns = page.locator("[data-cluster]")
    sizes = columns.evaluate_all("all => all.map(x => x.querySelectorAll('.card').length)")
    first = next(c for c, size in enumerate(sizes) if size > moves)
    second = max((c for c in range(len(sizes)) if c != first), key=sizes.__getitem__)
    for _ in range(moves):
        columns.nth(first).locator("[data-row]:not(.locked)").first.dispatch_event("click")
        columns.nth(second).locator(".here").dispatch_event("click")


def hand_back(page):
    """Saves the download. Returns its name, and the lines that audit and repair it."""
    with page.expect_download() as saved:
        page.get_by_role("button", name="Download", exact=True).click()
    shutil.copy(saved.value.path(), name := saved.value.suggested_filename)
    lines = page.locator("[data-command]").all_inner_texts()
    assert [shlex.split(line)[2] for line in lines] == [name, name]
    return name, *(line.removeprefix("lpfair ") for line in lines)


def after(flag, line):
    return (words := shlex.split(line))[words.index(flag) + 1]


@pytest.mark.parametrize("name", JOBS)
def test_a_rearranged_board_is_audited_with_the_same_verdict_and_repaired(visit, lpfair, name):
    job, fault = JOBS[name]
    lpfair("examples")
    lpfair(f"cluster {job} --board board.html")
    page = visit(Path("board.html"))
    rearrange(page, 3 if name in ("teams", "projects") else 6)
    faults = page.locator(".faults.broken li").all_inner_texts()
    assert re.search(fault, " ".join(faults)), faults
    download, checks, repairs = hand_back(page)
    found, sheet = json.loads(lpfair(f"{checks} --json").out), pd.read_csv(download)
    assert found["n_broken"] + found["n_unfair"] > 0 and found["n_broken"] == len(faults)
    assert found["n_unfair"] == (~sheet["fair"]).sum()
    assert found["n_rows"] == len(given := pd.read_csv(job.split()[0]))

    assert "locked" not in lpfair(repairs).err
    repaired, column = pd.read_csv(after("-o", repairs)), after("--labels", repairs)
    assert [x for x in repaired.columns.difference(given.columns) if re.match(ANSWER, x)] == [
        column
    ]
    assert (repaired[column] != sheet[column]).any()
    page = visit(Path(after("--board", repairs)))
    expect(page.locator(".verdict.good")).to_be_visible()
    sizes = page.locator(".column .size").all_text_contents()
    shown = [size for text in sizes if (size := int(text.split()[0].replace(",", "")))]
    assert sorted(shown) == sorted(repaired[column].value_counts())


def test_a_round_is_repaired_beside_the_others(visit, lpfair):
    lpfair("examples")
    job = "workshop.csv --id name --size 5 --rounds 3 --goal 'new-faces office' --names 'Table #'"
    lpfair(f"cluster {job} --board board.html")
    page = visit(Path("board.html"))
    page.get_by_role("tab", name="Round 2").click()
    rearrange(page, 1)
    assert page.locator("[role=tab].broken").all_inner_texts() == ["Round 2"]
    download, _, repairs = hand_back(page)
    assert after("--goal", repairs) == "new-faces round_1,round_3" and not lpfair(repairs).err
    before, repaired = (
        pd.read_csv(x).filter(like="round") for x in (download, after("-o", repairs))
    )
    assert (before != repaired).sum().to_dict() == {"round_1": 0, "round_2": 1, "round_3": 0}
    assert set(repaired["round_2"].value_counts()) == {5}


def test_the_lists_hold_names_and_nothing_else(lpfair):
    lpfair("examples")
    look = "--title 'Year <3' --words pupils,classes"
    lpfair(f"cluster {CLASSES} {look} -o out.csv --lists doors.html --lists tabs.xlsx")
    placed, page = pd.read_csv("out.csv"), Path("doors.html").read_text("utf-8")
    for name, tab in pd.read_excel("tabs.xlsx", sheet_name=None, engine="openpyxl").items():
        assert list(tab) == ["name"]
        assert set(tab["name"]) == set(placed["name"][placed["cluster"] == name])
    words = re.sub(r"(?s)<style.*?</style>|<[^>]*>", " ", page)
    assert "Year &lt;3" in words and all(words.count(name) == 1 for name in placed["name"])
    assert not re.search("(?i)friend|similar|support|rows|cluster", words)
    assert "would overwrite" in lpfair(f"cluster {CLASSES} --board pupils.csv", 2).err


NOTEBOOK = """\
import lpfair
from lpfair.datasets import dozen
people = dozen()
report = lpfair.audit(["east"] * 5 + ["west"] * 7, people[["work"]], gamma=0.5)
open("saved.html", "w", encoding="utf-8").write(lpfair.html_report(report, kind="board"))
board = lpfair.board(report, people)
board"""


def test_the_widget_and_a_saved_board_in_jupyterlab(chromium, tmp_path):
    (root := tmp_path / "root").mkdir()
    cells = NOTEBOOK, 'print("F is", board.labels["F"], board.locked, board.report.n_unfair)'
    kernel = {"kernelspec": {"name": "python3", "display_name": "python3"}}
    notebook = nbformat.v4.new_notebook(
        cells=[*map(nbformat.v4.new_code_cell, cells)], metadata=kernel
    )
    nbformat.write(notebook, root / "board.ipynb")
    with jupyterlab(root, tmp_path, 1400, chromium) as open_notebook:
        page = open_notebook("board.ipynb")
        page.get_by_text("| Idle").wait_for()

        def run(cell):
            page.locator(".jp-CodeCell .cm-content").nth(cell).click()
            page.keyboard.press("Control+Enter")

        run(0)
        card, east = page.locator('[data-row="5"]'), page.get_by_role("group", name="east")
        card.wait_for()
        browser.drag(page, card, east.get_by_role("heading"))
        card.press("l")
        run(1)
        expect(page.get_by_text("F is east ['F'] 1")).to_be_visible(timeout=30_000)
        page.get_by_role("button", name=re.compile("^Repair")).click()
        expect(east.locator(".name")).to_have_count(7, timeout=120_000)
        run(1)
        expect(page.get_by_text("F is east ['F'] 0")).to_be_visible(timeout=30_000)

        page.on("dialog", lambda dialog: dialog.accept())
        # Jupyter serves a file to a link from its own page, and in a sandbox.
        with page.expect_navigation(url="**/saved.html"):
            page.evaluate("location.assign('/files/saved.html')")
        page.get_by_role("button", name="Download", exact=True).click()
        assert "F,west" in page.get_by_role("textbox").input_value()
        assert not re.search("Downloaded|Sent", page.locator("body").inner_text())
