"""A served app, Chromium, and a user to drive it. A missing browser fails these tests; it never skips them."""

import os
import socket
import subprocess
import sys
import time
import urllib.request
from pathlib import Path

import pytest

from tests.browser.user import SCREEN, User
from tools.browser import chromium

ROOT = Path(__file__).parents[2]
# Without transitions, no click waits for a dialog to slide into place.
PROFILE = {"viewport": SCREEN, "reduced_motion": "reduce"}
SERVE = """import sys, waitress
from epilexis import app
waitress.serve(app.server, listen=sys.argv[1], threads=6, _quiet=True)"""


class Server:
    """The app in a process of its own, on a free loopback port that it keeps when restarted."""

    def __init__(self, prefix="/"):
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            self.address = f"127.0.0.1:{probe.getsockname()[1]}"
        self.prefix = prefix
        self.url = f"http://{self.address}{prefix}"

    def start(self):
        env = os.environ | {"OPENBLAS_NUM_THREADS": "1", "EPILEXIS_URL_PREFIX": self.prefix}
        self.process = subprocess.Popen([sys.executable, "-c", SERVE, self.address], cwd=ROOT, env=env)
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        deadline = time.monotonic() + 180
        while self.process.poll() is None and time.monotonic() < deadline:
            try:
                return direct.open(self.url, timeout=60).close()
            except OSError:
                time.sleep(0.1)
        self.stop()
        pytest.fail("The app did not start. Its output is above.")

    def stop(self):
        self.process.kill()
        self.process.wait()


@pytest.fixture(scope="session")
def server():
    # Under a prefix, so that every test also shows that the page works behind a proxy's path.
    served = Server("/class/epilexis/")
    served.start()
    yield served
    served.stop()


@pytest.fixture(scope="session")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture
def visit(browser, server):
    """`visit(scenario=None, fragment="", **context_options)` opens the page in a new browser profile."""
    users = []

    def open_page(scenario=None, fragment="", **options):
        context = browser.new_context(**PROFILE | options)
        users.append(User(context.new_page(), server.url))
        return users[-1].open(scenario, fragment)

    yield open_page
    for user in users:
        user.page.context.close()
    assert [fault for user in users for fault in user.faults] == []


@pytest.fixture(scope="module")
def regular(browser, server):
    context = browser.new_context(**PROFILE)
    yield User(context.new_page(), server.url).open()
    context.close()


@pytest.fixture
def user(regular):
    """A user at the opening view. The page is shared within a file, since loading it takes seconds."""
    regular.start_again()
    yield regular
    faults, regular.faults[:] = list(regular.faults), []
    assert faults == []
