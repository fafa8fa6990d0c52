"""The Outbreak view, with a real mouse and keyboard."""

import pytest
from epilexis.models import example

INFLUENZA = example("influenza-outbreak").to_dict()


@pytest.fixture
def view(user):
    return user.load(INFLUENZA).tab("Outbreak")


def days(user, path):
    return round(365 * user.scenario(path))


def attack_rate(view):
    return float(view.locator(".numbers div", has_text="Attack rate").locator("dd").inner_text().rstrip("%"))


def test_dragging_a_closure_moves_it_as_one_undo_step(user, view):
    bar, before = view.locator(".bar.measure"), attack_rate(view)
    lane, plot = (
        view.locator(".lane").bounding_box(),
        view.locator("[data-figure=outbreak-curve] .nsewdrag").bounding_box(),
    )
    assert (lane["x"], lane["width"]) == pytest.approx((plot["x"], plot["width"]), abs=2)
    user.drag(bar, right=-60 / 365 * lane["width"])
    assert (days(user, "measures.0.from"), days(user, "measures.0.to")) == pytest.approx((13, 86), abs=1)
    assert attack_rate(view) > before + 5
    user.drag(view.locator(".grip.end"), right=40 / 365 * lane["width"])
    assert (days(user, "measures.0.from"), days(user, "measures.0.to")) == pytest.approx((13, 126), abs=2)
    for _ in range(2):
        user.page.keyboard.press("Control+z")
    user.wait()
    assert user.scenario("measures") == INFLUENZA["measures"] and attack_rate(view) == before


def test_a_campaign_is_added_moved_by_keys_edited_and_removed(user, view):
    before = attack_rate(view)
    user.press("+ Campaign")
    start, half = days(user, "campaigns.0.time"), attack_rate(view)
    view.locator(".bar.campaign").focus()
    for _ in range(2):
        user.page.keyboard.press("ArrowLeft")
        user.wait()
    assert days(user, "campaigns.0.time") == start - 2 and half < before
    view.get_by_label("% reached").fill("90")
    user.page.keyboard.press("Enter")
    user.wait()
    assert user.scenario("campaigns.0.coverage") == 0.9 and attack_rate(view) < half
    assert user.barriers() == []
    view.get_by_role("button", name="Remove").click()
    user.wait()
    assert attack_rate(view) == before


def test_too_many_first_cases_are_refused_beside_the_inputs_that_mend_it(user, view):
    for people, refused in (("50", True), ("5000", False)):
        view.get_by_label("People", exact=True).fill(people)
        user.page.keyboard.press("Enter")
        user.wait()
        assert ("more than the 50 people" in view.inner_text()) == refused
