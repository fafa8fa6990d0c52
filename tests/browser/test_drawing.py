"""The controls: drawing and typing, by mouse, keyboard, table and touch."""

import numpy as np
import pytest
from epilexis import models
from epilexis.models.catalogue import examples
from epilexis.models.scenario import schedules
from playwright.sync_api import expect

CURVE = "transmission.susceptibility"


@pytest.fixture
def user(user):
    return user.load(examples()["measles-uk"].data)


def pick(user, menu, option):
    menu.click()
    user.page.get_by_role("option", name=option, exact=True).click()
    return user.wait()


def computed_r0(user):
    return models.summarise(models.read_scenario(user.scenario()), stability=False).threshold.r0


def test_results_follow_the_hand_and_a_drag_is_one_undo_step(user):
    start, r0, surface, diagram = user.scenario(), user.r0, user.figure("surface"), user.figure("diagram")
    shown = user.number("r0")
    user.draw(CURVE, point=3, up=30, release=False)
    expect(user.page.locator("[data-number=r0] b")).not_to_have_text(shown)
    user.page.mouse.up()
    user.wait()
    assert r0 < user.r0 == pytest.approx(computed_r0(user), rel=5e-3)
    assert user.figure("surface") != surface
    assert user.figure("diagram") != diagram
    assert user.page.locator(".stale:visible").count() == 0
    drawn = user.scenario()
    assert user.press("Undo").scenario() == start
    assert user.r0 == r0
    assert user.press("Redo").scenario() == drawn
    assert user.press("Reset").scenario() == start


@pytest.mark.parametrize("key", ["hiv-persisting", "winter-infection"])
def test_a_schedule_can_be_drawn_in_the_other_models(user, key):
    user.load(examples()[key].data)
    r0, surface = user.r0, user.figure("surface")
    user.draw("transmission.infectiousness", point=1, up=25)
    assert r0 < user.r0 == pytest.approx(computed_r0(user), rel=5e-3)
    assert user.figure("surface") != surface


def test_points_are_added_moved_and_removed_by_mouse_and_keyboard(user):
    before = user.scenario(CURVE)
    drawing = user.control(CURVE).locator(".drawing")
    ticks = drawing.locator(".axes").text_content()
    drawing.click(position={"x": 220, "y": 15})
    assert user.wait().control(CURVE).locator(".axes").text_content() == ticks  # the scale holds
    (age,) = set(user.scenario(CURVE)["at"]) - set(before["at"])
    assert age % 0.25 == 0
    index = user.scenario(CURVE)["at"].index(age)
    height = user.scenario(CURVE)["values"][index]
    user.page.keyboard.press("ArrowRight")
    user.page.keyboard.press("ArrowDown")
    assert user.scenario(CURVE)["at"][index] == age + 1
    assert user.scenario(CURVE)["values"][index] < height
    user.page.keyboard.press("Enter")
    assert len(user.scenario(CURVE)["at"]) == len(before["at"]) + 2
    user.page.keyboard.press("Delete")
    user.page.mouse.dblclick(*user.centre(drawing.locator(".handle").nth(index)))
    assert user.scenario(CURVE) == before


def test_a_table_takes_points_and_refuses_a_repeated_age(user):
    user.control(CURVE).get_by_role("button", name="Table").click()
    user.wait()
    assert user.type(CURVE, "0,5", box=1).scenario(CURVE)["values"][0] == 0.5
    before = user.scenario()
    user.type(CURVE, str(before["transmission"]["susceptibility"]["at"][1]), box=0)
    expect(user.control(CURVE)).to_contain_text("already a point")
    assert user.scenario() == before


def test_shapes_are_drawn_as_the_solver_reads_them_and_become_points_when_dragged(user):
    ages = [0, 3.3, 20, 47, 100]
    for path, kind in (("mortality", "gompertz"), (CURVE, "steps"), (CURVE, "ramp"), (CURVE, "bell")):
        label = {"gompertz": "Gompertz–Makeham"}.get(kind, kind.title())
        pick(user, user.control(path).get_by_label(": shape").first, label)
        shape = user.scenario(path)
        drawn = user.page.evaluate("([s, ages]) => ages.map(a => epilexis.curves.valueAt(s, a))", [shape, ages])
        np.testing.assert_allclose(drawn, schedules.FORMS[kind].model_validate(shape).curve()(ages), rtol=1e-12)
    assert user.draw(CURVE, up=10).scenario(CURVE)["kind"] == "linear"


def test_a_dose_is_dragged_and_a_second_reaches_the_same_people(user):
    pick(user, user.control("vaccination").get_by_label("Vaccination: shape").first, "Vaccine doses")
    (dose,) = user.draw("vaccination", point=0, right=14, up=-32).scenario("vaccination.doses")
    assert dose["coverage"] == pytest.approx(0.5, abs=0.03)
    assert dose["age"] > 1
    user.control("vaccination").locator(".drawing").click(position={"x": 220, "y": 30})
    assert user.wait().scenario("vaccination.reach") == "same"
    expect(user.control("vaccination").get_by_label("Whom the doses reach").first).to_have_value(
        "The same people get each dose"
    )
    assert user.type("r0", "15").number("r0") == "15.0"


