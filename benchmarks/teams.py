"""A course's teams under many rules at once."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from timing import CASES, Case, oracle

from lpfair import FairClustering, Rules

FOLDER = CASES / "benchmarks" / "teams"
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


def _score(sheet: pd.DataFrame, labels: Any) -> tuple[float, bool]:
    unmet = np.count_nonzero(np.diff(labels[pairs(sheet, "wants")]))
    return unmet, keeps_rules(sheet, labels, labels.max() + 1)


def cases() -> Iterator[Case]:
    """Courses of 48 to 2,000."""
    for known in pd.read_csv(FOLDER / "best-known.csv").itertuples():
        sheet = pd.read_csv(FOLDER / known.file)
        best, large = len(pairs(sheet, "wants")) - known.best_kept, len(sheet) > 300
        yield Case("Teams", partial(form, sheet), partial(_score, sheet), best, large)
