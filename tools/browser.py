"""The page in Chromium, for scripts and benchmarks."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager

from playwright.sync_api import Browser, Page, sync_playwright

_AT_REST = (
    "() => window.Plotly && document.documentElement.dataset.stage && document.documentElement.dataset.busy !== 'true'"
)


@contextmanager
def chromium() -> Iterator[Browser]:
    """The one in EPILEXIS_CHROMIUM, else one on PATH, else the one that Playwright installed."""
    names = ("chromium", "chromium-browser", "google-chrome", "chrome")
    path = os.environ.get("EPILEXIS_CHROMIUM") or next(filter(None, map(shutil.which, names)), None)
    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=path) as browser:
        yield browser


def at_rest(page: Page) -> None:
    """Waits until no request has been under way for a moment."""
    for _ in range(3):
        page.wait_for_function(_AT_REST, timeout=60_000)
        page.wait_for_timeout(120)


@contextmanager
def opened(address: str) -> Iterator[Page]:
    with chromium() as browser:
        page = browser.new_page(viewport={"width": 1440, "height": 900})
        page.goto(address)
        at_rest(page)
        yield page
