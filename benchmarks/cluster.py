"""An audit and a fit on a local Dask cluster: the bytes moved, and the share that stays serial."""

import math
import time
from collections.abc import Callable
from typing import Any

import joblib
import pandas as pd
import psutil
from distributed import Client, LocalCluster
from embeddings import SIMILAR_SHARE, table

from lpfair import FairClustering, audit
from lpfair.neighbours.matrix_products import WORKER_SECONDS, block_side

WORKERS, COLUMNS = 2, 128
LARGE_ROWS, LARGE_MACHINES, LARGE_CORES = 10**7, 10, 100
LINK = 1.25e9  # bytes a second: all the traffic is taken to share one 10 Gbit/s link


def _meters(client: Client) -> pd.Series:
    """CPU seconds here (the caller and the scheduler) and on the workers, and loopback bytes."""
    cards = psutil.net_io_counters(pernic=True)
    return pd.Series(
        {
            "serial": time.process_time(),
            "shared": sum(client.run(time.process_time).values()),
            "bytes": sum(card.bytes_sent for name, card in cards.items() if name.startswith("lo")),
        }
    )


def _estimate(used: pd.Series, n: int) -> tuple[float, float]:
    """The minutes and gigabytes of the same work on `LARGE_ROWS`, from what `n` rows `used`.

    The serial part grows as n log n and the shared part as n². The table goes once to the
    scheduler and once to each machine; other traffic grows as n² over the side of a block."""
    growth, table_bytes = LARGE_ROWS / n, 8 * n * COLUMNS
    side = block_side(n * n / 2, COLUMNS, WORKERS, WORKER_SECONDS)
    large_side = block_side(LARGE_ROWS**2 / 2, COLUMNS, LARGE_CORES, WORKER_SECONDS)
    blocks = max(0, used["bytes"] - (1 + WORKERS) * table_bytes) * growth**2 * side / large_side
    moved = blocks + (1 + LARGE_MACHINES) * table_bytes * growth
    serial = used["serial"] * growth * math.log(LARGE_ROWS, n)
    return (serial + used["shared"] * growth**2 / LARGE_CORES + moved / LINK) / 60, moved / 1e9


def _jobs(n: int) -> dict[str, Callable[[], Any]]:
    X, Z = table(n, COLUMNS)
    settings = {"gamma": "auto", "similar_share": SIMILAR_SHARE}
    quadrant = (X > 0) @ [1, 2]
    return {
        "audit": lambda: audit(quadrant, Z, **settings).rows["similar_in_cluster"].to_numpy(),
        "fit": lambda: FairClustering(5, **settings).fit(X, similarity_features=Z).labels_,
    }


def cluster(n: int = 50_000) -> pd.DataFrame:
    """Each job on local threads and then on the cluster, with an estimate for a large one."""
    rows, options = [], {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with LocalCluster(n_workers=WORKERS, **options) as workers, Client(workers) as client:
        for (name, job), warm_up in zip(_jobs(n).items(), _jobs(8000).values(), strict=True):
            warm_up()
            began = time.perf_counter()
            alone, local_seconds = job(), time.perf_counter() - began
            with joblib.parallel_config(backend="dask"):
                warm_up()
                before, began = _meters(client), time.perf_counter()
                shared, seconds = job(), time.perf_counter() - began
                used = _meters(client) - before
            minutes, gigabytes = _estimate(used, n)
            rows.append(
                {
                    "job": name,
                    "rows": n,
                    "same": bool((shared == alone).all()),
                    "cluster / threads": seconds / local_seconds,
                    "moved / table": used["bytes"] / (8 * n * COLUMNS),
                    "serial share": used["serial"] / (used["serial"] + used["shared"]),
                    "estimated minutes": minutes,
                    "estimated gigabytes": gigabytes,
                }
            )
    return pd.DataFrame(rows)
