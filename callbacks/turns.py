"""Back-pressure. Nothing queues: a worker starts a request at once, or says that it is busy and the page asks again.

A worker's threads share one core, so whatever starts slows everything that is running. A page that is alone is hardly
ever turned away. Pages name themselves, so this shares a server fairly; it does not stop a deliberate flood.
"""

import statistics
import threading
import time
from collections import deque
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

PLACES = 6  # requests at work in one worker
THREADS = PLACES + 4  # the others say "busy", and serve files and the health check
CROWD = 2  # with this many other pages at work, only urgent requests and their riders start at once
SLOW = 0.1  # seconds of work: a kind of request that usually takes more can wait
COSTLY = 0.5  # seconds of work in an urgent request, or twice that in an ordinary one: its page's scenario is costly
OVERDUE = 0.5  # seconds on the clock
PATIENCE = 2.5  # seconds of being turned away, after which a request no longer gives way to quicker ones
LATELY = 3.0  # seconds
CLASS = 3  # other pages that have lately asked for quick work: the worker is crowded
RIDE = 0.5  # seconds on the clock after which a reply waits for no more riders
_REMEMBERED = 1000


@dataclass(eq=False)
class Turn:
    page: str
    kind: Hashable  # requests of one kind cost about the same
    urgent: bool = False
    costly: bool = False
    waited: float = 0.0
    slow: bool = False
    rider: bool = False  # it is answered within an urgent request, which has already `waited` this long
    started: float = field(default_factory=time.monotonic)


class Turns:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._running: list[Turn] = []
        self._costs: dict[Hashable, deque[float]] = {}
        self._costly_until: dict[str, float] = {}
        self._quick: deque[tuple[float, str, float]] = deque(maxlen=_REMEMBERED)  # when, for whom, how much work

    def _lately(self, page: str) -> tuple[int, float]:
        """How many other pages have had quick work done, and the share of the time that it took."""
        while self._quick and self._quick[0][0] < time.monotonic() - LATELY:
            self._quick.popleft()
        others = [(each, seconds) for _, each, seconds in self._quick if each != page]
        return len(dict(others)), sum(seconds for _, seconds in others) / LATELY

    def crowded(self, page: str) -> bool:
        with self._lock:
            return self._lately(page)[0] >= CLASS

    def _may_start(self, turn: Turn) -> bool:
        if len(self._running) >= PLACES - (not turn.urgent):
            return False
        own = [each for each in self._running if each.page == turn.page]
        others = [each for each in self._running if each.page != turn.page]
        at_work = len({each.page for each in others})
        if turn.rider:
            return turn.waited < RIDE and at_work <= CROWD and not (turn.slow or turn.costly)
        patient = turn.waited < PATIENCE
        if turn.costly and any(each.urgent == turn.urgent for each in own):
            return False
        if turn.urgent:
            return not turn.costly or sum(each.costly and each.urgent for each in others) < (1 if patient else 2)
        if any(turn.started - each.started > OVERDUE and not each.slow for each in own):
            return False
        if not (turn.slow or turn.costly):
            return at_work < (CROWD if patient else 2 * CROWD)
        if sum(each.slow for each in own) >= 2:
            return False
        if patient:
            pages, share = self._lately(turn.page)
            return not others and (pages < CLASS or share < 0.4)  # or a lull would be over before this was
        # One slot for slow work and one for costly scenarios, so that neither starves the other.
        return len(others) <= CROWD and not any(
            each.costly if turn.costly else each.slow and not each.costly for each in others
        )

    def _learn(self, turn: Turn, seconds: float) -> None:
        if seconds > (COSTLY if turn.urgent else 2 * COSTLY) and not turn.slow:
            self._costly_until[turn.page] = time.monotonic() + 10
        if not turn.costly:
            self._costs.setdefault(turn.kind, deque(maxlen=10)).append(min(seconds, 5 * SLOW))
        if not turn.slow:
            self._quick.append((time.monotonic(), turn.page, seconds))
        for table in (self._costs, self._costly_until):
            if len(table) > _REMEMBERED:
                table.clear()

    @contextmanager
    def take(self, turn: Turn) -> Iterator[bool]:
        """Whether the request may run inside this block."""
        with self._lock:
            turn.costly |= self._costly_until.get(turn.page, 0) > turn.started
            turn.slow |= not turn.urgent and statistics.fmean(self._costs.get(turn.kind) or [0]) > SLOW
            if admitted := self._may_start(turn):
                self._running.append(turn)
        before = time.thread_time()
        try:
            yield admitted
        finally:
            if admitted:
                with self._lock:
                    self._running.remove(turn)
                    self._learn(turn, time.thread_time() - before)
