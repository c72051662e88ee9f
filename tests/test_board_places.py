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


@pytest.mark.parametrize("job", [CLASSES, SITES, PEOPLE])
def test_a_rearranged_board_is_audited_with_the_same_verdict(visit, lpfair, job):
    lpfair("examples")
    lpfair(f"cluster {job} --board board.html")
    page = visit(Path("board.html"), viewport={"width": 1500, "height": 1100})
    first, second = (page.locator("[data-cluster]").nth(i) for i in (0, 1))
    for _ in range(6):
        card = first.locator("[data-row]:not(.locked)").first
        browser.drag(page, card, second.get_by_role("heading"))
    faults = page.locator(".faults.broken li").count()
    with page.expect_download() as saved:
        page.get_by_role("button", name="Download", exact=True).click()
    shutil.copy(saved.value.path(), name := saved.value.suggested_filename)
    line = re.search("lpfair (audit .*)", page.locator("body").inner_text())[1]
    assert shlex.split(line)[1] == name
    found, sheet = json.loads(lpfair(f"{line} --json").out), pd.read_csv(name)
    assert found["n_broken"] + found["n_unfair"] > 0 and found["n_broken"] == faults
    assert found["n_unfair"] == (~sheet["fair"]).sum()
    assert found["n_rows"] == len(pd.read_csv(job.split()[0]))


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
        page.goto(page.url.partition("/lab")[0] + "/files/saved.html")  # served in a sandbox
        page.get_by_role("button", name="Download", exact=True).click()
        assert "F,west" in page.get_by_role("textbox").input_value()
        assert not re.search("Downloaded|Sent", page.locator("body").inner_text())
