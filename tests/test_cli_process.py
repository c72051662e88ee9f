"""The command as a process: imports, signals, pipes and locales."""

import io
import os
import signal
import subprocess
import sys

import pytest

from lpfair import __version__
from lpfair.cli import main

RUN = "import sys; from lpfair.cli import main; sys.exit(main())"
LPFAIR = [sys.executable, "-c", RUN]
TABLE = "x,who\n" + "".join(f"{n},{'Zoë' if n < 4 or n == 19 else 'Åke'}\n" for n in range(20))
CLUSTER = ["cluster", "-", "--on", "x", "--similar", "who", "-k", "2", "--gamma", "0.5"]
AUDIT = ["audit", "-", "--labels", "who", "--min-size", "2"]
posix = pytest.mark.skipif(os.name != "posix", reason="POSIX signals")


@pytest.mark.parametrize("line", ["--version", "--help", "cluster --help", "cluster --typo"])
def test_help_loads_nothing_heavy(line):
    probe = RUN.replace("sys.exit(main())", "main(); print({'numpy', 'pandas'} & set(sys.modules))")
    out = subprocess.check_output([sys.executable, "-c", probe, *line.split()], text=True)
    assert out.endswith("set()\n")
    assert (f"lpfair {__version__}\n" in out) == (line == "--version")


def test_bad_input_is_refused_before_the_solver_is_loaded():
    probe = RUN.replace(
        "sys.exit(main())", "main(); print({'numba', 'sklearn'} & set(sys.modules))"
    )
    command = [sys.executable, "-c", probe, "cluster", "-", "--on", "typo"]
    done = subprocess.run(command, input=TABLE.encode(), capture_output=True)
    assert done.stdout.strip() == b"set()" and b"No column 'typo'" in done.stderr


@posix
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_the_run_in_one_line(tmp_path, number):
    os.mkfifo(pipe := tmp_path / "in.csv")
    listening = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler); " + RUN
    command = [sys.executable, "-c", listening, "cluster", pipe, "--on", "x", "-o", "out.csv"]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as process:
        with pipe.open("w"):  # opens once the command is reading
            process.send_signal(number)
        assert process.stderr.read() == "lpfair: stopped: interrupted\n"
    assert process.returncode == 1 and list(tmp_path.iterdir()) == [pipe]


def test_a_closed_pipe_is_silent_and_the_file_is_still_written_in_any_locale(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    env = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    command = [*LPFAIR, *AUDIT, "-o", tmp_path / "out.csv", "--quiet"]
    pipes = {"input": TABLE.encode(), "stdout": writer, "stderr": subprocess.PIPE}
    done = subprocess.run(command, env=env, **pipes)
    os.close(writer)
    assert (done.returncode, done.stderr) == (1, b"")
    written = (tmp_path / "out.csv").read_bytes()
    assert len(written.splitlines()) == 21 and "Åke".encode() in written


def test_a_screen_that_lacks_a_letter_shows_its_code(monkeypatch):
    screen = io.TextIOWrapper(io.BytesIO(), "ascii")
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(TABLE.encode())))
    monkeypatch.setattr(sys, "stdout", screen)
    assert main(AUDIT) == 0 and b"\\xc5ke" in screen.buffer.getvalue()


@posix
def test_ctrl_c_does_not_wait_for_highs():
    deaf = (
        "import signal, lpfair.estimator as e; signal.signal(2, signal.default_int_handler); "
        "e.FairClustering.fit = lambda *a, **k: signal.raise_signal(2); "
    )
    command = [sys.executable, "-c", deaf + RUN, *CLUSTER, "--method", "exact"]
    done = subprocess.run(command, input=TABLE.encode(), capture_output=True)
    assert (done.returncode, done.stderr) == (-signal.SIGINT, b"")
