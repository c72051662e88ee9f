"""The site and the README, built of a made-up project and of this one."""

import base64
import inspect
import io
import os
import shutil
import sys
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

import nbformat
import pytest
from bs4 import BeautifulSoup
from matplotlib.figure import Figure
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output
from playwright.sync_api import expect

from lpfair.report.script import script

ROOT = Path(__file__).parents[1]
sys.path.insert(0, str(ROOT / "tools"))

import browser  # noqa: E402
import build_docs  # noqa: E402
import build_readme  # noqa: E402
from api_entry import show_doc  # noqa: E402
from links import notebook_faults, site_faults  # noqa: E402
from notebooks import DocsError, contents, pages, sidebar  # noqa: E402

from lpfair import FairClustering, audit  # noqa: E402


def code(source, data=None):
    return new_code_cell(source, outputs=[new_output("display_data", data)] if data else [])


def write(root, name, *cells):
    cells = [new_markdown_cell(cell) if isinstance(cell, str) else cell for cell in cells]
    (path := root / "nbs" / name).parent.mkdir(exist_ok=True)
    nbformat.write(new_notebook(cells=cells), path)


def page(root, name):
    return BeautifulSoup((root / "_docs" / name).read_bytes(), "html.parser")


@pytest.fixture
def project(tmp_path):
    root = tmp_path / "project"
    (root / "nbs").mkdir(parents=True)
    Figure((1, 1)).savefig(png := io.BytesIO())
    picture = {"image/png": base64.b64encode(png.getvalue()).decode()}
    write(
        root,
        "index.ipynb",
        "# Home\n\n> A summary",
        "See [sums](paper/05_sums.ipynb#Theorem-4:-a-sum), `[not](a.ipynb)` and [more](#More).",
        "## More",
        code("print('<b>')", {"text/plain": "<b>"}),
        code("#| echo: false\n#| fig-alt: A square\ndraw()", picture),
    )
    write(
        root,
        "paper/05_sums.ipynb",
        "# Sums\n\n> Why add?",
        code("#| default_exp paper.sums"),
        code("#| hide\nsecret = 1", {"text/plain": "secret"}),
        "## Theorem 4: a `sum`\n\n$x_1 < y_1$ costs $5 or $6.\n\n"
        r"$$\begin{aligned} a &= b \\ c &\le d \end{aligned}$$",
        code("#| export\ndef add(a, b):\n    return a + b"),
        "Back [home](../index.ipynb#More).",
        code("#| code-fold: true\n#| fig-alt: A square\ndraw()", picture),
        code("show_doc(audit)", {"text/markdown": show_doc(audit).markdown}),
    )
    return root


@pytest.fixture(scope="module")
def quarto():
    """Without Quarto the test is skipped, unless it is required."""
    if not shutil.which("quarto") and os.environ.get("LPFAIR_QUARTO") != "required":
        pytest.skip("Quarto is not on PATH")


def test_a_build(project, quarto):
    (project / "tools").mkdir()
    for name in ("settings.ini", "nbs/_quarto.yml", "nbs/styles.scss", "tools/quarto.lua"):
        shutil.copy(ROOT / name, project / name)
    (project / "README.md").write_text("ours")
    os.utime(project / "README.md", (0, 0))
    Figure((1, 1)).savefig(project / "nbs" / "plan.png")
    write(project, "10_a.ipynb", "# A", "![A plan](plan.png)", "[Left out](11_b.ipynb#B)")
    write(project, "11_b.ipynb", "# B")

    build_docs.build(project, project / "_docs", ["paper/*", "a.html"])
    assert (project / "README.md").read_text() == "ours" and not (project / "_docs/b.html").exists()
    assert page(project, "a.html").main.img["alt"] == "A plan"
    home, sums = page(project, "index.html").main, page(project, "paper/sums.html").main
    assert home.find("a", string="sums")["href"].endswith("paper/sums.html#Theorem-4:-a-sum")
    assert home.select_one(".cell-output").text.strip() == "<b>" and home.img["alt"] == "A square"
    assert sums.find("a", string="home")["href"] == "../index.html#More"
    copy = project / "_docs/paper" / sums.find("a", download=True)["href"]
    assert copy.read_bytes() == (project / "nbs/paper/05_sums.ipynb").read_bytes()
    assert (sums.details.summary.text, sums.details.code.text) == ("Code", "draw()")
    assert "draw()" not in home.text and "def add(a, b):" in sums.text
    assert not any(word in sums.text for word in ("secret", "#|", "default_exp", "show_doc"))
    assert [math["display"] for math in sums("math")] == ["inline", "block"]
    assert len(sums("mtr")) == 2 and "costs $5 or $6" in sums.text
    assert "similarity_features=None, *," in sums.find(id="audit").find_next("pre").text


