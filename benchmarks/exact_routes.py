"""What is an assignment, a flow or a small integer program, against a solver on the plain model."""

import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from ortools.sat.python import cp_model
from scipy import optimize, sparse
from scipy.spatial.distance import cdist
from timing import CASES, timed

from lpfair import FairClustering, Rules, Sites, named_graph, repair
from lpfair.rules import NotAlone

CHOICES = [f"choice{rank}" for rank in range(1, 6)]
TEAMS_SECONDS = 60  # that CP-SAT gets on the model of teams


def line(case: str, ours: Any, best: Any, seconds: float, peer: float, valid: bool) -> Any:
    """A row of a table. Of several goals, the first that differs from the best is compared."""
    pairs = [*zip(np.atleast_1d(ours), np.atleast_1d(best), strict=True)]
    cost, least = next((pair for pair in pairs if not np.isclose(*pair)), pairs[0])
    ratios = {"Cost over the peer's": cost / least, "Time over the peer's": seconds / peer}
    return {"Case": case, **ratios, "Seconds": seconds, "valid": bool(valid)}


def one_place(n: int = 2000) -> Any:
    """From a form's file to the assignment, for both sides."""
    rng, names = np.random.default_rng(0), pd.Index([f"P{j}" for j in range(n)])
    listed = np.array([rng.choice(n, 5, replace=False) for _ in range(n)])
    for v, own in enumerate(rng.permutation(n)):  # so that there is an assignment
        listed[v, rng.integers(5) if own not in listed[v] else []] = own

    def ours(path: Path) -> Any:
        sites = Sites(pd.DataFrame({"site": names, "max": 1}), choices=CHOICES)
        model = FairClustering("auto", facilities=sites).fit(pd.read_csv(path))
        return model.facility_indices_[model.labels_]

    def peer(path: Path) -> Any:
        ranks = np.full((n, n), np.inf)
        for rank, (_, column) in enumerate(pd.read_csv(path).items(), 1):
            ranks[np.arange(n), names.get_indexer(column)] = rank
        return ranks, optimize.linear_sum_assignment(ranks)[1]

    with tempfile.TemporaryDirectory() as folder:
        form = pd.DataFrame(names.to_numpy()[listed], columns=CHOICES)
        form.to_csv(path := Path(folder, "form.csv"), index=False)
        (at, seconds), ((ranks, best), theirs) = (timed(partial(f, path)) for f in (ours, peer))
    totals = (ranks[np.arange(n), x].sum() for x in (at, best))
    return line(f"{n:,} rows, one place each", *totals, seconds, theirs, len(set(at)) == n)


def least_assignment(costs: Any, *constraints: Any, opened: Any = None) -> float:
    """HiGHS, with a Boolean for each row and column; and for each column, if some are `opened`."""
    (n, k), options = costs.shape, {"mip_rel_gap": 0}
    once, most = sparse.kron(sparse.eye(n), np.ones((1, k))), np.isfinite(costs).ravel()
    prices = np.where(most, costs.ravel(), 0)
    if opened is None:
        rows, bounds = [(once, 1, 1), *constraints], (0, most)
    else:
        marked, count = opened
        serves = sparse.hstack([sparse.eye(n * k), -sparse.vstack([sparse.eye(k)] * n)])
        rows = [(sparse.hstack([once, np.zeros((n, k))]), 1, 1), (serves, -np.inf, 0)]
        rows.append((np.r_[np.zeros(n * k), np.ones(k)], count, count))
        prices, bounds = np.r_[prices, np.zeros(k)], (np.r_[0 * most, marked], np.r_[most, [1] * k])
    found = optimize.milp(prices, constraints=rows, integrality=1, bounds=bounds, options=options)
    return float(found.fun)


def least_longest(minutes: Any, marked: Any, k: int) -> float:
    """Bisection over the trips, with a set cover for each."""
    trips = np.unique(minutes)
    while len(trips) > 1:
        middle, ones = (len(trips) - 1) // 2, np.ones(len(marked))
        cover = 1 * (minutes <= trips[middle]), 1, np.inf
        found = optimize.milp(ones, constraints=cover, integrality=1, bounds=(marked, 1))
        trips = (
            trips[: middle + 1] if found.success and found.fun < k + 0.5 else trips[middle + 1 :]
        )
    return float(trips[0])


