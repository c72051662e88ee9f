"""The source is laid out as the contributing page says. Its diagram is read, not restated."""

import ast
import json
import re
from collections import Counter
from importlib.util import resolve_name
from pathlib import Path

ROOT = Path(__file__).parents[1]
NBS, PACKAGE = ROOT / "nbs", ROOT / "lpfair"
TOP = "*.py"  # how the diagram names the top-level modules
# The alias table imports nothing until an old path is asked for, and the version is one string.
ROOMLESS = {"lpfair._aliases", "lpfair.__version__"}

NOTEBOOKS = {
    path.relative_to(NBS): [
        "".join(cell["source"]) for cell in json.loads(path.read_bytes())["cells"]
    ]
    for path in sorted(NBS.rglob("*.ipynb"))
    if ".ipynb_checkpoints" not in path.parts
}
MODULES = {
    path.relative_to(PACKAGE): ast.parse(source)
    for path in sorted(PACKAGE.rglob("*.py"))
    if path.name != "_modidx.py" and (source := path.read_bytes())
}


def floors():
    """Each room of the diagram, with the number of floors above it."""
    (page,) = (cells for path, cells in NOTEBOOKS.items() if path.stem.endswith("contributing"))
    (diagram,) = re.findall(r"┌.*┘", "\n".join(page), re.S)
    return {
        room: depth
        for depth, floor in enumerate(re.split("├.*┤", diagram))
        for room in re.findall(r"│ (\w+/|\*\.py|errors\.py) ", floor)
    }


def room_of(name):
    folder = [*name.split("."), ""][1]
    if folder and (PACKAGE / folder).is_dir():
        return f"{folder}/"
    return "errors.py" if folder in ("errors", "wording") else TOP


def imports(path, tree):
    """Every name of lpfair's that a module imports, in functions and under `if` too."""
    package = ".".join(["lpfair", *path.parent.parts])
    names = []
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            names += [f"{module}.{alias.name}" for alias in node.names]
        elif isinstance(node, ast.Call) and ast.unparse(node.func).endswith("import_module"):
            names += [arg.value for arg in node.args if isinstance(arg, ast.Constant)]
    return [
        name
        for name in names
        if name.partition(".")[0] == "lpfair" and ".".join(name.split(".")[:2]) not in ROOMLESS
    ]


def crossings():
    """Each import from another room: the module, its room, the name and that name's room."""
    for path, tree in MODULES.items():
        here = room_of(f"lpfair.{path.parts[0].removesuffix('.py')}")
        for name in imports(path, tree):
            if room_of(name) != here:
                yield str(path), here, name, room_of(name)


def test_every_form_of_import_is_seen():
    source = (
        "import lpfair.a\nfrom . import b\ndef f():\n from ..c import d\n import_module('lpfair.e')"
    )
    found = imports(Path("io/x.py"), ast.parse(source))
    assert found == ["lpfair.a", "lpfair.io.b", "lpfair.c.d", "lpfair.e"]


def test_the_diagram_shows_every_folder():
    folders = {f"{path.parts[0]}/" for path in MODULES if path.parent.parts}
    assert set(floors()) == {TOP, "errors.py"} | folders


def test_imports_point_down_the_diagram():
    depth = floors()
    wrong = [(path, name) for path, here, name, there in crossings() if depth[there] <= depth[here]]
    assert wrong == []


def test_numbers_are_unique_in_a_folder():
    numbered = [path for path in NOTEBOOKS if path != Path("index.ipynb")]
    assert [path for path in numbered if not re.fullmatch(r"\d\d_[a-z0-9_]+", path.stem)] == []
    uses = Counter(str(path.parent / path.name[:2]) for path in numbered)
    assert [number for number, count in uses.items() if count > 1] == []


def test_module_docstrings_are_statements():
    # nbdev writes the version above the package's docstring.
    firsts = {
        str(path): next(
            (node.value.value for node in tree.body[:2] if isinstance(node, ast.Expr)), ""
        )
        for path, tree in MODULES.items()
    }
    assert [path for path, text in firsts.items() if not text.endswith(".") or "?" in text] == []


def test_the_package_mirrors_the_notebooks():
    exported = {
        path: Path(*found[1].split(".")).with_suffix(".py")
        for path, cells in NOTEBOOKS.items()
        for cell in cells
        if (found := re.match(r"#\| *default_exp +(\S+)", cell))
    }
    assert sorted(exported.values()) == sorted(MODULES)
    for notebook, module in exported.items():
        name = "package" if module.stem == "__init__" else module.stem.lstrip("_")
        assert notebook.stem[3:] == name
        assert notebook.parent in (module.parent, Path("paper"))  # the paper stays in one place


def test_no_cell_ends_with_a_directive():
    """nbdev would run it into the next line, and Quarto could not read the page."""
    for path, cells in NOTEBOOKS.items():
        lines = [cell.splitlines() for cell in cells]
        assert not [cell for cell in lines if len(cell) > 1 and cell[-1].startswith("#|")], path
