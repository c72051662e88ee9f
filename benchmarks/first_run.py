"""The README's first four commands in turn, from an empty cache of kernels and from a full one."""

import re
import shlex
import tempfile
from functools import partial

import numpy as np
import pandas as pd
from released import python
from timing import HERE, timed

COMMAND = "import os, sys, lpfair.cli; os.chdir(sys.argv.pop(1)); sys.exit(lpfair.cli.main())"


def _seconds(commands: list[list[str]], released: bool, passes: int) -> list[list[float]]:
    """The seconds of each command, in each of the `passes` over them."""
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryDirectory() as kernels:
        run = partial(python, "-c", COMMAND, folder, released=released, NUMBA_CACHE_DIR=kernels)
        run("examples")
        return [[timed(partial(run, *x), repeats=1)[1] for x in commands] for _ in range(passes)]


def first_run() -> pd.DataFrame:
    """Whole processes, beside those of the last release."""
    readme = (HERE.parent / "README.md").read_text("utf-8").replace("\\\n", "")
    commands = [shlex.split(line) for line in re.findall("(?m)^lpfair (cluster .*)", readme)[:4]]
    (first, later), (last,) = _seconds(commands, False, 2), _seconds(commands, True, 1)
    files = [*(f"`{command[1]}`" for command in commands), "All four"]
    first, later, last = (np.append(x, sum(x)) for x in (first, later, last))
    columns = {"Seconds, first run": first, "Time over 0.3.0's": first / last}
    return pd.DataFrame({"Command on": files, **columns, "Seconds, later runs": later})
