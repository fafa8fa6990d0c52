"""Runs of `compartments`, against the reference cases and against solutions that share no code with them."""

import itertools
import json
from pathlib import Path

import numpy as np
import pytest
from epilexis.models import BudgetError, read_scenario, simulate, summarise, with_r0
from epilexis.models.analysis.endemic import Solution
from epilexis.models.families.compartments.run import march
from scipy.integrate import solve_ivp

REFERENCES = sorted((Path(__file__).parents[1] / "reference").glob("compartments-*.json"))
SIRV = {
    "model": "compartments",
    "max_age": 40,
    "mortality": 0,
    "compartments": [{"name": "S"}, {"name": "I", "infected": True, "infectiousness": 1}, {"name": "R"}, {"name": "V"}],
    "flows": [
        {"from": "S", "to": "I", "infection": 1},
        {"from": "I", "to": "R", "rate": 50},
        {"from": "S", "to": "V", "rate": 0, "vaccination": True},
    ],
    "transmission": {"strength": 100},
    "initial": {"shares": {"I": 1e-4}},
    "horizon": 1,
}


def sirv(changes):
    return read_scenario(SIRV).replace(changes)


def random_graph(seed):
    """A chain of infected stages from half a day to decades, with some of waning, antibodies, doses and reinfection."""
    random = np.random.default_rng(seed)

    def rate(low, high):
        middle = np.exp(random.uniform(np.log(low), np.log(high)))
        values = (middle * random.uniform(0.7, 1, 2)).tolist()
        return {"kind": str(random.choice(["linear", "steps"])), "at": [0, random.uniform(1, 9)], "values": values}

    stages = [f"I{number}" for number in range(random.integers(1, 4))]
    flows = [{"from": "S", "to": "I0", "infection": 1}, {"from": "M", "to": "S", "rate": rate(1, 4)}]
    flows += [{"from": a, "to": b, "rate": rate(2, 40)} for a, b in itertools.pairwise([*stages, "R"])]
    flows[-1]["split"] = {"to": "C", "share": rate(0.001, 0.1)}
    dose = {"age": random.uniform(0, 3), "coverage": random.uniform(0, 0.5), "window": random.uniform(0.01, 1)}
    optional = [
        {"from": "R", "to": "S", "rate": rate(0.02, 1)},
        {"from": "R", "to": "I0", "infection": 0.05},
        {"from": "C", "to": "R", "rate": rate(0.02, 0.3)},
        {"from": "S", "to": "V", "rate": {"kind": "doses", "doses": [dose]}, "vaccination": True},
    ]
    infected = [{"name": name, "infected": True, "infectiousness": random.uniform(0.1, 1)} for name in stages]
    infected += [{"name": "C", "infected": True, "infectiousness": 0.01}]
    data = {
        "model": "compartments",
        "max_age": random.uniform(26, 30),
        "mortality": rate(0.005, 0.05),
        "fertility": {"kind": "linear", "at": [5, 12, 20], "values": [0, 0.2, 0]},
        "population": ["stationary", "stable", rate(1, 2)][seed % 3],
        "compartments": [{"name": "S"}, *infected, {"name": "R"}, {"name": "M"}, {"name": "V"}],
        "flows": flows + [flow for flow in optional if random.random() < 0.6],
        "births": [{"parent": "R", "child": "M", "share": 0.8}, {"parent": "C", "child": "I0", "share": 0.3}],
        "transmission": {
            "strength": 1,
            "mixing": {"kind": "bands", "at": [0, 4.3, 11], "matrix": random.uniform(0.3, 2, (3, 3)).tolist()},
        },
    }
    return with_r0(read_scenario(data), random.uniform(2, 5))


