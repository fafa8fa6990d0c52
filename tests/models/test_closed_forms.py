"""Against formulas from the papers, and against solutions written here without the solver."""

import numpy as np
import pytest
from epilexis.models import branch, read_scenario, simulate, summarise
from epilexis.models.analysis.endemic import Solution, spectra
from epilexis.models.families.sir.theory import log_infected_at_end
from scipy.integrate import cumulative_trapezoid, trapezoid
from scipy.optimize import brentq


def constant(gamma, beta, end=75, **more):
    data = {"model": "sir", "max_age": end, "mortality": 0, "recovery": gamma, "transmission": {"strength": beta}}
    return read_scenario(data | more)


def lived(rate, end=75):
    return -np.expm1(-rate * end) / rate


@pytest.mark.parametrize("gamma", [0.001, 0.2, 52, 365, 730])
@pytest.mark.parametrize("r0", [1.02, 3, 200])
def test_inaba_1990_example_5_9(gamma, r0):
    critical = gamma / (1 - lived(gamma) / 75)
    beta = r0 * critical
    force = brentq(lambda x: beta * (lived(x) - lived(gamma)) / (75 * (gamma - x)) - 1, 1e-9, 1.1e3, rtol=1e-13)
    scenario = constant(gamma, beta)
    found = summarise(scenario, stability=False)
    assert found.threshold.r0 == pytest.approx(r0, rel=1e-6)
    assert [state.prevalence for state in found.states] == pytest.approx([force / beta], rel=1e-4)
    assert found.states[0].mean_age_at_infection == pytest.approx(
        1 / force - 75 / np.expm1(min(75 * force, 500)), rel=1e-4
    )
    slow, gap = min(force, gamma), abs(gamma - force)
    exact = np.log(force * lived(gap)) - 75 * slow
    assert log_infected_at_end(Solution(scenario), found.states[0]) == pytest.approx(exact, rel=1e-4, abs=1e-4)


@pytest.mark.parametrize("gamma,beta", [(0.1, 0.05), (0.1, 1), (52, 5), (52, 0.01), (365, 2000)])
def test_growth_rate_of_constant_rates(gamma, beta):
    rate = brentq(lambda x: beta * (1 - lived(x) / 75) / x - 1, -2.00001, 1e4)
    assert summarise(constant(gamma, beta), stability=False).threshold.growth_rate == pytest.approx(
        rate - gamma, rel=1e-4
    )


def test_equation_4_16_of_the_vertical_paper(case):
    scenario = case("vertical-dying-out")
    age = np.linspace(0, 90, 360_001)

    def total(values):
        return trapezoid(values, age)

    def upto(values):
        return cumulative_trapezoid(values, age, initial=0)

    alive = np.exp(-upto(np.interp(age, [0, 1, 40, 70, 90], [0.004, 0.0003, 0.002, 0.02, 0.15])))
    births = np.interp(age, [18, 30, 44], [0, 0.055, 0]) * alive
    growth = brentq(lambda r: total(np.exp(-r * age) * births) - 1, -0.1, 0.1)
    psi, pi = np.exp(-growth * age) * alive, np.exp(-growth * age) * births
    psi, gamma, theta = psi / total(psi), np.exp(-0.04 * age), np.exp(-0.7 * np.clip(age - 12, 0, 2))
    infected = gamma * upto(theta * 0.08 * np.interp(age, [0, 20, 60], [0.5, 1, 0.2]) / gamma)
    expected = 0.9 * total(pi * infected) / (1 - 0.9 * total(pi * gamma)) * total(psi * gamma) + total(psi * infected)
    found = summarise(scenario).threshold
    assert found.population_growth == pytest.approx(growth, rel=1e-6)
    assert found.type_r == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("coverage,left", [(0, 1), (0.9, 0.1), (1, 0)])
def test_a_dose_leaves_the_right_share_susceptible(coverage, left):
    scenario = constant(730, 7300, vaccination={"kind": "doses", "doses": [{"age": 2, "coverage": coverage}]})
    during = 0.25 * ((1 - left) / -np.log(left) if 0 < left < 1 else left)
    years = 2 + during + left * (72.75 - 1 / 730)
    assert summarise(scenario, stability=False).threshold.r0 == pytest.approx(10 * years / 75, rel=1e-5)
    unexposed = simulate(scenario.replace({"initial.infected": 0, "horizon": 5}))
    assert unexposed.totals["susceptible"] == pytest.approx(years / 75, rel=2e-3)


