"""Whether a proof is true, and whether a solver stops when it should."""

import signal
import time
from collections import Counter
from threading import Timer

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from timing import timed

from lpfair import FairClustering

CASES, SECONDS = 1000, 3.0


def planted_cases() -> pd.DataFrame:
    """What the provers say of requests that have a placement, with no search to help them."""
    from planted import planted
    from verdicts import verdict

    said = Counter(Parallel(-1)(delayed(verdict)(planted(seed)) for seed in range(CASES)))
    row = {"Cases": CASES, "Placement found": said["found"], "Not settled": said["unsettled"]}
    wrong = said["impossible"]
    return pd.DataFrame([row | {"Called impossible": wrong, "valid": not wrong}])


def _after_ctrl_c(model: FairClustering, X: np.ndarray, Z: np.ndarray) -> float:
    """The seconds from Ctrl-C until the fit ends; NaN if it ended first."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    timer, began = Timer(SECONDS, signal.raise_signal, [signal.SIGINT]), time.perf_counter()
    try:
        timer.start()
        model.fit(X, similarity_features=Z)
    except KeyboardInterrupt:
        return time.perf_counter() - began - SECONDS
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, before)
    return np.nan


def stopping() -> pd.DataFrame:
    """Exact fits that are too hard to finish, stopped by the time limit and by Ctrl-C."""
    rows, rng = [], np.random.default_rng(0)
    for name, n, settings in [
        ("HiGHS: 800 rows, at given centres", 800, {}),
        ("HiGHS: 120 rows, any of them a centre", 120, {"facilities": "rows"}),
        ("CP-SAT: requests among 90 rows", 90, {"objective": "requests", "rules": "size equal"}),
    ]:
        X, Z = rng.normal(size=(2, n, 2))
        model = FairClustering(5, gamma=0.85, theta=0.9, n_init=1, **settings)
        model.set_params(max_time=1).fit(X, similarity_features=Z)  # loads the kernels
        model.set_params(method="exact", max_time=SECONDS)
        seconds = timed(lambda m=model, X=X, Z=Z: m.fit(X, similarity_features=Z), repeats=1)[1]
        row = {"Case": name, "Seconds past `max_time`": seconds - SECONDS}
        row["valid"] = model.report_.fairness == 1
        waited = _after_ctrl_c(model.set_params(max_time=600), X, Z)
        rows.append(row | {"Seconds after Ctrl-C": waited})
    return pd.DataFrame(rows)
