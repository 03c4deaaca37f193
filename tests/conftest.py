"""Fixtures that drive the app, and keep it out of the user's own data folder."""

import gc
import os
import threading

import pytest


def pytest_collection_finish():
    gc.freeze()  # or every full collection would walk all that the imports made


@pytest.fixture(autouse=True, scope="session")
def _passing_data_folder(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("BORF_KEEP_DIR", str(tmp_path_factory.mktemp("data-folder")))
        for name in ("BORF_KEEP_DAYS", "BORF_KEEP_GB"):
            patch.delenv(name, raising=False)
        yield


@pytest.fixture(autouse=True, scope="session")
def _no_search_for_components():
    """The app uses none, yet each AppTest would read every installed package's metadata."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("streamlit.components.v2.manifest_scanner.scan_component_manifests", list)
        yield


@pytest.fixture
def gate(monkeypatch):
    """Holds every training, until it is set."""
    from dashboard.work import training

    opening, real = threading.Event(), training.train_and_evaluate

    def held(*arguments, progress, **keywords):
        while not opening.wait(0.01):
            progress("Held up", 0.5)
        return real(*arguments, progress=progress, **keywords)

    monkeypatch.setattr(training, "train_and_evaluate", held)
    yield opening
    opening.set()


@pytest.fixture(scope="session")
def app_server():
    from tests.browser import running_app

    with running_app() as server:
        yield server


@pytest.fixture(scope="module")  # Playwright holds the thread's event loop while it runs
def chromium():
    from tests.browser import find_chromium, running_chromium

    if find_chromium() is None:
        missing = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        missing("Chromium is not on PATH.")
    with running_chromium() as browser:
        yield browser


@pytest.fixture
def page(chromium, app_server):
    """A new session of the app, on its first page."""
    from tests.browser import new_page

    page = new_page(chromium)
    page.goto(app_server.url)
    yield page
    page.close()
