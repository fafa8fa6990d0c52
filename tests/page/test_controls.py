"""The panel as Python draws it, and the edits that it answers."""

import json

import pytest
from epilexis import models
from epilexis.callbacks import controls  # noqa: F401 (registers its endpoints)
from epilexis.callbacks.wiring import respond
from epilexis.models.analysis.parameters import inventory
from epilexis.models.analysis.parameters.editing import carried, with_country
from epilexis.models.catalogue import examples
from epilexis.models.families.compartments.history import FEATURES
from epilexis.models.families.interface import MODELS
from plotly.io.json import to_json_plotly

MEASLES = examples()["measles-uk"].data
ONE_DOSE = {"kind": "doses", "doses": [{"age": 1, "coverage": 0.8, "efficacy": 0.93}]}


def extended(data=MEASLES):
    return carried(models.read_scenario(data), "compartments").to_dict()


def nodes(tree):
    """The props of every component."""
    for node in tree if isinstance(tree, list) else [tree]:
        if isinstance(node, dict):
            yield node["props"]
            yield from nodes(node["props"].get("children"))


def drawn(data, paths=(), **options):
    above = [path.rsplit(".", steps)[0] for path in paths for steps in range(path.count(".") + 1)]
    options = {f"open:{path}": True for path in above} | {"revealed": list(paths)} | options
    reply = respond("panel", {"scenario": data, "options": options})
    return {key: props["children"] for key, props in json.loads(to_json_plotly(reply))["result"]["updates"].items()}


def words(tree):
    return json.dumps(tree, ensure_ascii=False)


def answer(data, **edit):
    return respond("control", {"scenario": data, **edit})["result"]


def after(data, **edit):
    found = answer(data, **edit)
    assert not found["said"].get("refused"), found["said"]
    return found["edit"].get("replace") or models.read_scenario(data).replace(found["edit"]["changes"]).to_dict()


def typed(data, path, text, **options):
    """The edit that typing into the box at `path` makes."""
    edits = (json.loads(node.get("data-type", "{}")) for node in nodes(drawn(data, [path], **options)["controls"]))
    return next(edit for edit in edits if edit.get("path") == path) | {"text": text}


@pytest.mark.parametrize("key", ["hepatitis-b", "hepatitis-b-nigeria", "spillover", "hiv-acute", "winter-infection"])
def test_every_parameter_has_one_working_control(key):
    data = examples()[key].data
    described = inventory.parameters(data)
    tabbed = [path for path, control in described.items() if control["section"] in ("Harm", "Outbreak", "Survey")]
    page = drawn(data, list(described), copies=tabbed)
    found = list(nodes(page["controls"] + page["control-copies"]))
    ids = [json.dumps(node["id"]) for node in found if "id" in node]
    assert len(ids) == len(set(ids))
    shown = {node.get("data-path") or node.get("data-copy") for node in found}
    shown |= {json.loads(node["data-slide"])["path"] for node in found if "data-slide" in node}
    twins = {twin for control in described.values() for twin in control.get("links", {}).get("twins", ())}
    assert {path for path in described if not path.startswith("measures")} - twins <= shown
    assert "unreadable" not in words(page)


@pytest.mark.parametrize("junk", ["text", [1], {"kind": "linear", "at": 3}, 1e308])
@pytest.mark.parametrize("key", ["recovery", "max_age", "initial", "transmission", "flows", "season", "population"])
def test_a_value_of_the_wrong_shape_leaves_the_other_controls_working(key, junk):
    data = (MEASLES if key == "recovery" else extended()) | {key: junk}
    page = drawn(data, ["horizon", "births", "recovery", "season", "population", "flows.1"])
    assert any(node.get("data-path") == "horizon" for node in nodes(page["controls"]))


def test_a_refused_value_unfolds_its_control_with_the_reason():
    (control,) = (
        node for node in nodes(drawn(MEASLES | {"recovery": 1000})["controls"]) if node.get("data-path") == "recovery"
    )
    assert "Use at most 730 per year" in words(control)


@pytest.mark.parametrize("text,rate,echo", [("7 days", 365 / 7, "52.14 per year"), ("7", 7, "52.1 days on average")])
def test_a_typed_rate_is_echoed_as_understood(text, rate, echo):
    found = answer(MEASLES, **typed(MEASLES, "recovery", text))
    assert found["edit"]["changes"] == {"recovery": pytest.approx(rate)}
    assert echo in found["said"]["message"]


