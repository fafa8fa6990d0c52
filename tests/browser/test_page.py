"""The page as a whole: numbers, links, errors, the diagram, tabs, themes and a lost server."""

import json
import re
from pathlib import Path

import pytest
from epilexis import models
from epilexis.layouts.equations import equations
from epilexis.models.families.interface import MODELS
from epilexis.models.scenario.links import from_link, to_link
from playwright.sync_api import expect

FIXTURES = Path(__file__).parents[1] / "fixtures"
STRENGTH = "transmission.strength"


@pytest.fixture
def paper(user):
    """A user at the first paper's model."""
    return user.load(models.example("measles-uk").to_dict())


def test_the_opening_view_fits_the_screen_and_has_no_barriers_in_either_theme(user):
    for part in (".handle >> nth=0", "[data-number=r0]", "#surface-map", "#diagram", ".panel-figure >> nth=0"):
        expect(user.page.locator(part)).to_be_in_viewport(ratio=0.99)
    assert user.page.locator(".results").evaluate("node => node.scrollHeight <= node.clientHeight")
    assert all(user.page.locator(".figure .summary").all_text_contents())
    pictures = set()
    for _ in range(2):
        assert user.press("Switch between light and dark").barriers() == []
        pictures.add(user.page.locator("#diagram .plot").evaluate("node => getComputedStyle(node).filter"))
    assert len(pictures) == 2


def test_typed_numbers_are_read_rightly_or_refused_beside_the_control(user):
    assert user.type(STRENGTH, "1e-3").scenario(STRENGTH) == 0.001
    assert user.type(STRENGTH, "0,05").scenario(STRENGTH) == 0.05
    for typed, message in (("<b>x", "“<b>x” is not a number"), ("-1", "at least 0"), ("1,000", "two ways")):
        assert user.type(STRENGTH, typed).scenario(STRENGTH) == 0.05
        expect(user.control(STRENGTH)).to_contain_text(message)


def test_r0_is_set_once_and_then_follows_other_edits(user):
    assert user.type("r0", "4").r0 == 4
    assert user.type("transmission.infectiousness", "0.5").r0 == 2
    user.drag(user.control("r0").get_by_role("slider"), right=40)
    assert user.r0 > 3
    assert user.press("Undo").r0 == 2


def test_a_refused_scenario_keeps_the_last_good_picture(user):
    surface, r0 = user.figure("surface"), user.r0
    user.page.evaluate("epilexis.state.set('transmission.infectiousness', -1)")
    assert "transmission.infectiousness" in user.wait().messages()
    expect(user.control("transmission.infectiousness").locator(".error")).to_be_visible()
    assert (user.figure("surface"), user.r0) == (surface, r0)
    expect(user.page.locator("#surface")).to_have_class(re.compile("stale"))
    assert user.press("Undo").messages() == ""
    assert user.page.locator(".stale:visible").count() == 0


def test_a_released_link_still_opens_and_the_address_follows_edits(user):
    user.open(fragment=(FIXTURES / "format-1.link").read_text().strip())
    assert user.scenario() == json.loads((FIXTURES / "format-1.json").read_text(encoding="utf-8"))
    assert user.r0 == 4.79
    edited = user.type("recovery", "20").scenario()
    assert from_link(user.page.url) == edited
    user.press("Share")
    expect(user.page.get_by_role("dialog")).to_have_css("opacity", "1")
    assert from_link(user.page.get_by_label("Link to this scenario").input_value()) == edited
    assert user.barriers() == []
    user.page.reload()
    assert user.wait().scenario() == edited


def test_a_damaged_link_says_so_and_shows_no_default(visit):
    good = models.example(MODELS["sir"].example).to_dict()
    user = visit(fragment=to_link(good)[:-6])
    assert "This link is damaged" in user.messages()
    assert user.scenario() is None
    expect(user.page.locator("[data-number=r0]")).to_have_count(0)
    user.open(
        good
        | {
            "recovery": {"kind": "<img src=x>"},
            "initial": [],
            "transmission": {"strength": 1, "mixing": 3},
            "max_age": 1e12,
        }
    )
    expect(user.page.locator("#messages")).to_contain_text("not understood")
    expect(user.page.locator("img")).to_have_count(0)


def test_a_country_fills_in_the_population_and_contacts(user):
    user.choose("country", "Nigeria").choose("year", "1990")
    for path in ("mortality", "fertility"):
        assert user.scenario(path).items() >= {"kind": "country", "code": "NGA", "year": 1990}.items()
    assert user.scenario("transmission.mixing") == {"kind": "country", "code": "NGA"}
    expect(user.page.locator("[data-figure=pyramid]")).to_contain_text("Nigeria, 1990")
    expect(user.control("mortality")).to_contain_text("Licence")


def test_switching_model_takes_no_harm_curve_along_and_can_be_undone(user):
    user.choose("example", "Hepatitis B carriers in Nigeria")
    before = user.scenario()
    user.choose("model", MODELS["sir"].title)
    assert user.scenario("model") == "sir"
    assert before["harm"] and user.scenario("harm") is user.scenario("vertical") is None
    assert user.press("Undo").scenario() == before
    expect(user.page.locator("#model-picker input").first).to_have_value(MODELS[before["model"]].title)


