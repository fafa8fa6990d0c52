import numpy as np
import pytest
from epilexis.layouts.charts.surveys import fit_charts
from epilexis.models import InputError, fit, summarise
from epilexis.models.analysis.fitting.surveys import mixings, simulate_survey
from scipy.optimize import brentq, minimize_scalar
from scipy.stats import binom

SURVEY = {"age": [0.5, 2, 5, 10, 20, 40], "positive": [30, 9, 20, 33, 41, 49], "total": [50] * 6}


def test_constant_transmission_is_the_catalytic_model(case):
    age, positive = np.array(SURVEY["age"][1:]), SURVEY["positive"][1:]

    def minus_two_log(force):
        return -2 * binom.logpmf(positive, 50, -np.expm1(-force * age)).sum()

    def r0(force):
        return (1 - 1 / (52 * 75)) * 75 * (52 - force) / 52 / (-np.expm1(-75 * force) / force - 1 / 52)

    best = minimize_scalar(minus_two_log, bounds=(0.01, 1), method="bounded", options={"xatol": 1e-10})
    ends = [brentq(lambda x: minus_two_log(x) - best.fun - 3.841459, best.x, end) for end in (0.01, 0.5)]
    found = fit(case("sir-constant"), SURVEY, min_age=1)
    assert found.force_of_infection == pytest.approx(best.x, rel=1e-5)
    assert (found.r0, *found.r0_interval) == pytest.approx([r0(force) for force in (best.x, *ends)], rel=1e-4)
    assert (found.aic, found.degrees_of_freedom) == (pytest.approx(best.fun + 2), 4)
    assert summarise(found.scenario).threshold.r0 == pytest.approx(found.r0, rel=1e-6)
    assert [series.name for series in fit_charts(found)[0].series] == ["Survey", "Left out", "Fitted"]


def test_every_row_is_used_unless_told_otherwise_and_a_poor_fit_is_said(case):
    found = fit(case("sir-constant"), SURVEY)
    assert len(found.ages) == 6
    assert "fits poorly" in found.warnings[0] and "maternal" in found.warnings[1]


@pytest.mark.parametrize("name", ["country-uk-rubella", "vertical-carriers", "external-spillover"])
def test_a_large_simulated_survey_gives_back_the_strength(case, name):
    scenario = case(name)
    found = fit(scenario.at_strength(0.0), simulate_survey(scenario, 2_000_000))
    assert found.strength == pytest.approx(scenario.strength, rel=0.01)
    assert "simulated" in found.notes[-1]


def test_the_true_mixing_has_the_lowest_aic(case):
    scenario = case("sir-bands")
    varied = mixings(scenario.replace({"survey": simulate_survey(scenario, 50_000)}))
    assert min(varied, key=lambda name: fit(varied[name]).aic) == "This scenario's mixing"


def test_freeing_the_susceptibility_finds_its_slope_and_widens_the_interval(case):
    flat = case("sir-constant").at_strength(300.0)
    truth = flat.replace({"transmission.susceptibility": {"kind": "linear", "at": [0, 30], "values": [1.5, 0.4]}})
    survey = simulate_survey(truth, 20_000)
    fixed, free = fit(flat, survey), fit(flat, survey, free_susceptibility=True)
    curve = free.scenario.transmission.susceptibility.values
    assert curve[0] > 1.5 * curve[-1] and free.aic < fixed.aic
    assert np.ptp(free.r0_interval) / free.r0 > np.ptp(fixed.r0_interval) / fixed.r0


@pytest.mark.parametrize("positive,side", [(0, "lower"), (50, "upper")])
def test_a_survey_without_information_is_not_fitted_with_confidence(case, positive, side):
    found = fit(case("sir-constant"), {"age": [30, 40], "positive": [positive] * 2, "total": [50, 50]})
    assert f"no {side} limit" in found.warnings[0]


def test_ages_beyond_the_oldest_are_refused(case):
    with pytest.raises(InputError, match="aged 80"):
        fit(case("sir-constant"), {"age": [80], "positive": [1], "total": [2]})


