"""Find dead links and undescribed pictures, in the notebooks and in a site that is built.

Other sites are not visited.
"""

import posixpath
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote, urlsplit

from bs4 import BeautifulSoup
from markdown_it import MarkdownIt
from notebooks import DocsError, Notebook, pages, read

OUTSIDE = {"http", "https", "mailto", "data", "javascript"}
ANCHOR_FORM = "an anchor is the heading as written, with hyphens for its spaces"


class Page(NamedTuple):
    """The `anchors` of a page, the `addresses` that it leads to, and its pictures' alt texts."""

    anchors: set[str]
    addresses: list[str]
    alts: list[str]

    @classmethod
    def of(cls, html: BeautifulSoup) -> "Page":
        return cls(
            {str(tag["id"]) for tag in html.select("[id]")},
            [str(tag.get("href", tag.get("src"))) for tag in html.select("[href], [src]")],
            [str(picture.get("alt", "")) for picture in html("img")],
        )


def _faults(top: Path, found: dict[Path, Page], unbuilt: Collection[str] = ()) -> Iterator[str]:
    for path, page in found.items():
        name = path.relative_to(top).as_posix()
        if not all(map(str.strip, page.alts)):
            yield f"{name}: a picture has no alt text; add #| fig-alt: ..."
        for address in set(page.addresses):
            url = urlsplit(address)
            if url.scheme in OUTSIDE or url.netloc:
                continue
            target = (path.parent / unquote(url.path)).resolve() if url.path else path
            target = target / "index.html" if target.is_dir() else target
            way = posixpath.normpath(posixpath.join(posixpath.dirname(name), url.path))
            inside = not (url.scheme or way.startswith(("..", "/")))
            if inside and target.relative_to(top).as_posix() in unbuilt:
                continue
            anchors = found[target].anchors if target in found else ()
            if not (inside and target.is_file()):
                yield f"{name}: dead link {unquote(address)}"
            elif url.fragment and unquote(url.fragment) not in anchors:
                yield f"{name}: dead anchor {unquote(address)}; {ANCHOR_FORM}"
            elif url.path and not unquote(url.fragment).isascii():
                yield f"{name}: JupyterLab cannot follow {unquote(address)}"


def _as_page(notebook: Notebook) -> Page:
    """`notebook` as JupyterLab shows it."""
    markdown = MarkdownIt().enable("table")
    texts = (markdown.render(block.text) for block in notebook.blocks if block.kind == "markdown")
    html = BeautifulSoup("".join(texts), "html.parser")
    for heading in html.select("h1, h2, h3, h4, h5, h6"):
        heading["id"] = heading.text.replace(" ", "-")
    page = Page.of(html)
    page.alts.extend(block.note for block in notebook.blocks if block.kind == "image")
    return page


def notebook_faults(folder: Path) -> list[str]:
    """A line for each address that leads to nothing in `folder`, and each picture with no alt."""
    folder, found, unread = folder.resolve(), {}, {}
    for path in pages(folder).values():
        try:
            found[path] = _as_page(read(path))
        except DocsError as error:
            unread[path.relative_to(folder).as_posix()] = str(error)
    return [*unread.values(), *sorted(_faults(folder, found, unread))]


def site_faults(site: Path, unbuilt: Collection[str] = ()) -> list[str]:
    """The same for a built `site`. Links to the `unbuilt` notebooks and pages are passed over."""
    site = site.resolve()
    html = {
        path: BeautifulSoup(path.read_bytes(), "html.parser") for path in site.glob("**/*.html")
    }
    return sorted(_faults(site, {path: Page.of(each) for path, each in html.items()}, unbuilt))
