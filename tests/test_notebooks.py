"""A reader can run the notebooks from one extra, and follow the paper through JupyterLab."""

import ast
import json
import re
import subprocess
import sys
from configparser import ConfigParser
from importlib.metadata import packages_distributions, requires
from pathlib import Path

import pytest
from lab import jupyterlab
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[1]
NOTEBOOKS = sorted(p for p in (ROOT / "nbs").rglob("*.ipynb") if p.parent.name[0] != ".")
PAPER = [path for path in NOTEBOOKS if path.parent.name == "paper"]


def cells(path, kind):
    found = json.loads(path.read_bytes())["cells"]
    return ["".join(cell["source"]) for cell in found if cell["cell_type"] == kind]


def installed_by(*keys):
    """The distributions that these lists in settings.ini bring, with all that they need."""
    (settings := ConfigParser(delimiters=["="])).read(ROOT / "settings.ini")
    found, waiting = set(), [line for key in keys for line in settings["DEFAULT"][key].split()]
    for wanted in map(Requirement, waiting):
        name = canonicalize_name(wanted.name)
        if name not in found and (not wanted.marker or wanted.marker.evaluate({"extra": ""})):
            found.add(name)
            waiting += requires(name) or []
    return found


def test_the_extra_brings_what_every_notebook_imports():
    brought = installed_by("requirements", "parquet_requirements", "notebooks_requirements")
    assert "polars" not in brought  # it is large, and only the test of its own tables needs it
    known = {"lpfair", *sys.stdlib_module_names}
    known |= {path.stem for folder in ("nbs", "tools") for path in (ROOT / folder).rglob("*.py")}
    for module, names in packages_distributions().items():
        known |= {module} if brought & set(map(canonicalize_name, names)) else set()
    missing = set()
    for path in NOTEBOOKS:
        for node in ast.walk(ast.parse("\n".join(cells(path, "code")))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                module = getattr(node, "module", None) or node.names[0].name
                missing |= {(path.name, name) for name in {module.split(".")[0]} - known}
    assert missing == {("10_dataframes.ipynb", "polars")} and {"jupyterlab", "anywidget"} <= brought


def test_shown_code_needs_nothing_that_is_hidden(tmp_path):
    hiding = re.compile(r"^#\| *(hide|echo: *false|include: *false)$", re.M)
    for path in PAPER:
        shown = [cell for cell in cells(path, "code") if not hiding.search(cell)]
        (tmp_path / f"{path.stem}.py").write_text("\n".join(shown), encoding="utf-8")
    undefined = ["check", "--isolated", "--no-cache", "--select", "F821", tmp_path]
    done = subprocess.run([sys.executable, "-m", "ruff", *undefined], capture_output=True)
    assert done.returncode == 0, done.stdout.decode()


@pytest.mark.parametrize("at", range(len(PAPER) - 1), ids=[path.stem for path in PAPER[:-1]])
def test_each_page_of_the_paper_leads_to_the_next(at):
    title = cells(PAPER[at + 1], "markdown")[0].splitlines()[0].removeprefix("# ")
    assert cells(PAPER[at], "markdown")[-1] == f"**Next:** [{title}]({PAPER[at + 1].name})"


def test_links_to_sections_in_jupyterlab(tmp_path):
    """The site's build checks every anchor. This checks that JupyterLab has the same ones."""
    with jupyterlab(ROOT, tmp_path) as open_notebook:
        page = open_notebook("nbs/paper/00_overview.ipynb")
        for anchor, heading in [
            ("Where-the-high-probability-claim-fails", "Where the high-probability claim fails"),
            ("Table-1:-fairness", "Table 1: fairness"),
        ]:
            page.get_by_role("tab", name="00_overview.ipynb").click()
            page.locator(f'.jp-Notebook:visible a[href*="#{anchor}"]').click()
            page.wait_for_function(
                """text => [...document.querySelectorAll(".jp-Notebook h2")].some(heading => {
                    const {top} = heading.getBoundingClientRect();
                    return heading.textContent.startsWith(text) && 0 < top && top < 400;
                })""",
                arg=heading,
            )


def test_no_stored_output_names_a_path_on_its_machine():
    assert [
        x.name for x in NOTEBOOKS if re.search(r"ipykernel_\d|site-packages/", x.read_text("utf-8"))
    ] == []
