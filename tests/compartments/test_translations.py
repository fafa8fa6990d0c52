"""The papers' SIR and SIS scenarios, written as compartments, against their reference values."""

import json
from pathlib import Path

import pytest
from epilexis import models
from epilexis.models.families.sir import translation as sir
from epilexis.models.families.sis import translation as sis

CASES = {file.stem: json.loads(file.read_text()) for file in (Path(__file__).parents[1] / "reference").glob("*.json")}
OF_SIR = sorted(name for name, case in CASES.items() if case["scenario"]["model"].startswith("sir"))


def agrees_in_threshold_and_run(scenario, expected):
    assert scenario.model == "compartments" and models.read_scenario(scenario.to_dict()) == scenario
    threshold = models.summarise(scenario, stability=False).threshold
    assert threshold.r0 == pytest.approx(expected.get("r0", threshold.r0), rel=1e-4)
    assert threshold.growth_rate == pytest.approx(expected.get("growth_rate", threshold.growth_rate), rel=1e-3)
    if wanted := expected.get("trajectory"):
        run = models.simulate(scenario, wanted["times"]).totals["prevalence"]
        assert run == pytest.approx(wanted["prevalence"], rel=0.01, abs=1e-3 * max(wanted["prevalence"]))


@pytest.mark.parametrize("name", OF_SIR)
def test_the_sir_family(name):
    scenario, expected = sir.as_compartments(models.read_scenario(CASES[name]["scenario"])), CASES[name]["expected"]
    agrees_in_threshold_and_run(scenario, expected)
    states = models.summarise(scenario).states if "equilibria" in expected else []
    for state, wanted in zip(states, expected.get("equilibria", []), strict=True):
        assert (state.prevalence, state.stable) == (pytest.approx(wanted["prevalence"], rel=1e-3), wanted["stable"])


def test_the_seasonal_sis():
    scenario, expected = sis.as_compartments(models.read_scenario(CASES["sis-fast"]["scenario"])), CASES["sis-fast"]
    agrees_in_threshold_and_run(scenario, expected["expected"])
    (cycle,) = models.cycles(scenario).attracting
    wanted = [expected["expected"]["cycle"][key] for key in ("mean", "min", "max")]
    assert (cycle.mean, cycle.low, cycle.high) == pytest.approx(wanted, rel=2e-3)


def test_a_season_in_recovery_has_no_translation():
    with pytest.raises(models.InputError, match="recovery follow the seasons"):
        sis.as_compartments(models.read_scenario(CASES["sis-seasonal"]["scenario"]))
