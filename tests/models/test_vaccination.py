"""Doses, whom they reach, and the coverage that suffices."""

import json

import numpy as np
import pytest
from epilexis.cli import main
from epilexis.models import InputError, SolverError, critical_coverage, example, summarise, with_r0
from epilexis.models.analysis import vaccination
from epilexis.models.analysis.endemic import r0_alone
from epilexis.models.analysis.vaccination_notes import on_early_doses
from epilexis.models.scenario.schedules import Doses

TWO_DOSES = [{"age": age, "coverage": 0.8, "efficacy": 0.93} for age in (1, 4)]


def measles(doses=TWO_DOSES, **more):
    return example("measles-uk").replace({"vaccination": {"kind": "doses", "doses": doses, **more}})


def test_doses_that_reach_the_same_children_do_not_stop_measles():
    found = [summarise(measles(**reach), stability=False).threshold.r0 for reach in ({}, {"reach": "same"})]
    assert found == pytest.approx([0.811, 2.463], abs=5e-4)


@pytest.mark.parametrize("seed", range(4))
def test_the_same_reach_protects_as_many_as_a_simulated_cohort(seed):
    random = np.random.default_rng(seed)
    ages, coverages, efficacies = random.permutation([1, 3, 5, 7]), random.random(4), random.random(4)
    doses = [
        {"age": float(age), "coverage": coverage, "efficacy": efficacy}
        for age, coverage, efficacy in zip(ages, coverages, efficacies, strict=True)
    ]
    curve = Doses(kind="doses", doses=doses, reach="same").curve()
    hard_to_reach = random.random((200_000, 1))
    took = (hard_to_reach < coverages) & (random.random((200_000, 4)) < efficacies)
    for age in (2, 4, 6, 8):
        assert 1 - np.exp(-curve.integral(age)) == pytest.approx(took[:, ages < age].any(axis=1).mean(), abs=5e-3)


def test_an_unknown_reach_names_the_choices():
    with pytest.raises(InputError, match="same"):
        measles(reach="some")


def test_r0_without_vaccination_is_reported_and_can_be_set():
    bare, dosed = example("measles-uk"), measles()
    without = summarise(bare, stability=False).threshold
    assert without.r0_unvaccinated == without.r0
    assert summarise(dosed, stability=False).threshold.r0_unvaccinated == pytest.approx(without.r0, rel=1e-5)
    typed = with_r0(dosed, 12, unvaccinated=True)
    assert typed.vaccination == dosed.vaccination
    assert summarise(typed, stability=False).threshold.r0_unvaccinated == pytest.approx(12, rel=1e-5)
    assert summarise(with_r0(dosed, 2), stability=False).threshold.r0 == pytest.approx(2, rel=1e-5)


@pytest.mark.parametrize("reach", ["independent", "same"])
def test_the_whole_programme_s_critical_coverage_is_its_threshold(reach):
    scenario = measles([dose | {"efficacy": 0.97} for dose in TWO_DOSES], reach=reach)
    needed = critical_coverage(scenario)
    assert r0_alone(vaccination.with_coverage(scenario, needed))[0] == pytest.approx(1, abs=1e-4)
    assert needed < critical_coverage(scenario, 1, efficacy=0.97)
    assert (needed > 0.9) == (reach == "same")


def test_a_programme_of_rates_has_a_critical_multiple(case):
    scenario = case("sir-bands", vaccination=0.01)
    enough = scenario.replace({"vaccination": 0.01 * vaccination.critical_factor(scenario)})
    assert r0_alone(enough)[0] == pytest.approx(1, abs=1e-4)
    with pytest.raises(InputError, match="no doses"):
        critical_coverage(scenario)


def test_a_critical_coverage_on_which_meshes_disagree_is_refused(case, monkeypatch):
    exact = vaccination._excess
    monkeypatch.setattr(vaccination, "_excess", lambda scenario, level: exact(scenario) + 0.01 * level)
    with pytest.raises(SolverError, match="did not converge"):
        critical_coverage(case("sir-constant"), 0.123)


def test_a_narrow_span_of_sufficient_ages_is_found():
    ((first, last),) = vaccination._sufficient_spans(lambda age: (age - 2.4) ** 2 - 0.01, 80)
    assert (first, last) == pytest.approx((2.3, 2.5), abs=0.01)


def test_the_command_gives_the_programme_s_answer_for_each_reach(tmp_path, capsys):
    file = tmp_path / "doses.json"
    file.write_text(json.dumps(measles(reach="same").to_dict()))
    assert main(["vaccinate", str(file)]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert printed["reach"] == "same" and printed["critical_coverage"] == critical_coverage(measles(reach="same"))
    assert printed["by_reach"]["independent"]["r0"] == pytest.approx(0.811, abs=5e-4)
    assert "no maternal antibodies" in printed["notes"][-1]


def test_with_maternal_antibodies_a_dose_can_be_too_early(case):
    scenario = case("compartments-measles")
    assert critical_coverage(scenario, 0.25) is None
    needed = [critical_coverage(scenario, age) for age in (0.5, 0.75, 1, 2)]
    assert needed == pytest.approx([0.97871, 0.95120, 0.94054, 0.98617], abs=1e-5)
    assert critical_coverage(scenario) == pytest.approx(needed[1])
    curve = vaccination.critical_by_age(scenario)
    assert 0.25 < curve.ages[0] < 0.5 and 2 < curve.ages[-1] < 3 and 1 <= curve.best[0] <= 1.5
    assert not on_early_doses(scenario) and on_early_doses(scenario.replace({"births.1.share": 0}))


def test_a_natural_history_without_a_vaccine_is_given_one(case):
    # Constant rates and R0 = 3, so two in three must be protected from birth; the dose takes three months.
    assert 2 / 3 < critical_coverage(case("compartments-waning"), 0) < 0.69
