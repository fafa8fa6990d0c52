"""Runs in time, and the charts drawn from them."""

import numpy as np
import pytest
from epilexis.layouts.charts import charts
from epilexis.models import example, simulate
from epilexis.models.analysis.endemic import Solution
from epilexis.models.families.hiv.run import march
from epilexis.models.scenario.demography import population

TIMES = np.array([0.0, 2, 5, 10, 20])


def stepped(scenario, per_year):
    """First order, with one step for time, age and duration: (prevalence, P, living with AIDS, new AIDS) at TIMES."""
    (start, end), step, curve, law = scenario.ages, 1 / per_year, scenario.curve, scenario.partners
    count = round((end - start) * per_year)
    since = step * (np.arange(count) + 0.5)
    age = start + since
    men = step * scenario.entrants * np.exp(curve("mortality").integral(start) - curve("mortality").integral(age))
    beta = scenario.transmission.mixing.factors(start, end, population(scenario).shares)(age, age)
    beta *= np.outer(curve("transmission.susceptibility")(age), curve("transmission.infectiousness")(age))
    progressing = 1 - np.exp(
        -step * curve("progression")(since) * curve("progression_by_age")(age[:, None] - since + step / 2)
    )
    surviving = np.exp(-step * curve("aids_mortality")(since))
    infected, aids, found = np.zeros((count, count)), np.zeros((count, count)), []  # (age, duration)
    infected[:, 0] = curve("initial.infected")(age)
    left = 1 - infected[:, 0]
    for now in range(round(TIMES[-1] * per_year) + 1):
        size, onsets = men @ (left + infected.sum(axis=1)), infected * progressing
        if now / per_year in TIMES:
            found.append(
                [men @ infected.sum(axis=1) / size, size, men @ aids.sum(axis=1), men @ onsets.sum(axis=1) / step]
            )
        per_head = law.slope * law.limit / (law.slope * size + law.limit)
        cases = left * -np.expm1(
            -step * scenario.strength * per_head * beta @ (men * (infected @ curve("infectivity")(since)))
        )
        infected[1:, 1:], aids[1:, 1:] = (infected - onsets)[:-1, :-1], (aids * surviving)[:-1, :-1]
        infected[0], infected[1:, 0], aids[1:, 0] = 0, cases[:-1], onsets.sum(axis=1)[:-1]
        left = np.append(1, (left - cases)[:-1])
    return np.array(found).T


def test_a_run_matches_brute_force(rough):
    wanted = (8 * stepped(rough, 16) - 6 * stepped(rough, 8) + stepped(rough, 4)) / 3
    run = march(Solution(rough), TIMES, 2)
    for name, values in zip(("prevalence", "population", "aids", "new_aids"), wanted, strict=True):
        assert run.totals[name] == pytest.approx(values, rel=3e-3, abs=1e-3 * values.max()), name


def test_runs_converge_at_second_order():
    scenario, times = example("hiv-persisting"), np.linspace(0, 40, 41)
    *coarse, finest = (march(Solution(scenario), times, level).totals["prevalence"] for level in range(4))
    changes = np.abs(np.diff([*coarse, finest], axis=0)).max(axis=1)
    assert np.log2(changes[:-1] / changes[1:]) == pytest.approx(2, abs=0.3)


def test_without_progression_the_population_keeps_its_size(rough):
    totals = simulate(rough.replace({"progression": 0})).totals
    assert totals["population"] == pytest.approx(800 * population(rough).size, rel=1e-3)
    assert not totals["aids"].any()


@pytest.mark.parametrize("nudge", [-1, -0.5, 0.03])
def test_a_nudge_scales_the_infected(rough, nudge):
    at_rest, nudged = (simulate(rough.replace({"initial": {"from": "endemic", "nudge": n}})) for n in (0, nudge))
    assert nudged.totals["prevalence"][0] == pytest.approx((1 + nudge) * at_rest.totals["prevalence"][0], abs=5e-3)


def test_a_nudge_cannot_infect_more_than_everyone(rough):
    run = simulate(rough.replace({"initial": {"from": "endemic", "nudge": 100}}))
    assert 0.98 < run.totals["prevalence"][0] <= 1
    assert run.totals["population"][0] == pytest.approx(
        simulate(rough.replace({"initial": {"from": "endemic"}})).totals["population"][0], rel=5e-3
    )


def test_without_an_endemic_state_the_run_says_where_it_starts(rough):
    run = simulate(rough.replace({"transmission.strength": 0, "initial": {"from": "endemic"}}))
    assert run.totals["prevalence"][0] == pytest.approx(0.001)
    assert "no endemic state" in run.notes[0]


def test_a_small_and_a_large_introduction_part_below_the_threshold():
    (chart,) = [chart for chart in charts(example("hiv-persisting"), "time") if chart.key == "introductions"]
    small, large = (series.y for series in chart.series)
    assert small[-1] < small[0] / 5
    assert large[-1] > 0.6


@pytest.mark.parametrize("initial", [{"infected": 0.05}, {"from": "endemic", "nudge": -0.5}])
@pytest.mark.parametrize("time", [0, 3.3, 20])
def test_the_duration_map_holds_everyone_living_with_hiv(rough, initial, time):
    scenario = rough.replace({"initial": initial})
    (chart,) = [chart for chart in charts(scenario, "age", time) if chart.at_time == time]
    totals = simulate(scenario, [time]).totals
    men = chart.z.sum() * (chart.x[1] - chart.x[0]) * (chart.y[1] - chart.y[0])
    assert men == pytest.approx(totals["prevalence"][0] * totals["population"][0], rel=0.02)


@pytest.mark.parametrize("change", [{}, {"transmission.strength": 0}, {"infectivity": 0}, {"initial.infected": 0}])
@pytest.mark.parametrize("topic", ["age", "time", "kernel"])
def test_charts_have_finite_numbers_and_captions(rough, change, topic):
    for chart in charts(rough.replace(change), topic):
        assert chart.caption and "nan" not in chart.caption
        assert all(np.isfinite(values).all() for values in [series.y for series in chart.series] or [chart.z])
