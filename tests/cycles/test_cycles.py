"""Periodic solutions against the reference cases and against long runs, which use another method."""

import json

import numpy as np
import pytest
from epilexis.models import budget, cycle_branches, cycles, example, regime_map, simulate, summarise
from epilexis.models.analysis.bifurcation import cycle_branches as branching
from epilexis.models.analysis.bifurcation.regimes import bistable
from epilexis.models.analysis.report import analyse

STRENGTH, SWING = "transmission.strength", "season.transmission_amplitude"
CASES = [
    "cycles-forced-sir",
    "cycles-sir",
    "compartments-school-terms",
    "compartments-latent-season",
    "compartments-boosting",
]


@pytest.fixture(scope="module")
def forced(reference):
    return reference("cycles-forced-sir")[0]


@pytest.mark.parametrize("name", CASES)
def test_the_reference_cases(reference, name):
    scenario, expected = reference(name)
    found = cycles(scenario)
    assert found.warnings == () and found.irregular is None
    for wanted in expected["cycles"]:
        (cycle,) = [each for each in found.cycles if each.period == pytest.approx(wanted["period"], rel=1e-3)]
        assert cycle.stable is wanted["stable"]
        levels = wanted["mean"], wanted["min"], wanted["max"]
        assert (cycle.mean, cycle.low, cycle.high) == pytest.approx(levels, rel=2e-3)
        assert cycle.error < 4e-3


def test_the_hiv_cycle_is_where_a_long_run_ends(reference):
    scenario = reference("hiv-oscillation")[0]
    (cycle,) = cycles(scenario).cycles
    times = np.linspace(340, 400, 3001)
    run = simulate(scenario, times).totals["prevalence"]
    peaks = times[1:-1][(run[1:-1] > run[:-2]) & (run[1:-1] > run[2:])]
    assert cycle.stable
    assert (cycle.low, cycle.high) == pytest.approx((run.min(), run.max()), rel=3e-3)
    assert cycle.period == pytest.approx(np.diff(peaks).mean(), rel=2e-3)


@pytest.mark.parametrize("name", ["compartments-school-terms", "cycles-sir", "hiv-oscillation"])
def test_a_run_that_starts_on_the_cycle_stays_on_it(reference, name):
    scenario = reference(name)[0]
    (cycle,) = cycles(scenario).attracting
    times = cycle.period * np.linspace(0, 1, 801)
    run = simulate(scenario.replace({"initial": {"from": "cycle"}, "horizon": cycle.period}), times.tolist())
    prevalence = run.totals["prevalence"]
    assert prevalence[-1] == pytest.approx(prevalence[0], rel=0.02)
    assert (prevalence.min(), prevalence.max()) == pytest.approx((cycle.low, cycle.high), rel=0.02)


@pytest.mark.parametrize("key", ["measles-uk", "hiv-acute"])
def test_a_start_on_a_cycle_that_is_not_there_says_so(key):
    scenario = example(key).replace({"initial": {"from": "cycle"}, "horizon": 1})
    assert cycles(scenario).cycles == ()
    assert any("No attracting cycle" in note for note in simulate(scenario).notes)


def test_just_short_of_a_doubling_the_yearly_cycle_is_not_counted_twice():
    found = cycles(example("measles-school-terms").replace({f"{SWING}.values.1": 0.3}))
    assert [(cycle.period, cycle.stable) for cycle in found.cycles] == [(1, True)]


def test_a_faint_season_has_the_multipliers_of_the_steady_state(forced):
    (state,) = summarise(forced.replace({"season": None})).states
    (cycle,) = cycles(forced.replace({SWING: 1e-4})).cycles
    wanted = np.exp(0.2 * state.eigenvalue)
    assert cycle.multipliers[0] == pytest.approx(complex(wanted.real, abs(wanted.imag)), abs=2e-3)


def test_the_seasonal_sis_gives_its_own_cycle(reference):
    scenario, expected = reference("sis-seasonal")
    (cycle,) = cycles(scenario).cycles
    assert (cycle.period, cycle.stable, cycle.high) == (1, True, pytest.approx(expected["cycle"]["max"], rel=1e-4))


