"""A `show_doc` for the reference page.

nbdev's own drops a docstring's Parameters and Attributes, and the * before keyword-only arguments.
"""

import inspect
import re
import textwrap
from dataclasses import dataclass
from typing import Any

SECTION = re.compile(r"^(\w[\w ]*)\n-{3,}\n", re.M)
ITEM = re.compile(r"^(\S.*?)(?: : (.*))?\n((?: +.*\n?)*)", re.M)
DOCTEST = re.compile(r"^>>> .*\n(?:.+\n)*", re.M)
WIDTH = 92


@dataclass(frozen=True)
class Entry:
    """Markdown that Jupyter and Quarto both display."""

    markdown: str

    def _repr_markdown_(self) -> str:
        return self.markdown

    def __repr__(self) -> str:
        return self.markdown.partition("\n")[0]


def _signature(thing: Any, name: str) -> str:
    """How to call `thing`, without annotations; nothing if it is not called."""
    try:
        signature = inspect.signature(thing)
    except (TypeError, ValueError):  # a property, a module or a bare exception class
        return ""
    bare = [
        p.replace(annotation=p.empty) for p in signature.parameters.values() if p.name != "self"
    ]
    arguments = str(inspect.Signature(bare))[1:-1]
    if len(name + arguments) + 2 > WIDTH:
        lines = textwrap.indent(textwrap.fill(arguments, WIDTH - 4), "    ")
        arguments = f"\n{lines},\n"
    return f"```python\n{name}({arguments})\n```"


def _description(docstring: str) -> list[str]:
    """The prose as it is, examples as code, and each NumPy-style section as a definition list."""
    prose, *sections = SECTION.split(DOCTEST.sub(r"```python\n\g<0>```\n", docstring + "\n"))
    parts = [prose.strip()]
    for title, body in zip(sections[::2], sections[1::2], strict=True):
        parts.append(f"**{title}**")
        if title not in ("Parameters", "Attributes", "Returns", "Raises"):
            parts.append(body.strip())
            continue
        for names, kind, text in ITEM.findall(body):
            term = f"`{names}`" + (f" *{kind}*" if kind else "")
            parts.append(f"{term}\n: {' '.join(text.split())}")
    return parts


def show_doc(thing: Any, name: str | None = None, title_level: int = 3) -> Entry:
    """The heading, signature and docstring of a class, function, method, property or module."""
    inner: Any = thing.fget if isinstance(thing, property) else thing
    name = name or str(getattr(inner, "__qualname__", None) or inner.__name__)
    parts = [f"{'#' * title_level} {name}", _signature(thing, name)]
    return Entry("\n\n".join(filter(None, parts + _description(inspect.getdoc(thing) or ""))))
