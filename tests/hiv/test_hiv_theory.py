"""What the paper proves, against what is computed."""

import numpy as np
import pytest
from epilexis.models import Scenario, branch, example, simulate, summarise, with_r0
from epilexis.models.analysis import systems
from epilexis.models.analysis.endemic import Solution
from epilexis.models.families.hiv import HIV


def random_scenario(seed):
    random = np.random.default_rng(seed)

    def schedule(at, low, high):
        values = np.exp(random.uniform(np.log(low), np.log(high), len(at)))
        return {"kind": str(random.choice(["linear", "steps"])), "at": at, "values": values.tolist()}

    laws = [
        {"law": "constant", "limit": 8},
        {"law": "mass-action", "slope": 3e-4},
        {"law": "saturating", "slope": 1e-3, "limit": 8},
    ]
    mixings = [
        {"kind": "proportionate"},
        {"kind": "bands", "at": [0, 30], "matrix": random.uniform(0.1, 3, (2, 2)).tolist()},
    ]
    young = {"kind": "linear", "at": [20, 35], "values": [1, 0.02]}
    data = {
        "model": "hiv",
        "min_age": 15,
        "max_age": 60,
        "entrants": 1000,
        "mortality": random.uniform(0, 0.02),
        "infectivity": schedule([0, random.uniform(0.1, 2), 8], 0.5, 6),
        "progression": schedule([0, 6], 0.05, 0.6),
        "progression_by_age": schedule([15, 40], 0.5, 2),
        "partners": laws[seed % 3],
        "transmission": {
            "strength": 1,
            "mixing": mixings[seed % 2],
            "susceptibility": schedule([15, 28], 0.3, 2),
            "infectiousness": young if seed % 4 < 2 else schedule([15, 33], 0.3, 2),
        },
    }
    return with_r0(Scenario.from_dict(data), [0.1, 0.9, 1.3, 3, 0.7][seed % 5])


def test_whenever_a_condition_holds_the_computed_result_agrees():
    held = set()
    for seed in range(18):
        for number, claim in enumerate(HIV.claims(Solution(random_scenario(seed)))):
            if claim.status == "holds":
                assert claim.agrees, (seed, claim)
                held.add(number)
    assert held == set(range(6))


@pytest.mark.parametrize("seed", [4, 5, 10])
def test_below_alpha_even_a_large_introduction_dies_out(seed):
    scenario = random_scenario(seed).replace({"initial.infected": 0.9, "horizon": 150})
    assert HIV.claims(Solution(scenario))[0].status == "holds"
    assert simulate(scenario).totals["prevalence"][-1] < 1e-3


@pytest.mark.parametrize("seed", range(6))
def test_the_coefficient_is_the_slope_of_the_computed_branch(seed):
    scenario = random_scenario(seed)
    system = systems.system(scenario)
    depletion, shrinking = system.bifurcation_terms()
    strength = system.critical * (1 + 1e-4 * (depletion - shrinking))
    force = system.steady(min(system.states(strength, False), key=lambda state: state.prevalence).vector, strength)[0]
    assert system.mesh.weights @ force == pytest.approx(1e-4, rel=5e-3)


@pytest.mark.parametrize(("progression", "direction"), [(0.05, "forward"), (0.25, "backward")])
def test_the_constant_case_of_5_14(progression, direction):
    """Infectivity that rises as fast as men progress makes the paper's k₂ constant; the right side is then ω/3."""
    span, at = 30, np.linspace(0, 30, 500)
    scenario = Scenario.from_dict(
        {
            "model": "hiv",
            "min_age": 0,
            "max_age": span,
            "entrants": 1,
            "mortality": 0,
            "progression": progression,
            "infectivity": {"kind": "linear", "at": at.tolist(), "values": np.exp(progression * at).tolist()},
            "partners": {"law": "constant", "limit": 1},
            "transmission": {"strength": 0.05},
        }
    )
    left_side = span / 2 - 1 / progression - np.expm1(-progression * span) / (span * progression**2)
    terms = systems.linear_system(scenario).bifurcation_terms()
    assert span * np.array(terms) == pytest.approx([span / 3, left_side], rel=1e-5)
    assert branch(scenario, stability=False).direction == direction == systems.system(scenario).traced_direction()


def test_the_endemic_states_end_at_the_reported_r0():
    scenario = example("hiv-persisting")
    (lowest,) = summarise(scenario).threshold.others.values()
    counts = [len(summarise(with_r0(scenario, lowest * factor), stability=False).states) for factor in (0.999, 1.001)]
    assert counts == [0, 2]
    assert summarise(example("hiv-acute")).threshold.others == {}
