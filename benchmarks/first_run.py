"""The command on 200 rows, with an empty cache of kernels and with a full one."""

import tempfile
from functools import partial
from pathlib import Path

import pandas as pd
from released import python
from timing import timed

from lpfair.cli.examples import people

PEER = """
import sys, pandas, sklearn.cluster
table = pandas.read_csv(sys.argv[1])
table["cluster"] = sklearn.cluster.KMeans(5, n_init=10).fit_predict(table[["age", "income"]])
table.to_csv(sys.argv[2])
"""
COMMAND = "import sys, lpfair.cli; sys.exit(lpfair.cli.main())"
FAIR = ["--on", "age,income", "--similar", "sex,education", "--gamma", "0.5", "--theta", "0.9"]
CASES = {"Fairness": FAIR, "Fairness and equal sizes": [*FAIR, "--equal-sizes"]}


def first_run() -> pd.DataFrame:
    """Whole processes, over a script that reads the file with pandas and runs `KMeans`."""
    rows = []
    for name, flags in CASES.items():
        with tempfile.TemporaryDirectory() as folder:
            table, out = Path(folder, "people.csv"), Path(folder, "out.csv")
            people().head(200).to_csv(table, index=False)
            _, peer = timed(partial(python, "-c", PEER, table, out), repeats=5)
            run = partial(python, "-c", COMMAND, "cluster", table, *flags, "-o", out)
            run = partial(run, NUMBA_CACHE_DIR=folder)
            first, later = timed(run, repeats=1)[1], timed(run, repeats=5)[1]
        rows.append({"case": name, "first": first, "later": later, "peer seconds": peer})
    return pd.DataFrame(rows)
