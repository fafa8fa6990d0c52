"""Back-pressure. Nothing queues: a worker starts a request at once, or says that it is busy and the page asks again.

A worker's threads share one core, so whatever starts slows everything that is running. There are two rules:

1. A worker runs at most `PLACES` requests.
2. Background work waits while other pages are at work; once overdue, only for their background work.

Pages name themselves, so this shares a server fairly; it does not stop a deliberate flood.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

PLACES = 6
THREADS = PLACES + 4  # the others say "busy", and serve files and the health check
OVERDUE_SECONDS = 2.5  # of being turned away, so that a full classroom delays background work but never starves it


@dataclass(frozen=True, eq=False)
class Job:
    page: str
    background: bool = False  # nobody's hand is waiting for it
    waited_seconds: float = 0.0


class Admission:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._running: list[Job] = []

    def _may_start(self, job: Job) -> bool:
        if len(self._running) >= PLACES:
            return False
        if not job.background:
            return True
        others = [each for each in self._running if each.page != job.page]
        if job.waited_seconds < OVERDUE_SECONDS:
            return not others
        return not any(each.background for each in others)

    @contextmanager
    def place(self, job: Job) -> Iterator[bool]:
        """Whether the job may run inside this block."""
        with self._lock:
            if admitted := self._may_start(job):
                self._running.append(job)
        try:
            yield admitted
        finally:
            if admitted:
                with self._lock:
                    self._running.remove(job)