@pytest.mark.parametrize("text,reason", [("soon", "not a number"), ("1 hour", "at most 730")])
def test_refused_text_changes_nothing_and_stays_in_its_box(text, reason):
    found = answer(MEASLES, **typed(MEASLES, "recovery", text))
    assert found["edit"] == {}
    page = drawn(MEASLES, ["recovery"], said=found["said"])["controls"]
    assert reason in words(page)
    assert text in [node.get("value") for node in nodes(page)]


@pytest.mark.parametrize("text", ["90", "90%", "0.9", "9/10"])
def test_a_coverage_is_typed_as_a_percentage_or_a_share(text):
    data = MEASLES | {"vaccination": ONE_DOSE}
    edited = after(data, **typed(data, "vaccination.doses.0.coverage", text))
    assert edited["vaccination"]["doses"][0]["coverage"] == 0.9


def test_the_r0_box_means_without_vaccination():
    vaccinated = MEASLES | {"vaccination": ONE_DOSE}
    found = models.read_scenario(after(vaccinated, **typed(vaccinated, "r0", "12")))
    assert models.summarise(found.unvaccinated(), stability=False).threshold.r0 == pytest.approx(12, rel=1e-4)


def test_a_second_dose_reaches_the_same_people_and_a_third_keeps_the_choice():
    two = after(MEASLES | {"vaccination": ONE_DOSE}, verb="add-dose", path="vaccination")
    assert two["vaccination"]["reach"] == "same"
    assert "The same people get each dose" in words(drawn(two, ["vaccination"]))
    afresh = after(two, verb="set", path="vaccination.reach", value="independent")
    assert after(afresh, verb="add-dose", path="vaccination")["vaccination"]["reach"] == "independent"


@pytest.mark.parametrize("there", MODELS)
@pytest.mark.parametrize("here", MODELS)
def test_there_and_back_returns_what_the_user_had(here, there):
    mine = examples()[MODELS[here].example].data | {"horizon": 17}
    away = answer(mine, verb="model", value=there, opened=3)["edit"]
    assert away["replace"]["model"] == there
    edited = away["replace"] | {"horizon": 5}
    assert after(edited, verb="model", value=here, opened=3, left=away["options"][f"left.{here}"], last=mine) == mine


def test_a_scenario_opened_since_travels_in_place_of_the_old_one():
    old = examples()["hepatitis-b-nigeria"].data
    assert after(MEASLES, verb="model", value="sir-vertical", opened=4, left=3, last=old)["name"] == MEASLES["name"]


def test_a_blurb_goes_with_the_country_the_disease_or_the_vaccination():
    measles = models.example("measles-uk")
    assert "Before vaccination" in words(drawn(MEASLES)["about"])
    assert "As opened" in words(drawn(measles.replace({"transmission.susceptibility": 2}).to_dict())["about"])
    changes = [
        {"recovery": 1},
        {"vaccination": ONE_DOSE},
        {"mortality.code": "NGA"},
        {"transmission.mixing.code": "NGA"},
    ]
    for other in [with_country(measles, "NGA", 2020), *map(measles.replace, changes)]:
        assert drawn(other.to_dict())["about"] == []


def test_an_edited_flow_loses_its_source_and_a_shared_programme_changes_as_one():
    data = extended(MEASLES | {"vaccination": ONE_DOSE})
    data["flows"][1]["source"] = "A paper"
    data["flows"].append(data["flows"][2] | {"from": "R"})
    assert "Source: A paper" in words(drawn(data, ["flows.1"]))
    edited = after(data, **typed(data, "flows.1.rate", "5"))
    assert (edited["flows"][1]["rate"], edited["flows"][1].get("source")) == (73, None)  # the box shows days
    assert "Illustrative" in words(drawn(edited, ["flows.1"]))
    flows = after(data, **typed(data, "flows.2.rate.doses.0.age", "9 months"))["flows"]
    assert [flow["rate"]["doses"][0]["age"] for flow in flows[2:]] == [0.75, 0.75]


def test_with_every_feature_the_diagram_keeps_its_buttons_apart():
    data = extended()
    for feature in FEATURES:
        data = after(data, verb="feature", value=feature, wanted=True)
    (diagram,) = (node for node in nodes(drawn(data)["controls"]) if node.get("className") == "flow-diagram")
    width, height = map(float, diagram["style"]["aspectRatio"].split("/"))
    styles = [node["style"] for node in nodes(diagram["children"]) if "left" in node["style"]]
    places = [complex(float(s["left"][:-1]) * width, float(s["top"][:-1]) * height) / 100 for s in styles]
    assert len(places) == len(data["compartments"]) + len(data["flows"]) + 1  # and the carriers' split
    assert min(abs(a - b) for at, a in enumerate(places) for b in places[:at]) > 16
