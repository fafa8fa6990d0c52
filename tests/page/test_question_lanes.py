"""What the server answers for Vaccinate, Compare, What matters, Regimes and the diagram's axis."""

import json

import pytest
from epilexis import models
from epilexis.callbacks import (
    lanes,
    page,  # noqa: F401 (importing the page registers its lanes)
)
from epilexis.callbacks.questions import regimes
from epilexis.models.catalogue import examples

from tests.page.test_figures import numbers
from tests.page.test_lanes import SMALL, result, time_to_compile  # noqa: F401

STRENGTH = "transmission.strength"
DRAWN = SMALL | {"recovery": {"kind": "linear", "at": [0, 60], "values": [1, 2]}}


def tab(name, scenario, **options):
    """Its blocks, with those in columns taken out."""
    found = result("tab", scenario=scenario, tab=name, options=options)["blocks"]
    return [inner for block in found for inner in block.get("blocks", [block])]


def figures(blocks):
    return {block["key"]: block["figure"] for block in blocks if block["type"] == "figure"}


def test_vaccinate_gives_both_r0_and_says_where_no_coverage_suffices():
    dosed = SMALL | {"vaccination": {"kind": "doses", "doses": [{"age": 1, "coverage": 0.5}]}}
    blocks = tab("vaccinate", dosed)
    without, given = (models.summarise(models.read_scenario(each)).threshold.r0 for each in (SMALL, dosed))
    assert blocks[0]["values"] == [
        ["R₀ without vaccination", f"{without:.2f}"],
        ["R₀ with vaccination", f"{given:.2f}"],
    ]
    needed = models.critical_coverage(models.read_scenario(SMALL), 1)
    assert f"needs {needed:.1%} coverage. None suffices after age" in figures(blocks)["critical"]["summary"]
    dosed["vaccination"]["doses"][0]["efficacy"] = 0.3
    assert "cannot bring R₀ to 1. None suffices at any age" in figures(tab("vaccinate", dosed))["critical"]["summary"]


def test_pins_are_drawn_on_the_charts_under_their_own_names():
    weaker = SMALL | {"name": "<b>Weak", "transmission": {"strength": 2}}
    pinned = [weaker, examples()["hiv-persisting"].data]
    blocks = tab("age", SMALL | {"pinned": pinned})
    theirs = figures(blocks)["force"]["data"][1]
    assert theirs["name"] == "&lt;b&gt;Weak"
    assert theirs["y"] == figures(tab("age", weaker))["force"]["data"][0]["y"]


def test_compare_tabulates_the_change_from_the_chosen_pin():
    scenario = SMALL | {"pinned": [SMALL, SMALL | {"recovery": 2}]}
    same = figures(tab("compare", scenario))["differences"]
    assert not numbers(same["data"][0]["z"]).any() and "zero" in same["summary"]
    results, inputs, *_ = tab("compare", scenario, **{"with": "1"})
    assert inputs["rows"] == [["Recovery rate (per year)", "2", "1"]]
    _, first, second, now, change = results["rows"][0]
    assert first == now and float(change) == pytest.approx(float(now) - float(second), abs=0.011)


def test_a_pin_stays_off_an_axis_that_means_something_else_for_it():
    axis = {"parameter": STRENGTH, "label": "Transmission strength", "from": 0, "to": 4, "model": "sir"}
    assert result("pinned-branch", scenario=SMALL, **axis)["current"] == 3
    assert "missing" in result("pinned-branch", scenario=SMALL, **axis | {"model": "hiv"})
    assert "missing" in result("pinned-branch", scenario=SMALL, **axis | {"mixing": "country"})
    axis |= {"parameter": "recovery", "label": "Recovery rate (per year)"}
    assert "missing" in result("pinned-branch", scenario=DRAWN, **axis)


def test_the_shading_has_the_sign_of_the_effect():
    curves = result("underlay", scenario=SMALL)["curves"]
    assert min(y for _, y in curves["transmission.susceptibility"]) >= 0 >= max(y for _, y in curves["recovery"])
    assert "vaccination" not in curves


def test_a_click_on_a_multiplier_scales_the_curve_and_keeps_the_picture():
    moved = result("move", scenario=DRAWN | {"sweep": {"parameter": "recovery", "from": 0.5, "to": 4}}, value=2)
    assert moved["scenario"]["recovery"]["values"] == [2, 4]
    assert moved["scenario"]["sweep"] == {"parameter": "recovery", "from": 0.25, "to": 2}


@pytest.mark.parametrize(
    "sweep", [{"parameter": "vaccination.doses.0.age"}, {"parameter": "recovery", "from": 800, "to": 900}]
)
def test_an_axis_that_has_lost_its_meaning_gives_way_to_strength(sweep):
    axis = result("branch", scenario=SMALL | {"sweep": sweep})["axis"]
    assert axis["parameter"] == STRENGTH and axis["lost"]
    assert result("move", scenario=SMALL | {"sweep": sweep}, value=2)["scenario"]["transmission"]["strength"] == 2


def test_a_request_for_the_map_returns_early_and_survives_a_costly_point(monkeypatch):
    request = {"scenario": SMALL, "x": STRENGTH, "y": "recovery", "points": [[3, 1], [0.5, 1], [3, 1000]]}
    monkeypatch.setattr(regimes, "POINT", 60)
    monkeypatch.setattr(regimes, "TURN", 60)
    assert [each["regime"] for each in result("regimes", **request)["outcomes"]] == ["endemic", "dies out", "unknown"]
    monkeypatch.setattr(regimes, "POINT", 0)
    monkeypatch.setattr(regimes, "TURN", 0)
    (only,) = result("regimes", **request | {"points": [[3, 1.2321], [3, 1]]})["outcomes"]
    assert only["regime"] == "unknown" and "work" in only["reason"]


@pytest.mark.parametrize("lane", ["regimes", "regime-point", "pinned-branch"])
def test_a_malformed_request_gets_a_message(lane):
    good = {
        "scenario": SMALL, "x": STRENGTH, "y": "recovery", "points": [[3, 1]], "point": [3, 1], "top": 4,
        "parameter": STRENGTH, "label": "Transmission strength", "from": 0, "to": 4, "model": "sir", "mixing": "bands",
    }  # fmt: skip
    assert "result" in lanes.respond(lane, good)
    for key in good:
        for junk in (None, -1, "recovery", [[]], [[1, "x"]], [1e300, 1], {}):
            reply = lanes.respond(lane, good | {key: junk})
            assert json.dumps(reply["result"], allow_nan=False) if "result" in reply else reply["error"]["message"]