def test_the_mixing_map_has_who_infects_across_and_who_is_infected_up(user):
    mixing = {"kind": "bands", "at": [0, 50], "matrix": [[100, 100], [100, 100]]}
    user.load(user.scenario() | {"transmission": {"strength": 1, "mixing": mixing}})
    x, y = user.centre(user.control("transmission.mixing").locator(".pad"))
    user.page.mouse.move(x + 25, y + 25)
    user.page.mouse.down()
    user.page.mouse.move(x + 25, y - 25, steps=3)
    user.page.mouse.up()
    assert user.scenario("transmission.mixing.matrix") == [[100, 150], [100, 100]]


def test_a_slider_is_live_and_one_undo_step_and_does_not_redraw_the_panel(user):
    start, shown, asked = user.scenario(), user.number("r0"), []
    for path in ("transmission.strength", "r0"):
        thumb = user.control(path).get_by_role("slider")
        user.page.on("request", watch := lambda request: asked.append(request.post_data or ""))
        user.drag(thumb, right=-40, release=False)
        expect(user.page.locator("[data-number=r0] b")).not_to_have_text(shown)
        user.page.remove_listener("request", watch)
        user.page.mouse.up()
        box = user.wait().control("r0").locator("input.number")
        assert float(box.input_value()) == pytest.approx(user.r0, rel=0.01) == computed_r0(user)
        assert user.press("Undo").scenario() == start
    assert not [body for body in asked if "panel-request" in body]


def test_childhood_can_be_drawn_by_the_month_in_a_large_editor(user):
    small = user.control(CURVE).locator(".drawing").bounding_box()
    user.press("Enlarge the editor of Susceptibility").control(CURVE).get_by_role("button", name="0–5").click()
    large = user.wait().control(CURVE).locator(".drawing").bounding_box()
    assert large["width"] * large["height"] > 4 * small["width"] * small["height"]
    at = user.draw(CURVE, point=1, right=-large["width"] / 22, up=0).scenario(CURVE)["at"]
    assert at == [0, 0.75, 6, 15, 40, 100]


def test_the_whole_contact_table_is_in_view_and_takes_a_value(user):
    user.resize(1280, 720).control("transmission.mixing").get_by_role("button", name="Table").click()
    table = user.wait().page.locator("table.matrix")
    table.scroll_into_view_if_needed()
    expect(table).to_be_in_viewport(ratio=0.99)
    table.get_by_label("Band 16 infects band 1", exact=True).fill("1/4")
    user.page.keyboard.press("Enter")
    assert user.wait().scenario("transmission.mixing.matrix")[0][15] == 0.25


def test_switching_model_and_back_returns_what_the_user_had(user):
    mine = user.type("recovery", "7 days").scenario()
    assert mine["recovery"] == pytest.approx(365 / 7)
    assert user.choose("model", "HIV").scenario("transmission.mixing.kind") != "country"
    assert user.choose("model", "SIR").scenario() == mine


def test_seirs_is_built_from_sir_by_clicks_and_its_waning_is_drawn(user):
    prevalence = user.number("prevalence")
    assert user.press("Extend this model").number("prevalence") == prevalence
    user.press("Latent stage").press("Waning immunity")
    flows = [(flow["from"], flow["to"]) for flow in user.scenario("flows") if not flow.get("vaccination")]
    assert sorted(flows) == [("E", "I"), ("I", "R"), ("R", "S"), ("S", "E")]
    user.press("E → I").press("R → S")
    path = next(f"flows.{at}.rate" for at, flow in enumerate(user.scenario("flows")) if flow["from"] == "R")
    before, rate = user.number("prevalence"), user.scenario(path)
    user.drag(user.page.locator(".natural-history .handle").nth(2), up=-25)
    assert max(user.scenario(path)["values"]) > rate  # a shorter duration
    assert user.number("prevalence") != before


def test_a_phone_without_webgl_draws_by_touch_and_fits_its_screen(visit):
    user = visit(examples()["measles-uk"].data, viewport={"width": 390, "height": 844}, has_touch=True, is_mobile=True)
    assert user.page.evaluate("document.documentElement.scrollWidth") == 390
    user.page.evaluate("""() => {
      const original = HTMLCanvasElement.prototype.getContext;
      HTMLCanvasElement.prototype.getContext = function (kind, ...rest) {
        return kind.includes("webgl") ? null : original.call(this, kind, ...rest);
      };
    }""")
    user.page.get_by_role("button", name="3D").click()
    expect(user.page.locator(".toast")).to_contain_text("no WebGL")
    assert '"heatmap"' in user.wait().figure("surface")
    r0 = user.r0
    handle = user.control(CURVE).locator(".handle").nth(3)
    handle.evaluate("node => node.scrollIntoView({block: 'center'})")
    x, y = user.centre(handle)
    finger = user.page.context.new_cdp_session(user.page)
    for kind, points in (("Start", [y]), ("Move", [y - 15]), ("Move", [y - 30]), ("End", [])):
        touches = [{"x": x, "y": top} for top in points]
        finger.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": touches})
    assert user.wait().r0 > r0