def test_an_irregular_run_is_never_called_a_cycle(forced):
    scenario = forced.replace({SWING: 0.35, "sweep.parameter": SWING, "sweep.from": 0.3, "sweep.to": 0.35})
    found = cycles(scenario)
    assert found.attracting == () and [cycle.stable for cycle in found.cycles[:1]] == [False]
    assert np.diff(found.irregular.times) == pytest.approx(0.2)
    logs = np.log(found.irregular.prevalence)
    assert min(np.abs(logs[lag:] - logs[:-lag]).mean() for lag in range(1, 9)) > 0.5
    report = analyse(scenario, [0.1])
    assert report["irregular"]["max"] == found.irregular.high
    assert any("have not converged" in warning for warning in report["warnings"])


def test_regimes_tell_the_periods_apart(forced):
    found = regime_map(forced, [SWING], [[0], [0.02], [0.11], [0.25], [0.35]])
    assert [each.regime for each in found] == ["endemic", "yearly", "two-yearly", "longer", "irregular"]
    assert [each.period for each in found] == [None, pytest.approx(0.2), pytest.approx(0.4), pytest.approx(0.8), None]


def test_bistable_counts_dying_out_as_an_outcome():
    assert [bistable(1, False), bistable(1, True), bistable(2, False), bistable(0, True)] == [False, True, True, False]


def test_the_doublings_and_the_fold_between_them(reference, forced):
    found = cycle_branches(forced)
    doublings = [point for point in found.special if point.kind == "doubling"]
    wanted = [each["strength"] for each in reference("cycles-forced-sir")[1]["bifurcation"]["doublings"]]
    assert [point.strength for point in doublings] == pytest.approx(wanted, rel=5e-4)
    assert max(point.error for point in found.special) < 1e-3 and found.warnings == ()
    yearly, doubled = found.arcs
    between = (yearly.strength > 1.001 * wanted[0]) & (yearly.strength < 0.999 * wanted[1])
    assert not yearly.stable[between].any() and yearly.stable[[0, -1]].all()
    (fold,) = [point for point in found.special if point.kind == "fold"]
    assert doubled.strength[[0, -1]] == pytest.approx(wanted, rel=1e-3)
    assert doubled.strength.max() == pytest.approx(fold.strength, rel=1e-3)


def test_the_report_has_the_unstable_cycle_that_only_a_branch_leads_to(forced):
    found = branching.all_cycles(forced.replace({STRENGTH: 3550})).cycles
    kinds = [(cycle.seasons, cycle.stable) for cycle in found if cycle.seasons < 3]
    assert sorted(kinds) == [(1, True), (2, False), (2, True)]


@pytest.mark.parametrize("top", [160, 170, 180, 200, 250])
def test_one_branch_joins_the_two_hopf_points(reference, top):
    scenario, expected = reference("sir-oscillation")
    found = cycle_branches(scenario.replace({"sweep.to": top}))  # the branch overshoots the second, and folds back
    hopfs = expected["bifurcation"]["hopfs"]
    (arc,) = found.arcs
    assert arc.strength[[0, -1]] == pytest.approx([each["strength"] for each in hopfs], rel=1e-3)
    assert arc.period[[1, -2]] == pytest.approx([each["period"] for each in hopfs], rel=0.02)
    assert (arc.low <= arc.mean).all() and (arc.mean <= arc.high).all() and found.warnings == ()


def test_short_steps_through_json_give_the_same_branches(forced):
    carried, done = None, 0.0
    while done < 1:
        branching._plan.cache_clear()  # each step may go to another worker
        found, carried, done = branching.resume(forced, json.loads(json.dumps(carried)), True)
    for stepped, whole in zip(found.arcs, cycle_branches(forced).arcs, strict=True):
        assert stepped.high == pytest.approx(whole.high, rel=1e-6)


def test_a_step_that_is_too_long_ends_its_branch_with_a_warning(forced):
    carried = branching.resume(forced, None, True)[1]
    with budget(0):
        found, _, done = branching.resume(forced, carried, True)
    assert done == 1 and "could not be followed" in found.warnings[0]


def test_carried_work_that_does_not_fit_is_started_afresh(forced):
    fresh = branching.resume(forced, None, True)[1]
    shortened = json.loads(json.dumps(fresh))
    shortened["jobs"][0]["last"].pop()
    for damaged in (shortened, {"jobs": 3}, "text"):
        assert branching.resume(forced, damaged, True)[1] == fresh
