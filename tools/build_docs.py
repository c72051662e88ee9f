"""Build the site in _docs with Quarto, and check it."""

import argparse
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from fnmatch import fnmatch
from pathlib import Path

from links import notebook_faults, site_faults
from notebooks import ROOT, DocsError, contents, pages, read, sidebar

NO_QUARTO = "Quarto is not on PATH. Install it from quarto.org, or run `make quarto`"
MATHS_WARNING = "Could not convert TeX math"
# Scripts from another site that Quarto adds to any page with HTML output. No output needs them.
WIDGETS = re.compile(r"<script[^>]*(?:cdn\.jsdelivr\.net[^>]*>|>define\('jquery'.*?)</script>")


def maths_faults(folder: Path) -> list[str]:
    """What Quarto's converter cannot read of the maths in the notebooks of `folder`."""
    blocks = (block for path in pages(folder).values() for block in read(path).blocks)
    text = "\n\n".join(x.text for x in blocks if x.kind == "markdown" and "$" in x.text)
    command = [str(shutil.which("quarto")), "pandoc", "--from", "markdown", "--mathml"]
    done = subprocess.run(command, input=text, capture_output=True, encoding="utf-8", check=True)
    return re.findall(f"{MATHS_WARNING} .*", done.stderr)


def _stage(root: Path, stage: Path, left_out: Sequence[Path]) -> None:
    """Copy what nbdev reads, so that what it writes besides the site stays out of the project."""
    shutil.copytree(root / "nbs", stage / "nbs", ignore=shutil.ignore_patterns(".*", "__pycache__"))
    for path in left_out:
        (stage / "nbs" / path).unlink()
    (stage / "nbs" / "sidebar.yml").write_text(sidebar(stage / "nbs"), encoding="utf-8")
    for name in ("lpfair", "tools"):
        (stage / name).mkdir()
    for name in ("settings.ini", "tools/quarto.lua"):
        shutil.copy(root / name, stage / name)
    (stage / "README.md").touch()  # or nbdev would spend a run of Quarto on one


def _finish(folder: Path, site: Path) -> None:
    """Link each page to its notebook, which Quarto would take for a page, and drop `WIDGETS`."""
    shutil.copytree(folder, site / "nbs", ignore=shutil.ignore_patterns("*.yml", "_*", ".*"))
    for name, path in pages(folder).items():
        address = "../" * name.count("/") + f"nbs/{path.relative_to(folder).as_posix()}"
        link = f'<p class="notebook"><a href="{address}" download>Download this notebook</a></p>'
        text = WIDGETS.sub("", (site / name).read_text(encoding="utf-8"))
        text, found = re.subn(r'(?s)id="title-block-header".*?</header>', rf"\g<0>{link}", text)
        if not found:
            raise DocsError(f"{name}: Quarto wrote no title")
        (site / name).write_text(text, encoding="utf-8")


def check(folder: Path) -> None:
    """Raise for any fault of the notebooks in `folder` that shows without Quarto."""
    contents(folder)
    if faults := notebook_faults(folder):
        raise DocsError("\n".join(faults))


def build(root: Path, site: Path, only: Sequence[str] = ("*",)) -> None:
    """Check every notebook, and then build the index and the pages that match `only` in `site`."""
    check(folder := root / "nbs")
    if not shutil.which("quarto"):  # nbdev would download it, and install it as root
        raise DocsError(NO_QUARTO)
    if faults := maths_faults(folder):
        raise DocsError("\n".join(faults))
    left_out = [
        path.relative_to(folder)
        for name, path in pages(folder).items()
        if not any(fnmatch(name, pattern) for pattern in ("index.html", *only))
    ]
    with tempfile.TemporaryDirectory() as name:
        _stage(root, stage := Path(name), left_out)
        program = shutil.which("nbdev_docs", path=Path(sys.executable).parent) or "nbdev_docs"
        if subprocess.run([program], cwd=stage).returncode:
            raise DocsError("nbdev_docs failed")
        _finish(stage / "nbs", stage / "_docs")
        shutil.rmtree(site, ignore_errors=True)
        shutil.move(stage / "_docs", site)
    if faults := site_faults(site, {path.as_posix() for path in left_out}):
        raise DocsError("\n".join(faults))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("only", nargs="*", default=["*"], help="pages to build, such as 'paper/*'")
    parser.add_argument("--check", action="store_true", help="only the sidebar and the links")
    args, folder = parser.parse_args(), ROOT / "nbs"
    try:
        (folder / "sidebar.yml").write_text(sidebar(folder), encoding="utf-8")
        if args.check:
            return check(folder)
        build(ROOT, ROOT / "_docs", args.only)
    except DocsError as error:
        sys.exit(str(error))
    print("Built _docs/index.html")


if __name__ == "__main__":
    main()
