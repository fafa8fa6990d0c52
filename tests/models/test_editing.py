"""Edits of several keys at once: another model, country or year."""

import numpy as np
import pytest
from epilexis.models import example, summarise
from epilexis.models.analysis.parameters.editing import carried, with_country, with_year
from epilexis.models.scenario import reshaping


def r0(scenario):
    return summarise(scenario, stability=False).threshold.r0


def test_a_scenario_travels_with_nothing_borrowed_or_rescaled():
    measles = example("measles-uk")
    vertical = carried(measles, "sir-vertical")
    assert (vertical.harm, vertical.vertical, vertical.strength) == (None, 0, measles.strength)
    assert carried(vertical, "sir") == measles
    assert r0(carried(measles, "sir-external")) == pytest.approx(r0(measles), rel=1e-9)


@pytest.mark.parametrize(
    "key,model",
    [
        ("measles-uk", "hiv"),  # everyday contacts are not sexual mixing
        ("hiv-acute", "sir"),
        ("measles-uk", "sis-seasonal"),  # recovery would give no immunity
        ("hepatitis-b-nigeria", "sir"),  # infection at birth would be lost
        ("spillover", "sir-vertical"),  # and so would the outside source
    ],
)
def test_a_scenario_stays_behind_where_it_would_mean_something_else(key, model):
    assert carried(example(key), model) is None


def test_another_country_takes_the_name_along_and_leaves_sexual_mixing_alone():
    there = with_country(example("measles-uk"), "NGA", 2020)
    assert (there.name, there.transmission.mixing.code) == ("Measles in Nigeria", "NGA")
    assert with_country(there, "GBR", 2020) == example("measles-uk")
    hiv = example("hiv-acute")
    assert with_country(hiv, "KEN", 2000).transmission == hiv.transmission


def test_another_year_leaves_what_was_drawn():
    later = with_year(example("measles-uk").replace({"fertility": 0.02}), 2050)
    assert (later.mortality.year, later.fertility) == (2050, 0.02)


@pytest.mark.parametrize("kind", ["bell", "ramp", "gompertz"])
def test_a_shape_becomes_a_few_points_that_follow_it(kind):
    shape, ages = reshaping.reshaped(1, kind, "mortality", (0, 100), 1), np.arange(101)
    points = reshaping.reshaped(shape, "linear", "mortality", (0, 100), 1)
    assert len(points["at"]) <= 12
    np.testing.assert_allclose(*(reshaping.sampled(each, "mortality", ages) for each in (points, shape)), rtol=0.15)


def test_splitting_a_band_of_daily_contacts_keeps_everybodys_total():
    whole = {"kind": "contacts", "at": [0, 10], "matrix": [[4, 2], [1, 6]]}
    split = reshaping.with_band_split(whole, 70)
    assert (split["at"], split["matrix"]) == ([0, 10, 40], [[4, 1, 1], [1, 3, 3], [1, 3, 3]])
