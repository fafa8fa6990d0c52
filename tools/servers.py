"""Servers to try things on, and what Linux knows about their processes."""

import http.client
import os
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
SERVE = (sys.executable, "-m", "epilexis.cli", "serve", "--no-browser")


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return int(probe.getsockname()[1])


def get(port: int, path: str, timeout: float = 10) -> tuple[int, bytes]:
    """The status and the body; status 0 if nothing answers."""
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=timeout)
    try:
        connection.request("GET", path)
        response = connection.getresponse()
        return response.status, response.read()
    except (OSError, http.client.HTTPException):
        return 0, b""
    finally:
        connection.close()


def until(condition: Callable[[], Any], seconds: float, what: str) -> float:
    """How long it took."""
    started = time.monotonic()
    while not condition():
        if time.monotonic() - started > seconds:
            raise TimeoutError(f"Waited {seconds:g} s for {what}.")
        time.sleep(0.05)
    return time.monotonic() - started


def children(pid: int) -> list[int]:
    found = []
    for folder in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):
            if int(_stat(int(folder.name))[1]) == pid:
                found.append(int(folder.name))
    return sorted(found)


def _stat(pid: int) -> list[str]:
    return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()


def is_running(pid: int) -> bool:
    """Whether any of the process's threads is using a processor, or waiting for one."""
    with suppress(OSError):
        return any(_stat(int(thread.name))[0] == "R" for thread in Path(f"/proc/{pid}/task").iterdir())
    return False


def status(pid: int, key: str) -> str:
    lines = Path(f"/proc/{pid}/status").read_text().splitlines()
    return next(line.split()[1] for line in lines if line.startswith(f"{key}:"))


def peak_megabytes(pid: int) -> float:
    """The most that the process has had resident, shared pages included."""
    return int(status(pid, "VmHWM")) * 1024 / 1e6


def _ticks() -> tuple[int, int]:
    """The machine's ticks so far: stolen, and wanted in all."""
    user, nice, system, _, _, irq, soft, stolen = map(int, Path("/proc/stat").read_text().split()[1:9])
    return stolen, user + nice + system + irq + soft + stolen


@contextmanager
def reporting_stolen_time() -> Iterator[None]:
    """A virtual machine's neighbours slow every timing, and its load average does not show them."""
    if sys.platform != "linux":
        yield
        return
    before = _ticks()
    yield
    stolen, wanted = (now - then for now, then in zip(_ticks(), before, strict=True))
    print(f"\nOther virtual machines took {stolen / max(wanted, 1):.0%} of the processor time wanted.", flush=True)


@dataclass
class Server:
    process: subprocess.Popen[bytes]
    port: int

    @property
    def workers(self) -> list[int]:
        return children(self.process.pid)

    def cpu_seconds(self) -> float:
        return sum(int(ticks) for pid in self.workers for ticks in _stat(pid)[11:13]) / os.sysconf("SC_CLK_TCK")

    def peak_megabytes(self) -> float:
        return max(map(peak_megabytes, self.workers))

    def kill(self) -> None:
        with suppress(ProcessLookupError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()


@contextmanager
def serving(
    command: Sequence[str] = SERVE, port: int = 0, workers: int = 2, prefix: str = "/", **options: Any
) -> Iterator[Server]:
    """Runs `command` in a process group of its own, from when it is healthy until the block ends."""
    port = port or free_port()
    settings = {"HOST": "127.0.0.1", "PORT": port, "WORKERS": workers, "URL_PREFIX": prefix}
    env = os.environ | {f"EPILEXIS_{key}": str(value) for key, value in settings.items()}
    options = {"stdout": subprocess.DEVNULL, "env": env | options.pop("env", {})} | options
    server = Server(subprocess.Popen(command, start_new_session=True, **options), port)
    try:
        until(lambda: server.process.poll() is not None or get(port, "/healthz")[0] == 200, 400, "the server")
        if server.process.poll() is not None:
            raise RuntimeError(f"The server stopped at once, with status {server.process.returncode}.")
        yield server
    finally:
        if server.process.poll() is None:
            server.kill()


def run(main: Callable[[], int]) -> None:
    """Exits with a trial's status. SIGTERM unwinds it too, so that it leaves no server behind."""
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(143))
    sys.exit(main())


def table(heading: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Prints Markdown."""
    print()
    for row in (heading, ["---"] * len(heading), *rows):
        print("|", " | ".join(f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in row), "|")
    print(flush=True)
