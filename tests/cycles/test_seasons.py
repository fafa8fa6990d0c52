"""R0 and the growth rate of a natural history under a season."""

import numpy as np
import pytest
from epilexis.models import example, read_scenario, summarise, with_r0
from epilexis.models.analysis.endemic import threshold
from epilexis.models.analysis.report import analyse
from scipy.linalg import expm


def as_compartments(sis):
    """The seasonal SIS, which has a solver of its own, as a natural history."""
    data = {key: value for key, value in sis.to_dict().items() if key not in ("recovery", "vertical", "initial")}
    season = {key: value for key, value in data["season"].items() if not key.startswith("recovery")}
    return read_scenario(
        data
        | {
            "model": "compartments",
            "compartments": [{"name": "S"}, {"name": "I", "infected": True, "infectiousness": 1}],
            "flows": [
                {"from": "S", "to": "I", "infection": 1},
                {"from": "I", "to": "S", "rate": sis.to_dict()["recovery"]},
            ],
            "births": [{"parent": "I", "child": "I", "share": sis.vertical}] if sis.vertical else [],
            "season": season,
        }
    )


@pytest.mark.parametrize("name", ["compartments-latent-season", "compartments-school-terms", "cycles-forced-sir"])
def test_the_reference_cases(reference, name):
    scenario, expected = reference(name)
    found = threshold(scenario)
    assert found.r0 == pytest.approx(expected["r0"], rel=1e-4)
    assert "growth_rate" not in expected or found.growth_rate == pytest.approx(expected["growth_rate"], rel=1e-4)


@pytest.mark.parametrize("recovery", [{"kind": "linear", "at": [0, 20], "values": [1, 4]}, 0.08])
def test_infection_at_birth_counts_as_in_the_seasonal_sis(reference, recovery):
    changes = {"season.recovery_amplitude": 0, "season.period": 3, "recovery": recovery}
    sis = with_r0(reference("sis-seasonal")[0].replace(changes), 1.7)
    wanted, found = threshold(sis), threshold(as_compartments(sis))
    for key in ("r0", "strength", "type_r", "growth_rate"):
        assert getattr(found, key) == pytest.approx(getattr(wanted, key), rel=3e-5), key


def test_school_terms_against_the_product_of_two_matrices(reference):
    """Without deaths before a very old age, and with equal rates at all ages, age drops out."""
    changes = {"max_age": 150, "mortality": 0.2, "transmission.mixing": None, "transmission.strength": 400}
    changes |= {"season.transmission_amplitude": 0.8, "season.terms": [[0.1, 0.7]]}
    scenario = reference("compartments-school-terms")[0].replace(changes)

    def exponent(strength):
        def over(years, z):
            return expm(years * np.array([[-45.2, strength * (1 + 0.8 * z)], [45, -73.2]]))

        return np.log(np.abs(np.linalg.eigvals(over(0.6, 1 / 0.6 - 1) @ over(0.4, -1))).max())

    found = threshold(scenario)
    assert found.growth_rate == pytest.approx(exponent(400), rel=1e-4)
    assert exponent(400 / found.r0) == pytest.approx(0, abs=2e-3)
    assert found.r0 < 0.95 * threshold(scenario.replace({"season": None})).r0


def test_no_state_is_shown_where_only_the_yearly_means_would_sustain_one(reference):
    scenario = with_r0(reference("compartments-latent-season")[0], 0.98)
    assert summarise(scenario.replace({"season": None}), stability=False).states
    assert not summarise(scenario, stability=False).states


def test_an_infection_that_lives_by_its_season_has_a_cycle_and_no_equilibrium():
    sis = example("misleading-means")
    (wanted,) = summarise(sis).states
    report = analyse(as_compartments(sis).replace({"sweep": {"to": sis.strength}, "horizon": 1}))
    assert report["r0"] > 1 and report["equilibria"] == report["equilibria_without_season"] == []
    (found,) = report["cycles"]
    assert (found["mean"], found["min"], found["max"]) == pytest.approx((wanted.prevalence, *wanted.cycle), rel=2e-3)
