"""The views that keep the page up to date, asked as the browser asks them."""

import json
import random

import pytest
from epilexis import models
from epilexis.callbacks import wiring
from epilexis.callbacks.page import TASKS
from epilexis.models.catalogue import examples
from plotly.io.json import to_json_plotly

from tools.trials.visitor import questions

SMALL = {"model": "sir", "max_age": 60, "mortality": 0.01, "recovery": 1, "transmission": {"strength": 3}, "horizon": 5}
JUNK = [None, True, -1, 0, 1e308, 10**400, float("nan"), "", "<b>", "/etc", [], [[]], {}, {"time": "x"}, {"time": -5}]


@pytest.fixture(autouse=True)
def time_to_compile(monkeypatch):
    monkeypatch.setattr(wiring, "BUDGET_SECONDS", 120)


def asked(view, **request):
    return json.loads(to_json_plotly(wiring.respond(view, request)))["result"]


@pytest.mark.parametrize("key", examples())
def test_every_example_fills_every_view(key):
    scenario = examples()[key].data
    wanted = {view: data for tab in TASKS if tab != "regimes" for view, data in questions(scenario, tab).items()}
    replies = {view: asked(view, **data) for view, data in wanted.items()}
    assert {view: reply["failed"] for view, reply in replies.items() if "failed" in reply} == {}
    assert all(replies[f"tab-{tab}"]["updates"][f"tab-{tab}-blocks"]["children"] for tab in TASKS if tab != "regimes")
    live = asked("live", scenario=scenario)["updates"]
    assert live["surface-map"]["children"] and not live["live-messages"]["children"]


def test_the_reply_does_not_grow_with_the_horizon():
    short, long = (
        len(json.dumps(asked("live", scenario=SMALL | {"horizon": years}, options={"all_ages": True})))
        for years in (50, 500)
    )
    assert long < 1.02 * short < 300_000


def test_bad_input_names_its_control():
    assert asked("live", scenario=SMALL | {"recovery": 1000})["updates"]["live"]["data"]["error"]["path"] == "recovery"


def test_work_beyond_the_budget_is_refused(monkeypatch):
    monkeypatch.setattr(wiring, "BUDGET_SECONDS", 0)
    assert "more work than one request" in asked("diagram", scenario=SMALL | {"recovery": 1.2345})["failed"]


def test_the_numbers_stand_when_only_the_run_fails(monkeypatch):
    def fail(scenario, **options):
        raise models.SolverError("Too stiff.")

    monkeypatch.setattr(models, "simulate", fail)
    updates = asked("live", scenario=SMALL)["updates"]
    assert "Too stiff." in json.dumps(updates["run-messages"])
    assert updates["live"]["data"]["r0"] > 1
    assert "surface-map" not in updates


def test_an_example_is_not_solved_again_for_the_next_visitor(monkeypatch):
    first = asked("live", scenario=examples()["spillover"].data)
    monkeypatch.delattr(models, "summarise")
    assert asked("live", scenario=examples()["spillover"].data) == first


@pytest.mark.parametrize("view", wiring.VIEWS)
def test_no_request_raises(view):
    rng = random.Random(view)
    options = {"quantity": "immune", "log": True, "measure": "prevalence", "tab": "age", "time": 1, "x": "recovery"}
    good = {"scenario": SMALL, "options": options, "step": 0, "carry": {}, "dragging": False}
    odd_options = (good | {"options": options | {key: rng.choice(JUNK)}} for key in options if view != "tab-regimes")
    for request in [*JUNK, *odd_options, *(good | {key: rng.choice(JUNK)} for key in good for _ in range(2))]:
        reply = wiring.respond(view, request)
        assert "result" in reply or reply["error"]["message"]


def test_a_run_that_starts_on_a_cycle_has_a_labelled_stand_in_until_the_hand_rests():
    scenario = examples()["measles-school-terms"].data
    draft = asked("live", scenario=scenario, dragging=True)
    assert "starts from the endemic state" in json.dumps(draft["updates"]["run-messages"])
    verdict = asked("live", scenario=scenario, step=1, carry=draft["carry"])
    refined = asked("live", scenario=scenario, step=2, carry=verdict["carry"])
    assert refined["updates"]["run-messages"] == {"children": []}
    assert refined["updates"]["surface-map"] != draft["updates"]["surface-map"]
    last = asked("live", scenario=scenario, step=3, carry=refined["carry"])
    assert "every 2 years" in json.dumps(last["updates"]) and not last["more"]
