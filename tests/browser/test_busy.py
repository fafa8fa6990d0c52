"""The page, when the server says that it is busy."""

import pytest


@pytest.fixture
def turned_away(user):
    """Requests for stability that were told "busy". They are, until the list holds None."""
    asked = []

    def answer(route):
        body = route.request.post_data_json
        if body["output"] != "stability-reply.data" or None in asked:
            return route.continue_()
        asked.append(body["inputs"][0]["value"])
        reply = {"serial": asked[-1]["serial"], "busy": True}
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


def test_work_that_nobody_wants_is_not_asked_for_again(user, turned_away):
    user.page.evaluate("epilexis.state.set('recovery', 26)")
    wait_for(user, turned_away, 1)
    user.page.evaluate("epilexis.state.set('recovery', 25, {live: true})")
    user.wait()  # comes to rest, although the server is still busy
    turned_away.append(None)
    user.page.evaluate("epilexis.state.commit()")
    assert user.wait().page.locator("#diagram").get_attribute("data-stability") == "true"
