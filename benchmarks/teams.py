"""A course's teams under many rules at once, against a CP-SAT model with a minute on every core."""

import json
import subprocess
import sys
from typing import Any

import numpy as np
import pandas as pd
from generated import peak_megabytes
from peer_model import Peer
from scipy import sparse
from timing import CASES, oracle, timed

from lpfair import FairClustering, Rules

FOLDER, PEER_ROWS = CASES / "benchmarks" / "teams", 300
RULES = {  # each as lpfair reads it, and as the oracle does
    "not-alone gender=woman": ("not-alone", "gender", ["woman"], 2),
    "not-alone international=yes": ("not-alone", "international", ["yes"], 2),
    "unmixed section": ("unmixed", "section"),
    "split-up last_team": ("split-up", "last_team"),
    "common free >= 2": ("common", "free", 2),
    "even gpa <= 0.25": ("even", "gpa", 0.25),
}


def pairs(sheet: pd.DataFrame, column: str) -> Any:
    """Each row's position, beside that of each id that it lists in `column`."""
    listed = sheet[column].dropna().str.split(";").explode()
    return np.c_[listed.index, pd.Index(sheet["id"]).get_indexer(listed)]


def keeps_rules(sheet: pd.DataFrame, labels: Any, k: int) -> bool:
    """The oracle's verdict."""
    cells = sheet.astype(object).where(sheet.notna(), None)
    return not oracle.broken_rules(labels, k, 4, 5, apart=pairs(sheet, "refuses")) and not any(
        oracle.faults_of(kind, cells[column].tolist(), labels, k, *settings)
        for kind, column, *settings in RULES.values()
    )


def form(sheet: pd.DataFrame, seed: int = 0) -> Any:
    """lpfair's teams."""
    wants, n = pairs(sheet, "wants"), len(sheet)
    named = sparse.csr_array((np.ones(len(wants)), tuple(wants.T)), (n, n))
    rules = [Rules(size_min=4, size_max=5, apart=pairs(sheet, "refuses").tolist()), *RULES]
    settings = {"objective": "company", "min_similar": 0, "random_state": seed}
    return FairClustering("auto", rules=rules, **settings).fit_predict(
        sheet, similarity_graph=named
    )


def cp_sat(sheet: pd.DataFrame) -> dict[str, Any]:
    """The peer. Each section has its own teams."""
    sizes = sheet["section"].value_counts()
    owner = sizes.index.repeat(-(-sizes // 5))
    peer = Peer(sheet["section"].to_numpy()[:, None] == owner.to_numpy())
    free = sheet["free"].str.get_dummies(";").to_numpy()
    gaps = len(sheet) * (points := (100 * sheet["gpa"]).round().astype(int)) - points.sum()
    add = peer.model.add
    for x in peer.x.T:
        peer.model.add_linear_constraint(sum(x), 4, 5)
        add(x @ (gaps - 25 * len(sheet)).to_numpy() <= 0)
        add(x @ (gaps + 25 * len(sheet)).to_numpy() >= 0)
        add(sum(slots := peer.flags(free.shape[1])) >= 2)
        for slot, busy in zip(slots, free.T == 0, strict=True):
            add(sum(x[busy]) == 0).only_enforce_if(slot)
        for few in sheet["gender"] == "woman", sheet["international"] == "yes":
            add(sum(x[few]) != 1)
        for rows in *sheet.groupby("last_team").indices.values(), *pairs(sheet, "refuses"):
            peer.model.add_at_most_one(x[rows])
    labels, seconds = peer.least(-sum(peer.meet(u, v) for u, v in pairs(sheet, "wants")))
    return {"peer kept": np.nan if labels is None else kept(sheet, labels), "peer seconds": seconds}


def kept(sheet: pd.DataFrame, labels: Any) -> int:
    """The requests that `labels` grant."""
    return int((np.diff(labels[pairs(sheet, "wants")]) == 0).sum())


def measure(file: str) -> dict[str, Any]:
    """One course, after the smallest has loaded the kernels."""
    form(pd.read_csv(FOLDER / "course-48.csv"))
    sheet = pd.read_csv(FOLDER / file)
    labels, seconds = timed(lambda: form(sheet), repeats=1)
    row = {"rows": len(sheet), "seconds": seconds, "megabytes": peak_megabytes()}
    row |= {"kept": kept(sheet, labels), "fair": keeps_rules(sheet, labels, labels.max() + 1)}
    return row | (cp_sat(sheet) if len(sheet) <= PEER_ROWS else {})


def teams() -> pd.DataFrame:
    """Courses of 48 to 2,000, each in a process of its own."""
    known = pd.read_csv(FOLDER / "best-known.csv")
    runs = (subprocess.check_output([sys.executable, __file__, file]) for file in known["file"])
    return pd.DataFrame(map(json.loads, runs)).assign(best=known["best_kept"])


if __name__ == "__main__":
    print(json.dumps(measure(sys.argv[1])))
