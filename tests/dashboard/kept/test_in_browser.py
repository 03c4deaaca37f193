"""A reload, a second tab, a stranger and a restart, in Chromium."""

import time
from urllib.parse import parse_qs, urlsplit

import pytest
from playwright.sync_api import expect

from tests.browser import (
    PATIENCE,
    go_to,
    new_browser,
    settle,
    upload,
    wait_for_explanation,
)
from tests.generated import bumps, write_long_csv

FIRST_PAGE = "Or try a sample"


def key_of(page):
    return parse_qs(urlsplit(page.url).query)["work"][0]


def visit(browser, url):
    page = browser.new_page()
    page.goto(url)
    return page


def answer(page):
    wait_for_explanation(page)
    return page.url.split("?")[1], page.locator(".st-key-summary").inner_text()


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("files")
    sets = {"private_train.csv": bumps(), "private_test.csv": bumps(n=4, seed=1)}
    return [write_long_csv(folder / name, data) for name, data in sets.items()]


@pytest.fixture(scope="module")
def mine(chromium, app_server, files):
    """On the second series' explanation, after a reload as soon as the training had started."""
    page = visit(new_browser(chromium), app_server.url)
    upload(page, *files)
    page.get_by_role("button", name="Train and explain").click()
    page.get_by_role("button", name="Cancel").or_(page.locator(".st-key-summary")).first.wait_for()
    page.reload()
    go_to(page, "Explain")
    wait_for_explanation(page)
    page.locator(".st-key-next_series button").first.click()
    expect(page.get_by_text("Series 2 of 4")).to_be_visible()
    return page


def test_a_reload_and_the_back_button_show_the_same_screen(mine):
    before = answer(mine)
    mine.reload()
    assert answer(mine) == before
    go_to(mine, "New data")
    assert mine.url.endswith(before[0])
    mine.go_back()
    assert answer(mine) == before


def test_a_second_tab_can_change_and_delete_its_copy_alone(mine):
    before, second = answer(mine), visit(mine.context, mine.url)
    assert answer(second) == before
    go_to(second, "Data")
    second.get_by_role("tab", name="Labels and test file").click()
    second.get_by_role("button", name="Remove").click()
    expect(second.get_by_text("Your changes go on in a copy")).to_be_visible()
    assert key_of(second) != key_of(mine)
    copy = second.url
    second.get_by_role("button", name="Delete").click()
    second.get_by_role("button", name="Delete for good").click()
    expect(second.get_by_text(FIRST_PAGE)).to_be_visible()
    settle(second)
    assert "work=" not in second.url
    second.goto(copy)
    expect(second.get_by_text("There is no work at this address")).to_be_visible()
    second.get_by_role("button", name="private_train.csv").click()
    expect(second.get_by_text("Series 1 of 4")).to_be_visible()
    assert key_of(second) == key_of(mine)
    second.close()


def test_a_stranger_sees_nothing_without_the_key(mine, chromium, app_server):
    stranger = visit(new_browser(chromium), f"{app_server.url}/explain")
    expect(stranger.get_by_text("There is no model yet")).to_be_visible()
    go_to(stranger, "Data")
    expect(stranger.get_by_text(FIRST_PAGE)).to_be_visible()
    assert "private" not in stranger.locator("body").inner_text()
    stranger.goto(mine.url)
    assert answer(stranger) == answer(mine)
    stranger.close()


def test_a_restart_of_the_server_loses_nothing(mine, app_server, files):
    before, address, page = answer(mine), mine.url, visit(mine.context, app_server.url)
    upload(page, files[0])
    key = key_of(page)
    expect(page.get_by_text("This work is kept")).to_be_visible()
    record = app_server.folder / "kept-work" / key / "work.json"
    deadline = time.monotonic() + PATIENCE / 1000
    while not record.exists():  # the server is about to be killed, not asked to stop
        assert time.monotonic() < deadline
        time.sleep(0.01)
    app_server.kill()
    app_server.start()
    go_to(page, "Model")  # with no reload: the tab has connected again by itself
    expect(page.get_by_text("There is no model yet. Press Train.")).to_be_visible()
    assert key_of(page) == key
    page.goto(address)
    assert answer(page) == before
    page.close()
