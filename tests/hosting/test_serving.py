"""`epilexis serve`, really started."""

import signal
import socket
import sys

import pytest
from epilexis import cli

from tools.servers import ROOT, SERVE, get, serving, until

# Gunicorn cannot be imported, as on Windows. The warm start is left to the test of the wheel.
WITHOUT_GUNICORN = """import sys
from epilexis import cli, hosting
hosting.warm_up = lambda: None
sys.modules["gunicorn"] = None
cli.main(["--no-browser"])"""


def test_gunicorn_serves_under_a_prefix_and_stops_cleanly(tmp_path):
    with (tmp_path / "log").open("w") as log, serving(SERVE, workers=3, prefix="a/b", stdout=log, stderr=log) as server:
        until(lambda: len(server.workers) == 3, 20, "three workers")
        assert get(server.port, "/a/b/healthz") == get(server.port, "/healthz") == (200, b"ok\n")
        assert b'src="/a/b/assets/epilexis.js' in get(server.port, "/a/b/?name=private")[1]
        assert get(server.port, "/")[0] == 302
        assert get(server.port, "/assets/epilexis.js")[0] == 404
        server.process.send_signal(signal.SIGTERM)
        assert server.process.wait(20) == 0
    said = (tmp_path / "log").read_text()
    assert f"http://127.0.0.1:{server.port}/a/b/" in said
    assert "private" not in said and "Traceback" not in said


def test_waitress_stands_in_for_gunicorn():
    with serving([sys.executable, "-c", WITHOUT_GUNICORN], cwd=ROOT) as server:
        assert b"epilexis" in get(server.port, "/")[1]
        assert server.workers == []


@pytest.mark.parametrize(("flags", "remedy"), [([], "--port"), (["--workers", "0"], "1 to 256")])
def test_a_bad_setting_names_its_remedy(capsys, flags, remedy):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert cli.main(["serve", "--host", "127.0.0.1", "--port", str(taken.getsockname()[1]), *flags]) == 2
    assert remedy in capsys.readouterr().err
