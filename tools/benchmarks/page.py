"""The page in Chromium: from input to repaint, and during and after a drag."""

import json
import math
import sys
import time
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from epilexis import models
from playwright.sync_api import Page

from tools.benchmarks.timing import REPEATS, against, table
from tools.browser import at_rest, opened
from tools.servers import serving

_PATH = "transmission.susceptibility"
# Plotly's own event says when the surface has been drawn. It also fires for a mere resize, which does not count.
_LISTEN = """() => {
  window.log = [];
  let shown;
  const painted = (plot) => {
    if (shown !== plot.data[0].z.bdata) log.push(["painted", performance.now()]);
    shown = plot.data[0].z.bdata;
  };
  const heard = new WeakSet();
  setInterval(() => {
    const plot = document.querySelector("#surface-map .js-plotly-plot");
    if (plot?.on && !heard.has(plot)) heard.add(plot), plot.on("plotly_afterplot", () => painted(plot));
  }, 50);
  for (const type of ["pointerdown", "pointerup"]) {
    addEventListener(type, () => log.push([type, performance.now()]), true);
  }
}"""
_EDIT = (
    "([path, value]) => { log.length = 0; log.push(['input', performance.now()]); epilexis.state.set(path, value); }"
)


def _serve() -> None:
    """The real server, but outside a drag a request that it has seen before gets a canned reply."""
    from epilexis import app, cli  # noqa: F401  (the app registers the views)
    from epilexis.callbacks.wiring import ENDPOINTS

    def canned(answer: Any) -> Any:
        replies: dict[str, Any] = {}

        def once(request: Any) -> Any:
            if request.flag("dragging"):
                return answer(request)
            key = json.dumps(request.data | {"carry": None}, sort_keys=True)
            return replies[key] if key in replies else replies.setdefault(key, answer(request))

        return once

    ENDPOINTS["live"] = canned(ENDPOINTS["live"])
    cli.main(["serve", "--no-browser"])


def _rest(page: Page) -> list[tuple[str, float]]:
    at_rest(page)
    return page.evaluate("window.log ?? []")


def _drag(page: Page) -> tuple[float, float]:
    """Repaints a second, and the milliseconds from release to the last repaint."""
    handle = page.locator(f".control[data-path='{_PATH}'] .handle").nth(3)
    handle.scroll_into_view_if_needed()
    box = handle.bounding_box()
    assert box is not None
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.evaluate("log.length = 0")
    page.mouse.move(x, y)
    page.mouse.down()
    began = time.perf_counter()
    while (gone := time.perf_counter() - began) < 3:
        page.mouse.move(x + 5 * gone, y + 6 * math.sin(5 * gone))
        time.sleep(0.012)
    page.mouse.up()
    log = _rest(page)
    down, up = (next(at for kind, at in log if kind == name) for name in ("pointerdown", "pointerup"))
    painted = [at for kind, at in log if kind == "painted"]
    return 1000 * sum(at < up for at in painted) / (up - down), max(painted[-1] - up, 0)


def _row(page: Page, key: str) -> list[str]:
    scenario = models.example(key)
    at = np.round(scenario.ages[0] + (scenario.max_age - scenario.ages[0]) * np.array([0, 0.01, 0.06, 0.4, 0.7, 1]))
    at = np.unique(at + np.arange(6) * (np.diff(at, prepend=-1) == 0))
    values = scenario.curve(_PATH)(at)
    edits = [
        {"kind": "linear", "at": at.tolist(), "values": (values * (1 + 0.01 * k)).tolist()} for k in range(REPEATS + 1)
    ]
    page.evaluate("key => epilexis.edit({ example: key, options: { tab: 'age' } })", key)
    page.evaluate("path => epilexis.controls.reveal(path)", _PATH)
    _rest(page)

    def repaint(edit: dict[str, Any]) -> float:
        page.evaluate(_EDIT, [_PATH, edit])
        (_, began), (_, painted), *_ = _rest(page)
        return painted - began

    repaint(edits[-1])
    # A new edit, then the one before it again, so that a drift in the machine's speed touches both alike.
    real, canned = np.median([(repaint(new), repaint(old)) for old, new in pairwise(edits[::-1])], axis=0)
    rate, settled = np.median([_drag(page) for _ in range(3)], axis=0)
    return [
        key,
        f"{real:.0f}",
        f"{canned:.0f}",
        against(real / canned, 1.5, 2),
        against(rate, 5, 1, at_least=True),
        against(settled, 400),
    ]


def page(keys: Sequence[str]) -> None:
    with (
        serving([sys.executable, "-m", __name__], workers=1) as server,
        opened(f"http://127.0.0.1:{server.port}/") as tab,
    ):
        tab.evaluate(_LISTEN)
        head = [
            "Example",
            "Input to repaint, ms",
            "Canned, ms",
            "Ratio (1.5)",
            "Repaints a second (5)",
            "After release, ms (400)",
        ]
        table("The page, in Chromium without a GPU", head, (_row(tab, key) for key in keys))


if __name__ == "__main__":
    _serve()
