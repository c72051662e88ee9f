"""What the provers say of a planted case, when no search has found its placement for them."""

import numpy as np

from lpfair.ifc.answers import is_valid
from lpfair.ifc.centreless import NoCentres
from lpfair.ifc.problem import IFC
from lpfair.ifc.relation import GraphRelation
from lpfair.proofs.causes import plain_conflicts
from lpfair.proofs.prover import QUICK, prove
from lpfair.rules.rulebook import rulebook

EFFORT = QUICK._replace(work=0.02)  # a false proof comes at once, from presolve or by counting


def posed(case):
    n, rules = len(case.table), rulebook(case.rules, case.table, case.k).constraints
    return IFC(NoCentres(n), GraphRelation(np.zeros((n, n))), np.zeros(n, int), case.k, rules)


def verdict(case):
    """One of "found", "unsettled" and "impossible"."""
    problem = posed(case)
    assert is_valid(problem, case.witness)
    known = plain_conflicts(problem) or prove(problem, np.arange(len(case.table)) % case.k, EFFORT)
    return "impossible" if isinstance(known, list) else "found" if known else "unsettled"
