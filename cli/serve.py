"""`epilexis serve`"""

import argparse
import errno
import gc
import math
import os
import signal
import socket
import sys
import threading
import webbrowser
from importlib.util import find_spec
from typing import Any

# For waitress. Windows lets one process watch 512 sockets, and a browser opens up to six.
_CONNECTIONS = 500
_IDLE_SECONDS = 60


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
    from ..models import InputError

    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, OverflowError) as error:
        reason = os.strerror(code) if (code := getattr(error, "errno", None) or 0) > 0 else error
        remedy = "Choose another with --host or --port."
        if code == errno.EADDRINUSE:
            remedy = "If epilexis is running already, open that page or stop it. Or add --port 0 to take a free port."
        raise InputError(f"Cannot listen on {host}, port {port}: {reason}. {remedy}") from None


def _can_fork() -> bool:
    """On macOS NumPy uses Accelerate, and a process that forks after using it can crash."""
    return sys.platform not in ("win32", "darwin") and find_spec("gunicorn") is not None


def _serve(server: Any, listener: socket.socket, workers: int) -> None:
    from ..callbacks.admission import THREADS

    if _can_fork():
        from ..hosting import forking

        forking.serve(server, listener, workers, THREADS)
    else:
        import waitress

        waitress.serve(
            server, sockets=[listener], threads=THREADS, connection_limit=_CONNECTIONS, channel_timeout=_IDLE_SECONDS
        )


def run(args: argparse.Namespace) -> None:
    from ..models import InputError

    if not 1 <= args.workers <= 256:
        raise InputError(f"{args.workers} workers cannot be used. Give 1 to 256, about one a core.", "--workers")
    # A container's first process ignores a signal that has no handler, and gunicorn sets its own only later.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    listener = _listen(args.host, args.port)
    print("Starting. If the solver is not compiled yet, this takes about a minute.", file=sys.stderr, flush=True)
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
    _serve(server, listener, args.workers)
