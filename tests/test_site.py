"""The builders of the site and the README, on a made-up project and on this one."""

import base64
import inspect
import io
import os
import shutil
import sys
from pathlib import Path

import nbformat
import pytest
import yaml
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
import plain_site  # noqa: E402
from api_entry import show_doc  # noqa: E402
from links import site_faults  # noqa: E402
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


def test_the_plain_build(project):
    build_docs.build(project, plain=True)
    home, sums = page(project, "index.html").main, page(project, "paper/sums.html").main
    assert home.find("a", string="sums")["href"] == "paper/sums.html#Theorem-4:-a-sum"
    assert home.select_one(".output").text == "<b>" and home.img["alt"] == "A square"
    assert sums.find("a", string="home")["href"] == "../index.html#More"
    copy = project / "_docs/paper" / sums.find("a", download=True)["href"]
    assert copy.read_bytes() == (project / "nbs/paper/05_sums.ipynb").read_bytes()
    assert (sums.details.summary.text, sums.details.code.text) == ("Code", "draw()\n")
    assert sums.select_one(".exported span").text == "lpfair/paper/sums.py"
    assert "draw()" not in home.text
    assert sums.select_one(".exported code").text.startswith("def add(a, b):")
    assert not any(word in sums.text for word in ("secret", "#|", "default_exp", "show_doc"))
    assert [math["display"] for math in sums("math")] == ["inline", "block"]
    assert len(sums("mtr")) == 2 and "costs $5 or $6" in sums.text
    assert "similarity_features=None, *," in sums.find(id="audit").find_next("pre").text


@pytest.mark.parametrize(
    ("name", "cells", "message"),
    [
        ("10_a.ipynb", ["# A", "[x](11_gone.ipynb)"], "a.html: dead link"),
        ("10_a.ipynb", ["# A", "[x](paper/06_sums.ipynb)"], "dead link paper/06_sums.ipynb"),
        (
            "10_a.ipynb",
            ["# A", "[x](paper/05_sums.ipynb#gone)"],
            "dead anchor paper/sums.html#gone",
        ),
        ("10_a.ipynb", ["# A", "[x](#gone)"], "dead anchor #gone"),
        ("10_a.ipynb", ["# A", "[x](index.ipynb#more)"], "the heading as written"),
        ("10_a.ipynb", ["# A", "## γ", "[x](10_a.ipynb#γ)"], "JupyterLab cannot follow"),
        ("10_a.ipynb", ["# A", "![x](gone.png)"], "dead link gone.png"),
        ("10_a.ipynb", ["# A", "![](site.css)"], "a.html: a picture has no alt text"),
        ("10_a.ipynb", ["# A", code("draw()", {"image/png": "AAAA"})], "no alt text"),
        ("10_a.ipynb", ["# A", code("#| fig-alt: Left: a\ndraw()")], "in quotes"),
        ("10_a.ipynb", ["# A", "[x](../nbs/index.ipynb)"], "dead link"),
        ("10_a.ipynb", ["# A", r"$\nosuch x$"], "10_a.ipynb: unknown command"),
        ("10_a.ipynb", ["# A", "$x^$"], "cannot read the maths"),
        ("10_a.ipynb", ["# A", code("show_doc(f)")], "no stored output"),
        ("10_a.ipynb", ["# A\n\nText that Quarto would lose."], "first cell"),
        ("paper/10_sums.ipynb", ["# A"], "the same page"),
        ("new/10_a.ipynb", ["# A"], "in no section"),
    ],
)
def test_a_fault_fails_the_build(project, name, cells, message):
    write(project, name, *cells)
    with pytest.raises(DocsError, match=message):
        build_docs.build(project, plain=True)


def test_without_quarto_nbdev_is_never_run(project, monkeypatch):
    monkeypatch.setenv("PATH", str(project))
    monkeypatch.setattr(build_docs, "_with_quarto", lambda root: pytest.fail("nbdev was run"))
    assert build_docs.build(project) == "the plain builder"


@pytest.mark.skipif(os.name == "nt", reason="the stand-in for Quarto is a shell script")
def test_what_nbdev_docs_hands_to_quarto(project, tmp_path, monkeypatch):
    """Quarto itself is replaced by a script that writes bare titles."""
    title = '<header id="title-block-header"></header>'
    script = f"mkdir -p _docs/paper; echo '{title}' | tee _docs/index.html _docs/paper/sums.html"
    (quarto := tmp_path / "quarto").write_text(f"#!/bin/sh\n{script}\n")
    quarto.chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    assert shutil.which("quarto") == str(quarto)  # or nbdev would try to install it
    (project / "tools").mkdir()
    for name in ("settings.ini", "nbs/_quarto.yml", "nbs/styles.css", "tools/quarto.lua"):
        shutil.copy(ROOT / name, project / name)
    (project / "lpfair").mkdir()  # nbdev writes its index here
    (project / "README.md").write_text("ours")
    os.utime(project / "README.md", (0, 0))

    assert build_docs.build(project) == "Quarto"
    assert (project / "README.md").read_text() == "ours"
    assert page(project, "paper/sums.html").a["href"] == "../nbs/paper/05_sums.ipynb"
    settings = yaml.safe_load((project / "_proc/_quarto.yml").read_text())
    css = settings["format"]["html"]["css"]
    for name in (*settings["metadata-files"], *settings["filters"], css):
        assert (project / "_proc" / name).exists()
    _, section = yaml.safe_load((project / "_proc/sidebar.yml").read_text())["website"]["sidebar"][
        "contents"
    ]
    assert section["contents"] == ["paper/05_sums.ipynb"]
    handed = (project / "_proc/paper/05_sums.ipynb").read_text()
    assert "def add" in handed and "### audit" in handed and "output-file: sums.html" in handed
    assert not any(word in handed for word in ("secret", "#| export"))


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


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    plain_site.build(ROOT / "nbs", folder := tmp_path_factory.mktemp("built") / "site")
    return folder


def test_this_site_is_whole(site):
    home = BeautifulSoup((site / "index.html").read_bytes(), "html.parser")
    assert {link["href"] for link in home.select("nav.site a")} == set(pages(ROOT / "nbs"))
    assert site_faults(site) == []


def test_the_overview_can_be_played_with(site):
    page_file = site / "paper" / "overview.html"
    assert script("site.js") in page_file.read_text("utf-8"), "run the overview again"
    with browser.visitor() as visit:
        page = visit(page_file)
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


@pytest.mark.parametrize("width", [360, 1400])
def test_this_site_in_chromium(site, tmp_path, width):
    question = """{
        page: window.location.pathname.split("/").pop(),
        overflow: document.documentElement.scrollWidth - document.documentElement.clientWidth,
        menus: [...document.querySelectorAll(".wide, .narrow > summary")]
            .filter(menu => menu.offsetHeight).length,
        broken: [...document.images].filter(image => !image.naturalWidth).length,
        flat: [...document.querySelectorAll("math")]
            .filter(math => !math.getBoundingClientRect().width).length,
    }"""
    built = sorted(site.rglob("*.html"))
    sound = {"overflow": 0, "menus": 1, "broken": 0, "flat": 0}
    expected = [{"page": path.name, **sound} for path in built]
    assert browser.ask(built, question, tmp_path, width) == expected
