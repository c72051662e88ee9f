"""Open a local page in headless Chromium, to ask it a question or to use it."""

import html
import json
import os
import re
import shutil
import subprocess
from contextlib import ExitStack, contextmanager

import pytest
from playwright.sync_api import sync_playwright

NAMES = ("google-chrome", "chromium", "chromium-browser")
# Chromium draws its own toolbar as web pages, which doubles the cost of a test. The flag replaces
# Playwright's, so it also names the features that use the network, or that hold back a new page.
IDLE_FEATURES = (
    "--disable-features=InitialWebUI,PreloadTopChromeWebUI,WebUIOmniboxAimPopup,"
    "WebUIOmniboxFullPopup,WebUIOmniboxPopup,WebUIReloadButton,"
    "AimEnabled,HttpsUpgrades,LensOverlay,MediaRouter,NetworkTimeServiceQuerying,"
    "OptimizationHints,PreconnectToSearch,Translate,"
    "AvoidUnnecessaryBeforeUnloadCheckSync,DestroyProfileOnBrowserClose,PaintHolding"
)
FLAGS = [
    IDLE_FEATURES,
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


@contextmanager
def launched():
    """Yields a running Chromium. A process can have only one at a time."""
    program = chromium()
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=[IDLE_FEATURES])


@contextmanager
def visitor(running=None):
    """Yields a function from a file to a Playwright page. No page may fail, or load anything.

    A page has a browser profile of its own, unless it is opened `beside` another, as a tab. An
    error on its console is `tolerated` if it holds that text."""
    faults = []

    def visit(path, beside=None, tolerated=None, **device):
        def complains(line):
            return line.type == "error" and not (tolerated and tolerated in line.text)

        device = {"viewport": {"width": 1280, "height": 900}} | device
        profile = beside.context if beside else stack.enter_context(running.new_context(**device))
        page = profile.new_page()
        page.set_default_timeout(20_000)
        page.on("pageerror", faults.append)
        page.on("console", lambda line: complains(line) and faults.append(line.text))
        page.route(re.compile("^http"), lambda route: (faults.append(route), route.abort()))
        page.goto(path.resolve().as_uri())
        return page

    with ExitStack() as stack:
        running = running or stack.enter_context(launched())
        yield visit
    assert faults == []


def drag(page, source, target, drop=True):
    """Drags one element onto another with the mouse."""
    source.hover()
    page.mouse.down()
    target.hover()
    if drop:
        page.mouse.up()


def swipe(page, source, target):
    """Drags one element onto another with a finger."""
    finger, (start, end) = page.context.new_cdp_session(page), map(_middle, (source, target))
    for kind, share in [("Start", 0), *(("Move", x) for x in (0.2, 0.5, 0.9, 1)), ("End", None)]:
        spot = {a: start[a] + (end[a] - start[a]) * (share or 0) for a in "xy"}
        touches = [] if share is None else [spot]
        finger.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": touches})


def _middle(element):
    box = element.bounding_box()
    return {"x": box["x"] + box["width"] / 2, "y": box["y"] + box["height"] / 2}


def printed_pages(page):
    """How many sheets of A4 the page takes."""
    return len(re.findall(rb"/Type\s*/Page\b", page.pdf(format="A4")))


def phone(width, height):
    """The settings of a phone with this screen."""
    return {"viewport": {"width": width, "height": height}, "has_touch": True, "is_mobile": True}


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
