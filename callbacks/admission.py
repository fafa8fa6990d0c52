"""Back-pressure. Nothing queues: a worker starts a request at once, or says that it is busy and the page asks again.

A worker's threads share one core, so whatever starts slows everything that is running. A worker runs at most
`PLACES` requests, and `Rank` says which of them give way to other pages.

Pages name themselves, so this shares a server fairly; it does not stop a deliberate flood.
"""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from enum import IntEnum

PLACES = 8
THREADS = PLACES + 32  # the others say "busy", serve files, or wait for a distant client to close its connection
COMPANY = 2
LULL_SECONDS = 0.5  # a page is active while a request of its is at work, and for this long after an edit
OVERDUE_SECONDS = 4.0  # of being turned away, after which slow work counts as ordinary, so that it is never starved


class Rank(IntEnum):
    URGENT = 0  # the headline, the surface and the controls: starts if there is a place
    ORDINARY = 1  # the verdict, the branch and the tab: if at most `COMPANY` other pages are active, or none is at work
    SLOW = 2  # whatever fills in afterwards: if no other page is active


_PAUSE_MS = {Rank.URGENT: 20, Rank.ORDINARY: 120, Rank.SLOW: 600}  # for each request at work and recent edit
_LONGEST_PAUSE_MS = 2500


@dataclass(frozen=True, eq=False)
class Job:
    page: str
    rank: Rank = Rank.URGENT
    waited_seconds: float = 0.0


class Admission:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._running: list[Job] = []
        self._edited: dict[str, float] = {}  # when each page last began an urgent request

    def _may_start(self, job: Job) -> bool:
        now = time.monotonic()
        self._edited = {page: moment for page, moment in self._edited.items() if now - moment < LULL_SECONDS}
        if len(self._running) >= PLACES:
            return False
        if job.rank == Rank.URGENT:
            self._edited[job.page] = now
            return True
        working = {each.page for each in self._running} - {job.page}
        active = working | self._edited.keys() - {job.page}
        if job.rank == Rank.SLOW and job.waited_seconds < OVERDUE_SECONDS:
            return not active
        return len(active) <= COMPANY or not working

    def pause_ms(self, job: Job) -> int:
        """How long a job that was turned away should wait. Saying "busy" is work too, so longer in a crowd."""
        return min(_PAUSE_MS[job.rank] * (len(self._running) + len(self._edited)), _LONGEST_PAUSE_MS)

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