def travel(k: int, longest: bool) -> Any:
    folder = CASES / "benchmarks" / "travel"
    villages, clinics, table = (
        pd.read_csv(folder / f"{name}.csv", index_col=0)
        for name in ("villages", "clinics", "minutes")
    )
    minutes = table.loc[villages.index, clinics.index].to_numpy()
    people, marked = villages["people"].to_numpy(), 1 * clinics["open"].eq("yes").to_numpy()
    goals = ["longest", "choices"][not longest :]
    model = FairClustering(k, facilities=Sites(clinics, costs=table), objective=goals)

    def peer() -> tuple[float, ...]:
        most = least_longest(minutes, marked, k) if longest else np.inf
        costs = np.where(minutes <= most, minutes * people[:, None], np.inf)
        return (most, least_assignment(costs, opened=(marked, k)))[not longest :]

    (_, seconds), (best, theirs) = (
        timed(lambda: model.fit(villages, sample_weight=people)),
        timed(peer, 1),
    )
    at = model.facility_indices_[model.labels_]
    trips, used = minutes[np.arange(len(at)), at], {*at, *np.flatnonzero(marked)}
    case = f"Travel, {k} clinics, {'longest trip first' if longest else 'total'}"
    return line(
        case, (trips.max(), trips @ people)[not longest :], best, seconds, theirs, len(used) <= k
    )


