import numpy as np
import pytest
from epilexis import models
from epilexis.models.frames import to_frame

SMALL = {"model": "sir", "max_age": 60, "mortality": 0.01, "recovery": 1, "transmission": {"strength": 3}, "horizon": 5}
SCENARIO = models.read_scenario(SMALL)


def test_a_summary_has_a_row_for_each_state_and_keeps_its_columns_without_one():
    summary = models.summarise(SCENARIO)
    (row,) = to_frame(summary).itertuples()
    assert (row.r0, row.prevalence, row.stable) == (summary.threshold.r0, summary.states[0].prevalence, True)
    dying = to_frame(models.summarise(SCENARIO.at_strength(0.1)))
    assert list(dying) == list(to_frame(summary)) and dying["prevalence"].isna().tolist() == [True]


def test_a_run_by_age_has_each_cell_at_its_own_age_and_time():
    run = models.simulate(SCENARIO)
    assert np.array_equal(to_frame(run)["prevalence"], run.totals["prevalence"])
    wide = to_frame(run, by_age=True).pivot(index="age", columns="time", values="incidence")
    assert np.array_equal(wide, run.surfaces["incidence"]) and np.array_equal(wide.index, run.ages)


def test_a_branch_tells_its_kinds_of_point_apart():
    branch = models.branch(SCENARIO)
    kinds = dict(list(to_frame(branch).groupby("kind")))
    assert tuple(kinds["threshold"]["value"]) == branch.thresholds
    assert np.array_equal(kinds["endemic"]["prevalence"], branch.arcs[0].prevalence)
    assert kinds["infection-free"]["stable"].tolist() == [True, True, False, False]


def test_the_answers_to_questions_are_tables_too():
    change = to_frame(models.compare(SCENARIO, SCENARIO.at_strength(6))).set_index("quantity")
    assert change.loc["r0", "difference"] == pytest.approx(change.loc["r0", "first"])
    ranked = to_frame(models.elasticities(SCENARIO)).set_index("parameter")
    assert ranked.loc["transmission.strength", "elasticity"] == pytest.approx(1)
    points = models.regime_map(SCENARIO, ["transmission.strength"], [[0.1], [3]])
    assert to_frame(points)["regime"].tolist() == ["dies out", "endemic"]
    fit = models.fit(SCENARIO.replace({"survey": {"age": [5, 20, 40], "positive": [9, 33, 45], "total": [50] * 3}}))
    assert tuple(to_frame(fit).loc[0, ["r0_low", "r0_high"]]) == fit.r0_interval
    assert to_frame(fit, by_age=True)["age"].tolist() == [5, 20, 40] and to_frame(fit).attrs["notes"] == fit.notes


def test_what_has_no_table_is_refused_in_words():
    with pytest.raises(models.InputError, match="no table by age"):
        to_frame(models.summarise(SCENARIO), by_age=True)
    with pytest.raises(models.InputError, match="not a result"):
        to_frame(3.0)


def test_an_outbreak_has_its_days_and_its_ages_with_and_without_measures():
    calm = {"from": 0.05, "to": 0.2, "contacts": 0.5}
    found = models.outbreak(models.example("measles").replace({"measures": [calm]}))
    days = dict(list(found.to_frame().groupby("course")))
    assert np.array_equal(days["without measures"]["new_infections"], found.without.daily)
    assert np.array_equal(days["with measures"]["cumulative"], found.course.cumulative)
    ages = found.to_frame(by_age=True).query("course == 'with measures'")
    assert np.array_equal(ages["attack_rate"], found.course.attack_rates)


def test_a_cycle_is_a_row():
    found = models.cycles(models.example("winter-infection"))
    assert found.to_frame()[["period", "high"]].to_numpy().tolist() == [[1, found.cycles[0].high]]
