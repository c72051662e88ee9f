"""Requests built round a placement, which so keeps them. It shares no code with the library."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np
import pandas as pd

DENOMINATORS = (12, 12, 60, 7, 3, 10, 100, 1000, 10**6)  # hours in minutes, prices, measurements


class Planted(NamedTuple):
    """The `rules`, as text, that the `witness` keeps in k clusters."""

    table: pd.DataFrame
    k: int
    rules: list[str]
    witness: np.ndarray


def planted(seed):
    """A case of 9 to 24 rows with decimals, and tight limits on their sums and means."""
    rng = np.random.default_rng(seed)
    k, size = int(rng.integers(3, 7)), int(rng.integers(3, 5))
    witness, columns, rules = rng.permutation(k * size) % k, {}, ["size equal"]
    for name in "abc"[: rng.integers(1, 4)]:
        denominator, magnitude = int(rng.choice(DENOMINATORS)), rng.choice([1, 1, 1, 1000])
        drawn = rng.lognormal(1.8, 0.7, k * size) * magnitude * denominator
        values = [Fraction(int(x), denominator) for x in drawn]
        sums = [sum(values[v] for v in np.flatnonzero(witness == c)) for c in range(k)]
        grid = int(rng.choice([10, 100, 10**6]))  # a limit is the nearest one on it that holds

        def up(x, grid=grid):
            return math.ceil(x * grid) / grid

        if rng.random() < 0.7:
            rules.append(f"total {name} >= {-up(-min(sums)):f} <= {up(max(sums)):f}")
        else:
            widest = max(abs(total / size - sum(values) / len(values)) for total in sums)
            rules.append(f"even {name} <= {up(widest):f}")
        columns[name] = [float(x) for x in values]
    table = pd.DataFrame(columns, index=[f"r{v}" for v in range(k * size)])
    if rng.random() < 0.3:
        rules.append("together " + ",".join(table.index[witness == 0][:2]))
        rules.append("apart " + ",".join(table.index[np.unique(witness, return_index=True)[1]]))
    return Planted(table, k, rules, witness)
