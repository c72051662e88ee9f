"""Every call to a solver has a time limit, and yields to Ctrl-C."""

import re
import signal
import threading
from pathlib import Path

import numpy as np
import pytest

from lpfair.proofs.integer_program import Program
from lpfair.proofs.solvers import minimise
from lpfair.runtime import solver_thread

ROOT = Path(__file__).parents[1]
either_solver = pytest.mark.parametrize("solver", ["highs", "cp-sat"])


@pytest.fixture
def market_split(monkeypatch):
    """A program that is small, and takes either solver hours. Every run must have been stopped."""
    program, weights = Program(), np.random.default_rng(0).integers(100, size=(7, 60))
    items = np.tile(program.variables(60), (7, 1))
    program.at_most(weights.sum(axis=1) // 2, (items, weights), equal=True)
    ends = []

    def watched(target, **options):
        ends.append(end := threading.Event())
        return threading.Thread(target=lambda: (target(), end.set()), **options)

    monkeypatch.setattr(solver_thread, "Thread", watched)
    yield program
    assert all(end.wait(30) for end in ends)


def test_only_the_wrappers_call_a_solver():
    call = re.compile(r"\b(Highs|CpSolver|milp|linprog)\(|solver=cp\.|import.*\b(milp|linprog)\b")
    files = (ROOT / "lpfair").rglob("*.py")
    assert {x.name for x in files if call.search(x.read_text("utf-8"))} == {"highs.py", "cp_sat.py"}


@either_solver
def test_a_time_limit_ends_the_run_and_proves_nothing(solver, market_split):
    found = minimise(market_split, solver=solver, time_limit=0.1)
    assert found.values is None and not found.infeasible


@either_solver
def test_a_call_that_is_given_no_limit_has_one(solver, market_split, monkeypatch):
    monkeypatch.setattr(solver_thread, "BACKSTOP_SECONDS", 0.1)
    assert not minimise(market_split, solver=solver).finished


@either_solver
def test_ctrl_c_stops_the_solver(solver, market_split):
    minimise(market_split, solver=solver, time_limit=0.01)  # loads it
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        threading.Timer(0.3, signal.raise_signal, [signal.SIGINT]).start()
        with pytest.raises(KeyboardInterrupt):
            minimise(market_split, solver=solver)
    finally:
        signal.signal(signal.SIGINT, before)
