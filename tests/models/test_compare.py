"""Comparing two scenarios, the critical coverage by age, and which elasticities are given."""

import numpy as np
import pytest
from epilexis.models import critical_coverage, elasticities, example, simulate, summarise
from epilexis.models.analysis.compare import compare, mixings
from epilexis.models.analysis.parameters.descriptions import counterpart, differing
from epilexis.models.analysis.vaccination import critical_by_age, harm, with_dose
from epilexis.models.scenario.schedules import scaled
from scipy.integrate import trapezoid


def rows(found):
    return {each.path: (each.first, each.second) for each in found.inputs}


@pytest.mark.parametrize("key", ["spillover", "hiv-persisting", "winter-infection"])
def test_the_same_epidemic_written_another_way_differs_only_in_its_inputs(key):
    scenario = example(key).replace({"horizon": 3})
    halved = {"transmission.infectiousness": scaled(scenario.transmission.infectiousness, 0.5)}
    twin = scenario.replace(halved | {"transmission.strength": 2 * scenario.strength, "name": "A twin"})
    found = compare(scenario, twin)
    assert rows(found).keys() == {"transmission.strength", "transmission.infectiousness"} and not found.warnings
    assert all(abs(each.difference or 0) <= 1e-5 * (each.first or 0) for each in found.results.values())
    assert found.surfaces and max(np.abs(surface).max() for surface in found.surfaces.values()) < 1e-6


def test_differences_are_the_second_minus_the_first_over_the_years_that_both_last(case):
    first = case("sir-constant", horizon=2)
    second = first.replace({"transmission.strength": first.strength / 2, "horizon": 5})
    found = compare(first, second)
    assert rows(found).keys() == {"transmission.strength", "horizon"}
    assert found.results["r0"].difference == pytest.approx(-summarise(first).threshold.r0 / 2)
    expected = simulate(second.replace({"horizon": 2})).surfaces["prevalence"] - simulate(first).surfaces["prevalence"]
    assert found.surfaces["prevalence"] == pytest.approx(expected, abs=1e-7)
    assert found.times[-1] < 2 and "2 years" in found.notes[0]


def test_models_with_other_ages_are_compared_where_they_overlap():
    nobody = example("oscillation").replace({"initial": {"infected": 0}, "horizon": 3})
    hiv = example("hiv-persisting").replace({"horizon": 3})
    found, run = compare(nobody, hiv), simulate(hiv)
    assert rows(found)["model"] == ("SIR", "HIV") and rows(found)["entrants"] == ("not in this model", "1000")
    assert 15 < found.ages[0] < 16 and 64 < found.ages[-1] < 65
    assert found.surfaces["prevalence"] == pytest.approx(run.surfaces["prevalence"], abs=1e-7)
    assert "vaccinated" not in found.surfaces
    apart = compare(nobody.replace({"max_age": 10}), hiv)
    assert apart.surfaces == {} and "no ages in common" in apart.notes[-1]


def test_each_kind_of_input_says_how_it_differs(case):
    bands = {"kind": "bands", "at": [0, 20], "matrix": [[1, 1], [1, 1]]}
    first = case("sir-constant", horizon=1).replace({"transmission.mixing": bands})
    changes = {
        "transmission.susceptibility": {"kind": "linear", "at": [0, 10, 20], "values": [1, 0.25, 1]},
        "transmission.mixing.matrix": [[1, 3], [1, 1]],
        "vaccination": {"kind": "doses", "doses": [{"age": 1, "coverage": 0.5, "efficacy": 0.9}]},
        "campaign": {"coverage": 0.5},
    }
    found = rows(compare(first, first.replace(changes)))
    assert found["transmission.susceptibility"] == ("1", "Drawn: 0.25 at age 10")
    assert found["transmission.mixing"][1] == "Age bands: 3 from the band at 20 to the band at 0"
    assert found["vaccination"] == ("0", "50% at age 1, efficacy 90%")
    assert found["campaign"] == ("none", "from age 1, to age 15, protected 0.5")


def test_flows_are_matched_by_what_they_join_and_not_by_their_number():
    first = example("measles")
    flows = first.to_dict()["flows"]
    number = next(k for k, flow in enumerate(flows) if (flow["from"], flow["to"]) == ("I", "R"))
    shuffled = first.replace({"flows": [flows[number] | {"rate": 100}, *flows[:number], *flows[number + 1 :]]})
    assert [(each.path, each.second) for each in differing(first, shuffled)] == [("flows.0.rate", "100")]
    assert counterpart(first, f"flows.{number}.rate", shuffled) == "flows.0.rate"
    assert counterpart(first, f"flows.{number}.rate", example("measles-uk")) is None


def test_contacts_by_age_are_those_of_a_reciprocal_matrix(case):
    # The bands hold a quarter and three quarters of the people, so this matrix is reciprocal as it stands.
    daily = {"kind": "contacts", "at": [0, 15], "matrix": [[6, 3], [1, 4]]}
    first = case("sir-constant").replace({"mortality": 0, "max_age": 60, "transmission.mixing": daily})
    found = mixings(first, first)
    assert found.daily and found.contacts[0][[0, -1]] == pytest.approx([9, 5])
    found = mixings(first, first.replace({"transmission.mixing": None}))
    assert found.rescaled and found.contacts[0][[0, -1]] == pytest.approx([9 / 6, 5 / 6])


def test_the_critical_curve_ends_where_full_coverage_just_suffices(case):
    scenario = case("country-uk-rubella")
    curve = critical_by_age(scenario)
    assert np.interp(1, curve.ages, curve.coverages) == pytest.approx(0.79743, abs=2e-4)
    assert critical_coverage(scenario, curve.ages[-1] + 0.01) is None
    assert summarise(with_dose(scenario, curve.ages[-1], 1), stability=False).threshold.r0 == pytest.approx(1, abs=1e-3)
    assert len(critical_by_age(scenario, efficacy=0.5).ages) == 0
    assert not critical_by_age(scenario.at_strength(0.001)).coverages.any()


def test_the_rubella_example_shows_quiet_years_a_return_and_more_harm():
    scenario = example("rubella-uk")
    start, quiet, *later = simulate(scenario, [0, 7, *np.arange(9, 20, 0.1)]).totals["prevalence"]
    assert quiet < 0.1 * start and max(later) > 0.8 * start
    assert harm(scenario) > 2 * harm(scenario.replace({"vaccination": 0}))


@pytest.mark.parametrize("key", ["hiv-persisting", "winter-infection", "measles-uk"])
@pytest.mark.parametrize("kind", ["bands", "contacts"])
def test_the_death_rates_curve_adds_up_to_its_rank_or_is_left_out(key, kind):
    mixing = {"kind": kind, "at": [0, 30], "matrix": [[0.004, 0.001], [0.001, 0.002]]}
    found = elasticities(example(key).replace({"transmission.mixing": mixing, "mortality": 0.02}))
    if kind == "contacts" and key != "measles-uk":
        assert "mortality" not in found.by_age and "death rate" in found.notes[0]
    else:
        age, density = found.by_age["mortality"]
        ranked = {path: value for path, _, value in found.ranked}
        assert trapezoid(density, age) == pytest.approx(ranked["mortality"], abs=1e-3)
