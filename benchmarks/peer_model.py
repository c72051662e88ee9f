"""The plain CP-SAT model of a placement, to which each benchmark adds its rules."""

import os
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

PEER_SECONDS = float(os.environ.get("PEER_SECONDS", 60))


class Peer:
    """One Boolean for each row and cluster. A row may take the clusters that `allowed` marks."""

    def __init__(self, allowed: Any) -> None:
        self.model, self.proven = cp_model.CpModel(), False
        self.x = np.array([self.flags(len(row)) for row in allowed])
        self._met: dict[frozenset[int], Any] = {}
        for row, open_ in zip(self.x, allowed, strict=True):
            self.model.add_exactly_one(row)
            self.model.add(sum(row[~open_]) == 0)

    def flags(self, count: int) -> Any:
        """That many new Booleans."""
        return np.array([self.model.new_bool_var("") for _ in range(count)])

    def meet(self, u: int, v: int) -> Any:
        """A Boolean that can be true only if rows u and v share a cluster."""
        if (pair := frozenset((u, v))) not in self._met:
            self._met[pair] = met = self.model.new_bool_var("")
            for one, other in zip(self.x[u], self.x[v], strict=True):
                self.model.add_bool_or(~met, ~one, other)
        return self._met[pair]

    def least(self, cost: Any, seconds: float = PEER_SECONDS) -> tuple[Any, float]:
        """The labels of least `cost` that it finds on every core, or None; and the time taken."""
        self.model.minimize(cost)
        solver = cp_model.CpSolver()
        solver.parameters.max_time_in_seconds = seconds
        solver.parameters.num_workers = os.cpu_count() or 1
        status = solver.solve(self.model)
        self.proven = status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
        if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            return None, solver.wall_time
        values = [[solver.value(each) for each in row] for row in self.x]
        return np.argmax(values, axis=1), solver.wall_time
