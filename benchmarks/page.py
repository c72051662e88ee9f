"""Turn page.md and the measured tables into the performance page."""

import json
import os
import platform
import re
from importlib.metadata import version
from pathlib import Path
from typing import Any

import nbformat
import pandas as pd

HERE = Path(__file__).parent
RESULTS, PAGE = HERE / "results", HERE.parent / "nbs" / "reference" / "30_performance.ipynb"
TEXT = (HERE / "page.md").read_text("utf-8")
PLACE = re.compile(r"^\{(\w+)\.(\w+)\}$", re.M)  # where the table of module.function goes
SECTIONS = {function: module for module, function in PLACE.findall(TEXT)}
ROUGH = re.compile(
    r"second|time|\bms\b|\bMB\b|memory|%", re.I
)  # headings of noisy or scaled figures


def machine() -> str:
    """The hardware and the versions that matter."""
    info, processor = Path("/proc/cpuinfo"), platform.processor()
    if info.exists():
        names = [line for line in info.read_text().splitlines() if line.startswith("model name")]
        processor = names[0].split(":")[1].strip() if names else processor
    packages = ", ".join(
        f"{name} {version(name)}"
        for name in ("numpy", "numba", "scikit-learn", "highspy", "ortools")
    )
    software = f"{platform.system()}, Python {platform.python_version()}, {packages}"
    return f"{os.cpu_count()} cores of {processor}, {software}"


def _cell(value: Any, heading: str, whole: bool) -> str:
    if pd.isna(value):
        return "–"
    if isinstance(value, str | bool):
        return {True: "yes", False: "no"}.get(value, value)
    if whole or abs(value) >= 10:
        return f"{value:,.0f}" if whole or ROUGH.search(heading) else f"{value:,.1f}"
    return (
        f"{value:.2g}"
        if 0 < abs(value) < 0.01
        else f"{value:.{2 if ROUGH.search(heading) else 3}f}"
    )


def as_markdown(table: pd.DataFrame) -> str:
    """`table`, with each number to the digits that mean something."""
    columns = []
    for heading, column in table.items():
        numeric = column.dtype.kind in "iuf"
        whole = numeric and not (column.dropna() % 1).any() and " over " not in heading
        cells = [_cell(value, heading, whole) for value in column.tolist()]
        columns.append([heading, "---:" if numeric else "---", *cells])
    return "\n".join(f"| {' | '.join(line)} |" for line in zip(*columns, strict=True))


def write_page() -> None:
    """Write the notebook, from the last figures of each section."""
    files = {name: RESULTS / f"{name}.json" for name in SECTIONS}
    kept = {name: json.loads(file.read_bytes()) for name, file in files.items() if file.exists()}

    def table(place: re.Match[str]) -> str:
        if place[2] not in kept:
            return f"*Not measured: run `make bench ONLY={place[2]}`.*"
        return as_markdown(pd.DataFrame(kept[place[2]]["table"]))

    machines = "; and ".join(dict.fromkeys(each["machine"] for each in kept.values()))
    minutes = sum(each["seconds"] for each in kept.values()) / 60
    run = f"The figures took {minutes:.0f} minutes to measure, on {machines}." * bool(kept)
    text = PLACE.sub(table, TEXT).replace("{run}", run)
    title, summary, body = text.split("\n\n", 2)
    parts = [f"{title}\n\n{summary}", *re.split("(?m)^(?=## )", body)]
    cells = [nbformat.v4.new_markdown_cell(x.strip(), id=f"cell{i}") for i, x in enumerate(parts)]
    kernel = {"display_name": "python3", "language": "python", "name": "python3"}
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel}), PAGE)
