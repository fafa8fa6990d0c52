"""The seasonal model against solutions that share none of its numerics."""

import numpy as np
import pytest
from epilexis.models import Scenario, example, simulate, summarise
from epilexis.models.analysis import endemic, systems
from epilexis.models.families.sis.system import system_of
from scipy.integrate import quad, solve_ivp, trapezoid
from scipy.optimize import brentq


def brute_force(scenario, per_year, years, divisor=None):
    """Prevalence after each step, by Heun's method along characteristics, on cohorts one step wide.

    With a `divisor` the equation is linear, and both routes of infection are divided by it.
    """
    step, season, curve = 1 / per_year, scenario.season, scenario.curve
    age = step * (np.arange(round(scenario.max_age * per_year)) + 0.5)
    people = np.exp(-curve("mortality").integral(age))
    people /= people.sum()
    parents = people * curve("fertility")(age)
    parents *= scenario.vertical / parents.sum() / (divisor or 1)
    band = np.searchsorted(scenario.transmission.mixing.at, age, side="right") - 1
    matrix = scenario.strength * np.array(scenario.transmission.mixing.matrix) / (divisor or 1)
    paths = "transmission.susceptibility", "transmission.infectiousness", "recovery"
    exposed, spreading, recovery = (curve(path)(age) for path in paths)
    swings = curve("season.transmission_amplitude")(age), curve("season.recovery_amplitude")(age)

    def slope(u, time):
        peaks = np.array([season.transmission_peak, season.recovery_peak])
        contact, healing = np.cos(2 * np.pi * (time - peaks) / season.period)
        force = (1 + swings[0] * contact) * exposed * (matrix @ np.bincount(band, spreading * people * u))[band]
        return force * (1 if divisor else 1 - u) - recovery * (1 + swings[1] * healing) * u

    u = curve("initial.infected")(age)
    series = [people @ u]
    for time in step * np.arange(round(years * per_year)):
        early, born = slope(u, time), parents @ u
        guess = np.r_[born, (u + step * early)[:-1]]
        u = np.r_[(born + parents @ guess) / 2, (u + step / 2 * early)[:-1]] + step / 2 * slope(guess, time + step)
        series.append(people @ u)
    return np.array(series)


def extrapolated(measure):
    return (4 * np.array(measure(48)) - np.array(measure(24))) / 3


def test_threshold_and_cycle_agree_with_brute_force(short_lives):
    summary = summarise(short_lives)

    def growth(per_year, divisor):
        series = brute_force(short_lives, per_year, 40, divisor)
        return np.log(series[-1] / series[-1 - 2 * per_year]) / 2

    def cycle(per_year):
        last = brute_force(short_lives, per_year, 40)[-2 * per_year :]
        smooth = np.fft.irfft(np.fft.rfft(last), 4000) * 4000 / len(last)
        return last.mean(), smooth.min(), smooth.max()

    assert summary.threshold.growth_rate == pytest.approx(extrapolated(lambda n: growth(n, 1)), rel=5e-5)
    assert extrapolated(lambda n: growth(n, summary.threshold.r0)) == pytest.approx(0, abs=2e-5)
    (state,) = summary.states
    assert (state.prevalence, *state.cycle) == pytest.approx(extrapolated(cycle), rel=1e-4)
    assert not summary.warnings


