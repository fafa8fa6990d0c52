"""Every caption and headline number, set against the results, on odd scenarios and seeded ones."""

import re

import numpy as np
import pytest
from epilexis.layouts import headline
from epilexis.layouts.charts import charts, phrases
from epilexis.models import example, read_scenario, simulate, summarise, with_r0
from epilexis.models.analysis import endemic, pyramids
from epilexis.models.analysis.parameters.editing import with_country
from epilexis.models.families.interface import MODELS

PLAIN = {
    "model": "sir",
    "max_age": 60,
    "mortality": 0.01,
    "recovery": 4,
    "horizon": 6,
    "transmission": {"strength": 16},
}
PARENTS = {"fertility": {"kind": "linear", "at": [15, 25, 40], "values": [0, 0.12, 0]}}
TWO_PEAKS = {"kind": "steps", "at": [0, 10, 20, 30, 40], "values": [0.2, 1, 0.2, 1, 0.2]}
DOSES = {"kind": "doses", "doses": [{"age": age, "coverage": 0.8, "efficacy": 0.93} for age in (1, 4)]}
ODD = {
    "flat": {},
    "no strength": {"transmission.strength": 0},
    "nobody susceptible": {"transmission.susceptibility": 0},
    "nobody mixes": {"transmission.mixing": {"kind": "bands", "at": [0, 20], "matrix": [[0, 0], [0, 0]]}},
    "below threshold": {"transmission.strength": 2},
    "tied": {"transmission.susceptibility": TWO_PEAKS},
    "nobody infected": {"initial.infected": 0},
    "all in infancy": {"transmission.strength": 400},
    "no recovery": {"recovery": 0, "transmission.strength": 0.3},
    "all vaccinated": {"vaccination": {"kind": "doses", "doses": [{"age": 0, "coverage": 1}]}},
    "two doses": {"vaccination": DOSES | {"reach": "same"}, "transmission.strength": 60},
    "hardly any births infected": {"model": "sir-vertical", "vertical": 0.3, **PARENTS},
    "outside source alone": {"model": "sir-external", "external": 0.01, "transmission.strength": 0},
}
FROM_EXAMPLES = {
    "three states": ("three-states", {}),
    "oscillating": ("oscillation", {}),
    "hiv, two states": ("hiv-persisting", {}),
    "hiv, no strength": ("hiv-acute", {"transmission.strength": 0}),
    "no season": ("winter-infection", {"season.transmission_amplitude": 0}),
    "maternal antibodies": ("measles", {}),
    "waning, vaccinated": ("pertussis", {"flows.3.rate": DOSES}),
    "carriers, no strength": ("hepatitis-b", {"transmission.strength": 0}),
    "season, no strength": ("winter-infection", {"transmission.strength": 0}),
}
NONSENSE = r"\bnan\b|\binf\b|None\b|\de[-+]\d|×10⁻|about 0(\.0+)? |(?<![\d.])-0\b|\b0 (years|months|days) (apart|ago)"


def seeded(seed):
    random = np.random.default_rng(seed)

    def steps(values):
        return {"kind": "steps", "at": [0, 5, 20, 40], "values": random.choice(values, 4).tolist()}

    changes = {
        "recovery": float(random.choice([0.2, 4, 20])),
        "vaccination": [0, 0.05, DOSES][seed % 3],
        "transmission.susceptibility": steps([0.5, 1.0, 1.0]),
        "transmission.infectiousness": steps([0.3, 1.0]),
        "transmission.mixing": {"kind": "bands", "at": [0, 15], "matrix": random.choice([0.1, 1], (2, 2)).tolist()},
    }
    return with_r0(read_scenario(PLAIN).replace(changes), float(random.choice([0.6, 1.05, 3, 12])))


@pytest.fixture(params=[*ODD, *FROM_EXAMPLES, *range(12)])
def scenario(request):
    if request.param in ODD:
        return read_scenario(PLAIN).replace(ODD[request.param])
    if request.param in FROM_EXAMPLES:
        key, changes = FROM_EXAMPLES[request.param]
        return example(key).replace(changes | {"horizon": 3})
    return seeded(request.param)


def number(text):
    return float(text.replace(",", ""))


def as_share(text):
    value, unit = re.match(r"([\d.,]+?)(%| per 100,000| per million)", text).groups()
    return number(value) / {"%": 100, " per 100,000": 1e5, " per million": 1e6}[unit]


