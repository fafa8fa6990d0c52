"""Vaccination, elasticities, other parameters on the axis, and regimes."""

import numpy as np
import pytest
from epilexis.models import (
    InputError,
    branch,
    critical_coverage,
    elasticities,
    example,
    harm_by_coverage,
    regime_map,
    summarise,
)
from epilexis.models.analysis.parameters.variable import parameters
from epilexis.models.analysis.systems import build
from epilexis.models.analysis.vaccination import with_dose
from epilexis.models.catalogue import examples
from scipy.integrate import trapezoid


def test_critical_coverage_for_rubella(case):
    scenario = case("country-uk-rubella")
    coverage = critical_coverage(scenario, 1)
    assert coverage == pytest.approx(0.79743, abs=1e-5)
    assert critical_coverage(scenario, 1, efficacy=0.9) == pytest.approx(coverage / 0.9, rel=1e-5)
    assert critical_coverage(scenario, 10) is critical_coverage(scenario, 1, efficacy=0.7) is None
    assert critical_coverage(scenario.at_strength(0.001), 1) == 0
    assert [len(summarise(with_dose(scenario, 1, coverage + gap)).states) for gap in (-0.002, 0.002)] == [1, 0]


def test_middling_coverage_raises_rubella_in_pregnancy(case):
    none, middling, enough = harm_by_coverage(case("country-uk-rubella"), 1, [0, 0.4, 0.85])
    assert middling > 1.05 * none and enough == 0


def test_even_harm_counts_every_infection(case):
    # Nearly everyone is infected once in 75 years.
    assert harm_by_coverage(case("sir-constant", harm=2), 1, [0]) == pytest.approx([2 / 75], rel=1e-4)


@pytest.mark.parametrize(
    "name", ["vertical-carriers", "country-nigeria-hepatitis", "country-uk-rubella", "external-spillover"]
)
def test_elasticities_by_age_match_finite_differences(case, name):
    scenario = case(name)
    at = np.arange(0, scenario.max_age + 0.01, 0.25)
    for path, (age, density) in elasticities(scenario).by_age.items():
        values = scenario.curve(path).means(at)
        if not values.any():
            assert not density.any()
            continue
        for low, high in [(0, 3), (3, 24), (24, 80)]:
            inside = (at[:-1] >= low) & (at[:-1] < high)
            moved = [
                {"kind": "steps", "at": at[:-1].tolist(), "values": (values * (1 + e * inside)).tolist()}
                for e in (-1e-3, 1e-3)
            ]
            down, up = (build(scenario.replace({path: each})).r0(scenario.strength) for each in moved)
            area = trapezoid(density * ((age >= low) & (age < high)), age)
            assert area == pytest.approx(np.log(up / down) / 2e-3, rel=0.02, abs=3e-4), (path, low)


def test_the_ranking_is_by_size_and_right_for_constant_rates(case):
    ranked = {path: value for path, _, value in elasticities(case("sir-constant")).ranked}
    assert ranked["transmission.strength"] == pytest.approx(1) and ranked["recovery"] == pytest.approx(-1, abs=1e-3)
    assert "mortality" not in ranked


@pytest.mark.parametrize("name", ["sir-oscillation", "sir-three-states", "hiv-backward"])
def test_multiplying_a_schedule_gives_the_diagram_of_the_strength(case, name):
    scenario = case(name)
    ones = {"kind": "linear", "at": [0, 50], "values": [1, 1]}
    if scenario.transmission.susceptibility == 1:
        scenario = scenario.replace({"transmission.susceptibility": ones})
    direct = branch(scenario)
    sweep = {"parameter": "transmission.susceptibility", "from": 0, "to": scenario.sweep.to / scenario.strength}
    swept = branch(scenario.replace({"sweep": sweep}))
    assert np.multiply(swept.thresholds, scenario.strength) == pytest.approx(direct.thresholds, rel=1e-4)
    kind = "hopf" if name == "sir-oscillation" else "fold"
    expected = [point.value for point in direct.special if point.kind == kind]
    assert [point.value * scenario.strength for point in swept.special if point.kind == kind] == pytest.approx(
        expected, rel=2e-3
    )


def test_the_threshold_in_coverage_is_the_critical_coverage():
    scenario = example("hepatitis-b-nigeria").replace({"sweep": {"parameter": "vaccination.doses.0.coverage"}})
    found = branch(scenario, stability=False)
    assert found.thresholds == pytest.approx([critical_coverage(scenario, 0.25)], rel=1e-4)
    assert [stable for *_, stable in found.infection_free] == [False, True]


@pytest.mark.parametrize("key", examples())
def test_every_parameter_at_its_own_value_changes_nothing(key):
    scenario = example(key)
    r0 = build(scenario).r0(scenario.strength)
    for varied in parameters(scenario).values():
        assert varied.span[0] <= varied.value <= varied.span[1], varied
        assert build(varied.apply(scenario, varied.value)).r0(scenario.strength) == pytest.approx(r0, rel=1e-9)


def test_regimes(case):
    def along(name, strengths):
        return [found.regime for found in regime_map(case(name), ["transmission.strength"], [[s] for s in strengths])]

    assert along("sir-oscillation", [40, 50, 100, 160]) == ["dies out", "endemic", "oscillating", "endemic"]
    assert along("hiv-backward", [0.03, 0.047, 0.07]) == ["dies out", "bistable", "endemic"]
    impossible = regime_map(case("sir-bands"), ["recovery", "max_age"], [[1000, 80]])[0]
    assert impossible.regime == "unknown" and "730" in impossible.reason


def test_an_unknown_axis_names_the_nearest(case):
    with pytest.raises(InputError, match='"recovery"'):
        branch(case("sir-bands", sweep={"parameter": "recovry"}))


def test_more_susceptibility_never_lowers_r0_nor_faster_recovery_raises_it(case):
    found = elasticities(case("sir-three-states")).by_age
    assert found["transmission.susceptibility"][1].min() >= 0 >= found["recovery"][1].max()
