"""Back-pressure: who may start while others are at work."""

from contextlib import ExitStack

import pytest
from epilexis.app import server
from epilexis.callbacks import admission, wiring
from epilexis.callbacks.admission import OVERDUE_SECONDS, Admission, Job, Rank


class Worker(ExitStack):
    """`start` leaves a request at work; `admits` only asks."""

    def __init__(self):
        super().__init__()
        self.admission = Admission()

    def start(self, page, **more):
        return self.enter_context(self.admission.place(Job(page, **more)))

    def admits(self, page, **more):
        with self.admission.place(Job(page, **more)) as admitted:
            return admitted


@pytest.fixture
def worker(monkeypatch):
    monkeypatch.setattr(admission, "LULL_SECONDS", 1e6)
    with Worker() as worker:
        yield worker


def test_a_page_alone_gets_all_of_an_edit_at_once(worker):
    assert all(worker.start("a", rank=rank) for rank in (*Rank, *Rank))


def test_ordinary_work_gives_way_to_a_crowd_while_any_of_it_is_at_work(worker):
    for page in range(admission.COMPANY):
        worker.start(str(page))
    assert worker.admits("a", rank=Rank.ORDINARY)
    worker.admits("one more")
    assert not worker.admits("a", rank=Rank.ORDINARY) and worker.admits("a")
    worker.close()
    assert worker.admits("a", rank=Rank.ORDINARY)


def test_slow_work_waits_for_a_lull_but_not_for_ever(worker, monkeypatch):
    worker.admits("a")
    assert not worker.admits("b", rank=Rank.SLOW)
    assert worker.admits("b", rank=Rank.SLOW, waited_seconds=OVERDUE_SECONDS)
    monkeypatch.setattr(admission, "LULL_SECONDS", 0)
    assert worker.admits("b", rank=Rank.SLOW)


def test_a_crowd_leaves_threads_to_say_busy(worker):
    assert sum(worker.start(str(page)) for page in range(20)) == admission.PLACES < admission.THREADS


def test_a_request_that_fails_frees_its_place(worker):
    with pytest.raises(ZeroDivisionError), worker.admission.place(Job("a", Rank.SLOW)):
        raise ZeroDivisionError
    assert worker.admits("b", rank=Rank.SLOW)


def test_the_server_says_busy_without_doing_the_work(worker, monkeypatch):
    done = []
    monkeypatch.setattr(wiring, "_admission", worker.admission)
    monkeypatch.setitem(wiring.ENDPOINTS, "diagram", lambda request: done.append(1) or {})

    def ask(step, waited_ms=0):
        message = {"page": "b", "data": {"step": step}, "waited_ms": waited_ms}
        return server.test_client().post("/ask/diagram", json=message).json

    worker.start("a")
    for odd in (0, None, "9999", 10**400, [9999]):
        assert ask(1, odd)["busy"] > 0
    assert done == []
    assert ask(0) == ask(1, 9999) == {"result": {}}
