"""lpfair lives with what its dependencies do, in other versions and on other platforms."""

import ast
import datetime
import json
import os
import subprocess
import sys
from configparser import ConfigParser
from pathlib import Path

import numba
import numpy as np
import oracle
import pandas as pd
import pyarrow as pa
import pytest
from packaging.requirements import Requirement

from lpfair import FairClustering
from lpfair.runtime import kernel_cache

ROOT = Path(__file__).parents[1]


def python(script, **environment):
    command = [sys.executable, "-c", script]
    done = subprocess.run(
        command, env=os.environ | environment, capture_output=True, text=True, timeout=900
    )
    assert done.returncode == 0, done.stderr
    return done


def test_one_module_reaches_into_numba():
    reaching = set()
    for path in (ROOT / "lpfair").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                reaching |= {path.name} if "numba." in ast.unparse(node) else set()
    assert reaching == {"numba_internals.py"}


OWN_NUMBA_CODE = """
import numba
from numba.experimental import jitclass
from lpfair import FairClustering

@jitclass([("x", numba.float64)])
class Point:
    def __init__(self, x):
        self.x = x

exec("def generated(x): return x + 1", names := {})
print(Point(2.0).x, numba.njit(names["generated"])(1))
"""


def test_the_users_own_numba_code_is_left_alone():
    python("from lpfair import FairClustering")  # the next import has nothing to compile
    done = python(OWN_NUMBA_CODE)
    assert (done.stdout, done.stderr) == ("2.0 2\n", "")


FIT = """
import json, numpy as np
from lpfair import FairClustering, Rules
X, Z = np.random.default_rng(0).normal(size=(2, {n}, 2))
rules = Rules(equal_sizes=True, apart=[(0, 1)], together=[(2, 3)])
model = FairClustering(2, gamma=0.5, theta=0.6, rules=rules).fit(X, similarity_features=Z)
print(json.dumps(model.labels_.tolist()))
"""


def check_a_fit(n, before="", **environment):
    done = python(before + FIT.format(n=n), **environment)
    labels = np.array(json.loads(done.stdout))
    X, Z = np.random.default_rng(0).normal(size=(2, n, 2))
    similar = oracle.similar_matrix(oracle.encoded(Z), 0.5)
    assert oracle.all_fair(similar, oracle.required(similar, 0.6, 2), labels)
    assert labels.sum() == n / 2 and labels[0] != labels[1] and labels[2] == labels[3]
    assert oracle.squared_error(X, labels) < 0.9 * oracle.squared_error(X, np.zeros(n))
    return done.stderr


def test_a_fit_when_numba_has_moved_a_name():
    loaded = "import numba; numba.njit(lambda: 0)()\n"  # numba itself still finds the name
    said = check_a_fit(40, loaded + "del numba.core.caching.NullCache", NUMBA_OPT="0")
    assert said.count("so it is slower") == 1


def test_a_kernel_when_numba_has_changed_a_method(tmp_path):
    script = (
        "from numba.core.compiler import CompileResult; del CompileResult._reduce\n"
        "from lpfair.runtime.kernels import kernel; print(kernel(lambda x: x + 1)(2))"
    )
    done = python(script, NUMBA_CACHE_DIR=str(tmp_path))
    assert done.stdout == "3\n" and "(AttributeError), so it is slower" in done.stderr


TOGETHER = """
import sys
from lpfair.runtime.kernels import kernel
total = kernel(lambda n: sum([i for i in range(n)]))
print("ready", flush=True), sys.stdin.readline()
print(total(4), sum(total.stats.cache_hits.values()))
"""


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX locks")
def test_processes_that_start_together_compile_a_kernel_once(tmp_path):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    runs = [subprocess.Popen([sys.executable, "-c", TOGETHER], env=env, **pipes) for _ in "ab"]
    assert [run.stdout.readline() for run in runs] == ["ready\n"] * 2
    for run in runs:
        print(file=run.stdin, flush=True)
    assert sorted(run.communicate(timeout=300)[0] for run in runs) == ["6 0\n", "6 1\n"]
    assert not list(tmp_path.rglob("*.lock"))


def test_a_fit_without_the_compiler():
    assert check_a_fit(12, NUMBA_DISABLE_JIT="1") == ""


