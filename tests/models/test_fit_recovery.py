"""Known parameters, recovered from simulated surveys of a natural history with maternal antibodies and waning."""

import numpy as np
import pytest
from epilexis.models import InputError, fit, read_scenario, with_r0
from epilexis.models.analysis.fitting.surveys import simulate_survey

R0, WANING, MATERNAL = 8.0, "flows.2.rate", "flows.3.rate"
TEST = {"sensitivity": 0.97, "specificity": 0.98}
NO_ROWS = {"age": [1], "positive": [0], "total": [1]}


@pytest.fixture(scope="module")
def truth():
    scenario = {
        "model": "compartments",
        "max_age": 50,
        "mortality": 0.01,
        "fertility": {"kind": "steps", "at": [0, 20, 40], "values": [0, 0.1, 0]},
        "compartments": [
            {"name": "S"},
            {"name": "I", "infected": True, "infectiousness": 1},
            {"name": "R"},
            {"name": "M"},
        ],
        "flows": [
            {"from": "S", "to": "I", "infection": 1},
            {"from": "I", "to": "R", "rate": 12},
            {"from": "R", "to": "S", "rate": 0.03},
            {"from": "M", "to": "S", "rate": 2.5},
        ],
        "births": [{"parent": "R", "child": "M", "share": 1}],
        "transmission": {"strength": 1},
        "survey": NO_ROWS | TEST,
    }
    return with_r0(read_scenario(scenario), R0)


def test_a_large_survey_gives_back_r0_waning_and_maternal_protection_from_a_wrong_start(truth):
    start = truth.replace({WANING: 0.3, MATERNAL: 10}).at_strength(1.0)
    found = fit(start, simulate_survey(truth, 5_000_000), free=[WANING, MATERNAL])
    assert [found.r0, *(each.value for each in found.estimates)] == pytest.approx([R0, 0.03, 2.5], rel=0.015)
    assert not found.warnings and [each.path for each in found.scenario.uncertain] == ["r0", WANING, MATERNAL]


def test_intervals_cover_at_about_their_stated_rate(truth):
    """Of 32 intervals, 95% ones miss more than 4 in one set of seeds in 50."""
    fits = [fit(truth, simulate_survey(truth, 3000, seed), free=[WANING]) for seed in range(16)]
    values = np.array([(found.r0, found.estimates[0].value) for found in fits])
    low, high = np.array([(found.r0_interval, found.estimates[0].interval) for found in fits]).T
    assert ((low.T > [R0, 0.03]) | (high.T < [R0, 0.03])).sum() <= 4
    # Nor are they wider than the scatter of the estimates calls for.
    assert (high - low).mean(axis=1) / (2 * 1.96) == pytest.approx(values.std(axis=0, ddof=1), rel=0.45)


def test_leaving_out_waning_or_maternal_antibodies_is_diagnosed(truth):
    survey = simulate_survey(truth, 50_000)
    assert "wane" in fit(truth.replace({WANING: 0}), survey).warnings[1]
    assert "maternal antibodies" in fit(truth, survey | {"seropositive": ["I", "R"]}).warnings[1]


def test_more_parameters_than_rows_are_refused(truth):
    with pytest.raises(InputError, match="3 parameters need at least as many rows"):
        fit(truth, free=[WANING, MATERNAL])


def test_a_compartment_that_is_gone_is_named(truth):
    with pytest.raises(InputError, match='no compartment "V"'):
        fit(truth, NO_ROWS | {"seropositive": ["V"]})
