"""The second half of tools/trials/container: runs the image's own command and health check, on a read-only root."""

import asyncio
import json
import os
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tools.servers import children, free_port, get, run, serving, status, table
from tools.trials.classroom import EXAMPLES
from tools.trials.extremes import every_question
from tools.trials.visitor import post

PREFIX = "/class/epilexis/"
# In a mount namespace of its own: the image, read-only, with /proc and an empty /dev/shm, and no writable /tmp.
ENTER = """root=$1 user=$2; shift 2
mount --bind "$root" "$root"; mount -o remount,bind,ro "$root"
mount -t proc proc "$root/proc"; mount -t tmpfs -o mode=755 dev "$root/dev"
for device in null urandom; do touch "$root/dev/$device"; mount --bind /dev/$device "$root/dev/$device"; done
mkdir "$root/dev/shm"; mount -t tmpfs -o size=64m,noexec shm "$root/dev/shm"
exec chroot --userspec="$user" "$root" /usr/bin/env -i "$@"
"""


def ask_everything(port: int) -> list[str]:
    """What went wrong, over every example and view."""
    faults = []
    for scenario in EXAMPLES:
        for name, data in every_question(scenario).items():
            reply = asyncio.run(post(port, name, data, PREFIX))
            if "result" not in reply or reply["result"].get("failed"):
                faults.append(f"{scenario['name']}, {name}: {str(reply)[:200]}")
    return faults


def try_root(root: str, config: dict) -> list[tuple[str, bool, str]]:
    port = free_port()
    settings = [f"EPILEXIS_PORT={port}", "EPILEXIS_HOST=127.0.0.1", f"EPILEXIS_URL_PREFIX={PREFIX}"]
    settings += ["EPILEXIS_WORKERS=3", "NUMBA_DEBUG_CACHE=1", "PYTHONUNBUFFERED=1"]
    inside = ["unshare", "--mount", "sh", "-ec", ENTER, "-", root, config["User"], *config["Env"], *settings]
    health = [*inside, *config["Healthcheck"]["Test"][1:]]
    with tempfile.NamedTemporaryFile() as log:
        started = time.monotonic()
        with serving([*inside, *config["Entrypoint"], *config["Cmd"]], port, stdout=log) as server:
            start, pid = time.monotonic() - started, server.process.pid
            faults, user = ask_everything(port), status(pid, "Uid")
            read_only = bool(os.statvfs(f"/proc/{pid}/root").f_flag & os.ST_RDONLY)
            checks = [
                ("Is not root", user != "0", f"user {user}"),
                ("Starts on a read-only root", read_only, f"healthy after {start:.1f} s"),
                (
                    "Takes its settings",
                    len(children(pid)) == 3 and get(port, PREFIX)[0] == 200,
                    "port, prefix, workers",
                ),
                ("Answers every example and tab", not faults, "; ".join(faults)),
                ("Health check passes", subprocess.run(health).returncode == 0, ""),
            ]
            started = time.monotonic()
            server.process.send_signal(signal.SIGTERM)
            code = server.process.wait(10)
            checks.append(("Exits on SIGTERM", code == 0, f"status {code} after {time.monotonic() - started:.1f} s"))
        loaded, saved = (Path(log.name).read_text().count(f"[cache] data {verb}") for verb in ("loaded", "saved"))
    stopped = subprocess.run(health, stderr=subprocess.DEVNULL).returncode
    return [
        *checks,
        ("Health check then fails", stopped == 1, ""),
        ("Compiles nothing", loaded > 0 and saved == 0, f"{loaded} kernels loaded, {saved} compiled"),
    ]


def main(builder: list[str]) -> int:
    def buildah(*words: str) -> str:
        return subprocess.run([*builder, *words], check=True, stdout=subprocess.PIPE, text=True).stdout.strip()

    config = json.loads(buildah("inspect", "--type", "image", "epilexis"))["Docker"]["config"]
    container = buildah("from", "--pull-never", "epilexis")
    try:
        version = buildah("run", container, "--", *config["Entrypoint"], "--version")
        checks = [("Runs under buildah", version.startswith("epilexis "), version)]
        checks += try_root(buildah("mount", container), config)
    finally:
        buildah("rm", container)
    table(("The image", "Holds", "Seen"), [(what, "yes" if held else "NO", seen) for what, held, seen in checks])
    return int(not all(held for _, held, _ in checks))


if __name__ == "__main__":
    run(lambda: main(sys.argv[1:]))
