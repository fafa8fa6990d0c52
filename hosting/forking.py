"""Serves with gunicorn: a process a worker, each with threads."""

import os
import signal
import socket
import sys
from contextlib import suppress
from typing import Any

from gunicorn import util
from gunicorn.app.base import BaseApplication
from gunicorn.arbiter import Arbiter
from gunicorn.workers.gthread import ThreadWorker

_KEEP_ALIVE_SECONDS = 5  # a new connection costs a round trip, and a slow start for every reply
_LOADED = 4  # requests at work: more than one page makes at once
_STOP_SECONDS = 8  # a container gets ten


class Worker(ThreadWorker):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._at_work: set[int] = set()

    def handle_request(self, req: Any, conn: Any) -> Any:
        """A kept connection stays with its worker. So a loaded one lets its clients go, to whichever is freer."""
        if len(self._at_work) >= _LOADED:
            req.force_close()
        self._at_work.add(id(req))
        try:
            return super().handle_request(req, conn)
        finally:
            self._at_work.remove(id(req))

    def handle(self, conn: Any) -> Any:
        """Waits in the request's own thread for the client to close.

        Gunicorn would wait in the loop that accepts connections, where one slow client holds up all the others.
        """
        keep_open = super().handle(conn)
        if not keep_open:
            with suppress(OSError):
                util.close_graceful(conn.sock.dup())
                conn.sock.shutdown(socket.SHUT_RD)
        return keep_open


class _StopsOnHangUp(Arbiter):
    def handle_hup(self) -> None:
        """The terminal was closed. Gunicorn would reload, and keep the port."""
        self.handle_term()


def serve(server: Any, listener: socket.socket, workers: int, threads: int) -> None:
    settings = {
        "bind": f"fd://{listener.detach()}",
        "workers": workers,
        "threads": threads,
        "worker_class": f"{__name__}.Worker",
        "keepalive": _KEEP_ALIVE_SECONDS,
        "graceful_timeout": _STOP_SECONDS,
        "worker_tmp_dir": "/dev/shm" if os.access("/dev/shm", os.W_OK) else None,
        "control_socket_disable": True,
        "loglevel": "warning",
    }

    class Application(BaseApplication):
        def load_config(self) -> None:
            for name, value in settings.items():
                self.cfg.set(name, value)

        def load(self) -> Any:
            return server

    under_nohup = signal.getsignal(signal.SIGHUP) == signal.SIG_IGN
    try:
        (Arbiter if under_nohup else _StopsOnHangUp)(Application()).run()
    except SystemExit as stop:  # how workers end too
        # Taking the interpreter apart costs each process seconds, of the few that a container gets, and saves nothing.
        with suppress(OSError):
            sys.stdout.flush()
            sys.stderr.flush()
        os._exit(stop.code if isinstance(stop.code, int) else int(stop.code is not None))
