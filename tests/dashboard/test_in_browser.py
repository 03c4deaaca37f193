from urllib.parse import urlsplit

import psutil
from playwright.sync_api import expect

from dashboard.frame import PAGES
from tests.browser import go_to, new_page, open_point, upload, wait_for_explanation
from tests.generated import bumps, write_long_csv


def test_a_regression_works_on_every_page_and_keeps_to_this_machine(chromium, app_server, tmp_path):
    sockets = psutil.Process(app_server.pid).net_connections()
    assert {s.laddr.ip for s in sockets if s.status == psutil.CONN_LISTEN} == {"127.0.0.1"}

    page, addresses = new_page(chromium, "dark"), []
    page.on("request", lambda request: addresses.append(request.url))
    page.on("websocket", lambda socket: addresses.append(socket.url))
    page.goto(app_server.url)
    files = {"a_train.csv": bumps(labels=None), "a_test.csv": bumps(n=4, labels=None, seed=1)}
    upload(page, *(write_long_csv(tmp_path / name, data) for name, data in files.items()))
    page.get_by_role("button", name="Train and explain").click()
    wait_for_explanation(page)
    for pages in PAGES.values():
        for _, title, _ in pages:
            go_to(page, title)
            expect(page.get_by_test_id("stAlertContentError")).to_have_count(0)
    go_to(page, "Model")
    open_point(page, 2)  # of predicted against actual
    expect(page.get_by_text("Series 3 of 4")).to_be_visible()
    page.close()
    hosts = {urlsplit(url).netloc for url in addresses if not url.startswith(("data:", "blob:"))}
    assert hosts == {urlsplit(app_server.url).netloc}
