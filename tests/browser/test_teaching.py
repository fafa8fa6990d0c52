"""Lessons, presenting, the player, the QR code, and small screens."""

import re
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
    user.drag(user.control("r0").get_by_role("slider"), right=30)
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
    user.page.go_back()
    expect(user.page.locator("#lesson-head h2")).to_have_text("Crossing the threshold", timeout=30_000)
    user.page.evaluate("epilexis.edit({ example: 'spillover' })")
    assert "lesson" not in user.wait().page.url
    expect(text).to_be_hidden()


def test_every_size_holds_a_lessons_control_its_figure_and_its_question(user):
    user.press("Lessons").page.get_by_role("link", name="An outside source").click()
    for width, height in ((1440, 900), (1280, 720), (390, 844)):
        user.resize(width, height).page.locator("#lesson-head").evaluate("head => head.scrollIntoView()")
        assert uncovered(user, "#controls input.number") and uncovered(user, ".card.diagram")
        expect(user.page.locator("#lesson-text p")).to_be_in_viewport()


def test_presenting_enlarges_figures_keeps_the_chosen_controls_and_ends_with_escape(user):
    def tick_size():
        return user.page.locator("#diagram .xtick text").first.bounding_box()["height"]

    usual = tick_size()
    user.press("Present").page.get_by_role("checkbox", name="(I → R)").check()
    user.press("Start presenting")
    expect(user.page.get_by_role("dialog")).to_have_count(0)
    paths = re.search("present=(.*?)#", unquote(user.page.url))[1].split(",")
    assert paths[:2] == ["r0", CURVE] and paths[2].startswith("flows.")
    shown = user.page.locator("#controls .control:visible:not(:has(.control))")
    assert sorted(shown.evaluate_all("nodes => nodes.map(node => node.dataset.path)")) == sorted(paths)
    assert tick_size() == pytest.approx(1.4 * usual, rel=0.1)
    user.tab("Over time")
    assert uncovered(user, "[data-figure=prevalence]")
    user.press("Share").page.keyboard.press("Escape")
    expect(user.page.get_by_role("dialog")).to_have_count(0)
    expect(shown).to_have_count(3)
    user.page.keyboard.press("Escape")
    assert user.wait() and tick_size() == pytest.approx(usual)
    assert shown.count() > 3 and "present" not in user.page.url


def test_the_player_shows_the_map_s_own_columns_and_asks_the_server_nothing(user):
    z = user.page.locator("#surface-map .js-plotly-plot").evaluate("plot => plot._fullData[0].z.map(row => [...row])")
    track = user.press("Play").page.get_by_role("slider", name="Year of the age profile")
    asked = []
    user.page.on("request", listener := lambda sent: asked.append(sent.url))
    expect(track).not_to_have_attribute("aria-valuenow", "0")
    user.press("Pause")
    track.press("End")
    profile = user.wait().page.locator("#surface-profile .js-plotly-plot").evaluate("plot => plot.data[1].y")
    user.page.remove_listener("request", listener)
    np.testing.assert_array_equal(profile, np.array(z)[:, -1])
    assert asked == []


def test_the_qr_code_is_that_of_the_link(user):
    image = user.press("Share").page.get_by_alt_text("QR code for the link")
    expected = segno.make_qr(user.page.url, error="L").svg_data_uri(light="white", omitsize=True)
    expect(image).to_have_attribute("src", expected)
    assert image.evaluate("image => image.decode().then(() => true)")
