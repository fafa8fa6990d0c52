"""R0, endemic states and their stability, against solutions that share no code with the solver."""

import numpy as np
import pytest
from epilexis.models import BudgetError, Scenario, example, simulate, summarise, with_r0
from epilexis.models.analysis import endemic, systems
from epilexis.models.scenario.demography import population
from scipy.integrate import trapezoid
from scipy.optimize import brentq


def on_grid(scenario, count):
    """The midpoint rule in age at infection and present age: (R0, prevalence, mean age at infection)."""
    start, end = scenario.ages
    step = (end - start) / count
    age, curve = start + step * (np.arange(count) + 0.5), scenario.curve
    since = np.maximum(age[:, None] - age, 0)
    free = np.tril(np.exp(-curve("progression").integral(since) * curve("progression_by_age")(age)))
    free[np.diag_indices(count)] = 0.5 * np.exp(
        -curve("progression").integral(step / 3) * curve("progression_by_age")(age)
    )
    infectivity = (curve("infectivity")(np.maximum(since - 1e-9, 0)) + curve("infectivity")(since + 1e-9)) / 2
    men = step * scenario.entrants * np.exp(curve("mortality").integral(start) - curve("mortality").integral(age))
    beta = scenario.transmission.mixing.factors(start, end, population(scenario).shares)(age, age)
    beta *= scenario.strength * np.outer(
        curve("transmission.susceptibility")(age), curve("transmission.infectiousness")(age)
    )
    spread, law = step * (beta * men) @ (free * infectivity), scenario.partners

    def per_head(size):
        return law.slope * law.limit / (law.slope * size + law.limit)

    force = np.ones(count)
    for _ in range(200):
        force = per_head(men.sum()) * spread @ force
        r0 = force.max()
        force /= r0
    for _ in range(300):
        left = np.exp(-step * (np.cumsum(force) - force / 2))
        infected = step * men @ free @ (force * left)
        cases, force = men * force * left, per_head(men @ left + infected) * spread @ (force * left)
    return np.array([r0, infected / (men @ left + infected), cases @ age / cases.sum()])


@pytest.mark.parametrize(
    "mixing", [None, {"kind": "assortative", "boost": 3, "width": 3}, {"kind": "country", "code": "GBR"}]
)
def test_r0_and_the_endemic_state_match_brute_force(rough, mixing):
    scenario = with_r0(rough.replace({"transmission.mixing": mixing}), 2.2) if mixing else rough
    summary = summarise(scenario, stability=False)
    (state,) = summary.states
    wanted = (4 * on_grid(scenario, 768) - on_grid(scenario, 384)) / 3
    assert [summary.threshold.r0, state.prevalence, state.mean_age_at_infection] == pytest.approx(wanted, rel=2e-5)


@pytest.mark.parametrize(
    ("progression", "lasts", "r0"), [(0.1, 0.04, 2), (0.1, 0.04, 0.5), (50, 30, 0.5), (730, 30, 1.5)]
)
def test_short_infections_match_the_closed_form(progression, lasts, r0):
    def discounted(z):
        rate = progression + z  # ∫ (1 − τ/50) exp(−rate·τ) dτ while infectious
        fall = -np.expm1(-rate * lasts)
        return (fall - (fall / rate - lasts * (1 - fall)) / 50) / rate

    scenario = Scenario.from_dict(
        {
            "model": "hiv",
            "min_age": 15,
            "max_age": 65,
            "entrants": 100,
            "mortality": 0,
            "progression": progression,
            "infectivity": {"kind": "steps", "at": [0, lasts], "values": [1, 0]},
            "partners": {"law": "constant", "limit": 1},
            "transmission": {"strength": r0 / discounted(0)},
        }
    )
    found = endemic.threshold(scenario)
    lowest = -0.9 * progression if lasts > 1 else -99
    assert found.r0 == pytest.approx(r0, rel=1e-6)
    assert found.growth_rate == pytest.approx(
        brentq(lambda z: scenario.strength * discounted(z) - 1, lowest, 999), rel=1e-4
    )


