"""The twelve people on whom these notebooks show each idea. It is not part of the library."""

from typing import Any

import numpy as np

from lpfair.datasets import dozen
from lpfair.ifc.objective import FreeCentres
from lpfair.ifc.problem import IFC, centred
from lpfair.ifc.relation import FeatureRelation
from lpfair.ifc.similarity import requirement
from lpfair.rules.rulebook import Rules, rulebook

COLOURS = np.array(["#0072B2", "#E69F00", "#009E73", "#CC79A7"])
HALVES = np.repeat([0, 1], 6)  # what k-means makes of the dozen


def story(theta: float = 0.5, k: int = 2, **rules: Any) -> IFC:
    "The dozen as a problem. `rules` are those of `Rules`, with rows by position."
    people = dozen()
    relation = FeatureRelation(people[["work"]], gamma=0.5)
    objective = FreeCentres(people[["age", "income"]].to_numpy(float))
    constraints = rulebook(Rules(**rules), people.reset_index(), k).constraints if rules else None
    return IFC(objective, relation, requirement(relation.degree, theta, k), k, constraints)


def draw(problem: IFC, panels: dict[str, Any]) -> Any:
    "A row of pictures of the dozen, one for each title and its labels. Returns the axes."
    import matplotlib.pyplot as plt

    people, size = dozen(), (2.9 * len(panels), 2.8)
    _, grid = plt.subplots(1, len(panels), figsize=size, squeeze=False, layout="constrained")
    for ax, (title, given) in zip(grid[0], panels.items(), strict=True):
        labels = np.asarray(given, np.int64)
        unfair = problem.relation.together(labels) < problem.required
        for v, (name, age, income, work) in enumerate(people.itertuples()):
            marker = "s" if work == "teacher" else "o"
            ax.scatter(age, income, s=130, color=COLOURS[labels[v]], marker=marker)
            ax.text(age, income, name, color="white", size=8, ha="center", va="center_baseline")
            if unfair[v]:
                ax.scatter(age, income, s=380, facecolor="none", edgecolor="black")
        ax.set_title(f"{title}\ncost {centred(problem.objective, labels).cost:,.0f}", size=10)
        ax.set(xticks=[], yticks=[], xlabel="age", ylabel="income")
        ax.margins(0.12)
    return grid[0]
