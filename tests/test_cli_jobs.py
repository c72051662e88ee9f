"""The examples in `--help` run as pasted, and those for goals each do a whole job."""

import re
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import LinearConstraint, milp

from lpfair.cli.parsers import parsers

HELP = "".join(parser.format_help() for parser in parsers().values()).replace("\\\n", "")
EXAMPLES = list(
    dict.fromkeys(" ".join(x.split()) for x in re.findall(r"(?m)^ {2,4}lpfair (.*)", HELP))
)
JOBS = {"projects": "project_teams", "travel": "--costs", "rounds": "--rounds", "alike": "alike"}


@pytest.fixture(autouse=True)
def tables(lpfair):
    lpfair("examples")


def do(lpfair, job):
    """What the help's one line for `job` says, its sheet, and the columns that it added."""
    (line,) = (line for line in EXAMPLES if JOBS[job] in line)
    printed = lpfair(line)
    given, out = (pd.read_csv(x) for x in (line.split()[1], re.search(r" -o (\S+)", line)[1]))
    pd.testing.assert_frame_equal(out[list(given)], given)
    assert not re.search("no effect|not read", printed.err)
    return printed.out, out, list(out)[given.shape[1] :]


def least_cost(costs, demand, *limits):
    """The least sum of `costs`, a gap forbidding its site, or `None` if nothing fits.

    A limit is (A, B, c): A @ loads + B @ uses <= c, where a site is used 0, 1 or 2 times."""
    n, m = costs.shape
    loads = np.kron(demand, np.eye(m))
    once = LinearConstraint(np.c_[np.kron(np.eye(n), np.ones(m)), np.zeros((n, m))], 1, 1)
    rest = [LinearConstraint(np.c_[A @ loads, B], ub=c) for A, B, c in limits]
    most = np.r_[np.isfinite(costs).ravel(), np.full(m, 2)]
    prices = np.r_[np.nan_to_num(costs).ravel(), np.zeros(m)]
    return milp(prices, integrality=1, bounds=(0, most), constraints=[once, *rest]).fun


def test_projects_with_partners(lpfair):
    said, out, added = do(lpfair, "projects")
    projects = pd.read_csv("project_teams.csv", index_col="project")
    ranks = sum(r * (out[[f"Project {r}"]].to_numpy() == [*projects.index]) for r in (1, 2, 3))
    at = projects.index.get_indexer(out["Team"].str.split().str[0])
    got, eye = ranks[out.index, at], np.eye(len(projects))
    shares = (projects[["supervisor"]].to_numpy() == [*projects["supervisor"]]).astype(int)
    limits = [(eye, -5 * eye, 0), (-eye, 3 * eye, 0), (0 * eye, eye, projects["teams"])]
    limits.append((shares, 0 * eye, projects["supervisor max"]))

    assert added == ["Team"] and out["Team"].value_counts().between(3, 5).all() and got.all()
    assert (out.groupby(at)["Team"].nunique() <= projects["teams"].iloc[np.unique(at)].values).all()
    assert (shares @ np.bincount(at, minlength=len(eye)) <= projects["supervisor max"]).all()
    best = least_cost(np.where(ranks, ranks, np.nan), np.ones(len(out)), *limits)
    assert got.sum() == round(best) and f"{(got == 1).sum()} rows got their first choice" in said

    team = out["Team"].set_axis((out["First name"] + " " + out["Surname"]).str.lower())
    asked = out["Work with"].dropna().str.lower().str.split("; ").explode()
    met = (asked.map(team) == out["Team"][asked.index]).sum()
    assert f"{met} of {len(asked)} requests are met" in said and met > 0


def test_clinics_by_travel_time(lpfair):
    said, out, added = do(lpfair, "travel")
    minutes = pd.read_csv("minutes.csv", index_col="village")
    most = pd.read_csv("clinics.csv", index_col="clinic")["max"]
    trips = minutes.to_numpy()[out.index, minutes.columns.get_indexer(out["clinic"])]
    loads, eye = out.groupby("clinic")["patients"].sum(), np.eye(len(most))
    limits = [(eye, -np.diag(most), 0), (0 * eye, eye, 1), (0 * eye[:1], np.ones((1, 9)), 4)]

    def within(longest):
        allowed = minutes.where(minutes <= longest).to_numpy()
        return least_cost(allowed, out["patients"].to_numpy(), *limits)

    assert added == ["clinic"] and len(loads) <= 4 and (loads <= most[loads.index]).all()
    assert within(trips.max() - 1) is None and trips.sum() == round(within(trips.max()))
    assert f"The longest trip is {trips.max():g}, for " in said and "best possible" in said
    assert out["village"][trips.argmax()] in said


def test_rounds_of_new_faces(lpfair):
    said, out, added = do(lpfair, "rounds")
    assert added == ["round_1", "round_2", "round_3"] and "No pair meets twice" in said
    assert all(set(out[name].value_counts()) == {5} for name in added)
    assert not any(out.duplicated(list(two)).any() for two in combinations(["office", *added], 2))
    assert Path("seats.html").read_text("utf-8").count(out["name"][0]) == 3 + 1  # and one card


def test_arms_that_are_alike(lpfair):
    said, out, added = do(lpfair, "alike")
    numbers, rng = out[["age", "bmi", "score"]], np.random.default_rng(0)
    ours, *lots = (
        np.ptp(numbers.groupby(arms).mean().to_numpy(), axis=0)
        for arms in [out["arm"], *(rng.permutation(out["arm"]) for _ in range(100))]
    )
    assert added == ["arm"] and set(out["arm"].value_counts()) == {30}
    assert (ours < np.quantile(lots, 0.1, axis=0)).all() and f"{ours[0]:.3g} in age" in said
    assert re.search(rf"(?m)^ +0 +30 .* {numbers['bmi'][out['arm'] == 0].mean():.1f} ", said)
    assert np.ptp(pd.crosstab(out["arm"], out["sex"]).to_numpy(), axis=0).max() <= 1


def test_every_other_example_runs(lpfair):
    others = [x for x in EXAMPLES if x != "demo" and not any(job in x for job in JOBS.values())]
    assert len(others) > 8
    for line in others:
        briefly = " --n-init 1" if line.startswith(("cluster", "repair")) else ""
        assert not re.search("Nearly|no effect", lpfair(line + briefly).err), line
