"""Ranges, as a user gives them."""

from epilexis.models.scenario.links import from_link
from playwright.sync_api import expect

SMALL = {"model": "sir", "max_age": 60, "mortality": 0.01, "recovery": 2, "transmission": {"strength": 6}, "horizon": 2}


def test_a_range_is_added_typed_shown_beside_the_results_and_removed(user):
    panel = user.load(SMALL).tab("Sensitivity/Uncertainty")
    panel.get_by_role("textbox", name="Give a range to").click()
    user.page.get_by_role("option", name="R₀", exact=True).click()
    for end, text in (("from", "0.5"), ("to", "4.5")):
        box = panel.get_by_label(f"R₀: {end}")
        box.fill(text)
        box.press("Enter")
        user.page.wait_for_function("text => JSON.stringify(epilexis.state.get('uncertain')).includes(text)", arg=text)
    expect(user.wait().page.get_by_role("row", name="R₀")).to_contain_text("0.600 to 4.40")
    assert user.barriers() == [] and user.clipped() == []
    assert from_link(user.page.url)["uncertain"][0]["high"] == 4.5
    expect(user.tab("Explore").locator("[data-figure=beside-spread-prevalence_by_age]")).to_be_visible()
    expect(user.page.locator("#headline-spread")).to_contain_text("dies out in 16 of 128 draws")
    user.press("Ranges").press("Remove").tab("Explore")
    expect(user.page.locator("#headline-spread")).to_be_hidden()
    expect(user.page.locator("#tab-age-spread")).to_be_hidden()
