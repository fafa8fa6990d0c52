"""The Vaccinate and Fit tabs, as a user meets them."""

import pytest

SMALL = {"model": "sir", "max_age": 60, "mortality": 0.01, "recovery": 4, "transmission": {"strength": 24}}
DOSES = {"kind": "doses", "doses": [{"age": age, "coverage": 0.8, "efficacy": 0.93} for age in (1, 2)]}


def test_the_reach_of_two_doses_reverses_the_answer_in_one_click(user):
    user.load(SMALL | {"vaccination": DOSES})
    panel = user.tab("Vaccinate")
    assert user.number("outcome") == "Dies out"
    afresh = panel.get_by_role("row", name="Each dose finds people afresh").inner_text()
    assert "Assumed" in afresh and user.number("r0_vaccinated") in afresh
    r0 = user.r0
    user.press("Assume that")
    assert user.number("outcome") != "Dies out" and user.r0 == r0
    assert "Assumed" in panel.get_by_role("row", name="The same people get each dose").inner_text()
    assert user.barriers() == []


def test_a_simulated_survey_is_fitted_and_adopted(user):
    truth = user.load(SMALL).r0
    panel = user.tab("Fit")
    user.press("Simulate a survey")
    panel.get_by_role("checkbox", name="Sensitivity of the test").click()
    user.wait().press("Adopt this fit")
    assert user.r0 == pytest.approx(truth, rel=0.15)
    assert "The scenario is at this fit" in panel.inner_text() and "2 fitted parameters" in panel.inner_text()
    assert user.barriers() == []
