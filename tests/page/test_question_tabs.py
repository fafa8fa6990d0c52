"""What the server answers for Compare, What matters, Regimes and the diagram's axis."""

import json

import pytest
from epilexis import models
from epilexis.callbacks import diagram
from epilexis.callbacks.questions import compare, matters, pinned_branches, regimes
from epilexis.callbacks.registry import TABS
from epilexis.callbacks.wiring import Request, Step
from epilexis.layouts.export import parts, sheets
from epilexis.models.analysis.bifurcation import planes
from epilexis.models.analysis.bifurcation.axes import drawable, moved
from epilexis.models.catalogue import examples

STRENGTH = "transmission.strength"
SMALL = {"model": "sir", "max_age": 60, "mortality": 0.01, "recovery": 1, "transmission": {"strength": 3}, "horizon": 5}
DRAWN = SMALL | {"recovery": {"kind": "linear", "at": [0, 60], "values": [1, 2]}}
DOSED = SMALL | {"vaccination": {"kind": "doses", "doses": [{"age": 1, "coverage": 0.5}]}}


@pytest.fixture(autouse=True)
def time_to_compile(monkeypatch):
    monkeypatch.setattr(planes, "POINT_SECONDS", 120)
    monkeypatch.setattr(pinned_branches, "PIN_SECONDS", 120)


def tab(name, scenario, **options):
    answer = next(each.answer for each in TABS if each.id == name)
    return parts.of_blocks(name, Step.of(answer(models.read_scenario(scenario), Request(options))).result)


def tables(part):
    return {item.title: item.shown for item in part.items if isinstance(item, parts.Table)}


def test_pins_are_drawn_on_the_charts_under_their_own_names():
    weaker = SMALL | {"name": "<b>Weak", "transmission": {"strength": 2}}
    force = tab("age", SMALL | {"pinned": [weaker, examples()["hiv-persisting"].data]}).pictures["force"]
    theirs = force.figure["data"][1]
    assert theirs["name"] == "&lt;b&gt;Weak"
    assert theirs["y"] == tab("age", weaker).pictures["force"].figure["data"][0]["y"]


def test_compare_tabulates_the_change_from_the_chosen_pin():
    scenario = SMALL | {"pinned": [SMALL, SMALL | {"recovery": 2}]}
    same = tab("compare", scenario).pictures
    assert list(same) == ["differences"] and "zero" in same["differences"].figure["summary"]
    found = tables(tab("compare", scenario, **{"with": "1"}))
    assert found["Inputs that differ"].rows == [["Recovery rate (per year)", "2", "1"]]
    _, first, second, now, change = found["Results"].rows[0]
    assert first == now and float(change) == pytest.approx(float(now) - float(second), abs=0.011)


def test_a_dose_changes_rv_and_not_r0():
    rows = {row[0]: row[1:] for row in tables(tab("compare", DOSED | {"pinned": [SMALL]}))["Results"].rows}
    assert rows["R₀"][0] == rows["R₀"][1] == rows["Rᵥ, with vaccination"][0] != rows["Rᵥ, with vaccination"][1]
    assert tab("matters", DOSED).pictures["ranking"].title == "What Rᵥ depends on most"
    assert tab("matters", SMALL).pictures["ranking"].title == "What R₀ depends on most"


def test_compare_overlays_mixing_where_it_differs():
    def banded(corner):
        mixing = {"kind": "bands", "at": [0, 30], "matrix": [[1, corner], [1, 1]]}
        return SMALL | {"transmission": {"strength": 3, "mixing": mixing}}

    pictures = tab("compare", banded(2) | {"pinned": [banded(1)]}).pictures
    cells = pictures["mixing-differences"].numbers().rows
    assert all(ratio == (2 if infected < 30 < infecting else 1) for infecting, infected, ratio in cells)
    assert [trace["name"] for trace in pictures["contacts"].figure["data"]] == ["Now", "Pinned 1"]


def test_a_faulty_pin_is_still_listed_so_that_it_can_be_removed():
    listed = compare.listing(Request({"scenario": SMALL | {"pinned": [3, {"name": "A"}, {"name": "A"}]}}))
    assert [row.children[1].value for row in listed["pin-list"]["children"] if row] == ["Pinned 1", "A", "A (2)"]


def pinned_diagram(scenario, **options):
    step = Step(None)
    while step.done < 1:
        carry = json.loads(json.dumps(step.carry))
        step = diagram.drawing(models.read_scenario(scenario), Request(options, carry=carry), work=True)[0]
    return step


def test_a_pin_stands_at_its_own_r0_and_stays_off_an_axis_that_means_something_else_for_it():
    hiv = examples()["hiv-persisting"].data | {"name": "HIV"}
    r0 = models.summarise(models.read_scenario(hiv)).threshold.r0
    places = [
        x for name, x, _ in sheets.of_figure(pinned_diagram(SMALL | {"pinned": [hiv]}).result).rows if name == "HIV"
    ]
    assert places[-1] == pytest.approx(r0, rel=1e-3)
    assert "means something else" in pinned_diagram(SMALL | {"pinned": [hiv]}, strength=True).result["summary"]
    swept = SMALL | {"sweep": {"parameter": "recovery"}, "pinned": [DRAWN]}
    assert "no such parameter" in pinned_diagram(swept).result["summary"]


