"""Rounds, clusters that are alike, and a year group under tight rules."""

import json
import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from generated import peak_megabytes
from released import python
from timing import CASES, oracle, timed

import goal_oracle  # isort: skip
from lpfair import FairClustering, Rules, schedule

EASY = [(5, 3, 7), (8, 4, 7), (6, 4, 5), (6, 5, 4), (10, 3, 11)]
EASY += [(10, 6, 5), (7, 4, 6), (12, 8, 4), (25, 8, 6)]
HARD = [(8, 4, 8), (8, 4, 9), (6, 4, 6), (6, 5, 6)]
SEEDS = range(3)


def _scheduled(k: int, size: int, rounds: int, seed: int, **rules: Any) -> dict[str, Any]:
    model = FairClustering(k, rules=Rules(equal_sizes=True, **rules), random_state=seed)
    found, seconds = timed(lambda: schedule(model, list(range(k * size)), rounds), repeats=1)
    labels = found.to_numpy().T
    valid = not any(oracle.broken_rules(x, k, equal_sizes=True, **rules) for x in labels)
    return {"Most repeats": goal_oracle.repeats(labels), "Most seconds": seconds, "valid": valid}


def _workshop() -> dict[str, Any]:
    rng = np.random.default_rng(0)
    balance = pd.DataFrame({f"b{m}": rng.integers(m, size=200) for m in (2, 3)}).astype(str)
    apart = rng.permutation(200)[:40].reshape(-1, 2).tolist()
    _scheduled(25, 8, 6, 1, balance=balance, apart=apart)  # which may compile
    return _scheduled(25, 8, 6, 0, balance=balance, apart=apart) | {"Peak MB": peak_megabytes()}


def rounds() -> pd.DataFrame:
    """Social golfer cases from three seeds, and a workshop in a process of its own."""
    _scheduled(5, 3, 7, 0)  # which may compile
    groups = {"Nine cases, from 5×3×7 to 25×8×6": EASY} | {"×".join(map(str, x)): [x] for x in HARD}
    rows = []
    for name, cases in groups.items():
        runs = pd.DataFrame(_scheduled(*case, seed) for case in cases for seed in SEEDS)
        rows.append({"Groups × size × rounds": name, **runs.max(), "valid": runs["valid"].all()})
    name = "25×8×6, with balance and apart"
    return pd.DataFrame([*rows, {"Groups × size × rounds": name} | json.loads(python(__file__))])


def exchange(features: Any, k: int, afresh: bool) -> Any:
    """The exchange method of Papenberg and Klau (2021), from a random start.

    Each row in turn tries a swap with every row of another cluster, and makes the best that helps.
    Each swap is scored `afresh`, as they describe it, or else all at once from the sums."""
    n = len(features)
    labels = np.random.default_rng(0).permutation(n) % k
    sizes = np.bincount(labels)

    def sums_of(labels: Any) -> Any:
        return np.column_stack([np.bincount(labels, column) for column in features.T])

    def score(u: int, v: int) -> float:
        swapped = labels.copy()
        swapped[[u, v]] = labels[[v, u]]
        return float((sums_of(swapped) ** 2).sum(axis=1) @ (1 / sizes))

    sums = sums_of(labels)
    for v in range(n):
        others, a = np.flatnonzero(labels != labels[v]), labels[v]
        gaps, b = features[others] - features[v], labels[others]
        if afresh:
            changes = np.array([score(u, v) for u in others]) - score(v, v)
        else:
            means = sums / sizes[:, None]
            changes = 2 * np.einsum("ij,ij->i", gaps, means[a] - means[b])
            changes += np.einsum("ij,ij->i", gaps, gaps) * (1 / sizes[a] + 1 / sizes[b])
        if changes[i := changes.argmin()] < 0:
            sums[a] += gaps[i]
            sums[b[i]] -= gaps[i]
            labels[v], labels[others[i]] = b[i], a
    return labels


