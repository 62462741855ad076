import os
import shutil

import dask.callbacks
import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")

BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome")
OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
]


@pytest.fixture
def no_computing():
    """Fails the test if dask runs anything."""

    def refuse(_graph):
        raise AssertionError("something was computed")

    with dask.callbacks.Callback(start=refuse):
        yield


@pytest.fixture
def computed_points(monkeypatch):
    """The size of every block that the engine computes."""
    from drainsweep._engine.plan import Plan

    sizes, compute = [], Plan.compute_block

    def counting(*arguments):
        block = compute(*arguments)
        sizes.append(block["status"].size)
        return block

    monkeypatch.setattr(Plan, "compute_block", counting)
    return sizes


@pytest.fixture
def open_page():
    browser = os.environ.get("DRAINSWEEP_BROWSER") or next(filter(None, map(shutil.which, BROWSERS)), None)
    if browser is None:
        pytest.skip("no Chromium on PATH or in DRAINSWEEP_BROWSER, so no page is tested in a browser")
    from playwright.sync_api import sync_playwright

    problems = []
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=browser, args=OFFLINE).new_page(offline=True)
        page.on("pageerror", problems.append)
        page.on(
            "request", lambda request: request.url.startswith(("file:", "data:")) or problems.append(request)
        )
        yield lambda path: page.goto(path.as_uri()) and page
    assert problems == []