def catalytic_survey(force, edges, people=1e6, sensitivity=1.0, specificity=1.0):
    """Exact expectations where the force of infection is constant and nobody dies young."""
    start, end = np.array(edges[:-1], float), np.array(edges[1:], float)
    negative = (np.exp(-force * start) - np.exp(-force * end)) / (force * (end - start))
    share = sensitivity * (1 - negative) + (1 - specificity) * negative
    columns = {"age": (start + end) / 2, "width": end - start, "positive": people * share, "total": people + 0 * share}
    return {key: column.tolist() for key, column in columns.items()}


def test_a_band_is_fitted_over_its_whole_width(case):
    survey = catalytic_survey(0.2, [0, 10, 30, 70])
    assert fit(case("sir-constant"), survey).force_of_infection == pytest.approx(0.2, rel=1e-4)
    del survey["width"]
    assert fit(case("sir-constant"), survey).force_of_infection < 0.18


def test_a_test_s_errors_are_allowed_for_or_found(case):
    errors = {"sensitivity": 0.9, "specificity": 0.96}
    survey = catalytic_survey(0.2, [0, 1, 2, 5, 10, 20, 40, 70], 1e4, **errors)
    assert fit(case("sir-constant"), survey | errors).force_of_infection == pytest.approx(0.2, rel=1e-4)
    found = fit(case("sir-constant"), survey, free=["survey.sensitivity", "survey.specificity"])
    assert [each.value for each in found.estimates] == pytest.approx([0.9, 0.96], abs=1e-3)
    assert found.parameters == 3 and not found.warnings
    with pytest.raises(InputError, match="no better than chance"):
        fit(case("sir-constant"), survey | {"sensitivity": 0.5, "specificity": 0.5})


@pytest.mark.parametrize(
    ("distort", "cause"),
    [
        (lambda age, share: 0.93 * share, "plateau"),
        (lambda age, share: share * np.exp(-0.004 * age), "Fewer of the old"),
        (lambda age, share: np.where(age < 1, 0.6, share), "maternal antibodies"),
        (lambda age, share: -np.expm1(-0.25 * np.maximum(age - 3, 0.1)), "risk is lower"),
        (lambda age, share: share + 0.25 * share * (1 - share) * (-1) ** np.arange(len(age)), "clustered"),
    ],
)
def test_a_poor_fit_suggests_its_cause(case, distort, cause):
    age = np.arange(50) + 0.5
    survey = {"age": age.tolist(), "positive": (2000 * distort(age, -np.expm1(-0.2 * age))).tolist()}
    poor, likeliest, *_ = fit(case("sir-constant"), survey | {"total": [2000] * 50}).warnings
    assert "fits poorly" in poor and cause in likeliest


def test_what_was_adopted_from_a_survey_is_still_counted_as_fitted(case):
    first = fit(case("sir-constant"), SURVEY | {"name": "mumps"}, min_age=1, free=["survey.sensitivity"])
    again = fit(first.scenario, min_age=1)
    assert (again.parameters, again.aic) == (2, pytest.approx(first.aic, abs=0.01))
    assert again.r0_interval == pytest.approx(first.r0_interval, rel=0.01)
    assert {fit(each).parameters for each in mixings(first.scenario).values()} == {2}
    assert fit(first.scenario.replace({"survey.sensitivity": 0.95}), min_age=1).parameters == 1
    assert first.scenario.name == "Fit to mumps"
    assert [(each.path, each.low, each.high) for each in first.scenario.uncertain] == [("r0", *first.r0_interval)]


def test_under_vaccination_each_reproduction_number_has_its_interval(case):
    scenario = case("sir-constant", vaccination={"kind": "doses", "doses": [{"age": 1, "coverage": 0.5}]})
    found = fit(scenario, simulate_survey(scenario))
    ratio = found.r0_unvaccinated / found.r0
    assert ratio > 1.9 and found.r0_unvaccinated_interval == pytest.approx(ratio * np.array(found.r0_interval), 1e-3)


def test_a_parameter_that_cannot_be_fitted_names_the_nearest(case):
    with pytest.raises(InputError, match='"recovery"'):
        fit(case("sir-constant"), SURVEY, free=["recovry"])
