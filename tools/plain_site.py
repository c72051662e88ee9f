"""The site without Quarto: a page for each notebook, from its stored outputs."""

import base64
import shutil
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markup import Page, highlight
from notebooks import Block, DocsError, Notebook, contents, copy_notebooks, page_name, read
from pygments.formatters import HtmlFormatter

THEME = Path(__file__).parent / "theme"


def _rendered(notebook: Notebook, page: Page, place: Path) -> list[Block]:
    """The blocks with Markdown and code as HTML, and pictures as the names of files in `place`."""
    blocks = []
    for number, block in enumerate(notebook.blocks):
        text = block.text
        if block.kind == "markdown":
            text = page.render(text)
        elif block.kind in ("code", "folded"):
            text = highlight(text, "python")
        elif block.kind == "image":
            text = f"figures/{notebook.path.stem}-{number}.png"
            (place / "figures").mkdir(exist_ok=True)
            (place / text).write_bytes(base64.b64decode(block.text))
        blocks.append(Block(block.kind, text, block.note))
    return blocks


def build(folder: Path, site: Path) -> None:
    """Write the pages for the notebooks in `folder`, and copy its other files, to a new `site`."""
    sections = {name: [read(path) for path in paths] for name, paths in contents(folder).items()}
    order = [notebook for notebooks in sections.values() for notebook in notebooks]
    sources = shutil.ignore_patterns("*.ipynb", "*.yml", "_*", ".*")
    shutil.copytree(folder, site, ignore=sources)
    colours = HtmlFormatter(style="default").get_style_defs("pre code")  # type: ignore[no-untyped-call]
    styles = (THEME / "site.css").read_text(encoding="utf-8")
    (site / "site.css").write_text(f"{colours}\n{styles}", encoding="utf-8")

    environment = Environment(
        loader=FileSystemLoader(THEME), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    address = {notebook.path: page_name(notebook.path.relative_to(folder)) for notebook in order}
    environment.filters["name"] = lambda notebook: notebook.title.replace("`", "")
    for previous, notebook, following in zip(
        [None, *order], order, [*order[1:], None], strict=False
    ):
        page, here = Page(notebook.path.parent), notebook.path.parent.relative_to(folder)
        try:
            blocks = _rendered(notebook, page, site / here)
        except DocsError as error:
            raise DocsError(f"{notebook.path.name}: {error}") from None
        text = environment.get_template("page.html").render(
            notebook=notebook,
            source=(here / notebook.path.name).as_posix(),
            top="../" * len(here.parts),
            address=address,
            blocks=blocks,
            headings=page.headings,
            sections=sections,
            previous=previous,
            following=following,
        )
        (site / address[notebook.path]).write_text(text, encoding="utf-8")
    copy_notebooks(folder, site)
