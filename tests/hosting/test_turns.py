"""Back-pressure: who may start while others are at work."""

import itertools
import json
import time
from contextlib import ExitStack

import pytest
from epilexis import models
from epilexis.app import server
from epilexis.callbacks import lanes, turns
from epilexis.callbacks.turns import Turn, Turns

from tools.trials.visitor import envelope


class Worker(ExitStack):
    """`start` leaves a request at work; `admits` only asks."""

    def __init__(self):
        super().__init__()
        self.turns = Turns()

    def start(self, page, kind="quick", **more):
        return self.enter_context(self.turns.take(Turn(page, kind, **more)))

    def admits(self, page, kind="quick", **more):
        with self.turns.take(Turn(page, kind, **more)) as admitted:
            return admitted


@pytest.fixture
def worker():
    with Worker() as worker:
        yield worker


def test_a_page_alone_gets_all_of_an_edit_at_once(worker):
    assert all([worker.start("a", urgent=True), *(worker.start("a") for _ in range(3)), worker.start("a", slow=True)])


def test_slow_work_gives_way_but_not_for_ever(worker):
    worker.start("a", urgent=True)
    assert worker.admits("b")
    assert not worker.admits("b", slow=True)
    assert worker.start("b", slow=True, waited=turns.PATIENCE)
    assert not worker.admits("c", slow=True, waited=60)


def test_a_crowd_leaves_a_place_for_the_hand_and_threads_to_say_busy(worker):
    ordinary = sum(worker.start(str(page), waited=60) for page in range(20))
    urgent = sum(worker.start(str(page), urgent=True) for page in range(20))
    assert ordinary > 0 and urgent > 0
    assert ordinary + urgent == turns.PLACES < turns.THREADS


def test_a_costly_page_holds_two_places_and_others_still_get_everything(worker):
    kinds = [{"urgent": True}, {}, {"slow": True}] * 5
    assert sum(worker.start("a", costly=True, waited=60, **kind) for kind in kinds) == 2
    assert worker.admits("b", urgent=True)
    assert worker.admits("b")
    assert worker.admits("b", slow=True, waited=turns.PATIENCE)


def test_costly_pages_take_turns(worker):
    assert worker.start("a", costly=True, urgent=True)
    assert not worker.admits("b", costly=True, urgent=True)
    assert sum(worker.start(page, costly=True, urgent=True, waited=60) for page in "bcdef") == 1


def test_a_page_whose_request_is_overdue_starts_only_urgent_ones(worker):
    worker.start("a", started=time.monotonic() - 2 * turns.OVERDUE)
    assert not worker.admits("a")
    assert worker.admits("a", urgent=True)
    assert worker.admits("b")


def test_slow_kinds_and_costly_pages_are_learnt(worker, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(time, "thread_time", itertools.count(step=3 * turns.COSTLY).__next__)
        worker.admits("a", "new lane")
    worker.start("b", urgent=True)
    assert not worker.admits("c", "new lane")
    assert not worker.admits("a", "other lane")
    assert worker.admits("c", "other lane")


def test_a_request_that_fails_frees_its_place(worker):
    with pytest.raises(ZeroDivisionError), worker.turns.take(Turn("a", "quick")):
        raise ZeroDivisionError
    assert worker.admits("b", slow=True)


def test_a_lane_says_busy_without_doing_the_work(worker, monkeypatch):
    done = []
    monkeypatch.setattr(lanes, "_turns", worker.turns)
    for name in ("live", "stability"):
        monkeypatch.setitem(lanes.LANES, name, lambda request: done.append(1) or {})

    def ask(lane, **more):
        sent = envelope(lane, {"serial": 4, "page_id": "b"} | more)
        return server.test_client().post("/_dash-update-component", json=sent).json["response"][f"{lane}-reply"]["data"]

    worker.start("a", urgent=True)
    for odd in (0, None, "9999", 10**400, [9999]):
        assert ask("stability", waited_ms=odd, tab=odd, scenario=odd) == {"serial": 4, "busy": True}
    assert done == []
    assert ask("live") == ask("stability", waited_ms=9999) == {"serial": 4, "result": {}}


def test_slow_work_does_not_start_in_a_lull_of_a_busy_class(worker, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(time, "thread_time", itertools.count(step=0.2).__next__)
        for page in range(10):
            worker.admits(str(page), urgent=True)
    assert not worker.admits("a", slow=True)
    assert worker.admits("a", slow=True, waited=turns.PATIENCE)
    monkeypatch.setattr(turns, "LATELY", 1e-9)
    assert worker.admits("a", slow=True)


def test_riders_are_left_behind_when_they_would_hold_up_the_reply(worker):
    assert worker.admits("a", rider=True)
    for hindrance in ({"waited": turns.RIDE}, {"slow": True}, {"costly": True}):
        assert not worker.admits("a", rider=True, **hindrance)


def test_riders_are_left_behind_when_other_pages_pile_up(worker):
    for page in range(turns.CROWD + 1):
        assert worker.admits("a", rider=True)
        worker.start(str(page), urgent=True)
    assert not worker.admits("a", rider=True)
    assert worker.admits("a", urgent=True)


def test_in_a_crowd_only_work_that_can_wait_is_told_to_pause_for_longer(worker, monkeypatch):
    monkeypatch.setattr(lanes, "_turns", worker.turns)
    monkeypatch.setattr(turns, "LATELY", 1e6)

    def ask(lane):
        sent = envelope(lane, {"serial": 1, "page_id": "me"})
        reply = server.test_client().post("/_dash-update-component", json=sent)
        return reply.json["response"][f"{lane}-reply"]["data"]

    with ExitStack() as finishing:
        for page in range(turns.PLACES):
            finishing.enter_context(worker.turns.take(Turn(str(page), "quick", urgent=True)))
        assert ask("verdict") == {"serial": 1, "busy": True}
    for page in range(turns.PLACES):
        worker.start(str(page), urgent=True)
    assert ask("verdict") == {"serial": 1, "busy": True, "crowd": True}
    assert ask("live") == {"serial": 1, "busy": True}


def test_a_crowded_worker_answers_riders_as_their_own_lanes_would(worker, monkeypatch):
    monkeypatch.setattr(lanes, "_turns", worker.turns)
    monkeypatch.setattr(turns, "LATELY", 1e6)
    monkeypatch.setattr(turns, "RIDE", 1e6)
    monkeypatch.setattr(turns, "COSTLY", 1e6)
    own = {"scenario": models.example("spillover").to_dict()}

    def ask(riders):
        sent = envelope("live", own | {"page_id": "me", "riders": riders})
        return server.test_client().post("/_dash-update-component", json=sent).json["response"]["live-reply"]["data"]

    assert "riders" not in ask({"verdict": own})
    for page in range(turns.CLASS):
        worker.admits(str(page), urgent=True)
    found = ask({"verdict": own, "tab": 7, "stability": own, "live": own})["riders"]
    assert found.keys() == {"verdict", "tab"}
    assert found["verdict"] == json.loads(json.dumps(lanes.respond("verdict", own)))
    assert found["tab"]["error"]["kind"] == "input"
    for odd in (None, 3, "verdict", ["verdict"]):
        assert ask(odd)["riders"] == {}
