"""What each example's sentence says, against the solver. Checks are written as in a lesson."""

import re

import numpy as np
import pytest
from epilexis.layouts.lessons.formulas import check
from epilexis.models import example, harm_by_coverage, outbreak, simulate, summarise
from epilexis.models.analysis import systems
from epilexis.models.analysis.lesson_numbers import Quoted
from epilexis.models.analysis.vaccination import with_coverage
from epilexis.models.catalogue import examples
from scipy.integrate import trapezoid

LOWER = {"kind": "linear", "at": [0, 1, 6, 15, 40], "values": [0, 0.15, 0.5, 0.5, 1]}
AT_SIX = "transmission.susceptibility.values.1"
SWING = "season.transmission_amplitude"
UNSTABLE_BETWEEN_HOPFS = ["hopfs == 2", "hopf_r0(1) < r0 < hopf_r0(2)", "states == 1", "stable_states == 0"]

# (example, changes, checks); "before" is the example as it stands.
CLAIMS = [
    ("measles-school-terms", {}, ["stable_cycles == 1", "cycle_period == 2", "14.9 < r0 < 15.1"]),
    ("measles-uk", {}, ["r0 == r0_unvaccinated"]),
    (
        "measles-uk",
        {"transmission.susceptibility": LOWER},
        ["r0 < 0.8 * before.r0", "wave_period > 1.1 * before.wave_period"],
    ),
    (
        "rubella-uk",
        {"vaccination": 0, "campaign": None},
        [
            "before.lowest(0, 10) < 0.05 * prevalence",
            "before.highest(5, 40) > 0.5 * prevalence",
            "before.mean_age > 1.5 * mean_age",
        ],
    ),
    ("hepatitis-b-nigeria", {}, ["setting('recovery', 2) < 0.2 * setting('recovery', 30)", "prevalence > 0.01"]),
    ("hepatitis-b-nigeria", {"vaccination.doses.0.coverage": 0.9}, ["states == 0"]),
    ("spillover", {}, ["r0 < 1", "stable_states == 1", "lowest(50, 100) > 0.01", "has_threshold == 0"]),
    ("oscillation", {"horizon": 400}, [*UNSTABLE_BETWEEN_HOPFS, "highest(300, 400) > 3 * prevalence"]),
    (
        "three-states",
        {},
        ["folds == 2", "states == 3", "prevalence(3) < 1.05 * prevalence(1)", "mean_age(1) > 1.5 * mean_age(3)"],
    ),
    (
        "hiv-persisting",
        {"initial.infected": 0.001},
        ["r0 < 1", "highest(90, 100) < 0.0002", "before.lowest(90, 100) > 0.5"],
    ),
    (
        "hiv-persisting",
        {},
        ["setting('transmission.infectiousness', 20) > 10 * setting('transmission.infectiousness', 40)"],
    ),
    ("hiv-acute", {}, ["setting('infectivity', 0.2) > 10 * setting('infectivity', 0.3)"]),
    (
        "hiv-waves",
        {"horizon": 300},
        [
            *UNSTABLE_BETWEEN_HOPFS,
            "highest(250, 300) > 2 * lowest(250, 300)",
            "setting('infectivity', 2) == 0",
            "setting('progression', 8) == 0",
            "setting('progression', 12) >= 1",
        ],
    ),
    (
        "winter-infection",
        {"transmission.susceptibility": {"kind": "steps", "at": [0, 15], "values": [0, 0.8]}},
        [
            "before.states == 1",
            "states == 0",
            "20 < 365 / setting('recovery') < 22",
        ],
    ),
    ("winter-infection", {f"{SWING}.values": [0.3, 0.8, 0.8, 0.2]}, ["season_low < 0.6 * before.season_low"]),
    (
        "misleading-means",
        {f"{SWING}.values": [0, 0]},
        ["before.r0_of_means < 1 < before.r0", "before.stable_states == 1", "states == 0"],
    ),
    ("misleading-means", {"transmission.mixing.matrix.1.1": 0.25}, [f"setting('{SWING}', 30) == 0", "states == 0"]),
]


DISEASES = ["measles", "rubella", "mumps", "varicella", "pertussis", "rsv", "hepatitis-b"]


def state(scenario):
    summary = summarise(scenario, stability=False)
    return summary.threshold.r0, summary.states[-1].mean_age_at_infection


@pytest.mark.parametrize("key", DISEASES)
def test_a_disease_has_the_r0_that_it_says(key):
    if stated := re.search(r"R₀ (?:starts at|is set to) ([\d.]*\d)", examples()[key].look_at):
        assert state(example(key))[0] == pytest.approx(float(stated[1]), rel=2e-3)
    else:
        assert "R₀" in examples()[key].look_at and "illustrative" in examples()[key].look_at


def test_the_suggested_drag_lowers_measles_r0_and_its_cases_get_older():
    (r0, age), (lower, older) = map(state, [example("measles"), example("measles").replace({AT_SIX: 0.5})])
    assert lower < 0.95 * r0 and older > 1.1 * age


def test_vaccination_moves_mumps_to_adults():
    assert state(example("mumps"))[1] < 10 and state(with_coverage(example("mumps"), 0.9))[1] > 18


def test_an_early_school_closure_delays_the_outbreak_and_one_before_the_peak_averts_more():
    scenario = example("influenza-outbreak")
    length = scenario.measures[0].to - scenario.measures[0].start

    def closing(day):
        return outbreak(scenario.replace({"measures.0.from": day / 365, "measures.0.to": day / 365 + length}))

    early = closing(10)
    timely = closing(early.without.peak_day - 14)
    assert early.course.peak_day > early.without.peak_day + 7
    assert timely.averted > 5 * abs(early.averted)


def test_every_example_has_its_claims_checked():
    assert {key for key, _, _ in CLAIMS} | {*DISEASES, "influenza-outbreak"} == set(examples())


@pytest.mark.parametrize(("key", "changes", "checks"), CLAIMS, ids=[key for key, _, _ in CLAIMS])
def test_the_sentence_is_true(key, changes, checks):
    before, now = Quoted(example(key)), Quoted(example(key).replace(changes))
    assert [text for text in checks if not check(text)(before, now)] == []


def test_rubella_at_this_coverage_does_more_harm_than_with_none():
    scenario = example("rubella-uk")
    (dose,) = scenario.vaccination.doses
    none, some = harm_by_coverage(scenario, dose.age, [0, dose.coverage])
    assert some > 1.05 * none


def test_aids_leaves_a_younger_population():
    run = simulate(example("hiv-persisting"))
    remaining = run.surfaces["remaining"]
    first, last = (np.average(run.ages, weights=remaining[:, column]) for column in (0, -1))
    assert last < first - 5


def test_the_acute_phase_causes_over_a_quarter_and_aids_follows_years_behind():
    scenario = example("hiv-acute")
    x, density = systems.linear_system(scenario).elasticities(1)["infectivity"]
    assert 0.25 < trapezoid(density * (x < 0.25), x) < 1 / 3
    run = simulate(scenario)
    infections = run.totals["incidence"] * run.totals["population"]
    assert run.times[run.totals["new_aids"].argmax()] > run.times[infections.argmax()] + 3


def test_the_winter_infection_peaks_some_weeks_after_transmission():
    run = simulate(example("winter-infection"), np.linspace(5, 6, 366))
    assert 21 < run.totals["prevalence"].argmax() < 70
