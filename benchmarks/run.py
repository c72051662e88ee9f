"""Measure the sections that page.md names, and write the performance page."""

import argparse
import json
import sys
import traceback
import warnings
from importlib import import_module

import numpy as np
from page import RESULTS, SECTIONS, as_markdown, machine, write_page
from timing import timed

from lpfair import FairClustering, LpfairWarning, Rules

OFF_THE_PAGE = {"large_cases": "known"}  # run only when named, and printed


def measure(name: str) -> None:
    """Print a section's table, and keep it for the page unless one of its results was wrong."""
    module = import_module((SECTIONS | OFF_THE_PAGE)[name])
    table, seconds = timed(getattr(module, name), repeats=1)
    print(as_markdown(table), f"\n{seconds:.0f} s\n", sep="\n", flush=True)
    if "valid" in table and not table.pop("valid").eq(True).all():
        raise RuntimeError("A result was unfair, broke a rule or failed its check")
    if name in SECTIONS:
        kept = {"machine": machine(), "seconds": round(seconds), "table": table.to_dict("list")}
        RESULTS.mkdir(exist_ok=True)
        (RESULTS / f"{name}.json").write_text(json.dumps(kept, indent=1) + "\n", "utf-8")


def main() -> None:
    """Run the sections asked for. The page takes the others' figures from results/."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="*", choices=SECTIONS | OFF_THE_PAGE, default=SECTIONS)
    names, failed = parser.parse_args().only, []
    warnings.simplefilter("ignore", LpfairWarning)
    for rules in (None, Rules(equal_sizes=True)) if names else ():  # compiles
        FairClustering(gamma=0.9, rules=rules).fit(np.random.default_rng(0).normal(size=(1500, 2)))
    for name in names:
        print(f"Measuring {name}", flush=True)
        try:
            measure(name)
        except Exception:  # the other sections' minutes are not to be lost
            traceback.print_exc()
            failed.append(name)
    if failed:
        sys.exit(f"The page is not written, since these failed: {' '.join(failed)}")
    write_page()


if __name__ == "__main__":
    main()