@pytest.mark.parametrize(
    ("name", "cells", "message"),
    [
        ("10_a.ipynb", ["# A", "[x](11_gone.ipynb)"], "10_a.ipynb: dead link"),
        ("10_a.ipynb", ["# A", "[x](paper/06_sums.ipynb)"], "dead link paper/06_sums.ipynb"),
        ("10_a.ipynb", ["# A", "[x](paper/05_sums.ipynb#gone)"], "dead anchor paper/05_sums"),
        ("10_a.ipynb", ["# A", "[x](#gone)"], "dead anchor #gone"),
        ("10_a.ipynb", ["# A", "[x](index.ipynb#more)"], "the heading as written"),
        ("10_a.ipynb", ["# A", "## γ", "[x](10_a.ipynb#γ)"], "JupyterLab cannot follow"),
        ("10_a.ipynb", ["# A", "![x](gone.png)"], "dead link gone.png"),
        ("10_a.ipynb", ["# A", "![](index.ipynb)"], "10_a.ipynb: a picture has no alt text"),
        ("10_a.ipynb", ["# A", code("draw()", {"image/png": "AAAA"})], "no alt text"),
        ("10_a.ipynb", ["# A", code("#| fig-alt: Left: a\ndraw()")], "in quotes"),
        ("10_a.ipynb", ["# A", "[x](../nbs/index.ipynb)"], "dead link"),
        ("10_a.ipynb", ["# A", code("show_doc(f)")], "no stored output"),
        ("10_a.ipynb", ["# A\n\nText that Quarto would lose."], "first cell"),
        ("paper/10_sums.ipynb", ["# A"], "the same page"),
        ("new/10_a.ipynb", ["# A"], "in no section"),
    ],
)
def test_a_fault_fails_the_build(project, name, cells, message):
    write(project, name, *cells)
    with pytest.raises(DocsError, match=message):
        build_docs.build(project, project / "_docs")


def test_maths_that_cannot_be_read_fails_the_build(project, quarto):
    write(project, "10_a.ipynb", "# A", r"$\nosuch x$", "$x^$")
    with pytest.raises(DocsError, match=r"(?s)nosuch.*x\^"):
        build_docs.build(project, project / "_docs")


def test_a_fault_that_only_the_built_page_has_is_found(tmp_path):
    (tmp_path / "a.html").write_text('<img src="a.html"><a href="b.html"></a><a href="#c"></a>')
    assert [fault[:19] for fault in site_faults(tmp_path)] == [
        "a.html: a picture h",
        "a.html: dead anchor",
        "a.html: dead link b",
    ]


def test_without_quarto_nbdev_is_never_run(project, monkeypatch):
    monkeypatch.setenv("PATH", str(project))
    monkeypatch.setattr(build_docs.subprocess, "run", lambda *_, **__: pytest.fail("it was run"))
    with pytest.raises(DocsError, match="Quarto is not on PATH"):
        build_docs.build(project, project / "_docs")


def test_the_readme_follows_the_index(project):
    with pytest.raises(DocsError, match=r"README\.md, images/readme-1\.png"):
        build_readme.update(project, check=True)
    assert not (project / "README.md").exists()
    build_readme.update(project)
    build_readme.update(project, check=True)
    text = (project / "README.md").read_text()
    assert "[sums](nbs/paper/05_sums.ipynb#Theorem-4:-a-sum), `[not](a.ipynb)` and" in text
    assert "[more](#More)" in text
    assert "```text\n<b>\n```\n\n![A square](images/readme-1.png)" in text
    assert (project / "images/readme-1.png").read_bytes().startswith(b"\x89PNG")

    write(project, "index.ipynb", "# Home")
    with pytest.raises(DocsError, match="Out of date"):
        build_readme.update(project, check=True)
    build_readme.update(project)
    assert not (project / "images/readme-1.png").exists()
    write(project, "index.ipynb", "# Home", "[x](gone.ipynb)")
    with pytest.raises(DocsError, match="dead link"):
        build_readme.update(project)