def test_many_rough_points_converge(rough):
    random = np.random.default_rng(1)
    at = np.linspace(16, 40, 193)[:-1].tolist()
    paths = "transmission.susceptibility", "transmission.infectiousness", "progression_by_age"
    scenario = rough.replace(
        {path: {"kind": "steps", "at": at, "values": random.uniform(0.2, 2, 192).tolist()} for path in paths}
    )
    summary = summarise(scenario, stability=False)
    wanted = (4 * on_grid(scenario, 768) - on_grid(scenario, 384)) / 3
    assert summary.threshold.r0 == pytest.approx(wanted[0], rel=2e-5)
    assert summary.states[0].prevalence == pytest.approx(wanted[1], rel=2e-4)


def test_the_rightmost_eigenvalue_shows_in_a_run():
    waves = example("hiv-waves").replace({"transmission.mixing": {"kind": "assortative", "boost": 1, "width": 10}})
    scenario = with_r0(waves, 2).replace({"initial": {"from": "endemic", "nudge": 0.003}, "horizon": 160})
    (state,) = summarise(scenario).states
    change = np.diff(simulate(scenario, np.arange(80, 160.5)).totals["prevalence"])
    weights = np.linalg.lstsq(np.column_stack([change[3:-3], change[:-6]]), change[6:])[0]
    root = np.log(np.roots([1, *-weights]).astype(complex)).max() / 3
    assert root == pytest.approx(state.eigenvalue, abs=1e-3)


def test_the_feedback_at_rest_is_the_slope_of_the_fixed_point_map(rough):
    (state,), system = endemic.endemic_states(rough)
    _, jacobian, _ = system.image(state.vector, rough.strength)
    nudges = 1e-6 * np.diag(state.vector)
    slopes = [
        system.image(state.vector + d, rough.strength)[0] - system.image(state.vector - d, rough.strength)[0]
        for d in nudges
    ]
    assert jacobian == pytest.approx(np.array(slopes).T / (2e-6 * state.vector), abs=1e-7)
    assert system.feedback(state.vector, rough.strength)(np.zeros(1, complex))[0, :-1] == pytest.approx(
        jacobian, abs=1e-7
    )


@pytest.mark.parametrize(
    "change", [{"transmission.strength": 0}, {"infectivity": 0}, {"transmission.susceptibility": 0}]
)
def test_without_transmission_there_is_no_state(rough, change):
    summary = summarise(rough.replace(change))
    assert (summary.threshold.r0, summary.threshold.growth_rate, summary.states) == (0, None, ())


@pytest.mark.parametrize(
    "path",
    [
        "transmission.susceptibility",
        "transmission.infectiousness",
        "infectivity",
        "progression",
        "progression_by_age",
        "mortality",
    ],
)
def test_elasticities_match_finite_differences(rough, path):
    curve, start = rough.curve(path), 0 if path in ("infectivity", "progression") else 16
    at = np.linspace(start, start + 24, 97)[:-1]
    shape = np.cos(at / 3) + 0.5

    def with_factor(size):
        values = curve(at + 0.125) * (1 + size * shape)
        return rough.replace({path: {"kind": "steps", "at": at.tolist(), "values": values.tolist()}})

    x, density = systems.linear_system(with_factor(0), 1).elasticities(rough.strength)[path]
    before, after = (np.log(systems.linear_system(with_factor(size)).r0(1)) for size in (-1e-3, 1e-3))
    assert (np.diff(x) > 0).all()
    assert trapezoid(density * shape[np.searchsorted(at, x) - 1], x) == pytest.approx((after - before) / 2e-3, abs=3e-4)


def test_cases_add_up_to_the_incidence_of_a_run_at_rest(rough):
    (state,), system = endemic.endemic_states(rough)
    ages, cases = system.cases(state, rough.strength)
    run = simulate(rough.replace({"initial": {"from": "endemic"}}), tolerance=1e-3)
    assert run.totals["incidence"] == pytest.approx(cases.sum(), rel=3e-3)
    assert run.totals["prevalence"] == pytest.approx(state.prevalence, rel=2e-3)
    assert ages @ cases / cases.sum() == pytest.approx(state.mean_age_at_infection)


def test_a_run_with_too_many_steps_is_refused(rough):
    with pytest.raises(BudgetError, match="fewer years"):
        simulate(rough.replace({"transmission.strength": 1e4}))
