"""Turn a notebook's Markdown, maths and code into HTML that needs no script and no network."""

import re
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit
from xml.etree import ElementTree

import pygments
from latex2mathml.converter import convert
from markdown_it import MarkdownIt
from markdown_it.token import Token
from mdit_py_plugins.attrs import attrs_plugin
from mdit_py_plugins.deflist import deflist_plugin
from mdit_py_plugins.dollarmath import dollarmath_plugin
from notebooks import DocsError, page_name
from pygments.formatters import HtmlFormatter
from pygments.lexers import TextLexer, get_lexer_by_name
from pygments.util import ClassNotFound

# TeX's spacing of colons, bars, slashes and names such as log, which the converter leaves out.
# A prime is raised already, and as an exponent it is too small to see.
SPACING = {
    r"<msup>(<mi>[^<]*</mi>)<mi>&#x02032;</mi></msup>": r"<mrow>\1<mtext>&#x02032;</mtext></mrow>",
    r"<mi>:</mi>": '<mo lspace="0.28em" rspace="0.28em">:</mo>',
    r'<mo(?: stretchy="false")?>(&#x0007C;|&#x0002F;)</mo>': r"<mi>\1</mi>",
    r"<mi>(log|ln|exp|deg)</mi>": r'<mo lspace="0.17em" rspace="0.17em">\1</mo>',
}


def mathml(latex: str, options: dict[str, Any]) -> str:
    """`latex` as MathML. The converter passes on what it does not know, so that is checked."""
    # Chromium sets a sized bracket with an exponent too low, so brackets keep their own size.
    known = re.sub(r"\\[Bb]igg?[lr](?![a-z])", "", latex).replace("{aligned}", "{align*}")
    try:
        text: str = convert(known, display="block" if options["display_mode"] else "inline")
        unknown = re.findall(r"\\[a-zA-Z]+", "".join(ElementTree.fromstring(text).itertext()))
    except Exception as error:  # the converter's errors share no narrower base
        raise DocsError(f"cannot read the maths {latex.strip()!r}: {error!r}") from None
    if unknown:
        raise DocsError(f"unknown command {unknown[0]} in the maths {latex.strip()!r}")
    for pattern, replacement in SPACING.items():
        text = re.sub(pattern, replacement, text)
    return text


def highlight(code: str, language: str, _attributes: str = "") -> str:
    """`code` as coloured spans."""
    try:
        lexer = get_lexer_by_name(language)
    except ClassNotFound:
        lexer = TextLexer()
    return pygments.highlight(code, lexer, HtmlFormatter(nowrap=True))


def anchor(heading: str) -> str:
    """The identifier that JupyterLab gives a heading, so that one link serves there and here."""
    return heading.replace(" ", "-")


def _links(tokens: list[Token]) -> Iterator[Token]:
    for token in tokens:
        yield from (child for child in token.children or [] if child.type == "link_open")


class Page:
    """Renders the Markdown of a notebook in `folder`, keeping `headings`: level, anchor, HTML."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.headings: list[tuple[str, str, str]] = []
        self.parser = (
            MarkdownIt("commonmark", {"highlight": highlight})
            .enable(["table", "strikethrough"])
            .use(attrs_plugin)
            .use(deflist_plugin)
            .use(
                dollarmath_plugin,
                renderer=mathml,
                allow_space=False,
                allow_digits=False,
                allow_labels=False,
                double_inline=True,
            )
        )

    def render(self, markdown: str) -> str:
        """HTML in which headings have anchors, and links to notebooks lead to their pages."""
        tokens = self.parser.parse(markdown)
        for link in _links(tokens):
            url = urlsplit(str(link.attrs["href"]))
            target = Path(unquote(url.path))
            # A link to no notebook of the site stays as it is, for the link check to find.
            if not url.scheme and target.suffix == ".ipynb" and (self.folder / target).is_file():
                link.attrs["href"] = url._replace(path=page_name(target)).geturl()
        for opening, inline in pairwise(tokens):
            if opening.type == "heading_open":
                parts = inline.children or []
                name = stem = anchor("".join(part.content for part in parts))
                taken, repeat = {heading[1] for heading in self.headings}, 0
                while name in taken:
                    name = f"{stem}-{(repeat := repeat + 1)}"
                opening.attrs["id"] = name
                text = self._html([part for part in parts if not part.type.startswith("link_")])
                self.headings.append((opening.tag, name, text))
        return self._html(tokens)

    def _html(self, tokens: list[Token]) -> str:
        return str(self.parser.renderer.render(tokens, self.parser.options, {}))
