"""The page, when the server says that it is busy."""

import pytest
from epilexis.callbacks import turns

from tools.trials.visitor import envelope


@pytest.fixture
def turned_away(user, request):
    """Requests for stability that were told "busy". They are, until the list holds None."""
    asked = []

    def answer(route):
        body = route.request.post_data_json
        if body["output"] != "stability-reply.data" or None in asked:
            return route.continue_()
        asked.append(body["inputs"][0]["value"])
        reply = {"serial": asked[-1]["serial"], "busy": True} | getattr(request, "param", {})
        route.fulfill(json={"multi": True, "response": {"stability-reply": {"data": reply}}})

    user.page.route("**/_dash-update-component*", answer)
    yield asked
    user.page.unroute("**/_dash-update-component*")


def wait_for(user, asked, count):
    for _ in range(400):
        assert user.page.locator("#connection").inner_text() == ""
        if len(asked) >= count:
            return
        user.page.wait_for_timeout(50)
    pytest.fail("The page did not ask again.")


def test_the_page_asks_again_and_does_not_claim_to_be_reconnecting(user, turned_away):
    user.page.evaluate("epilexis.state.set('recovery', 27)")
    wait_for(user, turned_away, 3)
    assert user.page.locator("#diagram").get_attribute("data-stability") == "false"
    assert turned_away[0]["waited_ms"] < turned_away[2]["waited_ms"]
    turned_away.append(None)
    assert user.wait().page.locator("#diagram").get_attribute("data-stability") == "true"
    assert user.messages() == ""


@pytest.mark.parametrize("turned_away", [{"crowd": True}], indirect=True)
def test_the_page_pauses_for_longer_when_a_crowd_comes_first(user, turned_away):
    user.page.evaluate("epilexis.state.set('recovery', 29)")
    wait_for(user, turned_away, 3)
    assert turned_away[2]["waited_ms"] >= 1490  # the usual two pauses come to under a second
    turned_away.append(None)
    assert user.wait().page.locator("#diagram").get_attribute("data-stability") == "true"


def test_work_that_nobody_wants_is_not_asked_for_again(user, turned_away):
    user.page.evaluate("epilexis.state.set('recovery', 26)")
    wait_for(user, turned_away, 1)
    user.page.evaluate("epilexis.state.set('recovery', 25, {live: true})")
    user.wait()  # comes to rest, although the server is still busy
    turned_away.append(None)
    user.page.evaluate("epilexis.state.commit()")
    assert user.wait().page.locator("#diagram").get_attribute("data-stability") == "true"


@pytest.fixture
def classmates(user):
    """Other pages ask the server for something just before each live request. Gives the riders that were answered."""
    ridden = []

    def answer(route):
        if route.request.post_data_json["output"] != "live-reply.data":
            return route.fallback()
        for page in range(turns.CLASS):
            route.fetch(post_data=envelope("live", {"page_id": f"classmate {page}"}))
        # Under a new name, since an earlier test may have marked the page as costly.
        own = route.request.post_data_json["inputs"][0]["value"] | {"page_id": "in class"}
        response = route.fetch(post_data=envelope("live", own))
        ridden.append(set(response.json()["response"]["live-reply"]["data"].get("riders", ())))
        route.fulfill(response=response)

    user.page.route("**/_dash-update-component*", answer)
    yield ridden
    user.page.unroute("**/_dash-update-component*", answer)
    user.page.wait_for_timeout(1000 * turns.LATELY)


def test_in_a_crowd_the_quick_lanes_ride_with_the_live_one_and_show_the_same(user, classmates):
    def edit(recovery):
        user.page.evaluate("value => epilexis.state.set('recovery', value)", recovery)
        user.wait()
        return user.page.locator("#headline-results").inner_text(), user.figure("diagram"), user.messages()

    apart = edit(27)
    assert edit(20) != apart
    asked = []
    user.page.on("request", listen := lambda sent: asked.append((sent.post_data_json or {}).get("output")))
    together = edit(27)
    user.page.remove_listener("request", listen)
    assert together == apart
    assert classmates[-1]
    assert not {f"{lane}-reply.data" for lane in classmates[-1]} & set(asked)


def test_in_a_crowd_the_dot_on_the_diagram_does_not_wait_for_stability(user, turned_away, classmates):
    before = user.figure("diagram")
    user.page.evaluate("epilexis.state.set('transmission.strength', 0.9 * epilexis.state.get('transmission.strength'))")
    user.page.wait_for_selector("#diagram[data-stability=false]:not(.stale)")
    turned_away.append(None)
    assert user.wait().page.locator("#diagram").get_attribute("data-stability") == "true"
    assert user.figure("diagram") != before
