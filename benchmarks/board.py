"""How long a move takes to show on a board of 2,000 rows, in Chromium."""

import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from timing import timed

from lpfair import audit, html_report

MOVES = """async pairs => {
    const card = v => document.querySelector(`[data-row="${v}"]`), times = [];
    const painted = () => new Promise(done => requestAnimationFrame(() => setTimeout(done)));
    for (const [v, u] of pairs) {
        card(v).click();
        await painted();
        const began = performance.now(), from = card(v).closest("[data-cluster]");
        card(u).querySelector(".company").click();
        await painted();
        if (card(v).closest("[data-cluster]") !== from) times.push(performance.now() - began);
    }
    return times;
}"""


def _swaps(k: int, size: int, visit: Any, path: Path) -> dict[str, float]:
    import course

    table, named, teams = course.students(k, size)
    check = partial(audit, teams, similarity_graph=named, min_similar=1)
    report, seconds = timed(partial(check, rules=course.every_rule(table, teams)))
    path.write_text(html_report(report, table, kind="board"), "utf-8")
    pairs = np.random.default_rng(0).choice(len(table), (40, 2), replace=False)
    times = visit(path).evaluate(MOVES, pairs.tolist())
    return {
        "Clusters": k,
        "Median ms": np.median(times),
        "Worst ms": max(times),
        "`audit`, ms": 1000 * seconds,
    }


def board() -> pd.DataFrame:
    """Milliseconds from a swap to the next frame, beside those of `audit`, under every rule."""
    import browser

    with tempfile.TemporaryDirectory() as folder, browser.visitor() as visit:
        shapes = (400, 5), (10, 200)
        return pd.DataFrame(_swaps(*x, visit, Path(folder, "board.html")) for x in shapes)