@pytest.mark.parametrize("file", REFERENCES, ids=lambda file: file.stem)
def test_reference_trajectories_agree_to_the_tolerance_asked(file):
    case = json.loads(file.read_text())
    expected = case["expected"]["trajectory"]
    run = simulate(read_scenario(case["scenario"]), expected["times"], tolerance=0.002)
    for name in ("prevalence", "cumulative"):
        assert run.totals[name] == pytest.approx(expected[name], rel=0.002, abs=1e-6 * max(expected[name]))


@pytest.mark.parametrize("seed", range(6))
def test_random_graphs_conserve_people_and_run_to_their_stable_state(seed):
    scenario = random_graph(seed).replace({"horizon": 150, "initial": {"infected": 0.01}})
    run, (state,) = simulate(scenario, tolerance=0.05), summarise(scenario).states
    for values in (run.totals, run.surfaces):
        assert sum(values[name] for name in scenario.names) == pytest.approx(1, abs=1e-9)
    assert state.stable and run.totals["prevalence"][-1] == pytest.approx(state.prevalence, rel=0.005)


@pytest.mark.parametrize("seed", range(12))
def test_random_graphs_grow_and_persist_exactly_when_r0_is_above_one(seed):
    for r0 in (0.6, 0.98, 1.02, 3):
        found = summarise(with_r0(random_graph(seed), r0), stability=False)
        assert found.threshold.r0 == pytest.approx(r0, rel=1e-4)
        assert (found.threshold.growth_rate > 0) == (r0 > 1) == (len(found.states) % 2 == 1)


@pytest.mark.parametrize("name", ["compartments-measles", "compartments-carriers"])
def test_each_level_quarters_the_error(case, name):
    solved, times = Solution(case(name)), np.linspace(0, 5, 21)
    runs = [march(solved, times, level).totals["prevalence"] for level in (1, 2, 3)]
    changes = np.abs(np.diff(runs, axis=0)).max(axis=1)
    assert np.log2(changes[0] / changes[1]) == pytest.approx(2, abs=0.25)


def test_half_a_day_beside_a_lifetime(case):
    scenario = case("compartments-carriers", horizon=3, initial={"from": "endemic"})
    scenario = with_r0(scenario.replace({"flows.1.rate": 730}), 2)
    level = summarise(scenario, stability=False).states[0].prevalence
    assert simulate(scenario).totals["prevalence"] == pytest.approx(level, rel=1e-3)


def test_measures_campaigns_and_a_dated_programme_agree_with_the_model_without_ages():
    """With even mortality, mixing and rates, ages do not matter."""
    events = {
        "measures": [{"from": 0.1, "to": 0.3, "contacts": 0.7}, {"from": 0.2, "to": 0.4, "contacts": 0.5}],
        "campaigns": [{"time": 0.3, "from_age": 0, "to_age": 150, "coverage": 0.2}],
        "programme_from": 0.4,
    }
    scenario = sirv(events | {"max_age": 150, "mortality": 0.1, "flows.2.rate": 0.6})

    def slope(time, shares, contacts, vaccination):
        s, i, _ = shares
        cases = 100 * contacts * s * i
        return [0.1 * (1 - s) - cases - vaccination * s, cases - 50.1 * i, cases]

    times, shares, expected = [0, 0.1, 0.2, 0.3, 0.4, 1], np.array([1 - 1e-4, 1e-4, 0]), []
    for span, phase in zip(itertools.pairwise(times), [(1, 0), (0.7, 0), (0.35, 0), (0.5, 0), (1, 0.6)], strict=True):
        shares = solve_ivp(slope, span, shares, args=phase, rtol=1e-9, atol=1e-14).y[:, -1]
        shares[0] *= 0.8 if span[1] == 0.3 else 1
        expected.append(shares.copy())
    totals = simulate(scenario, times[1:], tolerance=5e-4).totals
    assert np.column_stack([totals["S"], totals["I"], totals["cumulative"]]) == pytest.approx(np.array(expected), 2e-3)


