"""Find a built site's dead links and undescribed pictures. Other sites are not visited."""

from pathlib import Path
from urllib.parse import unquote, urlsplit

from bs4 import BeautifulSoup

OUTSIDE = {"http", "https", "mailto", "data", "javascript"}
ANCHOR_FORM = "an anchor is the heading as written, with hyphens for its spaces"


def site_faults(site: Path) -> list[str]:
    """A line for each address that leads to nothing in `site`, and each picture with no alt."""
    site = site.resolve()
    pages = {path: BeautifulSoup(path.read_bytes(), "html.parser") for path in site.rglob("*.html")}
    anchors = {path: {tag["id"] for tag in page.select("[id]")} for path, page in pages.items()}
    faults = set()
    for path, page in pages.items():
        if any(not str(picture.get("alt", "")).strip() for picture in page("img")):
            faults.add(f"{path.relative_to(site)}: a picture has no alt text; add #| fig-alt: ...")
        for tag in page.select("[href], [src]"):
            address = str(tag.get("href", tag.get("src")))
            url = urlsplit(address)
            if url.scheme in OUTSIDE or url.netloc:
                continue
            target = (path.parent / unquote(url.path)).resolve() if url.path else path
            target = target / "index.html" if target.is_dir() else target
            if url.scheme or not (target.is_file() and target.is_relative_to(site)):
                faults.add(f"{path.relative_to(site)}: dead link {address}")
            elif url.fragment and unquote(url.fragment) not in anchors.get(target, ()):
                faults.add(f"{path.relative_to(site)}: dead anchor {address}; {ANCHOR_FORM}")
            elif url.path and not unquote(url.fragment).isascii():
                faults.add(f"{path.relative_to(site)}: JupyterLab cannot follow {address}")
    return sorted(faults)
