import json
import random

import pytest
from epilexis import models
from epilexis.callbacks import lanes
from epilexis.callbacks.page import TABS
from epilexis.models.catalogue import examples
from epilexis.models.scenario.controls import describe
from plotly.io.json import to_json_plotly

SMALL = {"model": "sir", "max_age": 60, "mortality": 0.01, "recovery": 1, "transmission": {"strength": 3}, "horizon": 5}


@pytest.fixture(autouse=True)
def time_to_compile(monkeypatch):
    monkeypatch.setattr(lanes, "SECONDS", 120)


def result(lane, **request):
    reply = json.loads(to_json_plotly(lanes.respond(lane, request | {"serial": 7})))
    assert reply.keys() == {"serial", "result"}, reply
    assert reply["serial"] == 7
    return reply["result"]


@pytest.mark.parametrize("key", examples())
def test_every_example_fills_every_view(key):
    scenario = examples()[key].data
    live = result("live", scenario=scenario)
    assert live["run_warnings"] == result("verdict", scenario=scenario)["warnings"] == []
    assert live["surface"]["summary"]
    assert result("stability", scenario=scenario)["figure"]["data"]
    paths = {"", *(control["path"] for control in describe(scenario["model"]))}
    for tab in TABS:
        if tab.answer and tab.needs in paths:
            assert result("tab", scenario=scenario, tab=tab.id)["blocks"], tab.id


def test_the_reply_does_not_grow_with_the_horizon():
    short, long = (len(json.dumps(result("live", scenario=SMALL | {"horizon": h}, all_ages=True))) for h in (50, 500))
    assert long < 1.02 * short < 300_000


def test_bad_input_names_its_control():
    error = lanes.respond("live", {"scenario": SMALL | {"recovery": 1000}})["error"]
    assert (error["kind"], error["path"]) == ("input", "recovery")


def test_work_beyond_the_budget_is_refused(monkeypatch):
    monkeypatch.setattr(lanes, "SECONDS", 0)
    assert lanes.respond("stability", {"scenario": SMALL | {"recovery": 1.2345}})["error"]["kind"] == "solver"


def test_the_numbers_stand_when_only_the_run_fails(monkeypatch):
    def fail(scenario, **options):
        raise models.SolverError("Too stiff.")

    monkeypatch.setattr(models, "simulate", fail)
    live = result("live", scenario=SMALL)
    assert "Too stiff." in live["run_error"]
    assert live["r0"] > 1
    assert "surface" not in live


@pytest.mark.parametrize(
    "lane", ["live", "verdict", "branch", "stability", "tab", "strength", "switch", "move", "country"]
)
def test_no_request_raises(lane):
    rng = random.Random(lane)
    good = {
        "scenario": SMALL, "serial": 1, "quantity": "immune", "log": True, "measure": "prevalence", "tab": "age",
        "options": {}, "r0": 2, "model": "sir-external", "value": 2, "near": {"prevalence": 0.1},
        "path": "mortality", "code": "GBR", "year": 2020,
    }  # fmt: skip
    junk = [
        None,
        True,
        -1,
        0,
        1e308,
        10**400,
        float("nan"),
        "",
        "<b>",
        "/etc",
        [],
        [[]],
        {},
        {"time": "x"},
        {"time": -5},
    ]
    assert "result" in lanes.respond(lane, good)
    for request in [*junk, *(good | {key: rng.choice(junk)} for key in good for _ in range(4))]:
        reply = lanes.respond(lane, request)
        assert "result" in reply or reply["error"]["message"]
