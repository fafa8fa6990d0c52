import argparse
import json

import numpy as np
import pytest
from epilexis.cli import outbreak as command
from epilexis.layouts.outbreak import words
from epilexis.models import InputError, example, summarise
from epilexis.models.analysis.outbreaks import outbreak
from epilexis.models.scenario import countries
from scipy.integrate import trapezoid
from scipy.optimize import brentq

DAY = words.UNITS["day"]


@pytest.fixture
def even(case):
    """R0 = 2 for everyone alike, two days infectious, and lives so long that ages do not matter."""
    changes = {"transmission": {"strength": 365}, "flows.1.rate": 182.5, "max_age": 150, "population": "stationary"}
    start = {"outbreak": {"start": "susceptible", "cases": 100, "years": 0.3}, "people": 1e6}
    return case("compartments-final-size").replace(changes | start)


def final_size(r0, susceptible=1.0):
    return brentq(lambda size: susceptible * -np.expm1(-r0 * size) - size, 1e-3, 1)


def test_each_bands_attack_rate_is_that_of_the_r_package_finalsize(case):
    found = outbreak(case("compartments-final-size"))
    assert found.bands.tolist() == [0, 20, 40, 80]
    assert found.course.attack_rates == pytest.approx([0.32850, 0.10532, 0.06995], rel=0.01)
    assert found.course.attack_rate == pytest.approx(0.14312, rel=0.01)
    assert found.course.attack_rates @ found.band_people == pytest.approx(found.course.infections, rel=1e-4)


@pytest.mark.parametrize("immune", [0, 0.3])
def test_size_peak_and_reproduction_number_have_their_closed_forms(even, immune):
    found = outbreak(even.replace({"outbreak.start": "immune", "outbreak.immune": immune}))
    course, left = found.course, 1 - immune
    assert course.infected[0] == pytest.approx(100) and course.over and found.without is None
    assert course.attack_rate == pytest.approx(final_size(2, left), rel=5e-3)
    assert course.infected.max() / 1e6 == pytest.approx(left - (1 + np.log(2 * left)) / 2, rel=0.01)
    susceptible = left - np.interp(found.reproduction_days, found.days, course.cumulative) / 1e6
    assert course.reproduction == pytest.approx(2 * susceptible, abs=4e-3)
    assert trapezoid(course.daily, found.days) == pytest.approx(course.infections, rel=1e-3)


@pytest.mark.parametrize("name", ["compartments-measles", "compartments-carriers"])
def test_the_reproduction_number_starts_at_r0_and_is_one_in_an_endemic_state(case, name):
    scenario = case(name, outbreak={"start": "vaccinated", "years": 0.02, "real_pyramid": False})
    assert outbreak(scenario).course.reproduction[0] == pytest.approx(summarise(scenario).threshold.r0, rel=3e-3)
    endemic = scenario.replace({"initial": {"from": "endemic"}, "outbreak.start": "scenario"})
    assert outbreak(endemic).course.reproduction == pytest.approx(1, abs=0.01)


def test_a_pause_only_delays_and_a_campaign_averts(even):
    paused = outbreak(even.replace({"measures": [{"from": 0.01, "to": 0.29, "contacts": 0.5}]}))
    assert paused.course.reproduction[125] == pytest.approx(1 - paused.course.cumulative[502] / 1e6, abs=2e-3)
    assert abs(paused.averted) < 0.02 * paused.delayed and paused.delayed > 0.95 * paused.without.infections
    assert paused.settled and "only delay" in words.verdict(paused, DAY)
    campaign = {"time": 0.002, "from_age": 0, "to_age": 150, "coverage": 0.3}
    vaccinated = outbreak(even.with_programme(1).replace({"flows.2.rate": 0, "campaigns": [campaign]}))
    assert vaccinated.averted == pytest.approx(1e6 * (final_size(2) - final_size(2, 0.7)), rel=5e-3)
    assert vaccinated.delayed == 0 and "avert 4" in words.verdict(vaccinated, DAY)


def test_a_late_programme_is_a_measure_and_a_standing_one_is_not(even):
    standing = even.with_programme(0.005).replace({"outbreak.start": "vaccinated"})
    late = outbreak(standing.replace({"programme_from": 0.01}))
    assert outbreak(standing).without is None
    assert late.without.infections == pytest.approx(outbreak(even).course.infections, rel=1e-4)
    assert late.course.infections < late.without.infections


def test_a_return_from_under_one_case_is_doubted_only_where_there_are_that_few(even):
    stopped = even.replace({"measures": [{"from": 0.01, "to": 0.06, "contacts": 0}]})
    small, large = outbreak(stopped), outbreak(stopped.replace({"people": 1e9, "outbreak.cases": 1e5}))
    # 100 cases grow at 0.5 a day for 3.65 days, and then fall at 0.5 a day.
    assert small.course.last_case_day == pytest.approx(2 * 3.65 + 2 * np.log(100), abs=0.2)
    assert "do not believe its return" in words.troughs(small, DAY)[0] and words.troughs(large, DAY) == []


def test_an_endemic_disease_starts_from_ten_cases_in_the_real_pyramid():
    found = outbreak(example("measles"), bands=[0, 20])
    place = found.scenario.pyramid
    edges, shares = countries.pyramid(place.code, place.year)
    assert found.course.infected[0] == pytest.approx(10, rel=1e-3) and found.days[-1] == 365
    assert found.band_people[0] == pytest.approx(
        countries.size(place.code, place.year) * shares[edges[1:] <= 20].sum(), 1e-3
    )


@pytest.mark.parametrize(
    "changes,bands,message",
    [({"outbreak.cases": 2e6}, None, "more than the 1,000,000 people"), ({}, [0, 200], "each from 0 to below 150")],
)
def test_what_cannot_be_is_refused(even, changes, bands, message):
    with pytest.raises(InputError, match=message):
        outbreak(even.replace(changes), bands=bands)


def test_models_without_outbreaks_say_so():
    with pytest.raises(InputError, match="no single outbreaks"):
        outbreak(example("hiv-acute"))


def test_the_command_prints_both_courses_as_json():
    asked = argparse.Namespace(scenario=example("influenza-outbreak").to_dict(), bands=[0, 20], daily=True)
    printed = json.loads(json.dumps(command.run(asked), allow_nan=False))
    assert sum(printed["daily"]["new_infections"]) == pytest.approx(printed["infections"], rel=1e-3)
    assert printed["without_measures"]["attack_rates"][0] > printed["attack_rates"][0] > printed["attack_rates"][1]
