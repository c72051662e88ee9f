"""Run a script with this lpfair or with the last release, which is unpacked from git."""

import compileall
import io
import os
import subprocess
import sys
import tarfile
from functools import cache
from pathlib import Path
from typing import Any

from timing import HERE

RELEASE = "5d90d59"


@cache
def release_folder() -> Path:
    """Where the package of the last release is."""
    folder = HERE.parent / "build" / RELEASE
    if not folder.exists():
        archive = subprocess.check_output(["git", "archive", RELEASE, "lpfair"], cwd=HERE.parent)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
    return folder


@cache
def _as_installed(folder: str) -> None:
    """Write the package's bytecode, as pip does."""
    compileall.compile_dir(Path(folder, "lpfair"), quiet=1)


def python(*arguments: Any, released: bool = False, **variables: str) -> bytes:
    """What Python prints for `arguments`, with `variables` added to its environment."""
    variables["PYTHONPATH"] = str(release_folder() if released else HERE.parent)
    _as_installed(variables["PYTHONPATH"])
    command = [sys.executable, *map(str, arguments)]
    return subprocess.check_output(command, cwd=HERE, env=os.environ | variables)
