"""A request that has a placement is never called impossible, whatever one solver says."""

import itertools
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from planted import planted
from verdicts import posed, verdict

from lpfair import FairClustering, InfeasibleError
from lpfair.ifc.objective import DistanceMatrix
from lpfair.ifc.problem import IFC
from lpfair.ifc.relation import GraphRelation
from lpfair.proofs import solvers
from lpfair.proofs.capacity import too_little_capacity
from lpfair.proofs.exact_model import ExactModel
from lpfair.proofs.integer_program import LARGEST_COEFFICIENT, Program
from lpfair.proofs.prover import THOROUGH, Found, prove
from lpfair.rules import Capacity
from lpfair.rules.constraints import Clause, Constraints
from lpfair.rules.primitives import JointQuota, OnlyClusters, Quota
from lpfair.runtime.clock import Clock
from lpfair.runtime.cp_sat import CpSatResult
from lpfair.runtime.highs import HighsResult

SHARED = Path(__file__).parents[2] / "shared"
MISJUDGED = [6, 14, 43, 62, 69, 71, 85, 90, 148, 182]  # by CP-SAT 9.15, given the plain model


def test_a_planted_placement_is_never_called_impossible():
    said = [verdict(planted(seed)) for seed in {*range(40), *MISJUDGED}]
    assert "impossible" not in said and said.count("found") > 40


def test_the_exact_model_has_small_coefficients_and_finds_the_placement():
    for seed in MISJUDGED[:3]:
        model = ExactModel(posed(planted(seed)))
        assert abs(model.program.matrix()[0]).max() <= LARGEST_COEFFICIENT
        assert not model.solve(Clock(), work=0.1).infeasible


@pytest.mark.shared
def test_hours_in_twelfths_are_shared_out():
    table = pd.read_csv(SHARED / "faults" / "allocating" / "hours.csv")
    rules = ["size equal", "total a >= 18.9 <= 26.4", "total b >= 15.5 <= 40.9"]
    labels = FairClustering(6, theta=0, cluster_on="x", rules=rules).fit_predict(table)
    sums = table.groupby(labels).sum()
    assert sums["a"].between(18.9, 26.4).all() and sums["b"].between(15.5, 40.9).all()


@pytest.mark.parametrize("solver", ["highs", "cp-sat"])
@pytest.mark.parametrize("later", ["truthful", "undecided"])
def test_one_run_that_says_infeasible_proves_nothing(solver, later, monkeypatch):
    said = iter(["infeasible", *["limit"] * 9 * (later == "undecided")])

    def mistaken(name, result):
        true = getattr(solvers, name)

        def run(*model, **options):
            return result(status) if (status := next(said, None)) else true(*model, **options)

        monkeypatch.setattr(solvers, name, run)

    mistaken("solve_highs", lambda status: HighsResult(status, None, None, -np.inf, 0))
    mistaken("solve_cp_sat", lambda status: CpSatResult(status, None, -np.inf, 0))
    program = Program()
    program.at_most(2, (program.variables((1, 2)), 1), equal=True)
    found = solvers.minimise(program, solver=solver)
    assert not found.infeasible
    assert found.values.tolist() == [1, 1] if later == "truthful" else found.values is None