def test_final_size_of_an_epidemic_too_quick_for_ageing():
    escaped = brentq(lambda s: s - 0.999 * np.exp(-2 * (1 - s)), 0, 0.9)
    run = simulate(constant(730, 1460, 150, horizon=0.05), [0.05])
    assert run.totals["susceptible"][0] == pytest.approx(escaped, rel=2e-3)


def test_a_trough_below_floating_point_still_returns_on_time():
    # All are immune, so infection falls at γ(1 − R0·t/ω) and is back where it began at t = 2ω/R0.
    scenario = constant(365, 3650, 50, horizon=10, initial={"immune": 1 - 1e-9, "infected": 1e-3})
    first, middle, last = simulate(scenario, [0, 5, 10]).totals["prevalence"]
    assert middle == 0
    assert abs(np.log(last / first)) < 1


def characteristics(scenario, times, step):
    """Age step = time step, with Heun's method; the programme starts with the run."""
    age = np.arange(0, scenario.max_age, step) + step / 2
    psi = np.exp(-scenario.curve("mortality").integral(age))
    psi /= psi.sum()
    gamma, theta = scenario.curve("recovery"), scenario.curve("vaccination")
    weights = psi * scenario.curve("transmission.infectiousness")(age) * scenario.strength
    exposure = scenario.curve("transmission.susceptibility")(age)
    healed, spared = (np.exp(rate.integral(age - step) - rate.integral(age)) for rate in (gamma, theta))
    spared[0] = np.exp(-theta.integral(step / 2))
    i = scenario.curve("initial.infected")(age)
    s = (1 - i) * (1 - scenario.campaign.coverage * ((age > 1) & (age < 15)))
    found = [psi @ i]
    for _ in range(round(max(times) / step)):
        force = exposure * (weights @ i)
        s0, i0, f0 = np.r_[1, s[:-1]], np.r_[0, i[:-1]], np.r_[0, force[:-1]]
        for _ in range(3):
            s = s0 * spared * np.exp(-step * (f0 + force) / 2)
            i = (i0 + step / 2 * f0 * s0) * healed + step / 2 * force * s
            force = exposure * (weights @ i)
        found.append(psi @ i)
    return np.interp(times, step * np.arange(len(found)), found)


def test_a_programme_and_campaign_against_marching_along_characteristics(case):
    doses = {"kind": "doses", "doses": [{"age": 1.1, "coverage": 0.4}]}
    scenario = case("sir-oscillation", vaccination=doses, campaign={"coverage": 0.5}, initial={"immune": 0}, horizon=40)
    times = [3.3, 5, 8, 25, 40]
    coarse, fine = (characteristics(scenario, times, step) for step in (0.02, 0.01))
    run = simulate(scenario, times, tolerance=1e-3)
    assert run.totals["prevalence"] == pytest.approx(fine + (fine - coarse) / 3, rel=0.01, abs=1e-6)


def test_every_hopf_point_has_a_mode_that_neither_grows_nor_fades(case):
    scenario = case("sir-three-states")
    hopfs = [point for point in branch(scenario).special if point.kind == "hopf"]
    assert hopfs
    for point in hopfs[:3]:
        roots = [root for state in spectra(scenario.at_strength(point.value)) for root in state.eigenvalues]
        assert min(abs(root - 2j * np.pi / point.period) for root in roots) < 1e-3


@pytest.mark.parametrize("name,state", [("sir-oscillation", 0), ("sir-three-states", 2)])
def test_an_unstable_state_is_left_at_the_rate_and_period_of_its_eigenvalue(case, name, state):
    found = summarise(case(name)).states[state]
    root, near = found.eigenvalue, {"prevalence": found.prevalence, "mean_age": found.mean_age_at_infection}
    period = 2 * np.pi / root.imag
    scenario = case(name, initial={"from": "endemic", "nudge": 1e-3, "near": near}, horizon=float(5 * period))
    run = simulate(scenario, tolerance=2e-3)
    swing = np.gradient(np.log(run.totals["prevalence"]), run.times)
    cycles = [slice(200 * k, 200 * (k + 1)) for k in (3, 4)]
    amplitudes = [np.sum((swing * np.exp(-root * run.times))[cycle]) for cycle in cycles]
    assert abs(amplitudes[1] / amplitudes[0] - 1) < 0.15