def test_clicking_the_diagram_moves_there_and_can_start_on_the_branch(user, paper):
    before = user.scenario(STRENGTH)
    area = user.page.locator("#diagram .nsewdrag")
    top = user.page.locator("#diagram .js-plotly-plot").evaluate("plot => plot.layout.xaxis.range[1]")
    user.page.mouse.click(*user.centre(area), delay=80)
    user.page.wait_for_function("before => epilexis.state.get('transmission.strength') !== before", arg=before)
    assert user.wait().r0 == pytest.approx(top / 2, rel=0.02)
    user.press("Run from click")
    user.page.wait_for_timeout(400)  # or Plotly takes the two clicks for a double one
    user.page.mouse.click(*user.centre(user.page.locator("#diagram .point").last), delay=80)
    user.page.wait_for_function("() => epilexis.state.get('initial.near')")
    state = models.summarise(models.read_scenario(user.scenario()), stability=False).states[0]
    assert user.scenario("initial.near.prevalence") == pytest.approx(state.prevalence, rel=1e-3)
    user.press("Run from click")
    user.load(user.scenario() | {"sweep": {"from": 0, "to": before / 10}}).press("Show where")
    assert user.page.locator("#diagram .js-plotly-plot").evaluate("plot => plot.layout.xaxis.range[1]") > user.r0


def test_zoom_survives_an_edit_and_3d_returns_after_a_drag(user, paper):
    user.drag(user.page.locator("#surface-map .nsewdrag"), right=90, up=60)
    zoom = "plot => plot.layout.xaxis.range"
    zoomed = user.page.locator("#surface-map .js-plotly-plot").evaluate(zoom)
    assert zoomed[0] > 0
    assert user.type(STRENGTH, "0.04").page.locator("#surface-map .js-plotly-plot").evaluate(zoom) == zoomed
    assert '"surface"' in user.press("3D").figure("surface-3d")
    user.draw("transmission.susceptibility", point=3, release=False)
    expect(user.page.locator("#surface-map")).to_be_visible()
    user.page.mouse.up()
    expect(user.page.locator("#surface-3d")).to_be_visible()


def test_only_the_tab_in_view_is_computed(user):
    expect(user.tab("Stability").locator("[data-figure=eigenvalues] .point").first).to_be_visible()
    asked = []
    user.page.on("request", listener := lambda sent: asked.append(sent.url.partition("/ask/tab-")[2]))
    user.type(STRENGTH, "0.04")
    user.page.remove_listener("request", listener)
    assert set(asked) == {"", "eigenvalues"}


def test_a_tab_s_option_asks_again_and_shows_the_chosen_moment(user):
    user.load(models.example(MODELS["hiv"].example).to_dict())
    panel = user.tab("By age")
    panel.get_by_role("slider", name="Year of the run").press("End")
    expect(panel).to_contain_text(f"After {user.scenario('horizon')} years")


def test_every_model_shows_its_own_formulas_whole(user):
    panel, seen = user.tab("Theory"), set()
    for model in MODELS.values():
        user.load(models.example(model.example).to_dict())
        expect(panel).to_contain_text(model.paper)
        expect(panel.locator("mjx-container")).to_have_count(
            len(equations(models.example(model.example))), timeout=20_000
        )
        expect(panel.locator("[data-mml-node=merror], [data-mml-node=mtext][fill=red]")).to_have_count(0)
        assert panel.locator(".badge").count() > 0 or model.name == "compartments"
        seen.add(tuple(panel.locator("mjx-assistive-mml").all_text_contents()))
        assert panel.evaluate("node => node.scrollWidth <= node.clientWidth")
    assert len(seen) == len(MODELS)


def test_an_example_s_sentence_leads_to_the_control_that_it_names(user):
    user.choose("example", "A winter infection in children").press("swing in transmission")
    expect(user.page.locator(".control:focus-within .drawing")).to_be_in_viewport(ratio=1)
    assert not user.page.locator("#about").inner_text().startswith("As opened")
    assert user.type("r0", "0.5").page.locator("#about").inner_text().startswith("As opened")


def test_back_and_forward_move_between_the_examples_opened(user):
    first = user.scenario("name")
    second = user.choose("example", "A winter infection in children").scenario("name")
    user.page.go_back()
    expect(user.page).to_have_title(f"{first} · epilexis")
    user.page.go_forward()
    expect(user.page).to_have_title(f"{second} · epilexis")


def test_a_toast_s_button_goes_once_it_would_act_on_something_else(user):
    offer = user.choose("country", "Nigeria").page.locator(".toast").get_by_role("button", name="Set R₀")
    expect(offer).to_be_visible()
    user.type("r0", "2")
    expect(offer).to_have_count(0)


def test_a_connection_lost_in_mid_drag_loses_nothing(user, paper):
    r0 = user.r0
    user.draw("transmission.susceptibility", point=3, up=5, release=False)
    failures = iter([lambda route: route.fulfill(status=502)] * 2)
    user.page.route("**/ask/*", lambda route: next(failures, lambda route: route.abort())(route))
    x, y = user.centre(user.page.locator(".handle:focus"))
    user.page.mouse.move(x, y - 25, steps=3)
    user.page.mouse.up()
    expect(user.page.locator("#connection p")).to_be_visible()
    drawn = user.scenario()
    user.page.unroute("**/ask/*")
    user.wait()
    expect(user.page.locator("#connection p")).to_be_hidden()
    assert user.scenario() == from_link(user.page.url) == drawn
    assert r0 < user.r0 == pytest.approx(models.summarise(models.read_scenario(drawn)).threshold.r0, rel=5e-3)
    assert user.page.locator(".stale:visible").count() == 0