class Course:
    """Students who rank projects and name partners; and, made up here, women and pairs apart."""

    def __init__(self, n: int) -> None:
        folder, rng = CASES / "benchmarks" / "projects", np.random.default_rng(n)
        self.table = pd.read_csv(folder / f"course-{n}.csv", index_col="id")
        self.sites = pd.read_csv(folder / f"course-{n}.sites.csv", index_col=0)
        self.ranks = np.zeros((n, len(self.sites)), int)
        for rank, column in enumerate(CHOICES, 1):
            self.ranks[np.arange(n), self.sites.index.get_indexer(self.table[column])] = rank
        self.graph = named_graph(self.table, "wants")
        self.requests = np.argwhere(self.graph.toarray())
        self.women = rng.random(n) < 0.3
        same_first = self.ranks.argsort(axis=1)[:, -5].argsort(kind="stable").reshape(-1, 2)
        self.apart = rng.permutation(same_first)[: n // 12]

    def fit(self, weight: int | None, ruled: bool = False) -> tuple[Any, float, bool]:
        """The goals' values, the seconds, and whether every rule holds."""
        rules: list[Any] = ["size 4-5"]
        if ruled:
            women = pd.Series(self.women, self.table.index, name="woman").map({True: "yes"})
            rules += [
                NotAlone(women),
                Rules(apart=self.table.index.to_numpy()[self.apart].tolist()),
            ]
        goal = f"choices + {weight} requests" if weight else ["choices", "requests"]
        sites = Sites(self.sites, choices=CHOICES)
        model = FairClustering("auto", facilities=sites, objective=goal, rules=rules, min_similar=0)
        _, seconds = timed(lambda: model.fit(self.table, similarity_graph=self.graph), 1)
        team, at = model.labels_, self.sites.index.get_indexer(model.report_.rows["site"])
        ranks, unmet = self.ranks[np.arange(len(at)), at], np.ptp(team[self.requests], axis=1) > 0
        teams = np.bincount(at[np.unique(team, return_index=True)[1]], minlength=len(self.sites))
        valid = ranks.all() and set(np.bincount(team)) <= {0, 4, 5}
        valid &= (teams <= self.sites["teams"]).all()
        if ruled:
            valid &= (
                1 not in np.bincount(team[self.women]) and np.ptp(team[self.apart], axis=1).all()
            )
        values = ranks.sum(), unmet.sum()
        return values[0] + weight * values[1] if weight else values, seconds, valid

    def cp_sat(self, weight: int | None, by_team: bool = False) -> Any:
        """CP-SAT's best. The model of projects only counts teams; that of teams has every rule."""
        model, counts = cp_model.CpModel(), self.sites["teams"].to_numpy()
        project = np.arange(len(counts)).repeat(counts if by_team else 1)
        ranks = self.ranks[:, project]
        x = [{j: model.new_bool_var("") for j in np.flatnonzero(own)} for own in ranks]
        for own in x:
            model.add_exactly_one(own.values())
        for j, most in enumerate(np.ones_like(project) if by_team else counts):
            teams, load = model.new_int_var(0, int(most), ""), sum(own.get(j, 0) for own in x)
            model.add(4 * teams <= load), model.add(load <= 5 * teams)
            women = [x[v][j] for v in np.flatnonzero(self.women) if j in x[v]]
            for woman in women if by_team else ():
                model.add(2 * woman <= sum(women))
        for u, v in self.apart if by_team else ():
            for j in x[u].keys() & x[v].keys():
                model.add_at_most_one(x[u][j], x[v][j])
        met = []
        for u, v in self.requests:
            for j in x[u].keys() & x[v].keys():
                met.append(both := model.new_bool_var(""))
                model.add_implication(both, x[u][j]), model.add_implication(both, x[v][j])
        total = sum(int(ranks[v, j]) * own[j] for v, own in enumerate(x) for j in own)
        unmet = len(self.requests) - sum(met)
        model.minimize(
            total + weight * unmet if weight else (len(self.requests) + 1) * total + unmet
        )
        solver = cp_model.CpSolver()
        solver.parameters.max_time_in_seconds = TEAMS_SECONDS
        solver.parameters.num_workers = 8  # fewer lack its strongest strategies
        solver.solve(model)
        return solver.objective_value if weight else (solver.value(total), solver.value(unmet))


def projects(n: int, weight: int | None, ruled: bool = False) -> Any:
    course = Course(n)
    found, seconds, valid = course.fit(weight, ruled)
    best, theirs = timed(lambda: course.cp_sat(weight, ruled), 1)
    case = f"{n} students, {'weighted' if weight else 'ranks then requests'}"
    return line(case + ", with not-alone and apart" * ruled, found, best, seconds, theirs, valid)


def newcomers(capped: bool, old: int = 4000, new: int = 1500, k: int = 6) -> Any:
    """The cost of the newcomers. Nobody else need move, so that is the fewest moves."""
    bank = pd.read_csv(CASES / "data" / "bank-full.csv", sep=";").sample(old + new, random_state=0)
    X = bank[["age", "balance", "duration"]].reset_index(drop=True)
    X = (X - X.mean()) / X.std()
    present = FairClustering(k, theta=0, rules=["size equal"]).fit_predict(X[:old])
    labels, loan = pd.Series(present).reindex(X.index), bank["loan"].eq("yes").to_numpy()
    costs = cdist(X[old:], X[:old].groupby(present).mean(), "sqeuclidean")
    loads = np.array([np.ones(len(X)), loan])
    most = (np.array([1.02, 1.1]) * loads.sum(axis=1) / k).astype(int) if capped else [len(X)] * 2
    held = np.array([np.bincount(present, load[:old]) for load in loads])
    most = np.maximum(most, held.max(axis=1).astype(int))
    rules = [f"size <= {most[0]}", f"count loan=yes <= {most[1]}"] * capped
    settings = {"X": X.assign(loan=bank["loan"].to_numpy()), "cluster_on": list(X), "theta": 0}
    found, seconds = timed(lambda: repair(labels, rules=rules, **settings).to_numpy(int), 1)
    within = sparse.kron(loads[:, old:], sparse.eye(k)), -np.inf, (most[:, None] - held).ravel()
    best, theirs = timed(lambda: least_assignment(costs, within), 1)
    kept = all(np.bincount(found, x).max() <= top for x, top in zip(loads, most, strict=True))
    case, cost = (
        f"{new:,} newcomers" + ", two rules binding" * capped,
        costs[range(new), found[old:]],
    )
    return line(case, cost.sum(), best, seconds, theirs, kept and (found[:old] == present).all())


def exact_routes() -> pd.DataFrame:
    """Each case beside SciPy's assignment, HiGHS or CP-SAT."""
    cases: list[Callable[[], Any]] = [
        one_place,
        partial(travel, 6, False),
        partial(travel, 6, True),
    ]
    cases += [partial(projects, 480, None), partial(projects, 480, 2)]
    cases += [
        partial(projects, 480, None, True),
        partial(newcomers, False),
        partial(newcomers, True),
    ]
    return pd.DataFrame([case() for case in cases])


def many_sites(max_time: float = 5) -> pd.DataFrame:
    """300 crowded rows with demands and 20,000 sites; and by how much `max_time` is overrun."""
    rng, lines = np.random.default_rng(0), []
    rows = pd.DataFrame(rng.normal(0.5, 0.03, (300, 2)), columns=["x", "y"])
    rows["demand"] = rng.integers(1, 10, len(rows))
    table = pd.DataFrame(rng.random((20_000, 2)), columns=["x", "y"]).rename(index="s{}".format)
    for k, most in ("auto", 12), (20, 90):
        sites = Sites(table.assign(max=rng.integers(most, 2 * most, len(table))), demand="demand")
        model = FairClustering(k, facilities=sites, cluster_on=["x", "y"], p=1, theta=0)
        _, seconds = timed(partial(model.set_params(max_time=max_time).fit, rows), 1)
        at = model.facility_indices_[model.labels_]
        valid = (np.bincount(at, rows["demand"], len(table)) <= sites.table["max"]).all()
        case = "Any sites" if k == "auto" else f"{k} sites"
        times = {"Seconds": seconds, "Seconds past max_time": max(0.0, seconds - max_time)}
        lines.append({"Case": case, **times, "valid": valid})
    return pd.DataFrame(lines)
