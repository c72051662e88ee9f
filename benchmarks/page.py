"""Turn the measured tables into the performance page."""

import base64
import io
import os
import platform
from importlib.metadata import version
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import tables
from matplotlib.figure import Figure
from tables import outcome


def machine() -> str:
    """The hardware and the versions that matter."""
    info, processor = Path("/proc/cpuinfo"), platform.processor()
    if info.exists():
        names = [line for line in info.read_text().splitlines() if line.startswith("model name")]
        processor = names[0].split(":")[1].strip() if names else processor
    packages = ", ".join(
        f"{name} {version(name)}" for name in ("numpy", "numba", "scikit-learn", "highspy")
    )
    software = f"{platform.system()}, Python {platform.python_version()}, {packages}"
    return f"{os.cpu_count()} cores of {processor}, {software}"


def growth(t: pd.DataFrame) -> float:
    """The power of n with which time grows between the two largest sizes."""
    (n0, s0), (n1, s1) = t[["n", "seconds"]].to_numpy()[-2:]
    return float(np.log(s1 / s0) / np.log(n1 / n0))


def time_by_rows(t: dict[str, pd.DataFrame]) -> Figure:
    """Seconds against rows, on logarithmic axes"""
    figure = Figure(figsize=(7.5, 4.2), layout="constrained")
    ax, normal = figure.subplots(), t["rows"][t["rows"]["shape"] == "normal"]
    lines = {f"{c} similarity columns": t["columns"][t["columns"]["columns"] == c] for c in (20, 5)}
    lines |= {"2 similarity columns": normal, "sparse graph": t["graph"]}
    colours = ["#D55E00", "#E69F00", "#0072B2", "#009E73"]
    for (name, line), colour, marker in zip(lines.items(), colours, "^sov", strict=True):
        ax.loglog(line["n"], line["seconds"], marker=marker, color=colour, label=name)
    ax.loglog(normal["n"], normal["k-means seconds"], "k.--", label="k-means, ten starts")
    ax.set(xlabel="rows", ylabel="seconds, audit included")
    ax.grid(alpha=0.3)
    figure.legend(loc="outside right center", frameon=False)
    return figure


def cost_by_effort(t: dict[str, pd.DataFrame]) -> Figure:
    """Cost against n_init"""
    figure, effort = Figure(figsize=(5.5, 2.8), layout="constrained"), t["effort"]
    ax = figure.subplots()
    ax.semilogx(effort["n_init"], effort["cost"], marker="o", color="#0072B2", base=2)
    ax.set_xticks(
        effort["n_init"],
        [f"{n}\n{s:.0f} s" for n, s in zip(effort["n_init"], effort["seconds"], strict=True)],
    )
    ax.set(xlabel="n_init", ylabel="cost over that of n_init = 1")
    ax.grid(alpha=0.3)
    return figure


def _fields(t: dict[str, pd.DataFrame]) -> dict[str, object]:
    """What each name in `page.md` stands for."""
    rows, columns, graph, clusters = (t[name] for name in ("rows", "columns", "graph", "clusters"))
    equal, tiny = t["equal_sizes"], t["tiny_rules"]
    powers = (
        f"$n^{{{growth(part):.1f}}}$ with {c} columns" for c, part in columns.groupby("columns")
    )

    def size(section: pd.DataFrame) -> tuple[pd.Series, str]:
        return section["n"], "{:,}"

    return {name: getattr(tables, name)(t[name]) for name in t if hasattr(tables, name)} | {
        "machine": machine(),
        "tiny": len(t["tiny"]),
        "tiny_hits": (t["tiny"]["to best"] < 1 + 1e-9).sum(),
        "objectives": outcome(t["objectives"], Case=t["objectives"]["case"]),
        "equal_time": equal["seconds"].sum() / equal["peer seconds"].sum(),
        "choices": t["choices"].iloc[0],
        "many_kinds": outcome(
            t["many_kinds"].drop(columns="k-means unfair"), Rows=size(t["many_kinds"])
        ),
        "tiny_rules": len(tiny),
        "possible": tiny["best"].notna().sum(),
        "optimal": (tiny["cost"] < tiny["best"] * (1 + 1e-9)).sum(),
        "proven": tiny["proven"].eq(True).sum(),
        "adult": outcome(t["adult"], gamma=(t["adult"]["gamma"], "{}")),
        "sized": outcome(t["sized"].drop(columns="k-means unfair"), Rows=size(t["sized"])),
        "rows": outcome(
            rows, Rows=size(rows), Shape=rows["shape"], Similar=(rows["similar"], "{:.0%}")
        ),
        "columns": outcome(columns, Columns=(columns["columns"], "{}"), Rows=size(columns)),
        "powers": ", ".join(powers),
        "graph": outcome(graph, Rows=size(graph)),
        "graph_power": f"$n^{{{growth(graph):.1f}}}$",
        "clusters": outcome(clusters, k=(clusters["k"], "{}"), Columns=(clusters["d"], "{}")),
    }


def _picture(figure: Figure, description: str | None) -> nbformat.NotebookNode:
    figure.savefig(png := io.BytesIO(), format="png", dpi=110)
    output = nbformat.v4.new_output(
        "display_data", {"image/png": base64.b64encode(png.getvalue()).decode()}
    )
    source = f"#| echo: false\n#| eval: false\n#| fig-alt: {description}\n# Drawn by make bench"
    return nbformat.v4.new_code_cell(source, outputs=[output])


def write_page(t: dict[str, pd.DataFrame], path: Path) -> None:
    """Write the notebook. It is refused if any run was unfair, broke a rule or differed on Dask."""
    checks = {name: section.filter(["fair", "same"]) for name, section in t.items()}
    if wrong := [name for name, check in checks.items() if (check != 1).any(axis=None)]:
        raise SystemExit(f"Some results were wrong in: {' '.join(wrong)}")
    text = (Path(__file__).parent / "page.md").read_text().format(**_fields(t))
    plots = {plot.__name__: plot for plot in (time_by_rows, cost_by_effort)}
    cells = [
        _picture(plots[part](t), plots[part].__doc__)
        if part in plots
        else nbformat.v4.new_markdown_cell(part)
        for part in map(str.strip, text.split("<!-- cut -->"))
    ]
    for i, cell in enumerate(cells):
        cell.id = f"cell{i}"
    kernel = {"display_name": "python3", "language": "python", "name": "python3"}
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel}), path)
