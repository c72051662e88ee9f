"""Build the site in _docs: with Quarto if it is on PATH, else with Python packages alone."""

import argparse
import re
import shutil
import subprocess
import sys
from pathlib import Path

import plain_site
from links import site_faults
from notebooks import ROOT, DocsError, copy_notebooks, pages, sidebar


def _with_quarto(root: Path) -> None:
    # nbdev_docs replaces a README that is older than the index; ours is build_readme.py's.
    (root / "README.md").touch()
    program = shutil.which("nbdev_docs", path=Path(sys.executable).parent) or "nbdev_docs"
    if subprocess.run([program], cwd=root).returncode:
        raise DocsError("nbdev_docs failed; --plain builds the site without Quarto")


def _link_notebooks(folder: Path, site: Path) -> None:
    """Add a link under each of Quarto's titles. Quarto itself would take it for one to a page."""
    copy_notebooks(folder, site)
    for name, path in pages(folder).items():
        address = "../" * name.count("/") + f"nbs/{path.relative_to(folder).as_posix()}"
        link = f'<p class="notebook"><a href="{address}" download>Download this notebook</a></p>'
        text = (site / name).read_text(encoding="utf-8")
        text, found = re.subn(r'(?s)id="title-block-header".*?</header>', rf"\g<0>{link}", text)
        if not found:
            raise DocsError(f"{name}: Quarto wrote no title")
        (site / name).write_text(text, encoding="utf-8")


def build(root: Path, plain: bool = False) -> str:
    """Refresh the sidebar, build `root`/_docs and check it. Returns the builder's name."""
    folder, site = root / "nbs", root / "_docs"
    (folder / "sidebar.yml").write_text(sidebar(folder), encoding="utf-8")
    for stale in (site, root / "_proc"):
        shutil.rmtree(stale, ignore_errors=True)
    # Without Quarto on PATH, nbdev_docs would download it and install it as root.
    quarto = not plain and shutil.which("quarto")
    if quarto:
        _with_quarto(root)
        _link_notebooks(folder, site)
    else:
        plain_site.build(folder, site)
    if faults := site_faults(site):
        raise DocsError("\n".join(faults))
    return "Quarto" if quarto else "the plain builder"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--plain", action="store_true", help="do not use Quarto")
    try:
        print(f"Built _docs/index.html with {build(ROOT, parser.parse_args().plain)}.")
    except DocsError as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