def check_peak(caption, x, y):
    """The ages named are those at which the curve is highest, and no stretch of such ages is left out."""
    if "the same at every age" in caption:
        assert np.ptp(y) <= 2e-3 * y.max()
    if not (named := re.search(r"(?:highest|a case) at ages? ((?:[\d.]*\d| to | and )+)", caption)):
        return
    assert y.min() < 0.9991 * y.max()
    spans = [[float(age) for age in span.split(" to ")] for span in named[1].split(" and ")]
    near = [(x > span[0] - 1.1) & (x < span[-1] + 1.1) for span in spans]
    assert all(y[ages].max() > 0.998 * y.max() for ages in near)
    assert np.any(near, axis=0)[y > 0.9995 * y.max()].all()


def check_course(caption, times, prevalence):
    if peak := re.search(r"(?:peaks at|highest,|rises to|stays at) (\d.*)", caption):
        assert as_share(peak[1]) == pytest.approx(prevalence.max(), rel=0.06)
    assert ("Nobody is infected" in caption) == (not prevalence.any())
    assert "starts at its highest" not in caption or prevalence.argmax() == 0
    assert "stays at" not in caption or prevalence.min() > 0.98 * prevalence.max()


def check_chart(chart, topic):
    assert not re.search(NONSENSE, chart.caption), chart.caption
    described = int(which[1]) - 1 if (which := re.match(r"State (\d)", chart.caption)) else 0
    if topic == "age" and chart.key in ("prevalence", "force"):
        stages = [series.y for series in chart.series if series.style == "area"]  # which add up to prevalence
        check_peak(chart.caption, chart.series[0].x, sum(stages) if stages else chart.series[described].y)
    if half := re.search(r"no longer susceptible by age ([\d.]*\d)", chart.caption):
        before, after = np.interp(float(half[1]) + np.array([-0.06, 0.06]), chart.series[0].x, chart.series[0].y)
        assert before >= 0.5 >= after
    if chart.key == "kernel":
        offspring = chart.z.sum(axis=0) * (chart.y[1] - chart.y[0])
        check_peak(chart.caption, chart.x, offspring)
        assert ("Nobody infects" in chart.caption) == (not offspring.any())
        if most := re.search(r"about ([\d.,]+) people", chart.caption):
            assert number(most[1]) == pytest.approx(offspring.max(), rel=0.06)
    if topic == "time" and chart.key == "prevalence":
        check_course(chart.caption, chart.series[0].x, chart.series[0].y)


def test_captions_are_true_of_their_charts(scenario):
    for topic in ("age", "kernel", "mixing", "population", "time"):
        for chart in charts(scenario, topic):
            check_chart(chart, topic)
    states, system = endemic.endemic_states(scenario)
    if view := charts(scenario, "age")[0].x_range:
        for state in states:
            age, cases = system.cases(state, scenario.strength)
            assert cases[age > view[1]].sum() <= 0.011 * cases.sum()


def test_the_headline_is_true_of_the_results(scenario):
    summary = summarise(scenario, eigenvalues=False)
    shown = [*headline.tiles(summary, judged=True), *headline.details(summary)]
    tiles, r0, states = {tile["key"]: tile for tile in shown}, summary.threshold.r0, summary.states
    assert not re.search(NONSENSE, " ".join([summary.sentence, *(tile["value"] for tile in shown)]))
    without = summarise(scenario.unvaccinated(), stability=False).threshold.r0
    assert (tiles["r0"]["label"], number(tiles["r0"]["value"])) == ("R₀", pytest.approx(without, rel=5e-3))
    assert ("r0_vaccinated" in tiles) == scenario.vaccinates == summary.sentence.startswith("With this vaccination")
    if scenario.vaccinates:
        assert number(tiles["r0_vaccinated"]["value"]) == pytest.approx(r0, rel=5e-3, abs=1e-3)
        assert not any("R₀" in tile["label"] for tile in shown[1:]) and "R0" not in summary.sentence
    dies = r0 < 1 and not states
    assert (tiles["outcome"]["value"] == "Dies out") == dies == ("the infection dies out" in summary.sentence)
    assert not (dies and headline.sentence(summary))
    assert (tiles["outcome"]["value"] == "Settles") == (len(states) == 1 and states[0].stable and not swinging(states))
    if len(states) == 1 and states[0].stable and not swinging(states):
        # A run that starts at the state is another way to its numbers.
        run = simulate(scenario.replace({"initial": {"from": "endemic"}, "horizon": 0.05}), tolerance=0.02)
        assert number(tiles["cases"]["value"]) == pytest.approx(1e5 * run.totals["incidence"][-1], rel=0.03)


