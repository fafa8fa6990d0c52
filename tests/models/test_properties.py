import numpy as np
import pytest
from epilexis.layouts.charts import TOPICS, charts
from epilexis.models import branch, example, read_scenario, simulate, summarise, with_r0
from epilexis.models.analysis.endemic import Solution
from epilexis.models.analysis.parameters.editing import with_country
from epilexis.models.catalogue import examples
from epilexis.models.families.interface import MODELS
from epilexis.models.scenario.countries import YEARS, names, pyramid


@pytest.mark.parametrize("seed", range(24))
def test_r0_growth_type_number_and_endemic_states_agree(random_sir, seed):
    found = summarise(random_sir(seed), stability=False)
    above = found.threshold.r0 > 1
    assert (found.threshold.growth_rate > 0) == (found.threshold.type_r > 1) == above
    assert len(found.states) % 2 == (above or found.outside_source)
    assert found.warnings == ()


@pytest.mark.parametrize("seed", range(9))
def test_shares_are_within_bounds_and_sum_to_one(random_sir, seed):
    """Each share follows its own equation: none is clipped to 1 or taken as the remainder."""
    run = simulate(random_sir(seed, campaign={}), tolerance=0.05)
    for values in (run.surfaces, run.totals):
        shares = np.array([values[name] for name in ("susceptible", "prevalence", "recovered", "vaccinated")])
        assert shares.min() >= 0  # had any been raised to 0 by more than rounding, the sum would show it
        assert shares.sum(axis=0) == pytest.approx(1, abs=1e-12)


def test_the_recovered_and_the_vaccinated_are_kept_apart(case):
    never_recovers = simulate(case("vertical-carriers", recovery=0), tolerance=2e-3)
    assert never_recovers.totals["recovered"].max() < 3e-3 < never_recovers.totals["vaccinated"].min()
    assert not simulate(case("sir-bands")).surfaces["vaccinated"].any()


@pytest.mark.parametrize("seed", range(3))
def test_splitting_a_band_changes_nothing(random_sir, seed):
    matrix = np.random.default_rng(seed).uniform(0.1, 3, (3, 3))
    whole = random_sir(seed).replace(
        {"transmission.mixing": {"kind": "bands", "at": [0, 5, 20], "matrix": matrix.tolist()}}
    )
    whole = with_r0(whole, 3)
    halves = {"kind": "bands", "at": [0, 5, 11.3, 20], "matrix": matrix[np.ix_([0, 1, 1, 2], [0, 1, 1, 2])].tolist()}
    first, second = summarise(whole), summarise(whole.replace({"transmission.mixing": halves}))
    assert second.threshold.r0 == pytest.approx(first.threshold.r0, rel=1e-5)
    assert second.states[0].prevalence == pytest.approx(first.states[0].prevalence, rel=1e-5)
    assert second.states[0].eigenvalue.real == pytest.approx(first.states[0].eigenvalue.real, rel=0.02)


def test_groups_that_do_not_mix_are_all_infected_once_each_can_be():
    def scenario(within):
        mixing = {"kind": "bands", "at": [0, 30], "matrix": [[within, 0], [0, 5]]}
        data = {"model": "sir", "max_age": 60, "mortality": 0, "recovery": 50}
        return read_scenario(data | {"transmission": {"strength": 200, "mixing": mixing}})

    only_old, both = (summarise(scenario(within), stability=False).states for within in (0.2, 1))
    assert len(only_old) == len(both) == 1
    assert both[0].mean_age_at_infection < 30 < only_old[0].mean_age_at_infection


def test_whenever_a_sufficient_condition_holds_the_result_agrees(random_sir):
    held = set()
    for seed in range(45):
        # The conditions for stability ask for a long infection just above threshold.
        gentle = {"recovery": 0.01, "vaccination": 0, "mortality": 0.01} if seed >= 15 else {}
        scenario = random_sir(seed, r0=[0.8, 1.03, 1.3, 4][seed % 4], **gentle)
        for claim in MODELS[scenario.model].claims(Solution(scenario)):
            assert (claim.agrees is True) == (claim.status == "holds"), (seed, claim)
            held |= {claim.source} if claim.agrees else set()
    assert {"(5.17)", "(6.14)", "Theorem 2.2", "Theorem 3.1", "Prop. 5.3", "Remark 4.11, Prop. 4.10"} <= held