def test_a_measure_by_age_in_every_setting_is_a_change_in_susceptibility_and_infectiousness(case):
    usual = case("compartments-school-closure", measures=[], horizon=0.4)
    kept, root = ({"kind": "steps", "at": [0, 18], "values": values} for values in ([0.49, 1], [0.7, 1]))
    settings = ("home", "school", "work", "community")
    measured = usual.replace({"measures": [{"from": 0, "to": 1, "setting": s, "contacts": kept} for s in settings]})
    changed = usual.replace({"transmission.susceptibility": root, "transmission.infectiousness": root})
    first, second, third = (simulate(each).totals["cumulative"][-1] for each in (measured, changed, usual))
    assert first == pytest.approx(second, rel=1e-4) and first < 0.9 * third


@pytest.mark.parametrize("coverage,window", [(0.8, 0.25), (1, 0.25), (0.9, 0.001)])
def test_a_dose_reaches_its_coverage_and_the_front_stays_sharp(coverage, window):
    doses = {"kind": "doses", "doses": [{"age": 1.1, "coverage": coverage}], "window": window}
    run = simulate(sirv({"flows.2.rate": doses, "initial": {"shares": {}}, "horizon": 10}))
    last = run.surfaces["V"][:, -1]
    assert last[(run.ages > 1.5) & (run.ages < 10.5)] == pytest.approx(coverage, abs=1e-9)
    assert not last[(run.ages < 1) | (run.ages > 12)].any()


def test_a_trough_too_deep_for_floating_point_still_ends():
    """After the first epidemic, growth is 730 × (R0 × the susceptible share − 1), and that share grows with births."""
    fast = {"flows.1.rate": 730, "transmission.strength": 5 * 730, "horizon": 17, "initial.shares.I": 1e-3}
    run = simulate(sirv(fast), tolerance=0.1)
    prevalence, left = run.totals["prevalence"], run.totals["S"][10] - run.times[10] / 40
    returns = run.times[10:][run.totals["cumulative"][10:] > 1.01 * run.totals["cumulative"][10]][0]
    assert prevalence.min() == 0 and returns == pytest.approx(2 * 40 * (1 / 5 - left), rel=0.04)


def test_the_starts(case):
    measles = case("compartments-measles", horizon=0.1)
    level = summarise(measles, stability=False).states[0].prevalence

    def start(initial, **changes):
        return simulate(measles.replace({"initial": initial} | changes), [0])

    assert start({"from": "endemic", "nudge": 0.5}).totals["prevalence"] == pytest.approx(1.5 * level, rel=5e-3)
    assert start({"from": "endemic-unvaccinated"}).totals["V"] == 0
    assert start({"infected": 0.01}).totals["V"] > 0.4 and start({}, programme_from=0.05).totals["V"] == 0
    immune = start({"infected": 0.01, "immune": 0.9}).totals
    assert (immune["E"], immune["R"] + immune["V"]) == pytest.approx((0.001, 0.9))
    assert "no endemic state" in start({"from": "endemic"}, **{"transmission.strength": 0.001}).notes[0]


def test_a_compartment_may_bear_the_name_of_a_sum():
    renamed = json.loads(json.dumps(SIRV).replace('"R"', '"prevalence"'))
    totals = simulate(read_scenario(renamed)).totals
    assert totals["prevalence"][-1] < 0.01 and totals["prevalence (compartment)"][-1] > 0.7


@pytest.mark.parametrize(
    "changes",
    [
        {
            "flows.1.rate": 3000,
            "max_age": 150,
            "transmission.mixing": {"kind": "assortative", "boost": 1, "width": 0.25},
        },
        {"season": {"period": 0.01, "transmission_amplitude": 0.2, "terms": [[k / 9, k / 9 + 0.1] for k in range(9)]}},
    ],
)
def test_a_run_that_would_take_minutes_is_refused_before_it_starts(changes):
    with pytest.raises(BudgetError, match="more steps"):
        simulate(sirv(changes | {"horizon": 1000}))
