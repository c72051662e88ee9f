"""Fixtures that several files of tests share."""

import gc
import shlex
import signal

import pytest

from lpfair.cli import main
from lpfair.fitting.routes.relaxing import by_rule

signal.signal(signal.SIGINT, signal.default_int_handler)  # a job in the background ignores Ctrl-C
LONGEST = {"test_the_papers_pages_in_chromium", "test_a_fit_when_numba_has_moved_a_name"}


@pytest.fixture
def lpfair(capsys, tmp_path, monkeypatch):
    """Runs a command line in an empty folder, checks its status, and returns what it printed."""
    monkeypatch.chdir(tmp_path)

    def run(line, status=0):
        found, printed = main(shlex.split(line)), capsys.readouterr()
        assert found == status, printed.err
        return printed

    return run


@pytest.fixture(scope="module")
def chromium():
    import browser

    with browser.launched() as running:
        yield running


@pytest.fixture
def visit(chromium):
    """Opens a file in Chromium, as `browser.visitor` describes."""
    import browser

    with browser.visitor(chromium) as opener:
        yield opener


@pytest.fixture
def search_only(monkeypatch):
    """Leaves the planner no exact route, so even a tiny table is searched, under every rule."""
    monkeypatch.setattr("lpfair.fitting.planner.sure_to_bind", lambda x, _: set(by_rule(x)))
    monkeypatch.setattr("lpfair.fitting.planner.EXACT_ROUTES", {})


def pytest_collection_modifyitems(items):
    """The longest tests start first, so that no worker is left with one at the end."""
    items.sort(key=lambda item: item.name not in LONGEST)
    gc.freeze()  # what is imported by now stays, so the collector need not go through it again
