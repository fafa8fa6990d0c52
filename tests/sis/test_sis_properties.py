"""What must hold in any seasonal scenario, and what the page is given."""

import numpy as np
import pytest
from epilexis.layouts.charts import TOPICS, charts
from epilexis.models import BudgetError, InputError, Scenario, branch, budget, example, simulate, summarise, with_r0
from epilexis.models.analysis import endemic, systems
from epilexis.models.analysis.endemic import Solution
from epilexis.models.families.interface import MODELS

MEANS = "R0 of the yearly means"


def random_scenario(seed):
    random = np.random.default_rng(seed)

    def schedule(low, high):
        at = [0, *np.sort(random.uniform(1, 50, 2)).tolist()]
        return {
            "kind": ["linear", "steps"][random.integers(2)],
            "at": at,
            "values": random.uniform(low, high, 3).tolist(),
        }

    recovery = [0.01, 0.4, 3, 20, 120][seed % 5]
    mixings = [
        {"kind": "proportionate"},
        {"kind": "assortative", "boost": random.uniform(1, 20), "width": random.uniform(5, 12)},
        {"kind": "bands", "at": [0, 6, 20], "matrix": random.uniform(0.05, 2, (3, 3)).tolist()},
        {"kind": "country", "code": "GBR"},
    ]
    scenario = Scenario.from_dict(
        {
            "model": "sis-seasonal",
            "max_age": 70,
            "mortality": schedule(0, 0.04),
            "fertility": {"kind": "linear", "at": [15, 25, 45], "values": [0, 0.1, 0]},
            "vertical": random.uniform(0, 0.5),
            "recovery": schedule(recovery / 3, recovery),
            "transmission": {"strength": 1, "mixing": mixings[seed % 4], "susceptibility": schedule(0.2, 1)},
            "season": {
                "period": [1, 0.5, 3][seed % 3],
                "transmission_amplitude": schedule(0, 1) if seed % 2 else 1,
                "recovery_amplitude": schedule(0, 1),
                "recovery_peak": random.uniform(),
            },
            "horizon": 8,
        }
    )
    return scenario.at_strength(systems.linear_system(scenario).critical * [0.6, 1.1, 2.5][seed // 2 % 3])


@pytest.mark.parametrize("seed", range(15))
def test_the_theorems_agree_with_the_computation(seed):
    scenario = random_scenario(seed)
    summary = summarise(scenario)
    above = summary.threshold.r0 > 1
    assert not summary.warnings
    assert above == (summary.threshold.growth_rate > 0) == (summary.threshold.type_r > 1) == bool(summary.states)
    claims = MODELS["sis-seasonal"].claims(Solution(scenario))
    assert [claim.status == "holds" for claim in claims] == [not above, above, above]
    assert all(claim.agrees for claim in claims if claim.status == "holds")
    run = simulate(scenario.replace({"initial": {"infected": 1}}))
    assert run.error < 0.005
    for values in (run.totals, run.surfaces):
        assert values["prevalence"].min() >= 0 and values["prevalence"].max() <= 1 and values["incidence"].min() >= 0


@pytest.mark.parametrize("seed", [2, 3, 5, 11])
def test_constant_seasons_give_the_steady_model(seed):
    seasonal = random_scenario(seed).replace({"vertical": 0})
    steady = seasonal.replace({"season": None})
    summary = summarise(steady, stability=False)
    # Before anyone has recovered, SIS and SIR are the same.
    sir = summarise(steady.replace({"model": "sir", "season": None, "vertical": None}), stability=False).threshold
    assert summary.threshold.r0 == pytest.approx(sir.r0, rel=5e-5)
    assert summary.threshold.growth_rate == pytest.approx(sir.growth_rate, rel=5e-4)
    assert summarise(seasonal, stability=False).threshold.others[MEANS] == pytest.approx(sir.r0, rel=5e-5)
    (state,) = summary.states
    assert state.cycle == pytest.approx((state.prevalence,) * 2, rel=2e-5)


def test_the_yearly_means_can_be_on_the_wrong_side():
    scenario = example("misleading-means")
    summary = summarise(scenario)
    assert summary.threshold.others[MEANS] < 1 < summary.threshold.r0 and summary.states[0].stable
    assert not summarise(scenario.replace({"season.transmission_amplitude": 0})).states
    assert "wrong side" in charts(scenario, "theory")[0].caption


def test_the_cycle_grows_in_step_with_the_distance_from_the_threshold():
    scenario = example("misleading-means")
    near, nearer = (summarise(with_r0(scenario, 1 + gap), stability=False) for gap in (1e-3, 1e-4))
    assert near.states[0].prevalence / nearer.states[0].prevalence == pytest.approx(10, rel=0.03)


def test_the_branch_is_a_rising_band_through_the_current_state(short_lives):
    found, (state,) = branch(short_lives), summarise(short_lives).states
    (arc,) = found.arcs
    low, high = arc.cycle
    assert (found.direction, arc.prevalence[0], arc.value[-1]) == ("forward", 0, pytest.approx(found.span[1]))
    assert arc.value[0] == pytest.approx(found.thresholds[0], rel=1e-4)
    assert (low <= arc.prevalence).all() and (arc.prevalence <= high).all() and (np.diff(low) > 0).all()
    drawn = [np.interp(short_lives.strength, arc.value, line) for line in (arc.prevalence, low, high)]
    assert drawn == pytest.approx([state.prevalence, *state.cycle], rel=5e-3)


def test_a_run_from_the_cycle_repeats_it_and_counts_the_same_cases(short_lives):
    scenario = short_lives.replace({"initial": {"from": "endemic"}, "horizon": 100})
    run, ((state,), system) = simulate(scenario), endemic.endemic_states(scenario)
    prevalence = run.totals["prevalence"]
    assert prevalence[::20] == pytest.approx(prevalence[0], rel=2e-4)
    assert charts(scenario, "time")[-2].series[0].y[:-1:6] == pytest.approx(prevalence[:20], rel=1e-3)
    age, cases = system.cases(state, scenario.strength)
    assert cases.sum() == pytest.approx(run.totals["incidence"][:-1].mean(), rel=1e-3)
    assert age @ cases / cases.sum() == pytest.approx(state.mean_age_at_infection, rel=1e-3)
    people = np.exp(-scenario.curve("mortality").integral(run.ages))
    assert people @ run.surfaces["prevalence"].mean(axis=1) / people.sum() == pytest.approx(state.prevalence, rel=2e-3)
    nudged = simulate(scenario.replace({"initial.nudge": -0.5}), [0]).totals["prevalence"]
    assert nudged == pytest.approx(prevalence[0] / 2, rel=1e-4)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"transmission.strength": 0, "initial": {"from": "endemic"}},
        {"transmission.susceptibility": 0, "initial.infected": 0},
        {"season": None},
    ],
)
def test_every_chart_has_finite_numbers_and_a_caption(changes):
    scenario = example("winter-infection").replace(changes)
    for topic in TOPICS:
        found = charts(scenario, topic)
        assert found
        for chart in found:
            numbers = [series.y for series in chart.series] + ([] if chart.z is None else [chart.z])
            assert chart.caption or not numbers
            assert all(np.isfinite(values).all() for values in numbers)


def test_what_cannot_be_answered_is_refused(short_lives):
    with pytest.raises(InputError, match="no threshold"):
        summarise(short_lives.replace({"vertical": 1, "recovery": 0}))
    with pytest.raises(BudgetError, match="more steps"):
        summarise(example("winter-infection").at_strength(1e9))
    with pytest.raises(BudgetError), budget(0.01):
        simulate(short_lives.replace({"recovery": 700, "horizon": 1000}))