def test_an_api_entry_describes_every_parameter():
    terms = [
        line.split("`")[1]
        for line in show_doc(FairClustering).markdown.split("\n\n")
        if "\n: " in line
    ]
    described = {name for term in terms for name in term.split(", ")}
    assert described > {*inspect.signature(FairClustering).parameters, "labels_"}


def test_the_sidebar_follows_the_reader(project):
    order = ["index", "guides/10_a", "paper/00_overview", "paper/05_sums", "reference/10_a", "10_a"]
    order += ["ifc/04_a", "ifc/90_b", "io/05_a", "experiments/10_a", "experiments/99_package"]
    for name in order:
        write(project, f"{name}.ipynb", "# A")
    write(project, ".ipynb_checkpoints/10_a.ipynb", "# A")
    listed = [path for paths in contents(project / "nbs").values() for path in paths]
    assert listed == [project / "nbs" / f"{name}.ipynb" for name in order]


def test_this_sidebar_is_fresh():
    written = (ROOT / "nbs/sidebar.yml").read_text()
    assert written == sidebar(ROOT / "nbs"), "run make docs, and commit nbs/sidebar.yml"


def test_this_readme_is_fresh():
    build_readme.update(ROOT, check=True)


def test_these_notebooks_are_whole():
    assert notebook_faults(ROOT / "nbs") == []


LAYOUT = """() => ({
    overflow: document.documentElement.scrollWidth - document.documentElement.clientWidth,
    menus: [...document.querySelectorAll("#quarto-sidebar, button.quarto-btn-toggle")]
        .filter(menu => menu.offsetHeight).length,
    broken: [...document.images].filter(image => !image.naturalWidth).length,
    flat: [...document.querySelectorAll("main math")]
        .filter(math => !math.getBoundingClientRect().width).length,
    quoted: document.querySelectorAll("blockquote blockquote").length, // >>> taken for a quotation
})"""


@contextmanager
def reader(chromium, site):
    """Yields a function that opens a page of `site`. No page may fail, or load anything else.

    Quarto's scripts do not run from a file, so requests are answered here, with no server."""
    top, faults = "http://lpfair.invalid/", []

    def answer(route):
        path = site / urlsplit(route.request.url).path[1:]
        if route.request.url.startswith(top) and path.is_file():
            return route.fulfill(path=path)
        faults.append(route.request.url)
        route.abort()

    with chromium.new_context() as profile:
        page = profile.new_page()
        page.route("**/*", answer)
        page.on("pageerror", faults.append)
        yield lambda name: page.goto(top + name) and page
    assert faults == []


def play_with_the_overview(page):
    unfair, f = page.locator(".dot.unfair"), page.locator('.dot[data-row="5"]')
    expect(unfair).to_have_text(["F"])
    browser.drag(page, f, page.locator('.dot[data-row="7"]'))
    expect(unfair).to_have_count(0)
    page.get_by_role("button", name="k-means").click()
    page.get_by_role("slider", name="theta").fill("6")
    assert unfair.count() > 1
    page.get_by_role("button", name="LP shares").click()
    expect(page.locator(".relaxed")).to_contain_text("The LP splits")
    page.get_by_role("button", name="lpfair").click()
    expect(unfair).to_have_count(0)


def test_the_papers_pages_in_chromium(quarto, chromium, tmp_path):
    """It is one test, so that no second worker builds them again."""
    build_docs.build(ROOT, site := tmp_path / "site", ["paper/*", "reference/reference.html"])
    starts = "index", "paper/", "reference/reference"
    built = [name for name in pages(ROOT / "nbs") if name.startswith(starts)]
    menu = BeautifulSoup((site / "index.html").read_bytes(), "html.parser").find(
        id="quarto-sidebar"
    )
    assert {link["href"].removeprefix("./") for link in menu.select("li a[href]")} == set(built)
    overview = (site / "paper" / "overview.html").read_text("utf-8")
    assert script("site.js") in overview, "run the overview again"
    with reader(chromium, site) as open_page:
        for name in built:
            page = open_page(name)
            for width in (360, 1400):
                page.set_viewport_size({"width": width, "height": 900})
                sound = {"overflow": 0, "menus": 1, "broken": 0, "flat": 0, "quoted": 0}
                assert page.evaluate(LAYOUT) == sound, (name, width)
        play_with_the_overview(open_page("paper/overview.html"))
