import base64

import numpy as np
import pytest
from epilexis import models
from epilexis.layouts import headline
from epilexis.layouts.figures.charts import chart
from epilexis.layouts.figures.common import digits
from epilexis.layouts.figures.diagram import diagram
from epilexis.layouts.figures.surface import surface
from epilexis.models.results import Arc, Branch, Chart, Run, Series, State, Summary, Threshold

SCENARIO = models.read_scenario(
    {"model": "sir", "max_age": 100, "mortality": 0, "recovery": 1, "transmission": {"strength": 3}}
)


def numbers(typed):
    return np.frombuffer(base64.b64decode(typed["bdata"]), "<f4").reshape([int(n) for n in typed["shape"].split(",")])


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (4.790193, 1e-6, "4.79"),
        (4.790193, 5e-3, "4.8"),
        (4.790193, 0.05, "5"),
        (12.04, 0, "12.0"),
        (9.996, 0, "10.0"),
        (123456, 0, "123,000"),
        (-0.001234, 0, "−0.00123"),
        (1.5e-9, 0, "1.50×10⁻⁹"),
        (0, 0.1, "0"),
        (float("nan"), 0, "–"),
    ],
)
def test_only_supported_digits_are_shown(value, error, text):
    assert digits(value, error) == text


@pytest.mark.parametrize(
    ("r0", "stable", "shown", "outcome"),
    [
        (0.9998, [], "0.9998", "Dies out"),
        (0.8, [False, True], "0.800", "Bistable"),
        (3, [True, False, True], "3.00", "Bistable"),
        (3, [True, False, False], "3.00", "Depends on the start"),
        (3, [None], "3.00", "Endemic"),
        (3, [False], "3.00", "Oscillates"),
        (1.0004, [True], "1.0004", "Settles"),
    ],
)
def test_the_headline_names_the_outcome(r0, stable, shown, outcome):
    states = tuple(State(0.1, 5, np.empty(0), stable=each, wave_period=3) for each in stable)
    tiles = headline.tiles(Summary(SCENARIO, Threshold(r0, 0.1, 1), states, False, ""), judged=True)
    assert (tiles[0]["value"], next(tile["value"] for tile in tiles if tile["key"] == "outcome")) == (shown, outcome)


def test_the_surface_has_age_up_and_time_across_and_says_when_it_is_cropped():
    ages, times = np.linspace(0, 100, 101), np.linspace(0, 10, 11)
    values = np.zeros((101, 11))
    values[5, 8] = 0.002
    run = Run(SCENARIO, np.linspace(0, 10, 2001), ages, times, {"prevalence": values}, {})
    figure = surface(run, "prevalence")
    assert numbers(figure["data"][0]["z"])[5, 8] == 200
    assert list(numbers(figure["data"][0]["x"])) == list(times)
    assert "200 per 100,000, at age 5 in year 8" in figure["summary"]
    assert "25 of 100" in figure["layout"]["yaxis"]["title"]["text"]
    assert surface(run, "prevalence", all_ages=True)["layout"]["yaxis"]["range"] == [0, 100]
    assert numbers(surface(run, "prevalence", log=True)["data"][0]["z"])[5, 8] == pytest.approx(np.log10(200))


def test_the_diagram_never_draws_unknown_stability_as_stable():
    x = np.arange(6.0)
    arc = Arc(x, x / 10, x, np.array([1, 1, 0, 0, np.nan, np.nan]))
    branch = Branch(SCENARIO, "", "Strength", (0, 5), 3, "forward", (arc,), (), ())
    traces = diagram(branch, (), "prevalence")["data"]
    drawn = [(trace["line"]["dash"], list(numbers(trace["x"]))) for trace in traces]
    assert drawn == [("solid", [0, 1, 2]), ("dash", [2, 3, 4]), ("dot", [4, 5])]


def test_a_long_series_keeps_its_spike_and_its_name_stays_text():
    y = np.zeros(50_000)
    y[12_345] = 7
    (trace,) = chart(Chart("key", "Title", "x", "y", (Series("<a href=x>", np.arange(50_000.0), y),)))["data"]
    assert len(numbers(trace["y"])) <= 1200
    assert numbers(trace["y"]).max() == 7
    assert trace["name"] == "&lt;a href=x&gt;"


@pytest.mark.parametrize(
    ("label", "value", "shown", "height"),
    [
        ("Share of new cases", 0.5, "% of new cases", 50),
        ("Prevalence (share of men)", 0.001, "Prevalence (per 100,000)", 100),
        ("Per year", 0.5, "Per year", 0.5),
    ],
)
def test_shares_and_their_labels_change_unit_together(label, value, shown, height):
    figure = chart(Chart("key", "Title", "x", label, (Series("", np.zeros(1), np.array([value])),)))
    assert (figure["layout"]["yaxis"]["title"]["text"], numbers(figure["data"][0]["y"])[0]) == (shown, height)


def test_a_map_of_prevalence_is_in_per_cent_and_its_colours_start_at_zero():
    ends, z = np.array([0.0, 1.0]), np.full((2, 2), 0.25)
    (trace,) = chart(Chart("season", "", "", "", x=ends, y=ends, z=z, z_label="Prevalence"))["data"]
    assert (numbers(trace["z"]).max(), trace["zmin"], trace["colorbar"]["title"]["text"]) == (25, 0, "Prevalence (%)")


def test_a_state_has_the_same_colour_in_every_chart():
    def colours(*names):
        series = tuple(Series(name, np.arange(2.0), np.ones(2)) for name in names)
        return {trace["name"]: trace["line"]["color"] for trace in chart(Chart("", "", "", "", series))["data"]}

    mixed = colours("Early in an outbreak", "State 1", "State 2", "State 3", "The population")
    assert colours("State 1", "State 2", "State 3").items() <= mixed.items() and len(set(mixed.values())) == 5


def test_the_headline_keeps_r0_apart_from_the_number_with_vaccination():
    def numbers(scenario):
        tiles = headline.tiles(models.summarise(scenario, stability=False), judged=False)
        return {tile["label"]: tile["value"] for tile in tiles if tile["key"].startswith("r0")}

    rubella = models.example("rubella-uk")
    assert list(numbers(rubella)) == ["R₀", "Rᵥ, vaccinated"]
    assert numbers(rubella.unvaccinated()) == {"R₀": numbers(rubella)["R₀"]}


@pytest.mark.parametrize(("key", "name"), [("measles-uk", "Threshold, R₀ = 1"), ("spillover", "R₀ = 1")])
def test_r0_of_one_is_no_threshold_with_an_outside_source(key, name):
    drawn = diagram(models.branch(models.example(key), stability=False), (), "prevalence")
    assert [shape["name"] for shape in drawn["layout"]["shapes"] if shape.get("showlegend")] == [name]
    assert ("threshold" in drawn["summary"]) == ("Threshold" in name)
