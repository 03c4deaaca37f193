"""Driving the real app in Chromium. The fixtures are in conftest.py."""

import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

ROOT = Path(__file__).resolve().parent.parent
LAPTOP = {"width": 1366, "height": 768}
PATIENCE = 90_000  # ms; a first run compiles the kernels

expect.set_options(timeout=PATIENCE)


class Server:
    """The documented start, but on a free port and with no window."""

    def __init__(self, log, environment):
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            self._port = probe.getsockname()[1]
        self.url = f"http://127.0.0.1:{self._port}"
        self.folder = Path(environment["BORF_KEEP_DIR"])
        self._log, self._environment = log, environment

    @property
    def pid(self):
        return self._process.pid

    def start(self):
        command = [sys.executable, "-m", "streamlit", "run", "dashboard/app.py"]
        command += [f"--server.port={self._port}", "--server.headless=true"]
        output = {"stdout": self._log, "stderr": self._log}
        self._process = subprocess.Popen(command, cwd=ROOT, env=self._environment, **output)
        if not _comes_up(self.url, self._process):
            self._log.seek(0)
            raise RuntimeError(f"The app did not start:\n{self._log.read()}")

    def kill(self):
        self._process.kill()
        self._process.wait()


def find_chromium():
    return next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)


@contextmanager
def running_app(**environment):
    """With a passing data folder."""
    with tempfile.TemporaryFile("w+") as log, tempfile.TemporaryDirectory() as folder:
        server = Server(log, os.environ | {"BORF_KEEP_DIR": folder} | environment)
        try:
            server.start()
            yield server
        finally:
            server.kill()
            log.seek(0)
            if "Traceback" in (output := log.read()):
                print(output, file=sys.stderr)


def _comes_up(url, process):
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    deadline = time.monotonic() + PATIENCE / 1000
    while process.poll() is None and time.monotonic() < deadline:
        try:
            direct.open(f"{url}/_stcore/health", timeout=1).close()
            return True
        except OSError:
            time.sleep(0.05)
    return False


@contextmanager
def running_chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium())
        try:
            yield browser
        finally:
            browser.close()


def new_browser(chromium):
    """One user's browser, whose tabs share their cookies."""
    context = chromium.new_context(viewport=LAPTOP)
    context.set_default_timeout(PATIENCE)
    return context


def new_page(browser, theme="light"):
    """A blank tab at laptop size, with cookies and storage of its own."""
    page = browser.new_page(viewport=LAPTOP, color_scheme=theme)
    page.set_default_timeout(PATIENCE)
    return page


def settle(page):
    """Wait until the page's script has run and all that it sent is drawn."""
    page.wait_for_timeout(200)  # for a click to reach the server
    expect(page.get_by_test_id("stApp")).to_have_attribute("data-test-script-state", "notRunning")
    expect(page.locator('[data-stale="true"], [data-testid="stSkeleton"]')).to_have_count(0)


def go_to(page, title):
    """Open a page through the menu."""
    link = page.get_by_test_id("stSidebarNav").get_by_role("link", name=title, exact=True)
    link.click()
    expect(link).to_have_attribute("aria-current", "page")
    settle(page)


def click_point(page, point):
    """Plotly draws again when it learns its width, so aim until the point answers."""
    deadline = time.monotonic() + PATIENCE / 1000
    while not page.locator(".hovertext").count():
        assert time.monotonic() < deadline, "The point never showed its hover text."
        page.mouse.move(0, 0)
        x, y = point.evaluate(
            """point => {
                point.scrollIntoView({block: "center"});
                const box = point.getBoundingClientRect();
                return [box.x + box.width / 2, box.y + box.height / 2];
            }"""
        )
        page.mouse.move(x, y)
        page.wait_for_timeout(200)
    page.mouse.down()
    page.mouse.up()


def open_point(page, index):
    click_point(page, page.locator(".js-plotly-plot .scatterlayer .point").nth(index))
    wait_for_explanation(page)


def explain_sample(page, name):
    """From the Data page to the first explanation of the sample with this key."""
    page.locator(f".st-key-sample_{name} button").click()
    page.get_by_role("button", name="Train and explain").click()
    wait_for_explanation(page)


def upload(page, *paths):
    """Drop files on the first page, and wait until they have been read."""
    zone = page.get_by_role("region", name="Upload your time series")
    zone.locator("input[type=file]").set_input_files(paths)
    expect(page.get_by_text("Correct the reading")).to_be_visible()
    settle(page)


def wait_for_page(page, name, timeout=PATIENCE):
    page.wait_for_url(re.compile(rf"/{name}(\?|$)"), timeout=timeout)


def wait_for_explanation(page):
    wait_for_page(page, "explain")
    expect(page.get_by_text("Where the answer comes from").first).to_be_visible()
    expect(page.locator('.js-plotly-plot:not([data-stale="true"] *)').first).to_be_visible()
    settle(page)
