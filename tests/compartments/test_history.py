"""One-click edits of a natural history."""

from itertools import permutations

import pytest
from epilexis import models
from epilexis.models.families.compartments import history
from epilexis.models.families.compartments.history import FEATURES
from epilexis.models.families.sir.translation import as_compartments

SIR = {"model": "sir", "max_age": 70, "mortality": 0.01, "fertility": 0.03, "recovery": 20, "vaccination": 0.01}


@pytest.fixture
def sir():
    return as_compartments(models.read_scenario(SIR | {"transmission": {"strength": 100}}))


def arrows(scenario):
    return {flow.arrow for flow in scenario.flows}


def present(scenario):
    return {key for key, feature in FEATURES.items() if feature.present(scenario)}


def test_two_clicks_make_seirs(sir):
    seirs = FEATURES["waning"].add(FEATURES["latent"].add(sir))
    assert arrows(seirs) == {"S → E", "E → I", "I → R", "R → S", "S → V"}


def test_any_two_features_come_and_go_without_touching_each_other(sir):
    assert present(sir) == set()
    for first, second in permutations(FEATURES, 2):
        both = FEATURES[second].add(FEATURES[first].add(sir))
        assert present(both) == {first, second}
        left = FEATURES[first].remove(both)
        assert present(left) == {second}
        assert FEATURES[second].remove(left) == sir


def test_stages_keep_the_mean_stay_and_merge_again(sir):
    carriers = FEATURES["carriers"].add(sir)
    split = history.split_stage(carriers, "I", 3)
    assert history.stages(split, "I") == 3
    assert [flow.rate for flow in split.flows if flow.origin.startswith("I")] == [60, 60, 60]
    assert present(split) == {"carriers"}
    assert history.split_stage(split, "I", 1) == carriers


def test_a_split_feature_goes_with_all_its_stages(sir):
    for key, name in {"latent": "E", "maternal": "M", "waning": "R"}.items():
        split = history.split_stage(FEATURES[key].add(sir), name, 3)
        assert present(split) == {key}
        assert FEATURES[key].remove(split) == sir


def test_the_swept_parameter_follows_its_flow(sir):
    built = FEATURES["waning"].add(FEATURES["latent"].add(sir)).replace({"sweep.parameter": "flows.4.rate"})
    shorter = FEATURES["latent"].remove(built)
    assert shorter.sweep.parameter == "flows.3.rate" and shorter.flows[3].arrow == "R → S"
    assert FEATURES["waning"].remove(built).sweep.parameter == "transmission.strength"


def test_parts_are_added_and_removed_by_hand(sir):
    isolated = history.add_flow(history.add_compartment(sir, "Q", False), "I", "Q", False)
    assert arrows(isolated) - arrows(sir) == {"I → Q"}
    assert history.remove_compartment(isolated, "Q") == sir
    assert history.remove_compartment(FEATURES["latent"].add(sir), "E") == sir
    assert arrows(history.remove_flow(isolated, 3)) == arrows(sir)


@pytest.mark.parametrize(
    ("edit", "said"),
    [
        (lambda sir: history.split_stage(sir, "R", 2), "no one duration"),
        (lambda sir: history.split_stage(sir, "I", 12), "12 are allowed"),
        (lambda sir: history.remove_compartment(sir, "S"), "has to stay"),
        (lambda sir: history.remove_flow(sir, 0), "nobody can be infected"),
        (lambda sir: FEATURES["waning"].add(sir.replace({"flows.1.to": "S"})), "Nobody becomes immune"),
    ],
)
def test_an_edit_that_makes_no_sense_says_why(sir, edit, said):
    with pytest.raises(models.InputError, match=said):
        edit(sir)
