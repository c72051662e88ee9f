"""Measure lpfair beside its peers, and write the performance page."""

import argparse
import warnings

import numpy as np
import pandas as pd
from page import write_page
from sections import SECTIONS
from timing import HERE

from lpfair import FairClustering, LpfairWarning, Rules

RESULTS = HERE.parent / "build" / "bench"


def main() -> None:
    """Run the sections asked for; the page takes the others from the last run."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="*", choices=SECTIONS, default=list(SECTIONS))
    names = parser.parse_args().only
    warnings.simplefilter("ignore", LpfairWarning)
    for rules in (None, Rules(equal_sizes=True)):  # compiles
        FairClustering(gamma=0.9, rules=rules).fit(np.random.default_rng(0).normal(size=(1500, 2)))
    RESULTS.mkdir(parents=True, exist_ok=True)
    for name in names:
        print(f"Measuring {name}", flush=True)
        (measured := SECTIONS[name]()).to_csv(RESULTS / f"{name}.csv", index=False)
        if name == "release":  # which is no part of the manual
            print("Over the last release:", measured.round(3).to_string(index=False), sep="\n")
    if missing := [name for name in SECTIONS if not (RESULTS / f"{name}.csv").exists()]:
        raise SystemExit(f"The page is not written until these are measured: {' '.join(missing)}")
    tables = {name: pd.read_csv(RESULTS / f"{name}.csv") for name in SECTIONS}
    write_page(tables, HERE.parent / "nbs" / "reference" / "30_performance.ipynb")


if __name__ == "__main__":
    main()