def swinging(states):
    return bool(states[0].cycle) and states[0].cycle[1] > 1.01 * states[0].cycle[0]


def test_the_period_of_small_waves_is_not_claimed_of_a_large_epidemic():
    wholly_susceptible = with_r0(read_scenario(PLAIN).replace({"recovery": 91}), 1.8)
    far = summarise(wholly_susceptible)
    near = summarise(wholly_susceptible.replace({"initial": {"from": "endemic", "nudge": 0.1}}))
    assert "further apart" in far.sentence and "further apart" in headline.sentence(far)
    assert "small waves" in near.sentence and "further apart" not in near.sentence and not headline.sentence(near)


def test_theory_does_not_pass_off_another_strength_s_state_as_the_scenario_s():
    exchange = MODELS["hiv"].claims(endemic.Solution(example("hiv-persisting")))[-1]
    assert exchange.computed == "at a strength just beside R0 = 1, the small state is unstable"


def remarks(scenario):
    return headline.remarks(summarise(scenario, stability=False))


def test_the_other_reach_stands_beside_the_result():
    dosed = example("measles-uk").replace({"vaccination": DOSES})
    (remark,) = remarks(dosed)
    assert "finds people afresh. If the same people get each dose, Rᵥ is 2.46, above 1" in remark.text
    assert "Rᵥ is 0.811, below 1" in remarks(dosed.replace(remark.changes))[0].text
    assert not remarks(example("rubella-uk"))


def test_a_population_far_from_its_country_s_is_explained_and_can_grow():
    nigeria = with_country(example("measles-uk"), "NGA", 2020)
    (remark,) = remarks(nigeria)
    assert "mean age 34, against the real 23" in remark.text and "neither grows nor shrinks" in remark.text
    assert "neither grows nor shrinks" in charts(nigeria, "population")[0].caption
    growing = nigeria.replace(remark.changes)
    assert pyramids.mean_age(growing) < 26 and not remarks(growing)


def test_cases_in_people_are_about_one_year_s_births_where_nearly_all_are_infected():
    tiles = {tile["key"]: tile for tile in headline.details(summarise(example("measles-uk"), stability=False))}
    assert 750_000 < number(tiles["people"]["value"]) < 900_000  # 67 million people, who live 81 years


def test_a_chance_per_contact_above_one_is_remarked_on():
    assert "reaches 5.00" in remarks(example("measles-uk").at_strength(5.0).replace({"recovery": 730}))[0].text
    assert not remarks(read_scenario(PLAIN))


def test_a_short_infection_spreads_alike_from_all_ages_of_a_band():
    bands = {"kind": "bands", "at": [0, 15, 20], "matrix": [[1, 2, 1], [2, 9, 2], [1, 2, 1]]}
    scenario = read_scenario(PLAIN).replace({"recovery": 50, "transmission.mixing": bands})
    kernel = charts(scenario, "kernel")[0]
    assert "a case at ages 15 to 20 infects most" in kernel.caption
    assert np.abs(np.linalg.eigvals(kernel.z * 0.5)).max() == pytest.approx(endemic.threshold(scenario).r0, rel=0.01)


def test_every_uninfected_compartment_is_drawn_and_seasonless_results_say_so():
    seasonal = example("measles").replace({"season.transmission_amplitude": 0.1, "horizon": 1})
    prevalence, rest = charts(seasonal, "time")
    assert prevalence.series[0].y + sum(series.y for series in rest.series) == pytest.approx(1, abs=1e-6)
    assert "without seasons" in prevalence.series[1].name
    summary = summarise(seasonal, eigenvalues=False)
    assert "stable" not in summary.sentence and "seasons averaged out" in headline.sentence(summary)


def test_tied_ages_are_all_named():
    age = np.arange(60) + 0.5
    assert phrases.peak(age, 1.0 * ((age // 10) % 3 == 1)) == "at ages 10 to 20 and 40 to 50"


def test_a_state_is_named_by_its_age_at_infection_and_says_so():
    assert charts(example("hiv-persisting"), "age")[0].title == "State 2 (infected at age 18.4)"