@pytest.mark.parametrize("matrix,status", [([[3, 1], [2, 1]], "holds"), ([[3, 1], [1, 2]], "does not hold")])
def test_inequality_4_11_holds_where_transmission_falls_with_the_infectors_age(case, matrix, status):
    scenario = case("sir-course-notes").replace({"transmission.mixing.matrix": matrix, "transmission.strength": 20})
    assert MODELS["sir"].claims(Solution(scenario))[2].status == status


def test_every_country_loads_and_solves():
    assert len(names()) == 187
    start = example("hepatitis-b-nigeria")
    for number, code in enumerate(names()):
        year = YEARS[number % len(YEARS)]
        found = summarise(with_r0(with_country(start, code, year), 3), stability=False)
        assert len(found.states) == 1 and not found.warnings, (code, year)
        assert abs(found.threshold.population_growth) < 0.06 and pyramid(code, year)[1].sum() == pytest.approx(1)


def test_setting_r0_sets_only_the_strength(case):
    scenario = with_r0(case("vertical-carriers"), 1.7)
    assert summarise(scenario).threshold.r0 == pytest.approx(1.7, rel=1e-6)
    assert scenario.structure() == case("vertical-carriers").structure()


def test_moving_the_strength_reuses_the_branch(case):
    scenario = case("sir-bands")
    assert branch(scenario).arcs[0] is branch(scenario.at_strength(120.0)).arcs[0]


def test_the_branch_passes_through_every_endemic_state(case):
    scenario = case("sir-three-states")
    arc = branch(scenario).arcs[0]
    crossings = np.flatnonzero(np.diff(arc.value > scenario.strength))
    share = (scenario.strength - arc.value[crossings]) / np.diff(arc.value)[crossings]
    ages = arc.mean_age_at_infection[crossings] + share * np.diff(arc.mean_age_at_infection)[crossings]
    assert sorted(ages) == pytest.approx(sorted(s.mean_age_at_infection for s in summarise(scenario).states), rel=5e-3)


@pytest.mark.parametrize("key", examples())
def test_every_example_solves_and_has_every_view(key):
    scenario = example(key)
    assert summarise(scenario).warnings == branch(scenario).warnings == simulate(scenario).warnings == ()
    for chart in (chart for topic in TOPICS for chart in charts(scenario, topic)):
        assert chart.caption and "nan" not in chart.caption.split()
        assert all(np.isfinite(series.y).all() and len(series.x) == len(series.y) for series in chart.series)
        assert chart.z is None or (chart.z.shape == (len(chart.y), len(chart.x)) and np.isfinite(chart.z).all())


@pytest.mark.parametrize(
    "at,matrix,recovery,strength",
    [
        ([0, 20.3, 31.7], [[2e-4, 9e-5, 17.7], [1e-5, 2.75, 1.6e-3], [3.4e-3, 1.14, 0.07]], 31, 725),
        ([0, 22.3, 39.4], [[7e-3, 8e-4, 45.5], [4e-3, 0.57, 3e-4], [4e-5, 0.068, 0.088]], 24.6, 2870),
    ],
)
def test_states_on_a_branch_that_returns_from_far_above_are_found_and_drawn(case, at, matrix, recovery, strength):
    transmission = {"strength": strength, "mixing": {"kind": "bands", "at": at, "matrix": matrix}}
    scenario = case("sir-three-states", transmission=transmission, recovery=recovery, sweep={})
    assert len(summarise(scenario, stability=False).states) == 1
    assert len(summarise(scenario, eigenvalues=False).states) == 3
    found = branch(scenario)
    assert sum(np.diff(arc.value > strength).sum() for arc in found.arcs) == 3
    assert [point.value < strength for point in found.special if point.kind == "fold"] == [True]
