"""A real Chromium, which only ever opens local files."""

import os
import shutil
from pathlib import Path

import pytest

ADVICE = (
    "needs Playwright and Chromium: `pip install playwright`, "
    "then `apt-get install chromium` or `playwright install chromium`"
)


def _no_browser():
    (pytest.fail if os.environ.get("CONTRIBGAMES_REQUIRE_BROWSER") else pytest.skip)(ADVICE)


@pytest.fixture(scope="module")
def browser():
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        _no_browser()
    with sync_playwright() as playwright:
        path = (
            shutil.which("chromium")
            or shutil.which("chromium-browser")
            or playwright.chromium.executable_path
        )
        if not Path(path).exists():
            _no_browser()
        chromium = playwright.chromium.launch(executable_path=path)
        yield chromium
        chromium.close()


@pytest.fixture
def visit(browser):
    """Open a page. The test fails if the page logs anything, opens a dialog or asks for anything else."""
    context = browser.new_context(offline=True, viewport={"width": 1200, "height": 1000})
    context.set_default_timeout(90_000)
    trouble = []

    def opened(path):
        page = context.new_page()
        for event in ("console", "pageerror", "dialog"):
            page.on(event, lambda happened: trouble.append(str(happened)))
        page.on(
            "request", lambda sent: sent.url.startswith((path.as_uri(), "data:")) or trouble.append(sent.url)
        )
        page.goto(path.as_uri())
        page.wait_for_selector("body[data-ready], #failure:not([hidden])")
        assert trouble == []
        return page

    yield opened
    context.close()
    assert trouble == []
