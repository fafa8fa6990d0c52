"""Compare, What matters, the diagram's axis and Regimes, as a user meets them."""

import pytest
from epilexis.models.catalogue import examples
from playwright.sync_api import expect

SMALL = {"model": "sir", "max_age": 60, "mortality": 0.01, "recovery": 1, "transmission": {"strength": 3}, "horizon": 5}
DRAWN = {"kind": "linear", "at": [0, 30, 60], "values": [1, 1, 1]}
SUSCEPTIBILITY = "transmission.susceptibility"


def click_at(user, figure, x, y):
    """Click the place in a figure that has these values."""
    plot = user.page.locator(f"[data-figure={figure}] .js-plotly-plot")
    plot.scroll_into_view_if_needed()
    left, top = plot.evaluate(
        """(plot, [x, y]) => {
          const [box, { xaxis, yaxis }] = [plot.getBoundingClientRect(), plot._fullLayout];
          return [box.x + xaxis._offset + xaxis.l2p(x), box.y + yaxis._offset + yaxis.l2p(y)];
        }""",
        [x, y],
    )
    user.page.mouse.move(left, top, steps=2)
    user.page.wait_for_timeout(100)  # Plotly takes the point from its last hover
    user.page.mouse.click(left, top)
    user.wait()


def choose(user, menu, option):
    user.page.get_by_role("textbox", name=menu, exact=True).click()
    user.page.get_by_role("option", name=option, exact=True).click()


def test_a_pin_is_drawn_everywhere_and_outlives_an_example_and_the_link(user, visit):
    panel = user.load(SMALL).tab("Compare")
    panel.get_by_label("Name for this scenario").fill("<i>Before")
    user.page.keyboard.press("Enter")
    expect(panel).to_contain_text("The difference is zero")
    user.draw(SUSCEPTIBILITY, up=-20)
    expect(panel.get_by_role("row", name="Susceptibility")).to_have_count(1)
    assert user.control(SUSCEPTIBILITY).locator(".drawing .ghost").count() == 1
    user.tab("Explore")
    assert "&lt;i&gt;Before" in user.figure("diagram")

    user.load(SMALL | {"max_age": 50})
    other = visit(fragment="#" + user.page.url.partition("#")[2])
    expect(other.page.locator("#tour")).to_be_hidden()  # whoever follows a link came to see something
    name = other.tab("Compare").get_by_label("Name of pinned scenario 1")
    assert name.input_value() == "<i>Before"
    name.fill("Renamed")
    name.press("Enter")
    other.wait().press("Load pinned scenario 1")
    assert (other.scenario("name"), other.scenario("max_age")) == ("Renamed", 60)
    other.press("Remove pinned scenario 1")
    assert other.scenario("pinned") is None
    other.page.locator(".toast", has_text="Removed").get_by_role("button", name="Undo").click()
    assert other.scenario("pinned.0.name") == "Renamed" and other.wait().barriers() == []


def test_the_shading_follows_a_drag_on_release(user):
    user.load(SMALL | {"transmission": {"strength": 3, "susceptibility": DRAWN}})
    shading = user.control(SUSCEPTIBILITY).locator(".underlay.raises")
    before = shading.get_attribute("d")
    user.draw(SUSCEPTIBILITY, release=False).wait()
    assert shading.get_attribute("d") == before
    user.page.mouse.up()
    assert user.wait() and shading.get_attribute("d") != before


def test_any_parameter_goes_on_the_axis_and_a_lost_one_is_explained(user):
    doses = {"kind": "doses", "doses": [{"age": 1, "coverage": 0.2}]}
    user.load(SMALL | {"vaccination": doses}).press("Change axis")

    def end_at(text):
        box = user.wait().page.get_by_label("Horizontal axis: to")
        box.fill(text)
        box.press("Enter")
        return user.wait()

    assert end_at("6").scenario("sweep.to") == pytest.approx(6 * 3 / user.r0, rel=0.01)  # typed as R₀
    choose(user, "Horizontal axis", "Coverage of dose 1")
    end_at("80%").page.keyboard.press("Escape")
    click_at(user.wait(), "diagram", 0.5, 0.2)
    assert user.scenario("vaccination.doses.0.coverage") == pytest.approx(0.5, abs=0.02)
    assert user.scenario("sweep.to") == 0.8
    user.page.evaluate("epilexis.edit({ changes: { vaccination: null } })")
    assert "back on its usual axis" in user.wait().messages()
    assert user.press("Use the usual axis").messages() == ""


def test_the_map_can_be_typed_in_while_it_fills_and_a_click_loads_its_point(user):
    user.load(examples()["oscillation"].data).tab("Sensitivity")
    user.page.get_by_role("tab", name="Regimes").click()
    panel = user.page.locator(".tab-panel:visible")
    end = panel.get_by_label("Across: to")
    expect(end).to_have_value("200")  # until then, the box may be that of an earlier scenario's map
    expect(panel.locator(".stale")).to_have_count(0)
    end.fill("1600")
    done = panel.get_by_role("progressbar").get_attribute("aria-valuenow")
    expect(panel.get_by_role("progressbar")).not_to_have_attribute("aria-valuenow", done, timeout=60_000)
    expect(end).to_have_value("1600")
    end.press("Enter")
    choose(user, "Detail", "9 × 9 points")
    user.wait()
    assert {"Dies out", "Endemic", "Oscillating", "R₀ = 1"} <= set(panel.locator(".key span").all_inner_texts())
    summary, recovery = panel.locator(".caption").inner_text(), user.scenario("recovery")
    click_at(user, "regimes", 400, 2 * recovery)
    assert user.scenario("transmission.strength") == 400 and user.scenario("recovery") > 1.5 * recovery
    assert panel.locator(".caption").inner_text() == summary
    assert user.barriers() == []
