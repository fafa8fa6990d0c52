"""`epilexis serve`"""

import argparse
import ctypes
import gc
import math
import os
import platform
import signal
import socket
import sys
import threading
import webbrowser
from importlib.util import find_spec
from typing import Any

from ..callbacks.turns import THREADS
from ..models import InputError


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser("serve", help="serve the dashboard (the default)")
    setting = os.environ.get
    parser.add_argument("--host", default=setting("EPILEXIS_HOST", "127.0.0.1"), help="default: this machine only")
    parser.add_argument(
        "--port", type=int, default=setting("EPILEXIS_PORT", "8050"), help="default: 8050; 0 picks a free one"
    )
    parser.add_argument("--workers", type=int, default=setting("EPILEXIS_WORKERS", "2"), help="processes; default: 2")
    parser.add_argument("--no-browser", action="store_true", help="do not open the page")
    parser.set_defaults(run=run, budget=math.inf)


def _listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, OverflowError) as error:
        reason = os.strerror(code) if (code := getattr(error, "errno", None) or 0) > 0 else error
        raise InputError(
            f"Cannot listen on {host}, port {port}: {reason}. Choose another with --host or --port."
        ) from None


def _gunicorn(server: Any, listener: socket.socket, workers: int) -> None:
    from gunicorn.app.base import BaseApplication

    settings = {
        "bind": f"fd://{listener.detach()}",
        "workers": workers,
        "threads": THREADS,
        "worker_class": "gthread",
        "keepalive": 0,  # a kept connection would tie a visitor to one worker, however busy
        "graceful_timeout": 8,  # a container gets ten seconds to stop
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

    try:
        Application().run()
    except SystemExit as stop:  # how workers end too
        # Taking the interpreter apart costs each process seconds, of the few that a container gets, and saves nothing.
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(stop.code if isinstance(stop.code, int) else int(stop.code is not None))


def _waitress(server: Any, listener: socket.socket) -> None:
    import waitress

    waitress.serve(server, sockets=[listener], threads=THREADS)


def _share_one_heap() -> None:
    """glibc gives each thread a heap, and each then keeps as much memory as its largest request took."""
    if platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).mallopt(-8, 1)  # M_ARENA_MAX


def run(args: argparse.Namespace) -> None:
    if not 1 <= args.workers <= 256:
        raise InputError(f"{args.workers} workers cannot be used. Give 1 to 256, about one a core.", "--workers")
    # A container's first process ignores a signal that has no handler, and gunicorn sets its own only later.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    listener = _listen(args.host, args.port)
    print("Starting. If the solver is not compiled yet, this takes about a minute.", file=sys.stderr, flush=True)
    _share_one_heap()
    # Loaded before the workers are forked, so that they share it and a replacement is ready at once.
    from ..app import server
    from ..hosting import url_prefix

    gc.freeze()  # or each worker's collector would walk, and so copy, all that was just loaded
    host = {"0.0.0.0": "127.0.0.1", "::": "[::1]"}.get(args.host, f"[{args.host}]" if ":" in args.host else args.host)
    address = f"http://{host}:{listener.getsockname()[1]}{url_prefix()}"
    print(f"epilexis is at {address}", flush=True)
    # Without a screen, webbrowser would start a text browser in this terminal.
    if not args.no_browser and (
        sys.platform != "linux" or {"DISPLAY", "WAYLAND_DISPLAY", "BROWSER"} & os.environ.keys()
    ):
        opener = threading.Timer(0.5, webbrowser.open, [address])
        opener.daemon = True
        opener.start()
    if sys.platform == "win32" or not find_spec("gunicorn"):
        _waitress(server, listener)
    else:
        _gunicorn(server, listener, args.workers)