def test_a_drag_draws_the_carried_pins_and_solves_none(monkeypatch):
    scenario = SMALL | {"pinned": [SMALL | {"recovery": 2, "name": "Quick"}]}
    carry = pinned_diagram(scenario).carry
    monkeypatch.delattr(pinned_branches, "_solved")
    step = diagram.drawing(models.read_scenario(scenario | {"recovery": 1.01}), Request({}, carry=carry))[0]
    assert "Pinned “Quick”" in step.result["summary"]
    damaged = {"pins": dict.fromkeys(carry["pins"], 7)}
    assert diagram.drawing(models.read_scenario(scenario), Request({}, carry=damaged))[0].done == 0


@pytest.mark.parametrize("key", ["measles-uk", "measles"])
def test_the_shading_has_the_sign_of_the_effect(key):
    scenario = models.example(key)
    flows = getattr(scenario, "flows", ())
    recovery = next((f"flows.{k}.rate" for k, flow in enumerate(flows) if flow.arrow == "I → R"), "recovery")
    curves = matters.underlay(Request({"scenario": scenario.to_dict()}))["underlay"]["data"]
    assert min(y for _, y in curves["transmission.susceptibility"]) >= 0 >= max(y for _, y in curves[recovery])
    assert not curves.keys() & set(scenario.vaccination_paths)


def test_a_click_on_a_multiplier_scales_the_curve_and_keeps_the_picture():
    swept = models.read_scenario(DRAWN | {"sweep": {"parameter": "recovery", "from": 0.5, "to": 4}})
    found = moved(swept, 2).to_dict()
    assert (found["recovery"]["values"], found["sweep"]) == ([2, 4], {"parameter": "recovery", "from": 0.25, "to": 2})


@pytest.mark.parametrize(
    "sweep", [{"parameter": "vaccination.doses.0.age"}, {"parameter": "recovery", "from": 800, "to": 900}]
)
def test_an_axis_that_has_lost_its_meaning_gives_way_to_strength(sweep):
    scenario = models.read_scenario(SMALL | {"sweep": sweep})
    usual, why = drawable(scenario)
    assert usual.sweep.parameter == STRENGTH and why and moved(scenario, 2).strength == 2


def regime_step(scenario, carry, **options):
    request = Request({"detail": "9"} | options, carry=json.loads(json.dumps(carry)))
    step = regimes.answer(models.read_scenario(scenario), request)
    return step, parts.of_blocks("", step.result).pictures["regimes"]


def test_the_map_fills_in_by_steps_and_has_each_outcome_in_its_place(monkeypatch):
    monkeypatch.setattr(regimes, "STEP_SECONDS", 0)
    first, _ = regime_step(DRAWN, {})
    assert first.done == 1 / 81 and regime_step(DRAWN, first.carry)[0].done == 2 / 81
    monkeypatch.setattr(regimes, "STEP_SECONDS", 600)
    last, picture = regime_step(DRAWN, first.carry)
    rows = picture.numbers().rows
    assert last.done == 1 and len({row[:2] for row in rows}) == 81
    assert all(regime == ("Endemic" if r0 > 1 else "Dies out") for _, _, regime, r0 in rows)
    cells = picture.figure["data"][0]
    strength, factor = cells["x"][6], cells["y"][2]
    (there,) = models.regime_map(models.read_scenario(DRAWN), [STRENGTH, "recovery"], [[strength, factor]])
    assert cells["text"][2][6].endswith(f"R₀ {there.r0:.2f}")

    # The map stays while the scenario moves across it, and starts again when it leaves.
    monkeypatch.setattr(regimes, "STEP_SECONDS", 0)
    clicked = DRAWN | {"recovery": DRAWN["recovery"] | {"values": [1.5, 3]}, "transmission": {"strength": 2}}
    stays, picture = regime_step(clicked, last.carry, point=[2, 1.5])
    assert stays.done == 1 and sheets.of_figure(dict(picture.figure, data=picture.figure["data"][-1:])).rows == [
        ("You are here", 2, 1.5)
    ]
    assert regime_step(DRAWN | {"max_age": 50}, last.carry)[0].done == 1 / 81


def test_the_map_survives_a_costly_point_and_a_damaged_carry(monkeypatch):
    monkeypatch.setattr(regimes, "STEP_SECONDS", 0)
    good = regime_step(SMALL, {})[0].carry
    for key in good:
        for junk in (None, -1, "x", [[]], [99], {}):
            assert 0 < regime_step(SMALL, good | {key: junk})[0].done <= 2 / 81
    monkeypatch.setattr(planes, "POINT_SECONDS", 0)
    assert "more work than one point" in regime_step(SMALL | {"max_age": 61.23}, {})[1].figure["summary"]


def test_the_map_of_a_seasonal_model_names_its_cycles(monkeypatch):
    monkeypatch.setattr(regimes, "STEP_SECONDS", 0)
    strength = models.example("winter-infection").strength
    chosen = {"x_range": {"label": "Transmission strength", "ends": [strength, 2 * strength]}}
    picture = regime_step(examples()["winter-infection"].data, {}, y="recovery", **chosen)[1]
    assert [row[2] for row in picture.numbers().rows] == ["Every season"]
