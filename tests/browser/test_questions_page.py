"""Vaccinate, Compare, What matters, the diagram's axis and Regimes, as a user meets them."""

import json

import pytest
from epilexis.models.catalogue import examples
from playwright.sync_api import expect

SMALL = {"model": "sir", "max_age": 60, "mortality": 0.01, "recovery": 1, "transmission": {"strength": 3}, "horizon": 5}
SUSCEPTIBILITY = "transmission.susceptibility"


def click_at(user, figure, x, y):
    """Click the place in a figure that has these values."""
    plot = user.page.locator(f"[data-figure={figure}] .plot")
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


def test_a_programme_is_set_up_from_the_vaccinate_tab(user):
    panel = user.load(SMALL).tab("Vaccinate")
    user.press("Give a dose").press("Start the programme at year 0").press("Draw harm by age")
    assert user.scenario("initial") == {"from": "endemic-unvaccinated"}
    assert panel.locator(".numbers dd").all_inner_texts()[1] == user.number("r0")
    before = user.figure("harm")
    user.drag(panel.locator("[data-path=harm] .handle").nth(1), right=20)
    assert user.figure("harm") != before


def test_a_pin_is_drawn_everywhere_and_outlives_an_example_and_the_link(user, visit):
    user.load(SMALL).press("Compare")
    expect(user.page.get_by_role("dialog").get_by_label("Name for this scenario")).to_be_focused()
    user.page.keyboard.type("<i>Before\n")
    expect(user.page.get_by_role("dialog")).to_be_hidden()
    panel = user.wait().page.get_by_role("tabpanel")
    assert "The difference is zero" in panel.inner_text()
    user.draw(SUSCEPTIBILITY, up=-20)
    assert panel.get_by_role("row", name="Susceptibility").count() == 1
    assert user.control(SUSCEPTIBILITY).locator(".drawing .ghost").count() == 1
    assert "&lt;i&gt;Before" in user.figure("diagram")

    user.choose("example", "Sustained oscillation")
    assert user.page.locator("#example").input_value() == "Sustained oscillation"
    other = visit(fragment="#" + user.page.url.partition("#")[2])
    name = other.tab("Compare").get_by_label("Name of pinned scenario 1")
    assert name.input_value() == "<i>Before"
    name.fill("Renamed")
    other.press("Load pinned scenario 1")
    assert (other.scenario("name"), other.scenario("max_age")) == ("Renamed", 60)
    other.press("Remove pinned scenario 1")
    assert other.scenario("pinned") is None and "Renamed" not in other.figure("diagram")
    other.page.locator("#toast").get_by_role("button", name="Undo").click()
    assert other.scenario("pinned.0.name") == "Renamed"


def test_a_drag_asks_nothing_for_pins_shading_or_another_axis(user):
    user.load(SMALL | {"sweep": {"parameter": "recovery"}, "pinned": [SMALL | {"recovery": n} for n in (2, 3, 4, 5)]})
    shading = user.control(SUSCEPTIBILITY).locator(".underlay.raises")
    before, sent = shading.get_attribute("d"), []

    def note(request):
        sent.extend([request.post_data_json] if request.post_data else [])

    user.page.on("request", note)
    user.draw(SUSCEPTIBILITY, release=False).wait()
    user.page.remove_listener("request", note)
    user.page.mouse.up()
    assert {each["output"] for each in sent} - {"tab-reply.data"} == {"live-reply.data"}
    assert not any("pinned" in json.dumps(each) for each in sent if each["output"] == "live-reply.data")
    assert user.wait() and shading.get_attribute("d") != before
    expect(user.tab("Compare").get_by_role("button", name="Pin", exact=True)).to_be_disabled()


def test_any_parameter_goes_on_the_axis_and_a_lost_one_is_explained(user):
    doses = {"kind": "doses", "doses": [{"age": 1, "coverage": 0.2}]}
    user.load(SMALL | {"vaccination": doses}).page.get_by_text("Change axis").click()
    user.wait().page.get_by_label("Horizontal axis", exact=True).select_option(label="Coverage of dose 1")
    end = user.wait().page.get_by_label("Horizontal axis: to")
    end.fill("80%")
    end.press("Enter")
    end.press("Escape")
    click_at(user.wait(), "diagram", 0.5, 0.2)
    assert user.scenario("vaccination.doses.0.coverage") == pytest.approx(0.5, abs=0.02)
    assert user.scenario("sweep.to") == 0.8
    user.control("vaccination").get_by_role("button", name="Remove row 1").click()
    assert "against strength" in user.wait().messages()
    assert user.press("Use transmission strength").messages() == ""


def test_the_map_can_be_cancelled_and_continued_and_a_click_loads_its_point(user):
    user.load(examples()["oscillation"].data).page.get_by_role("tab", name="Regimes").click()
    panel = user.page.get_by_role("tabpanel")
    progress = panel.get_by_role("progressbar")
    panel.get_by_role("button", name="Cancel").click()
    assert user.wait() and 0 < int(progress.get_attribute("value")) < int(progress.get_attribute("max"))
    stopped = int(progress.get_attribute("value"))
    panel.get_by_role("button", name="Continue").click()
    user.page.wait_for_function("n => document.querySelector('.regimes progress').value > n", arg=max(stopped, 81))
    user.press("Cancel")
    assert {"Dies out", "Endemic", "Oscillating", "R₀ = 1"} <= set(panel.locator(".key span").all_inner_texts())
    summary = panel.locator(".caption").inner_text()
    click_at(user, "regimes", 50, 4.625)
    assert (user.scenario("transmission.strength"), user.scenario("recovery")) == (50, 4.625)
    assert user.number("outcome") == "Dies out" and panel.locator(".caption").inner_text() == summary
    assert user.barriers() == []
