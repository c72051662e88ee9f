"""Timing, and the peers that lpfair is timed against."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import joblib
import numpy as np
from sklearn.cluster import KMeans

HERE = Path(__file__).parent
CASES = Path(os.environ.get("LPFAIR_CASES", HERE.parents[1] / "shared"))
sys.path.append(str(HERE.parent / "tests"))

import oracle  # noqa: E402


class Case(NamedTuple):
    """One of a `group`. `score` gives the cost of what `solve` returns, and if that is valid."""

    group: str
    solve: Callable[[], Any]
    score: Callable[[Any], tuple[float, bool]]
    best: float = np.nan  # the least cost known
    large: bool = False


def timed(work: Callable[[], Any], repeats: int = 3) -> tuple[Any, float]:
    """The result of `work`, and the median of its wall-clock seconds."""
    seconds = []
    for _ in range(repeats):
        began = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - began)
    return result, float(np.median(seconds))


_K_MEANS: dict[tuple[str, int], tuple[Any, float]] = {}


def k_means(X: Any, k: int = 5) -> tuple[Any, float]:
    """scikit-learn's k-means with ten starts, fitted, and its seconds once it is warm.

    Each table is timed once in a run, by the median of at least three fits and two seconds."""
    if (key := (joblib.hash(X), k)) not in _K_MEANS:
        fit = partial(KMeans(k, n_init=10, random_state=0).fit, X)
        first = timed(fit, repeats=1)[1]
        _K_MEANS[key] = timed(fit, int(np.clip(2 / first, 3, 25)))
    return _K_MEANS[key]


def constrained(X: Any, **settings: Any) -> dict[str, Any]:
    """The labels, cost and seconds of k-means-constrained, from its own environment."""
    python = os.environ.get("PEER_PYTHON", str(HERE.parent / ".venv-peer" / "bin" / "python"))
    with tempfile.TemporaryDirectory() as folder:
        np.save(path := Path(folder) / "X.npy", X)
        command = [python, HERE / "peer.py", path, json.dumps(settings)]
        found = json.loads(subprocess.check_output(command))
    return {**found, "cost": oracle.squared_error(X, np.array(found["labels"]))}
