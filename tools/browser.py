"""The page in Chromium, for scripts and benchmarks."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager

from playwright.sync_api import Browser, Page, sync_playwright

_AT_REST = """async () => {
  for (let calm = 0, end = Date.now() + 60000; calm < 4; ) {
    if (Date.now() > end) throw new Error("The page never came to rest.");
    await new Promise((resolve) => setTimeout(resolve, 25));
    const { stage, asking, waiting } = document.documentElement.dataset;
    const frames = [...document.querySelectorAll(".frame")];
    const fits = (svg, plot) => svg && ["Width", "Height"].every((side) => {
      return Math.abs(svg.getAttribute(side.toLowerCase()) - plot[`client${side}`]) < 2;
    });
    const drawing = frames.some((frame) => {
      return frame.offsetParent && !fits(frame.querySelector(".main-svg"), frame.firstElementChild);
    });
    const busy = asking !== undefined || waiting === "true" || document.querySelector("._dash-loading-callback");
    calm = stage && !busy && !drawing ? calm + 1 : 0;
  }
}"""


@contextmanager
def chromium() -> Iterator[Browser]:
    """The one in EPILEXIS_CHROMIUM, else one on PATH, else the one that Playwright installed."""
    names = ("chromium", "chromium-browser", "google-chrome", "chrome")
    path = os.environ.get("EPILEXIS_CHROMIUM") or next(filter(None, map(shutil.which, names)), None)
    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=path) as browser:
        yield browser


def at_rest(page: Page) -> None:
    """Waits until no request has been under way for a moment."""
    page.evaluate(_AT_REST)


@contextmanager
def opened(address: str) -> Iterator[Page]:
    with chromium() as browser:
        page = browser.new_page(viewport={"width": 1440, "height": 900})
        page.goto(address)
        at_rest(page)
        yield page
