"""Open a local page in headless Chromium, and ask it a question."""

import html
import json
import os
import re
import shutil
import subprocess

import pytest

NAMES = ("google-chrome", "chromium", "chromium-browser")
FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--allow-file-access-from-files",
]
# A frame has an exact width, which a headless window has not, and leaves the page untouched.
HOST = """<!DOCTYPE html><pre id="answer"></pre><script>
const ask = (window, document) => (%s);
const answers = [];
for (const [at, address] of %s.entries()) {
  const frame = Object.assign(document.createElement("iframe"), {src: address, width: %d});
  frame.onload = () => {
    answers[at] = ask(frame.contentWindow, frame.contentDocument);
    document.getElementById("answer").textContent = JSON.stringify(answers);
  };
  document.body.append(frame);
}
</script>"""


def chromium():
    """The browser's path. Without one the test is skipped, unless a browser is required."""
    program = next(filter(None, map(shutil.which, NAMES)), None)
    if program is None and os.environ.get("LPFAIR_BROWSER") != "required":
        pytest.skip("Chromium is not on PATH")
    assert program, "LPFAIR_BROWSER=required, but Chromium is not on PATH"
    return program


def ask(pages, expression, folder, width=1200):
    """The value of a JavaScript `expression` in each of the `pages`, at this `width`."""
    program = chromium()
    host = folder / "host.html"
    addresses = json.dumps([page.as_uri() for page in pages])
    host.write_text(HOST % (expression, addresses, width), encoding="utf-8")
    as_root = hasattr(os, "geteuid") and os.geteuid() == 0
    flags = [*FLAGS, f"--user-data-dir={folder / 'profile'}", *["--no-sandbox"] * as_root]
    command = [program, *flags, "--dump-dom", host.as_uri()]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=180, check=True)
    answers = json.loads(html.unescape(re.search(r'id="answer">(.*?)</pre>', done.stdout, re.S)[1]))
    assert len(answers) == len(pages) and None not in answers
    return answers