def test_run_agrees_with_brute_force(short_lives):
    expected = extrapolated(lambda per_year: brute_force(short_lives, per_year, 12)[:: per_year // 4])
    run = simulate(short_lives, np.arange(49) / 4)
    assert run.totals["prevalence"] == pytest.approx(expected, rel=5e-4)


def test_cycle_exponent_is_the_pace_at_which_runs_converge(short_lives):
    scenario = endemic.with_r0(short_lives, 1.1).replace({"initial.infected": 0.2})
    gaps = np.diff(brute_force(scenario, 24, 110)[::48])
    assert summarise(scenario).states[0].eigenvalue == pytest.approx(np.log(gaps[-1] / gaps[-2]) / 2, rel=0.01)


def test_convergence_is_of_fourth_order(short_lives):
    strength = short_lives.strength
    systems = [system_of(short_lives.structure(), level) for level in range(3)]
    values = np.array([[system.r0(strength), system.states(strength, False)[0].cycle[1]] for system in systems])
    changes = np.abs(np.diff(values, axis=0))
    assert (np.log2(changes[0] / changes[1]) > 3.5).all()


def test_one_day_infection_with_a_trough_of_e_to_the_minus_100():
    """With nothing depending on age, prevalence solves a logistic equation, but for the newborns' first days."""
    scenario = Scenario.from_dict(
        {
            "model": "sis-seasonal",
            "max_age": 100,
            "mortality": 0,
            "recovery": 365,
            "transmission": {"strength": 420},
            "season": {"transmission_amplitude": 1, "recovery_amplitude": 0.2, "recovery_peak": 0.5},
            "initial": {"from": "endemic"},
            "horizon": 2,
        }
    )

    def slope(time, logarithm):
        swing = np.cos(2 * np.pi * time)
        return 420 * (1 + swing) * (1 - np.exp(logarithm)) - 365 * (1 - 0.2 * swing) - 1 / 100

    times = np.linspace(1, 2, 5001)
    logs = solve_ivp(slope, (0, 2), [-1.0], "LSODA", times, rtol=1e-10, atol=1e-10).y[0]
    summary = summarise(scenario)
    (state,) = summary.states
    assert logs.min() < -100
    assert summary.threshold.growth_rate == pytest.approx(420 - 365.01, rel=1e-4)
    assert np.log(state.cycle) == pytest.approx([logs.min(), logs.max()], abs=5e-3)
    assert state.prevalence == pytest.approx(np.exp(logs[:-1]).mean(), rel=2e-4)
    assert np.log(simulate(scenario, times[::250]).totals["prevalence"]) == pytest.approx(logs[::250], abs=0.01)
    assert any("one case in a million" in note for note in summary.notes)


def test_lifelong_infection_without_seasons():
    scenario = Scenario.from_dict(
        {"model": "sis-seasonal", "max_age": 50, "mortality": 0, "recovery": 0, "transmission": {"strength": 0.1}}
    )
    summary = summarise(scenario)
    prevalence = brentq(lambda p: 1 + np.expm1(-5 * p) / (5 * p) - p, 0.01, 1)
    assert summary.threshold.r0 == pytest.approx(0.1 * 50 / 2, rel=1e-6)
    assert summary.states[0].cycle == pytest.approx((prevalence, prevalence), rel=1e-5)


def test_strength_zero_leaves_infection_at_birth(short_lives):
    scenario = short_lives.replace({"transmission.strength": 0, "recovery": 0.2, "season.recovery_amplitude": 0.8})

    def births(rate):
        curve = scenario.curve
        return quad(lambda a: curve("fertility")(a) * np.exp(-curve("mortality").integral(a) - rate * a), 4, 14)[0]

    found = summarise(scenario).threshold
    assert found.r0 == pytest.approx(0.6 * births(0.2) / births(0), rel=1e-4)
    assert 0.6 * births(0.2 + found.growth_rate) == pytest.approx(births(0), rel=1e-4)


@pytest.mark.parametrize("recovery", [18, 200])
def test_groups_that_never_meet_are_both_found(recovery):
    """The means favour the adults; the children's season is at another time, and must not be lost."""
    scenario = example("misleading-means").replace(
        {
            "recovery": recovery,
            "transmission.strength": 1.2 * recovery,
            "transmission.mixing.matrix": [[4.6, 0], [0, 1.25]],
            "season.recovery_amplitude": {"kind": "steps", "at": [0, 15], "values": [0, 0.8]},
            "initial.infected": 0.5,
            "horizon": 16,
        }
    )
    (state,) = summarise(scenario, stability=False).states
    late = simulate(scenario, np.linspace(15, 16, 401)).totals["prevalence"]
    assert (state.prevalence, state.cycle[1]) == pytest.approx((late[:-1].mean(), late.max()), rel=2e-3)


def test_a_group_that_is_all_but_gone_at_new_year_does_not_fool_the_threshold():
    """Each group has one season for all its ages and meets no other, so its growth is that of its means."""
    scenario = example("misleading-means").replace(
        {
            "recovery": 300,
            "transmission.mixing.matrix": [[5.6, 0], [0, 1.25]],
            "season.transmission_amplitude": {"kind": "steps", "at": [0, 15], "values": [1, 0]},
            "season.recovery_amplitude": {"kind": "steps", "at": [0, 15], "values": [0, 1]},
        }
    )
    system = systems.linear_system(scenario, 1)
    means = endemic.threshold(scenario.replace({"season": None}).at_strength(370))
    found = system.threshold(370)
    assert (found.r0, found.growth_rate) == pytest.approx((means.r0, means.growth_rate), rel=5e-3)


def times_wave(scenario, path, size):
    """The schedule times 1 + size cos(a / 3), as straight lines between close points."""
    age = np.linspace(0, 16, 33)
    values = scenario.curve(path)(age) * (1 + size * np.cos(age / 3))
    return scenario.replace({path: {"kind": "linear", "at": age.tolist(), "values": values.tolist()}})


@pytest.mark.parametrize("recovery", [0.5, 40])
def test_elasticities_agree_with_finite_differences(short_lives, recovery):
    scenario = short_lives.replace({"recovery": recovery, "transmission.strength": recovery})
    found = systems.linear_system(scenario, 1).elasticities(scenario.strength)
    assert len(found) == 7
    for path, (age, density) in found.items():
        up, down = (systems.linear_system(times_wave(scenario, path, size), 1).r0(recovery) for size in (0.02, -0.02))
        predicted = trapezoid(density * np.cos(age / 3), age)
        assert predicted == pytest.approx(np.log(up / down) / 0.04, rel=0.02, abs=1e-5), path
