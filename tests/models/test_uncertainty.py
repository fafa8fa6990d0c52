"""Intervals over ranges, against a model whose results have closed forms."""

import json

import numpy as np
import pytest
from epilexis import cli, notebook
from epilexis.models import InputError, SolverError, example, fit, read_scenario, uncertainty
from epilexis.models.analysis.fitting.surveys import simulate_survey
from epilexis.models.analysis.uncertainty import outcomes, study_of
from epilexis.models.catalogue import examples
from epilexis.models.families.sir.translation import as_compartments
from epilexis.models.scenario.links import to_link
from scipy.optimize import brentq

BRIEF = {"model": "sir", "max_age": 60, "mortality": 0.01, "recovery": 100, "transmission": {"strength": 300}}
DOSE = {"kind": "doses", "doses": [{"age": 0, "coverage": 0.5, "window": 0.01}]}


@pytest.fixture
def brief():
    return read_scenario(BRIEF | {"horizon": 1})


def test_critical_coverage_spreads_as_one_less_one_over_r0(brief):
    found = uncertainty(brief.replace({"vaccination": DOSE}), {"r0": (2, 6)}, parts=["endemic", "coverage"], draws=64)
    r0, needed = found.intervals["r0"], found.intervals["critical_coverage"]
    assert (r0.low, r0.median, r0.high) == pytest.approx((2.1, 4, 5.9), rel=1e-4)
    assert (needed.low, needed.median, needed.high) == pytest.approx(1 - 1 / np.array([2.1, 4, 5.9]), rel=2e-3)
    assert found.warnings == () and "not the model" in found.notes[0]


def test_the_share_eliminated_is_that_of_the_range_below_the_threshold(brief):
    found = uncertainty(brief.replace({"vaccination": DOSE}), {"r0": (1, 5)}, parts=["endemic"], draws=64)
    assert found.eliminated == 0.25
    assert found.intervals["prevalence"].low == 0 and found.intervals["mean_age_at_infection"].draws == 48


def test_attack_rates_spread_as_the_final_size(brief):
    found = uncertainty(as_compartments(brief), {"r0": (1.5, 3.5)}, parts=["outbreak"], draws=32)
    sizes = [brentq(lambda z, r0=r0: 1 - np.exp(-r0 * z) - z, 0.01, 1) for r0 in (1.55, 3.45)]
    assert [found.intervals["attack_rate"].low, found.intervals["attack_rate"].high] == pytest.approx(sizes, rel=0.01)
    band = found.bands["new_infections_by_day"]
    assert (band.low <= band.high).all() and band.high.max() > band.own.max()


def test_the_ranking_finds_the_range_that_matters(brief):
    found = uncertainty(brief, {"mortality": (0.009, 0.011), "recovery": (50, 150)}, parts=["endemic"], draws=64)
    first, second = found.intervals["r0"].drivers
    assert (first.path, first.share, first.correlation) == ("recovery", pytest.approx(1, 1e-3), pytest.approx(-1, 1e-3))
    assert second.share < 0.05
    assert list(found.to_frame()["quantity"])[-1] == "eliminated" and len(found.sample.to_frame()) == 64
    assert {"prevalence_by_age", "drivers.r0"} <= set(notebook.figures(found))


def test_a_band_has_the_quantiles_of_all_the_draws(brief):
    """Prevalence at birth's end rises with R0, so the band's ends there are the curves at R0's own quantiles."""
    found = uncertainty(brief, {"r0": (2, 6)}, parts=["endemic"], draws=64).bands["force_by_age"]
    ends = [uncertainty(brief, {"r0": (r0, r0 + 1e-9)}, parts=["endemic"], draws=32) for r0 in (2.1, 5.9)]
    assert found.low == pytest.approx(ends[0].bands["force_by_age"].low, rel=1e-3)
    assert found.high == pytest.approx(ends[1].bands["force_by_age"].low, rel=1e-3)


def test_failed_draws_are_counted_and_said(brief, monkeypatch):
    def endemic(scenario):
        if scenario.recovery > 125:
            raise SolverError("Too stiff.")
        return solve(scenario)

    solve = outcomes.PARTS["endemic"]
    monkeypatch.setitem(outcomes.PARTS, "endemic", endemic)
    found = uncertainty(brief, {"recovery": (50, 150)}, parts=["endemic"], draws=32)
    assert found.counts["endemic"].solved == 24
    assert "In 8 of 32 draws" in found.warnings[0] and "Too stiff." in found.warnings[0]


def test_a_fit_passes_on_how_its_parameters_move_together(brief):
    truth, free = brief.replace({"vaccination": DOSE}).at_strength(600.0), ["vaccination.doses.0.coverage"]
    found = fit(truth, simulate_survey(truth, 3000), free=free)
    drawn = np.log(study_of(found.scenario, 256)._sample[0])
    again = [fit(truth, simulate_survey(truth, 3000, seed), free=free) for seed in range(1, 21)]
    across_surveys = np.corrcoef(np.log([(each.r0_unvaccinated, each.estimates[0].value) for each in again]).T)[0, 1]
    assert abs(across_surveys) > 0.4 and np.corrcoef(drawn.T)[0, 1] == pytest.approx(across_surveys, abs=0.25)
    assert np.quantile(np.exp(drawn[:, 0]), [0.025, 0.975]) == pytest.approx(found.r0_unvaccinated_interval, rel=0.01)


@pytest.mark.parametrize("key", {each.data["model"]: key for key, each in examples().items()}.values())
def test_every_model_has_intervals_about_its_own_numbers(key):
    strength = example(key).strength
    found = uncertainty(
        example(key), {"transmission.strength": (strength / 1.1, strength * 1.1)}, parts="endemic", draws=32
    )
    prevalence = found.intervals["prevalence"]
    assert prevalence.low <= prevalence.own <= prevalence.high and found.counts["endemic"].solved == 32


@pytest.mark.parametrize(
    ("ranges", "more", "said"),
    [
        ({}, {}, "no parameter has a range"),
        ({"recovry": (1, 2)}, {}, 'nearest that it has is "recovery"'),
        ({"recovery": (1, 1000)}, {}, "Keep it within"),
        ({"r0": (1, 2), "transmission.strength": (1, 2)}, {}, "already sets it"),
        ({"r0": (2, 1)}, {}, "Let it end above"),
        ({"r0": (1, 2)}, {"draws": 100}, "Use one of"),
    ],
)
def test_what_cannot_be_sampled_is_refused(brief, ranges, more, said):
    with pytest.raises(InputError, match=said):
        uncertainty(brief, ranges, **more)


def test_the_command_takes_durations_and_the_ranges_of_a_link(brief, capsys):
    link = to_link(brief.replace({"uncertain": [{"path": "mortality", "low": 0.005, "high": 0.02}]}).to_dict())
    assert cli.main(["uncertainty", link, "--range", "recovery", "2 days", "6 days", "--parts", "endemic"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert [each["path"] for each in printed["ranges"]] == ["mortality", "recovery"]
    assert printed["intervals"]["r0"]["median"] == pytest.approx(300 * 4 / 365, rel=2e-3)