def sited(seed):
    """Lists of sites, capacities and shared limits; and whether some of them can hold together."""
    rng = np.random.default_rng(seed)
    n, count = int(rng.integers(3, 7)), int(rng.integers(2, 5))
    k = int(rng.integers(2, count + 1))
    demand = np.ones(n, int) if seed % 2 else rng.integers(1, 4, n) * 10 ** rng.choice([0, 11])
    unit = int(demand.sum() / n)
    capacity, lists = unit * rng.integers(1, 5, count), rng.random((n, count)) < 0.7
    lists[np.arange(n), rng.integers(count, size=n)] = True
    tutor, teams = (np.flatnonzero(rng.permutation(count) < 2) for _ in "ab")
    load, used = unit * int(rng.integers(1, 6)), int(rng.integers(1, 3))
    checks = {
        Clause(0): (
            Quota(np.arange(n), demand, limit=capacity, by_site=True),
            lambda at: (np.bincount(at, demand, count) <= capacity).all(),
        ),
        Clause(1): (
            JointQuota(tutor, demand, 0, load),
            lambda at: demand @ np.isin(at, tutor) <= load,
        ),
        Clause(2): (JointQuota(teams, 0, 1, used), lambda at: len({*at} & {*teams}) <= used),
    }
    for v in np.flatnonzero(~lists.all(axis=1)).tolist():
        only = OnlyClusters(v, np.flatnonzero(lists[v]), True)
        checks[Clause(3, v)] = only, lambda at, v=v: lists[v, at[v]]
    rules = Constraints(n, k, tuple(p._replace(about=about) for about, (p, _) in checks.items()))
    nobody = GraphRelation(np.zeros((n, n)))
    problem = IFC(DistanceMatrix(rng.random((n, count)), p=1), nobody, np.zeros(n, int), k, rules)
    every = [np.array(at) for at in itertools.product(range(count), repeat=n) if len({*at}) <= k]

    def keeping(clauses=checks):
        return (at for at in every if all(checks[clause][1](at) for clause in clauses))

    return problem, keeping


def test_a_shortfall_of_capacity_is_itself_impossible():
    found = [(too_little_capacity(problem), keeping) for problem, keeping in map(sited, range(120))]
    kept = [list(keeping(each.clauses)) for conflicts, keeping in found for each in conflicts]
    assert len(kept) > 15 and not any(kept)


def test_the_prover_and_the_exact_model_agree_with_enumeration_under_shared_limits():
    verdicts = set()
    for problem, keeping in map(sited, range(30)):
        rows, valid = np.arange(problem.relation.n), [at.tolist() for at in keeping()]
        known, best = prove(problem, 0 * rows, THOROUGH), ExactModel(problem).solve(Clock())
        verdicts.add(bool(valid))
        assert isinstance(known, Found) == bool(valid) == best.optimal != best.infeasible
        if valid:
            costs = problem.objective.matrix
            assert known.sites[known.labels].tolist() in valid
            least = min(costs[rows, at].sum() for at in valid)
            assert costs[rows, best.sites[best.labels]].sum() == pytest.approx(least)
        else:
            assert not any(list(keeping(conflict.clauses)) for conflict in known)
    assert verdicts == {True, False}


@pytest.mark.parametrize(
    ("demand", "limits", "words"),
    [
        (None, [1, 2], "a demand of 4 for a capacity of 3 in 2 clusters: 1 short"),
        ([2.5, 3, 4, 1.25], [5, 5], "a demand of 10.75 for a capacity of 10 in 2 clusters: 0.75 "),
        ([10 / 3] * 4, [6, 7], "a demand of 13.33333 for a capacity of 13 in 2 clusters: 0.33333 "),
        ([1234567] * 4, [10**6] * 2, "4,938,268 for a capacity of 2,000,000 in 2 clusters: 2,938,"),
    ],
)
def test_too_little_capacity_is_told_in_the_users_numbers(demand, limits, words):
    rules = [Capacity(limits, column=demand)]
    with pytest.raises(InfeasibleError, match=words):
        FairClustering(2, theta=0, facilities="precomputed", rules=rules).fit(np.ones((4, 2)))


def test_too_few_places_at_the_listed_sites_are_counted():
    ranks = np.array([[1, 2, np.inf]] * 5 + [[3, 2, 1]])
    model = FairClustering(3, theta=0, facilities="precomputed", rules=[Capacity(2)])
    with pytest.raises(InfeasibleError, match="of 5 for a capacity of 4 at 2 sites: 1 short"):
        model.fit(ranks)
