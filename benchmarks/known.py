"""Cases with a best known cost, solved by this release and by the last one."""

import json
import sys
import warnings
from collections.abc import Iterator
from typing import Any

import kinds
import pandas as pd
import placing
import rules
import sites
import small_groups
import teams
from numba.core.event import install_recorder
from released import python
from timing import timed


def _outcomes(large: bool) -> Iterator[dict[str, Any]]:
    """The cost and seconds of each case, by whichever lpfair is on the path."""
    warm = set()
    for source in kinds, rules, placing, teams, sites, small_groups:
        for case in (case for case in source.cases() if case.large == large):
            with install_recorder("numba:compile") as compiled:
                found, seconds = timed(case.solve, repeats=1)
            if compiled.buffer or (case.group not in warm and seconds < 3):
                found, seconds = timed(case.solve, repeats=1)
            warm.add(case.group)
            cost, valid = case.score(found)
            outcome = {"cost": float(cost), "best": float(case.best), "valid": bool(valid)}
            yield {"group": case.group, "seconds": seconds, **outcome}


def known_cases(large: bool = False) -> pd.DataFrame:
    """A line for each group of cases: its worst ratio of costs, and its time in all."""
    now, then = (
        pd.DataFrame(json.loads(python(__file__, int(large), released=old)))
        for old in (False, True)
    )
    over_last = (now["cost"] / then["cost"]).mask(now["cost"] == then["cost"], 1.0)
    now = now.assign(over_best=now["cost"] / now["best"], over_last=over_last, last=then["seconds"])
    groups = now.groupby("group", sort=False)
    columns = {
        "Cases": groups.size(),
        "Cost over best known": groups["over_best"].max(),
        "Cost over 0.3.0's": groups["over_last"].max(),
        "Time over 0.3.0's": groups["seconds"].sum() / groups["last"].sum(),
        "Seconds in all": groups["seconds"].sum(),
        "valid": groups["valid"].all(),
    }
    return pd.DataFrame(columns).rename_axis("Job").reset_index()


def large_cases() -> pd.DataFrame:
    """The cases that take too long for every run."""
    return known_cases(large=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print(json.dumps(list(_outcomes(sys.argv[1] == "1"))))
