"""Back-pressure: who may start while others are at work."""

from contextlib import ExitStack

import pytest
from epilexis.app import server
from epilexis.callbacks import admission, wiring
from epilexis.callbacks.admission import OVERDUE_SECONDS, Admission, Job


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
def worker():
    with Worker() as worker:
        yield worker


def test_a_page_alone_gets_all_of_an_edit_at_once(worker):
    assert all([*(worker.start("a") for _ in range(4)), worker.start("a", background=True)])


def test_background_work_gives_way_but_not_for_ever(worker):
    worker.start("a")
    assert worker.admits("b")
    assert not worker.admits("b", background=True)
    assert worker.start("b", background=True, waited_seconds=OVERDUE_SECONDS)
    assert not worker.admits("c", background=True, waited_seconds=60)


def test_a_crowd_leaves_threads_to_say_busy(worker):
    assert sum(worker.start(str(page)) for page in range(20)) == admission.PLACES < admission.THREADS


def test_a_request_that_fails_frees_its_place(worker):
    with pytest.raises(ZeroDivisionError), worker.admission.place(Job("a")):
        raise ZeroDivisionError
    assert worker.admits("b", background=True)


def test_the_server_says_busy_without_doing_the_work(worker, monkeypatch):
    done = []
    monkeypatch.setattr(wiring, "_admission", worker.admission)
    monkeypatch.setitem(wiring.ENDPOINTS, "live", lambda request: done.append(1) or {})

    def ask(**message):
        return server.test_client().post("/ask/live", json={"page": "b", "data": {}} | message).json

    worker.start("a")
    for odd in (0, None, "9999", 10**400, [9999]):
        assert ask(background=True, waited_ms=odd) == {"busy": True}
    assert done == []
    assert ask() == ask(background=True, waited_ms=9999) == {"result": {}}
