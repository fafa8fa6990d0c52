"""Chromium, through nginx, to two replicas: `python -m tools.trials.faults`. A worker, then a replica, is killed."""

import importlib
import math
import os
import shutil
import signal
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from epilexis import models

from tools.browser import chromium
from tools.servers import ROOT, Server, free_port, is_running, run, serving, table, until

User = importlib.import_module("tests.browser.user").User  # by name, or mypy would want types in the tests
PREFIX = "/class/epilexis/"
CURVE = "transmission.susceptibility"
LISTEN = """() => {
  window.heard = [];
  const root = document.documentElement;
  const hear = () => heard.push([performance.now(), root.hasAttribute("data-offline")]);
  new MutationObserver(hear).observe(root, { attributeFilter: ["data-offline"] });
}"""
NGINX = shutil.which("nginx") or shutil.which("/usr/sbin/nginx") or ""
_WORKING_SECONDS = 0.004  # longer than a worker's idle wakings


@contextmanager
def nginx(replicas: list[Server], folder: Path) -> Iterator[Server]:
    """With deploy/nginx.conf, changed only in its addresses and in logging who answered."""
    port, site = free_port(), (ROOT / "deploy/nginx.conf").read_text()
    upstream = next(line for line in site.splitlines() if "epilexis:8050" in line)
    site = site.replace(upstream, "\n".join(upstream.replace("epilexis:8050", f"127.0.0.1:{r.port}") for r in replicas))
    site = site.replace("listen 8080", f"listen 127.0.0.1:{port}").replace("access_log off", "access_log answers who")
    paths = " ".join(f"{kind}_temp_path {kind};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
    main = (
        f"daemon off; pid pid; error_log errors; events {{}} http {{ {paths} log_format who $upstream_addr;\n{site}}}"
    )
    (folder / "nginx.conf").write_text(main)
    folder.chmod(0o755)
    with serving([NGINX, "-p", str(folder), "-c", "nginx.conf", "-e", "errors"], port) as proxy:
        yield proxy


def strike(replica: Server, kill: Callable[[int], None]) -> None:
    """Kills while a worker is at work on a request, since nobody would notice the death of an idle one."""
    workers, end = replica.workers, time.monotonic() + 30
    while time.monotonic() < end:
        for pid in filter(is_running, workers):
            time.sleep(_WORKING_SECONDS)
            if is_running(pid):
                return kill(pid)
        time.sleep(_WORKING_SECONDS / 2)
    raise TimeoutError("No request reached this replica.")


def drag_through(user: Any, replica: Server, kill: Callable[[int], None], down: int) -> list[Any]:
    """Whether the page said so, the seconds for which it did, and whether it lost nothing."""
    before, mouse = user.scenario(), user.page.mouse
    x, y = user.centre(user.control(CURVE).locator(".handle").nth(2))
    user.wait().page.evaluate("heard.length = 0")
    mouse.move(x, y)
    mouse.down()
    with ThreadPoolExecutor(1) as pool:
        struck, step = pool.submit(strike, replica, kill), 0
        while not struck.done():
            user.page.wait_for_timeout(30)
            mouse.move(x, y + down + 8 * math.sin(step := step + 1))
        struck.result()
    mouse.move(x, y + down + 10, steps=5)
    drawn = user.scenario()
    mouse.up()
    heard = user.wait().page.evaluate("heard")
    said = [at for at, offline in heard if offline]
    back = next((at for at, _ in heard if said and at > said[-1]), math.nan)
    right = math.isclose(
        user.r0, models.summarise(models.read_scenario(drawn), stability=False).threshold.r0, rel_tol=5e-3
    )
    current = user.page.locator(".stale:visible").count() == 0 and not user.messages()
    kept = user.scenario() == drawn != before
    user.page.keyboard.press("Control+z")
    kept &= user.wait().scenario() == before
    return [bool(said), (back - said[0]) / 1000 if said else math.nan, right and current and back > 0, kept]


def main() -> int:
    if not NGINX:
        print("This trial needs nginx. On Debian: apt-get install nginx-light")
        return 1
    with (
        tempfile.TemporaryDirectory() as folder,
        serving(prefix=PREFIX) as first,
        serving(prefix=PREFIX) as second,
        nginx([first, second], Path(folder)) as proxy,
        chromium() as browser,
    ):
        page = browser.new_page(viewport={"width": 1440, "height": 900})
        user = User(page, f"http://127.0.0.1:{proxy.port}{PREFIX}").open()
        page.evaluate(LISTEN)
        workers = first.workers
        rows = [["A worker", *drag_through(user, first, lambda pid: os.kill(pid, signal.SIGKILL), 15)]]
        until(lambda: len(first.workers) == 2 and first.workers != workers, 10, "a new worker")
        rows.append(["A replica", *drag_through(user, second, lambda _: second.kill(), 25)])
        answers = (Path(folder) / "answers").read_text().splitlines()
    shares = [answers.count(f"127.0.0.1:{replica.port}") for replica in (first, second)]
    heading = (
        "Killed in mid-drag",
        "Says it is reconnecting",
        "For (s)",
        "Ends on the right R0",
        "Keeps edit and undo",
    )
    table(heading, [[("yes" if cell else "NO") if isinstance(cell, bool) else cell for cell in row] for row in rows])
    print(f"The replicas answered {shares[0]} and {shares[1]} requests. Script errors: {user.faults or 'none'}.")
    return int(any(cell is False for row in rows for cell in row) or bool(user.faults) or not all(shares))


if __name__ == "__main__":
    run(main)