def test_a_folder_that_only_looks_writable_is_passed_over(tmp_path, monkeypatch):
    """On Windows `os.access` calls every folder writable."""
    first, home, real_open = tmp_path / "first", tmp_path / "home", os.open

    def open_at_home(path, *args, **kwargs):
        if not Path(path).is_relative_to(home):
            raise PermissionError(path)
        return real_open(path, *args, **kwargs)

    monkeypatch.setattr(numba.config, "CACHE_DIR", str(first))
    monkeypatch.setattr("platformdirs.user_cache_path", lambda *_, **__: home)
    with monkeypatch.context() as windows:
        windows.setattr(os, "access", lambda *_: True)
        windows.setattr(os, "open", open_at_home)
        kernel_cache.save("sweep", "key", b"code")
        assert kernel_cache.load("sweep", "key") == b"code"
    assert [path.name for path in tmp_path.rglob("*.*")] == ["sweep-key.nbc"]


FORKED = """
import multiprocessing, highspy, numpy as np
from lpfair import FairClustering

def exact():
    X, Z = np.random.default_rng(0).normal(size=(2, 30, 2))
    model = FairClustering(3, gamma=0.7, theta=1, method="exact", max_time=20)
    return model.fit(X, similarity_features=Z).cost_

def solve_on_four_threads():  # as HiGHS does unasked on a larger machine
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 4)
    highs.maximize(highs.addVariable(ub=1))

solve_on_four_threads()
cost = exact()
with multiprocessing.get_context("fork").Pool(1) as pool:
    print(pool.apply_async(exact).get(60) == cost == exact())
"""


@pytest.mark.skipif(sys.platform != "linux", reason="forking is Linux's default")
def test_a_forked_child_can_use_highs_after_its_parent():
    assert python(FORKED).stdout == "True\n"


DAYS = [datetime.date(*day) for day in [(1500, 1, 1), (1500, 1, 3), (9999, 12, 29), (9999, 12, 31)]]
SECONDS = pd.Series(np.array(DAYS, "datetime64[s]"))
EAST = datetime.timezone(datetime.timedelta(hours=2))


@pytest.mark.parametrize(
    "column",
    [
        pd.Series(DAYS),
        pd.Series(DAYS, dtype=pd.ArrowDtype(pa.date32())),
        pd.Series([datetime.datetime(*d.timetuple()[:3], 2, tzinfo=EAST) for d in DAYS], dtype="O"),
        pd.Series([pd.Period(day.isoformat(), "D") for day in DAYS]),
        pd.Series([day - datetime.date(1970, 1, 1) for day in DAYS], dtype="O"),
        SECONDS,
        SECONDS.dt.tz_localize("UTC").dt.tz_convert(EAST),
    ],
    ids=["date", "arrow", "datetime", "period", "duration", "seconds", "zoned"],
)
def test_dates_beyond_the_reach_of_nanoseconds(column):
    table = column.to_frame("day")
    model = FairClustering(2, theta=0).fit(table)
    days = [(day - datetime.date(1970, 1, 1)).days for day in DAYS]
    assert model.cluster_centers_.ravel() == pytest.approx([days[0] + 1, days[2] + 1], abs=1e-6)
    assert model.predict(table).tolist() == [0, 0, 1, 1]


LINUX = {"sys_platform": "linux", "platform_machine": "x86_64"}


@pytest.mark.parametrize(
    ("name", "platform", "fails", "works"),
    [
        ("highspy", LINUX, ["1.15.0", "1.15.1"], ["1.14.0", "1.16.1"]),  # beside OR-Tools
        ("highspy", LINUX, ["1.8.0", "1.10.0"], ["1.12.0"]),  # can be interrupted
        ("threadpoolctl", LINUX, ["3.4.0"], ["3.5.0"]),  # on NumPy 2's OpenBLAS
        ("numba", LINUX | {"sys_platform": "darwin"}, ["0.63.0"], ["0.62.1"]),  # has a wheel
        ("numba", {"sys_platform": "darwin", "platform_machine": "arm64"}, [], ["0.68.0"]),
        ("numba", LINUX, [], ["0.68.0"]),
    ],
)
def test_versions_that_fail_are_not_allowed(name, platform, fails, works):
    (settings := ConfigParser(delimiters=["="])).read(ROOT / "settings.ini")
    allowed = fails + works
    for wanted in map(Requirement, settings["DEFAULT"]["requirements"].split()):
        if wanted.name == name and (not wanted.marker or wanted.marker.evaluate(platform)):
            allowed = list(wanted.specifier.filter(allowed))
    assert allowed == works
