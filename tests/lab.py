"""Open notebooks in a real JupyterLab, on loopback, in headless Chromium."""

import json
import os
import subprocess
import sys
import time
from contextlib import contextmanager, nullcontext

import browser

FLAGS = [
    "--no-browser",
    "--allow-root",
    "--ip=127.0.0.1",
    "--port=0",
    # JupyterLab would otherwise ask the network for news, updates and extensions.
    "--LabApp.news_url=None",
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    "--LabApp.extension_manager=readonly",
]


@contextmanager
def jupyterlab(root, scratch, height=2400, running=None):
    """Serves the folder `root`. Yields a function from a notebook's path to a Playwright page."""
    browser.chromium()
    settings = scratch / "config/lab/user-settings/@jupyterlab/docmanager-extension"
    settings.mkdir(parents=True)
    (settings / "plugin.jupyterlab-settings").write_text('{"autosave": false}')
    folders = {f"JUPYTER_{n.upper()}_DIR": str(scratch / n) for n in ("config", "data", "runtime")}
    checkpoints = f"--FileCheckpoints.checkpoint_dir={scratch / 'checkpoints'}"
    command = [sys.executable, "-m", "jupyterlab", *FLAGS, checkpoints]
    with subprocess.Popen(command, cwd=root, env=os.environ | folders) as server:
        try:
            while not list(scratch.glob("runtime/jpserver-*.html")):  # written after the JSON
                assert server.poll() is None, "JupyterLab did not start"
                time.sleep(0.1)
            about = json.loads(next(scratch.glob("runtime/jpserver-*.json")).read_text())
            with nullcontext(running) if running else browser.launched() as chromium:

                def open_notebook(path):
                    page = chromium.new_page(viewport={"width": 1300, "height": height})
                    page.set_default_timeout(90_000)
                    page.goto(f"{about['url']}lab/tree/{path}?reset&token={about['token']}")
                    page.locator(".jp-Notebook .jp-Cell").first.wait_for()
                    return page

                yield open_notebook
        finally:
            server.terminate()
