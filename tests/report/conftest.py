"""Headless Chromium, which is CASCADE_GRAPHDB_CHROMIUM or else the one on the PATH."""

import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


@pytest.fixture(scope="module")
def browser():
    named = filter(None, [os.environ.get("CASCADE_GRAPHDB_CHROMIUM"), "chromium", "chromium-browser", "google-chrome"])
    program = next(filter(None, map(shutil.which, named)), None)
    assert program, "Chromium is not on the PATH. Install it, or set CASCADE_GRAPHDB_CHROMIUM."
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=FLAGS)


@pytest.fixture
def opened(browser, tmp_path):
    """Open a result's report. The test fails if the page then logs anything, opens a dialog or asks for a file."""
    file, page, faults = tmp_path / "report.html", browser.new_page(offline=True), []
    for event in ("console", "pageerror"):
        page.on(event, lambda fault: faults.append(str(fault)))
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda request: request.url == file.as_uri() or faults.append(request.url))

    def open_report(result, width=1300, address=""):
        result.report(file)
        page.set_viewport_size({"width": width, "height": 900})
        page.goto("about:blank")
        page.goto(file.as_uri() + address)
        if len(result.communities):
            page.wait_for_selector("#code:not(:empty)")
        return page

    yield open_report
    page.close()
    assert faults == []
