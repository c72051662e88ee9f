"""A made-up course in teams, with a rule of every kind, and one that a user might write."""

import numpy as np
import pandas as pd
from scipy import sparse

from lpfair import Rules, audit
from lpfair.rules import (
    Capacity,
    Common,
    Count,
    Even,
    KeepTogether,
    NotAlone,
    SplitUp,
    Total,
    Unmixed,
    Wish,
)
from lpfair.rules.primitives import Quota
from lpfair.rules.protocol import Rule, Violation

DAYS = np.array(["Mon", "Tue", "Wed", "Thu", "Fri"])


class Outnumbered(Rule):
    """No cluster has more rows with `many` than with `few`, in numbers that no float can hold."""

    keyword = "outnumbered"

    def __init__(self, column, many, few):
        self.column, self.many, self.few = column, many, few

    def read(self, column):
        cells = column(self.column).to_numpy()
        self.signs = 1 * (cells == self.many) - (cells == self.few)

    def violations(self, placement):
        level = (placement.total(self.signs) == 0) & (placement.count(self.signs > 0) > 1)
        for c in np.flatnonzero((placement.total(self.signs) > 0) | level):
            yield Violation(f"{self.roster.where(c)} has too many.", c)

    def primitives(self):
        rows = np.flatnonzero(self.signs)  # the last bit of a weight decides a tie
        huge = 2**62 // len(self.signs)
        yield Quota(rows, self.signs[rows] * huge + (self.signs[rows] > 0), limit=1)

    def __str__(self):
        return f"outnumbered {self.few}"


def students(k, size=5, seed=0):
    """The table, who named whom, and a team for each student that keeps the sections apart."""
    rng, n = np.random.default_rng(seed), k * size
    index = pd.Index([f"Student{v:04}" for v in rng.permutation(n)], name="name")
    team = np.arange(n) // size
    table = pd.DataFrame(
        {
            "gender": rng.choice(["woman", "man", ""], n, p=[0.4, 0.55, 0.05]),
            "plan": rng.choice(["yes", "no"], n, p=[0.2, 0.8]),
            "gpa": rng.uniform(2, 4, n).round(2),
            "hours": rng.random(n) * 10,
            "section": np.where(team % 2, "L1", "L2"),
            "family": [f"F{v // 2}" if v % size < 2 and v < 3 * size else None for v in range(n)],
            "last": [f"T{v % size}" if v < 3 * size else None for v in range(n)],
            "free": [";".join(DAYS[rng.random(5) < 0.8]) for _ in range(n)],
        },
        index,
    )
    who = np.repeat(np.arange(n), 3)
    whom = (who + rng.choice([-3, -2, -1, 1, 2, 3], 3 * n)) % n
    named = sparse.csr_array((np.ones(3 * n), (who, whom)), (n, n)).toarray() > 0
    return table, named, pd.Series([f"Team {c + 1}" for c in team], index)


def every_rule(table, teams):
    """Rules and wishes of every kind, some of which the `teams` keep."""
    names, rows = list(teams.unique()), table.index
    size = len(table) // len(names)
    given = {"together": [rows[2:4]], "apart": [rows[[0, size, -1]]], "pinned": {rows[4]: names[0]}}
    return [
        Rules(size_min=size - 1, size_max=size + 1, balance=table["plan"], names=names, **given),
        NotAlone(table["gender"], "woman"),
        Wish(Even(table["gpa"])),
        Count(table["plan"], "yes", max=2),
        Total(table["hours"], min=3 * size, max=7 * size),
        KeepTogether(table["family"]),
        SplitUp(table["last"]),
        Unmixed(table["section"]),
        Wish(Common(table["free"], 2)),
        Capacity({x: size + c % 3 for c, x in enumerate(names)}, min=size - 1),
        Outnumbered(table["gender"], "woman", "man"),
    ]


def audited(teams, named, rules):
    return audit(teams, similarity_graph=named, min_similar=1, rules=rules)