def _features(table: pd.DataFrame) -> Any:
    z = (table - table.mean()) / table.std(ddof=0)
    return np.c_[z, (z**2 - 1) / (z**2).std(ddof=0)]


def _alike_row(name: str, table: pd.DataFrame, k: int, best: float = np.nan) -> dict[str, Any]:
    n, features = len(table), _features(table)
    model = FairClustering(k, objective=f"alike {','.join(table)}", random_state=0)
    labels, seconds = timed(lambda: model.fit_predict(table), repeats=1)

    def value(labels: Any) -> float:
        return float(pd.DataFrame(features).groupby(labels).transform("mean").pow(2).sum().sum())

    row = {"Rows": f"{name}, {n:,} in {k:,}", "Over best known": value(labels) / best}
    row |= {"Seconds": seconds, "valid": np.ptp(np.bincount(labels, minlength=k)) <= 1}
    if n <= 3000:
        theirs, its_seconds = timed(partial(exchange, features, k, False), repeats=1)
        row |= {"Over exchange": value(labels) / value(theirs)}
        row |= {"Time over exchange from sums": seconds / its_seconds}
    if n <= 200:
        row["Over exchange afresh"] = seconds / timed(partial(exchange, features, k, True), 1)[1]
    return row


def alike() -> pd.DataFrame:
    """The first rows of Bank, and generated tables of up to 100,000."""
    bank = pd.read_csv(CASES / "data" / "bank.csv", sep=None, engine="python", nrows=1000)
    bank, rng = bank[["age", "balance", "duration", "day"]], np.random.default_rng(0)
    made = pd.DataFrame({"a": rng.normal(size=10**5), "b": rng.gamma(2, size=10**5)})
    made["c"] = made["a"] + rng.random(10**5)
    _alike_row("", bank.head(30), 3)  # which may compile
    known = [(bank.iloc[:60, :3], 10, 20.52), (bank.head(200), 40, 115.6), (bank, 100, 201.8)]
    rows = [_alike_row("Bank", *case) for case in known]
    rows += [_alike_row("Generated", made.head(n), n // 100) for n in (3000, 10**4, 10**5)]
    return pd.DataFrame(rows).rename(columns={"Over exchange afresh": "Time over exchange afresh"})


def _placed(name: str, k: int, seed: int) -> dict[str, Any]:
    path = CASES / "faults" / "scale" / f"{name}.csv"
    sheet, command = pd.read_csv(path), "import sys, lpfair.cli; sys.exit(lpfair.cli.main())"
    flags = f"--id name -k {k} --named f1,f2,f3 --balance sex,support,reading --seed {seed}".split()
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder, "out.csv")
        _, seconds = timed(partial(python, "-c", command, "cluster", path, *flags, "-o", out), 1)
        labels = pd.factorize(pd.read_csv(out)["cluster"])[0]
    names = sheet["name"].to_numpy()
    named = (sheet[["f1", "f2", "f3"]].to_numpy()[:, :, None] == names).any(axis=1)
    rules = {"equal_sizes": True, "balance": sheet[["sex", "support", "reading"]]}
    valid = oracle.all_fair(named, 1, labels) and not oracle.broken_rules(labels, k, **rules)
    met = oracle.company(named, labels).sum() / named.sum()
    return {
        "Pupils": len(sheet),
        "Seed": seed,
        "Share met": met,
        "Seconds": seconds,
        "valid": valid,
    }


def year() -> pd.DataFrame:
    """The whole command, on 120 pupils and on 1,200, who each need one of three friends."""
    _placed("short-ids", 4, 0)  # which may compile
    found = pd.DataFrame([_placed("short-ids", 4, 0), *(_placed("year", 40, x) for x in (0, 1))])
    return found.assign(**{"Over the first": found["Seconds"] / found["Seconds"][0]})


if __name__ == "__main__":
    print(json.dumps(_workshop()))
