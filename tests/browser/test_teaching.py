"""Lessons, presenting, the player, the QR code, and small screens."""

from urllib.parse import unquote

import numpy as np
import pytest
import segno
from playwright.sync_api import expect

CURVE = "transmission.susceptibility"
# Whether the element is whole on the screen, with nothing else over its corners.
UNCOVERED = """node => {
  const { left, right, top, bottom } = node.getBoundingClientRect();
  const holds = (x, y) => node.contains(document.elementFromPoint(x, y));
  return [left + 5, right - 5].every((x) => holds(x, top + 5) && holds(x, bottom - 5));
}"""


def uncovered(user, selector):
    found = [node.evaluate(UNCOVERED) for node in user.page.locator(f"{selector}:visible").all()]
    return bool(found) and all(found)


def test_a_lesson_is_followed_by_keyboard_and_hand_and_survives_a_reload(user):
    keys, text = user.page.keyboard, user.page.locator("#lesson-text")
    user.press("Lessons").page.get_by_role("link", name="The threshold").press("Enter")
    expect(text).to_contain_text("Now it is 0.800")
    expect(user.page.get_by_role("dialog")).to_have_count(0)
    expect(text).to_be_focused()
    for key in ("Tab", "Tab", "Enter"):
        keys.press(key)
    expect(text).to_contain_text("Move R₀ up")
    expect(user.page.locator("#controls .control:visible")).to_have_count(1)
    user.type("r0", "0.9")
    expect(text).to_contain_text("Not there yet")
    user.drag(user.control("r0").locator("[type=range]"), right=-5)
    expect(text).to_contain_text("As you predicted")
    expect(text).to_contain_text(f"With R₀ at {user.number('r0')} ")
    expect(text).to_contain_text(f"with {user.number('prevalence')} per 100,000")
    explained = text.inner_text()
    user.page.reload()
    expect(text).to_have_text(explained, use_inner_text=True, timeout=30_000)
    assert user.wait().barriers() == []
    user.press("Next step").press("Skip the guess").press("Do it for me")
    expect(text).to_contain_text("The answer: Prevalence hardly changes")
    assert "?lesson=threshold&step=2#" in user.page.url
    assert "lesson" not in user.choose("example", "Spillover from animals").page.url
    expect(text).to_be_hidden()


def test_every_size_holds_the_tools_the_tabs_and_what_a_lesson_points_at(user):
    sizes = ((1440, 900), (1280, 720), (390, 844))
    for width, height in sizes:
        user.resize(width, height)
        assert uncovered(user, ".top .tool")
        assert user.page.evaluate("document.documentElement.scrollWidth") == width
        if width > 1000:
            assert uncovered(user, "[role=tab]") and uncovered(user, ".panel-figure .plot")
        else:
            user.control("recovery")
            assert uncovered(user, "[data-path=recovery] .drawing") and uncovered(user, "#surface-map")
            expect(user.page.locator(".glance:visible")).to_have_text(f"R₀ {user.number('r0')}")
    user.page.evaluate("epilexis.lesson.go('outside-source', 1)")
    for width, height in reversed(sizes):
        if width > 1000:
            user.resize(width, height)
        assert uncovered(user.wait(), "#controls .slider") and uncovered(user, ".card.diagram")
        expect(user.page.locator("#lesson-text p")).to_be_in_viewport(ratio=0.99)


def test_presenting_enlarges_figures_keeps_the_chosen_controls_and_ends_with_escape(user):
    def tick_size():
        return user.page.locator("#diagram .xtick text").first.evaluate("node => parseFloat(node.style.fontSize)")

    usual = tick_size()
    user.press("Present").page.get_by_role("checkbox", name="Recovery rate").check()
    user.press("Start presenting")
    expect(user.page.get_by_role("dialog")).to_have_count(0)
    shown = user.page.locator("#controls .control:visible")
    assert shown.evaluate_all("nodes => nodes.map(node => node.dataset.path)") == ["r0", CURVE, "recovery"]
    assert tick_size() == pytest.approx(1.4 * usual)
    assert f"present=r0,{CURVE},recovery#" in unquote(user.page.url)
    user.press("Share").page.keyboard.press("Escape")
    expect(user.page.get_by_role("dialog")).to_have_count(0)
    expect(shown).to_have_count(3)
    user.page.keyboard.press("Escape")
    assert user.wait() and tick_size() == usual
    assert shown.count() > 3 and "present" not in user.page.url


def test_the_player_shows_the_map_s_own_columns_and_asks_the_server_nothing(user):
    z = user.page.locator("#surface-map .plot").evaluate("plot => plot._fullData[0].z.map(row => [...row])")
    asked = []
    user.page.on("request", listener := lambda sent: asked.append(sent.url))
    track = user.press("Play").page.get_by_label("Year of the age profile")
    expect(track).not_to_have_value("0")
    user.press("Pause")
    track.press("End")
    profile = user.wait().page.locator("#surface-profile .plot").evaluate("plot => plot.data[1].y")
    np.testing.assert_array_equal(profile, np.array(z)[:, -1])
    user.page.get_by_role("button", name="Map", exact=True).click()
    expect(user.page.locator("#surface-map")).to_be_visible()
    user.page.remove_listener("request", listener)
    assert asked == []


def test_the_qr_code_is_that_of_the_link(user):
    image = user.press("Share").page.get_by_alt_text("QR code for the link")
    expected = segno.make_qr(user.page.url, error="L").svg_data_uri(light="white", omitsize=True)
    expect(image).to_have_attribute("src", expected)
    assert image.evaluate("image => image.decode().then(() => true)")


@pytest.mark.parametrize("example", ["measles-uk", "hiv-persisting"])
@pytest.mark.parametrize("size", [(1280, 720), (1440, 900)])
def test_the_tabs_keep_to_one_clear_row_and_the_claims_fit(user, example, size):
    user.resize(*size)
    user.page.evaluate("key => epilexis.openExample(key)", example)
    for tab in ("age", "time", "theory"):
        user.page.evaluate("tab => epilexis.tabs.select(tab)", tab)
        assert uncovered(user.wait(), "[role=tab]")
    assert len({tab.bounding_box()["y"] for tab in user.page.locator("[role=tab]:visible").all()}) == 1
    assert user.page.locator("#tab-theory-blocks .table").evaluate("table => table.scrollWidth <= table.clientWidth")
