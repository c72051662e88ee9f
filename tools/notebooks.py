"""Read the notebooks as the site and the README show them, and put them in order."""

import json
import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any

import yaml

ROOT = Path(__file__).resolve().parents[1]

# The sidebar, top to bottom, as patterns for the pages' addresses. A page that is named goes
# there; the rest go with their folder, in the order of the notebooks' numbers.
SECTIONS = {
    "": ["index.html"],
    "Guides": ["guides/*"],
    "The paper": ["paper/*"],
    "Reference": ["reference/*"],
    "Inside: what users call": ["*"],
    "Inside: fitting": ["fitting/*"],
    "Inside: exact routes": ["fitting/routes/*"],
    "Inside: goals": ["goals/*"],
    "Inside: rules": ["rules/*"],
    "Inside: the search": ["search/*"],
    "Inside: exact assignment": ["search/assignment/*"],
    "Inside: annealing": ["search/annealing/*"],
    "Inside: the search by swaps": ["search/swaps/*"],
    "Inside: proofs": ["proofs/*"],
    "Inside: the problem": ["ifc/*"],
    "Inside: counting neighbours": ["neighbours/*"],
    "Inside: tables": ["tables/*"],
    "Inside: reports": ["report/*"],
    "Inside: files": ["io/*"],
    "Inside: the command": ["cli/*"],
    "Inside: the experiments": ["experiments/*"],
    "Inside: the runtime": ["runtime/*"],
    "Inside: packaging": ["package.html", "aliases.html", "*/package.html"],
}
DIRECTIVE = re.compile(r"#\s*\|\s*([\w-]+):?\s*(.*)")
ANSI = re.compile(r"\x1b\[[0-9;]*[A-Za-z]")


class DocsError(Exception):
    """A fault in the documentation, which the build reports and stops at."""


@dataclass(frozen=True)
class Block:
    """One thing to show: its `text`, of a `kind`, with a `note`.

    The kinds are "markdown", "code", "output" (plain text) and "image" (a PNG in base 64, which
    the note describes)."""

    kind: str
    text: str
    note: str = ""


@dataclass(frozen=True)
class Notebook:
    """A notebook's visible `blocks`, the first of which holds its title."""

    path: Path
    blocks: list[Block]


def page_name(notebook: Path) -> str:
    """The page that nbdev makes of a notebook: ifc/30_relation.ipynb gives ifc/relation.html."""
    stem = re.sub(r"^\d+[a-zA-Z0-9]*_", "", notebook.stem).lower()
    return notebook.with_name(f"{stem}.html").as_posix()


def pages(folder: Path) -> dict[str, Path]:
    """The notebook behind each page's address, in the order of the notebooks' paths."""
    found: dict[str, Path] = {}
    for path in sorted(folder.rglob("*.ipynb")):
        relative = path.relative_to(folder)
        if any(part[0] in "._" for part in relative.parts):
            continue
        if (other := found.setdefault(page_name(relative), path)) != path:
            raise DocsError(f"{other.name} and {path.name} would be the same page; rename one")
    return found


def _split(source: str) -> tuple[dict[str, str], str]:
    """A cell's leading directives, and the rest of it."""
    lines, directives = source.splitlines(), {}
    while lines and (found := DIRECTIVE.match(lines[0])):
        directives[found[1]] = found[2].strip()
        lines.pop(0)
    kept = [line for line in lines if not re.search(r"#\s*\|\s*hide_line\s*$", line)]
    return directives, "\n".join(kept).strip("\n")


def _alt_text(written: str) -> str:
    """The text of a `fig-alt` line, which Quarto reads as YAML."""
    with suppress(yaml.YAMLError):
        if isinstance(text := yaml.safe_load(written) or "", str):
            return text
    raise DocsError(f"put the alt text in quotes, or Quarto cannot read it: {written}")


def _output(output: dict[str, Any], alt: str) -> Block:
    if output["output_type"] == "error":
        raise DocsError(f"a stored output is an error ({output['ename']}); run it again")
    data = {"text/plain": output["text"]} if "text" in output else output["data"]
    forms = {kind: "".join(value) for kind, value in data.items()}
    if "image/png" in forms:
        return Block("image", forms["image/png"], alt)
    if "text/markdown" in forms:
        return Block("markdown", forms["text/markdown"])
    if any(kind.startswith("image/") for kind in forms):
        raise DocsError("a stored picture is not a PNG")
    return Block("output", ANSI.sub("", forms.get("text/plain", "")).rstrip())


def _blocks(cells: list[dict[str, Any]]) -> list[Block]:
    blocks = []
    for cell in cells:
        directives, source = _split("".join(cell["source"]))
        hidden = directives.keys() & {"default_exp", "hide"}
        if hidden or directives.get("include") == "false" or not source:
            continue
        if cell["cell_type"] == "markdown":
            blocks.append(Block("markdown", source))
        if cell["cell_type"] != "code":
            continue
        if re.search(r"^show_doc\(", source, re.M):
            if not cell["outputs"]:
                raise DocsError(f"{source} has no stored output; run it again")
        elif directives.get("echo") != "false":
            blocks.append(Block("code", source))
        if directives.get("output") != "false":
            alt = _alt_text(directives.get("fig-alt", ""))
            blocks += [_output(output, alt) for output in cell["outputs"]]
    return blocks


def read(path: Path) -> Notebook:
    """The notebook at `path`, from its stored outputs. Nothing is run."""
    try:
        blocks = _blocks(json.loads(path.read_text(encoding="utf-8"))["cells"])
    except DocsError as error:
        raise DocsError(f"{path.name}: {error}") from None
    # nbdev makes the opening cell into front matter, and drops anything else that it holds.
    title = re.fullmatch(r"# +(.+)(\s+> .+)?\s*", blocks[0].text) if blocks else None
    if not title or blocks[0].kind != "markdown":
        raise DocsError(f"{path.name}: its first cell must be just '# Title' and '> a summary'")
    return Notebook(path, blocks)


def contents(folder: Path) -> dict[str, list[Path]]:
    """The notebooks of each section. The index is alone in a section with no name."""
    places: dict[str, list[Path]] = {p: [] for patterns in SECTIONS.values() for p in patterns}
    for page, path in pages(folder).items():
        fitting = [pattern for pattern in places if PurePosixPath("/", page).match(f"/{pattern}")]
        if not fitting:
            raise DocsError(f"{page}: its folder is in no section of tools/notebooks.py")
        places[min(fitting, key=lambda pattern: pattern.endswith("*"))].append(path)
    sections = {
        name: [x for p in patterns for x in places[p]] for name, patterns in SECTIONS.items()
    }
    return {name: paths for name, paths in sections.items() if paths}


def sidebar(folder: Path) -> str:
    """The text of Quarto's sidebar.yml for the notebooks in `folder`."""
    entries: list[Any] = []
    for section, paths in contents(folder).items():
        names = [path.relative_to(folder).as_posix() for path in paths]
        entries += [{"section": section, "contents": names}] if section else names
    text = yaml.safe_dump({"website": {"sidebar": {"contents": entries}}}, sort_keys=False)
    return "# Written by tools/build_docs.py from the sections in tools/notebooks.py.\n" + text
