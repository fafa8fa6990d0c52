"""`epilexis serve`, really started."""

import http.client
import signal
import socket
import sys
from contextlib import ExitStack

import pytest
from epilexis import cli

from tools.servers import SERVE, get, serving, until

# The warm start is left to the test of the wheel.
COLD = """import signal, sys
from epilexis import cli, hosting
hosting.warm_up = lambda: None
signal.signal(signal.SIGHUP, signal.SIG_DFL)
{}
cli.main(["--no-browser"])"""


def redirect(port, path):
    connection = http.client.HTTPConnection("127.0.0.1", port)
    connection.request("GET", path)
    return connection.getresponse().getheader("Location")


def test_a_client_that_is_slow_to_close_holds_up_nobody_and_a_hang_up_stops_the_server():
    # Gunicorn waits up to 2 s for each client to close. Here it would wait for ever, so the test needs no clock.
    patient = "from gunicorn import util; util.close_graceful.__defaults__ = (600, 65536)"
    with serving([sys.executable, "-c", COLD.format(patient)], workers=1) as server:
        with socket.create_connection(("127.0.0.1", server.port)) as slow:
            slow.sendall(b"GET /healthz HTTP/1.1\r\nHost: x\r\nConnection: close\r\n\r\n")
            assert slow.makefile("rb").read().endswith(b"ok\n")
            assert get(server.port, "/healthz", timeout=30)[0] == 200
        server.process.send_signal(signal.SIGHUP)
        assert server.process.wait(30) == 0


def test_gunicorn_serves_under_a_prefix_and_stops_cleanly(tmp_path):
    with (tmp_path / "log").open("w") as log, serving(SERVE, workers=3, prefix="a/b", stdout=log, stderr=log) as server:
        until(lambda: len(server.workers) == 3, 20, "three workers")
        assert get(server.port, "/a/b/healthz") == get(server.port, "/healthz") == (200, b"ok\n")
        assert b'src="/a/b/_dash-component-suites/' in get(server.port, "/a/b/?name=private")[1]
        assert redirect(server.port, "/") == "/a/b/"
        assert redirect(server.port, "/a/b?lesson=1") == "/a/b/?lesson=1"
        assert get(server.port, "/assets/epilexis.js")[0] == 404
        server.process.send_signal(signal.SIGTERM)
        assert server.process.wait(20) == 0
    said = (tmp_path / "log").read_text()
    assert f"http://127.0.0.1:{server.port}/a/b/" in said
    assert "private" not in said and "Traceback" not in said


def test_waitress_stands_in_for_gunicorn():
    with serving([sys.executable, "-c", COLD.format('sys.modules["gunicorn"] = None')]) as server, ExitStack() as idle:
        for _ in range(150):  # waitress would stop accepting at 100
            idle.enter_context(socket.create_connection(("127.0.0.1", server.port)))
        assert b"epilexis" in get(server.port, "/")[1]
        assert server.workers == []


@pytest.mark.parametrize(("flags", "remedy"), [([], "running already"), (["--workers", "0"], "1 to 256")])
def test_a_bad_setting_names_its_remedy(capsys, flags, remedy):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert cli.main(["serve", "--host", "127.0.0.1", "--port", str(taken.getsockname()[1]), *flags]) == 2
    assert remedy in capsys.readouterr().err
