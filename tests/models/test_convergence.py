import itertools
import time

import numpy as np
import pytest
from epilexis.models import BudgetError, SolverError, branch, budget, simulate, summarise
from epilexis.models.analysis.endemic import Solution
from epilexis.models.families.interface import MODELS
from epilexis.models.numerics.mesh import Mesh, Transport
from epilexis.models.numerics.work import refinements
from epilexis.models.results import Run
from epilexis.models.solver import stepping
from scipy.integrate import cumulative_simpson


def test_the_elements_converge_at_order_nine():
    errors = []
    for count in (2, 4):
        mesh = Mesh(np.linspace(0, 6, count + 1))
        solved = Transport(mesh, np.ones(len(mesh.nodes))).solve(np.zeros(len(mesh.nodes)), 1.0)
        errors.append(abs(mesh.weights @ solved + np.expm1(-6)))
    assert 8.3 < np.log2(errors[0] / errors[1]) < 9.7


@pytest.mark.parametrize("name", ["sir-bands", "vertical-carriers"])
def test_a_run_converges_at_order_two(case, name):
    scenario, times = case(name), np.arange(21.0)
    runs = [MODELS[scenario.model].march(Solution(scenario), times, level).totals["prevalence"] for level in (1, 2, 3)]
    assert 1.7 < np.log2(np.abs(runs[0] - runs[1]).max() / np.abs(runs[1] - runs[2]).max()) < 2.4


@pytest.mark.parametrize("name", ["sir-bands", "vertical-carriers", "external-spillover", "country-nigeria-hepatitis"])
def test_a_long_run_ends_on_the_computed_state(case, name):
    scenario = case(name, horizon=300)
    end = simulate(scenario, [300], tolerance=2e-3).totals["prevalence"][0]
    assert end == pytest.approx(summarise(scenario).states[0].prevalence, rel=1e-3)


def test_two_levels_combined_converge_at_order_four(case):
    scenario, times = case("country-uk-rubella"), np.linspace(0, 15, 61)
    levels = [MODELS["sir"].march(Solution(scenario), times, level).totals for level in range(5)]
    *combined, best = (stepping._combined(*pair, 2)["prevalence"] for pair in itertools.pairwise(levels))
    errors = np.abs(np.array(combined) - best).max(axis=1)
    assert np.log2(errors[0] / errors[2]) / 2 > 3.3


@pytest.mark.parametrize(
    "name", ["country-uk-rubella", "compartments-measles", "sir-oscillation", "compartments-school-terms"]
)
def test_the_error_estimate_of_a_run_covers_its_error(case, name):
    rough = simulate(case(name), tolerance=0.02)
    truth = simulate(case(name), tolerance=min(rough.error / 3, 1e-4)).totals["prevalence"]
    error = np.max(np.abs(rough.totals["prevalence"] - truth) / stepping.error_scale(truth))
    assert 0.02 * rough.error < error < 1.5 * rough.error


def test_a_small_wave_after_a_large_one_is_judged_by_its_own_height(case):
    times = np.linspace(0, 10, 1001)

    def march(level):
        """The second wave is a hundredth of the first, and its error only halves at each level."""
        waves = np.exp(-((times - 2) ** 2) / 0.1) + 0.01 * (1 + 0.2 / 2**level) * np.exp(-((times - 7) ** 2) / 0.1)
        totals = {"prevalence": waves / 2, "susceptible": 1 - waves / 2}
        return Run(case("sir-bands"), times, np.zeros(1), times, totals, totals), 0.0

    run = stepping.converged(march, 0.002, np.inf)
    assert run.totals["prevalence"][700] == pytest.approx(0.005, rel=0.005)


@pytest.mark.parametrize("name", ["sir-bands", "sis-seasonal"])
def test_cumulative_infections_are_the_integral_of_incidence(case, name):
    run = simulate(case(name, horizon=3))
    integral = cumulative_simpson(run.totals["incidence"], x=run.times, initial=0)
    assert run.totals["cumulative"] == pytest.approx(integral, rel=1e-3, abs=1e-4 * integral[-1])


def test_a_run_that_cannot_converge_says_so(case, monkeypatch):
    monkeypatch.setattr("epilexis.models.solver.stepping._LEVELS", 2)
    run = simulate(case("sir-three-states", horizon=90, initial={"from": "endemic", "nudge": 0.1}))
    assert "has not converged" in run.warnings[0]


def test_a_spent_budget_refuses_and_spoils_nothing(case):
    scenario = case("sir-bands", recovery=12.345)
    for ask in (summarise, simulate, branch):
        with pytest.raises(BudgetError, match="more work"), budget(0):
            ask(scenario)
    assert summarise(scenario).states[0].stable


def test_arithmetic_that_breaks_down_is_a_solver_error():
    with pytest.raises(SolverError, match="too extreme"), budget(1):
        np.linalg.inv(np.zeros((2, 2)))


def test_a_mesh_too_large_to_hold_leaves_the_coarser_answer():
    def attempt(level):
        if level > 2:
            raise BudgetError("too large")
        return level

    assert list(refinements(attempt, range(1, 5))) == [1, 2]
    with pytest.raises(BudgetError):
        list(refinements(attempt, range(3, 5)))


def test_without_patience_a_run_stops_at_its_first_estimate_and_reports_it(case):
    hasty, patient = (simulate(case("sir-bands"), tolerance=2e-3, patience=seconds) for seconds in (0, np.inf))
    assert hasty.error > 2e-3 >= patient.error


def test_a_reused_level_counts_against_patience_and_changes_no_result(case, monkeypatch):
    scenario = case("sir-bands").replace({"horizon": 31})
    monkeypatch.setattr(time, "thread_time", itertools.count().__next__)
    first = simulate(scenario, tolerance=1e-9, patience=2)
    assert simulate(scenario, tolerance=first.error / 2).error < first.error
    assert simulate(scenario, tolerance=1e-8, patience=2).error == first.error
