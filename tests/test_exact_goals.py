"""The exact method and the prover, with goals, wishes, rules and shared limits mixed."""

import os
from functools import partial

import mixed_cases
import numpy as np
import pytest

from lpfair import FairClustering, InfeasibleError
from lpfair.fitting import methods
from lpfair.ifc.answers import answer
from lpfair.proofs.exact_rules import solve_under_rules
from lpfair.proofs.prover import THOROUGH, prove

SEEDS = range(100, 100 + int(os.environ.get("CASES", 18)))


@pytest.fixture
def from_the_prover(monkeypatch):
    """The exact method starts from whatever is valid, and not from the planner's optimum."""

    def solve(problem, _, **settings):
        known = prove(problem, np.zeros(problem.relation.n, int), THOROUGH)
        if isinstance(known, list):
            raise InfeasibleError("The prover found a conflict", [])
        return solve_under_rules(problem, partial(answer, problem, *known), **settings)

    monkeypatch.setattr(methods, "solve_under_rules", solve)
    monkeypatch.setattr(mixed_cases, "FairClustering", partial(FairClustering, method="exact"))


def test_the_optimum_or_a_true_proof(from_the_prover):
    cases = {seed: mixed_cases.Case(seed) for seed in SEEDS}
    # With distance alone, the proof is only for the centres of the start.
    cases = {seed: x for seed, x in cases.items() if x.levels != [[(1, "distance")]]}
    best = {seed: (case.optimum(), True) for seed, case in cases.items()}
    assert {seed: case.outcome() for seed, case in cases.items()} == best
    assert {score is None for score, _ in best.values()} == {True, False}
